//! Bootstrap confidence intervals.

use std::fmt;

use rand::RngExt;

use super::{Draws, draw_options};
use crate::distribution::{normal_quantile, normal_upper};
use crate::error::{Error, Result, check_count, check_level, check_sample, check_size};
use crate::moments::mean;
use crate::null::{ROUNDING, quantile};
use crate::{Digits, NullDistribution, Statistic, Streams, parallel};

/// How an interval is read from the resampled statistics.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum IntervalMethod {
    /// Percentiles corrected for bias and skew (Efron, 1987). It needs one more evaluation of the
    /// statistic per value, for a jackknife.
    #[default]
    Bca,
    /// Plain percentiles.
    Percentile,
    /// Percentiles widened as Student's t widens a normal interval, for the smallest sample (Hesterberg, 2015).
    /// With fewer than about 30 values the other two are too narrow.
    Expanded,
}

/// The bootstrap: resamples each sample with replacement and recomputes a statistic.
///
/// ```
/// use neurogeom_stats::{Bootstrap, statistic};
///
/// let times = [0.41, 0.52, 0.38, 0.97, 0.45, 0.60, 0.49, 0.73];
/// let (low, high) = Bootstrap::new().run(&[times], statistic::mean)?.interval(0.95)?;
/// assert!(0.44 < low && low < 0.5 && 0.7 < high && high < 0.8);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bootstrap {
    method: IntervalMethod,
    paired: bool,
    draws: Draws,
}

impl Default for Bootstrap {
    fn default() -> Self {
        Self { method: IntervalMethod::Bca, paired: false, draws: Draws::new(9999) }
    }
}

impl Bootstrap {
    /// A BCa bootstrap of independent samples, with 9,999 resamples.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the kind of interval.
    #[must_use]
    pub fn method(self, method: IntervalMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets whether the samples are measurements of the same observations, resampled together.
    #[must_use]
    pub fn paired(self, paired: bool) -> Self {
        Self { paired, ..self }
    }

    /// Sets the number of resamples.
    #[must_use]
    pub fn resamples(mut self, resamples: usize) -> Self {
        self.draws.count = resamples;
        self
    }

    draw_options!();

    /// Resamples `samples`.
    ///
    /// # Errors
    /// If there are no samples, one has fewer than 2 values or is not finite, paired samples differ
    /// in length, the statistic is ever NaN or infinite, an option is out of range, or the observer
    /// cancels.
    pub fn run(
        &self,
        samples: &[impl AsRef<[f64]>],
        statistic: impl Statistic,
    ) -> Result<BootstrapResult> {
        let samples: Vec<&[f64]> = samples.iter().map(AsRef::as_ref).collect();
        check_count("samples", samples.len(), 1)?;
        for (index, sample) in samples.iter().enumerate() {
            check_sample(&format!("sample {index}"), sample, 2)?;
            if self.paired {
                check_size("values in every paired sample", samples[0].len(), sample.len())?;
            }
        }
        // The statistic of the values that `rows` picks from each independently resampled group.
        let compute = |what: &str, rows: &[Vec<usize>]| {
            let pick = |(index, sample): (usize, &&[f64])| {
                rows[index.min(rows.len() - 1)].iter().map(|&row| sample[row]).collect()
            };
            let picked: Vec<Vec<f64>> = samples.iter().enumerate().map(pick).collect();
            let value =
                statistic.try_compute(&picked.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            if value.is_finite() {
                return Ok(value);
            }
            Err(Error::Undefined(format!(
                "the statistic is {value} on {what}, so there is no interval; it must suit the \
                 number of samples, and small ones can resample to a constant"
            )))
        };
        let groups = if self.paired { &samples[..1] } else { &samples[..] };
        let all: Vec<Vec<usize>> =
            groups.iter().map(|sample| (0..sample.len()).collect()).collect();
        let estimate = compute("the data", &all)?;

        let streams = Streams::new(self.draws.seed, "bootstrap");
        let resampled = |draw| {
            let mut rng = streams.draw(draw);
            let mut resample =
                |count: usize| (0..count).map(|_| rng.random_range(0..count)).collect();
            compute("a resample", &all.iter().map(|rows| resample(rows.len())).collect::<Vec<_>>())
        };
        let describe = |fingerprint: &mut crate::Fingerprint| {
            samples.iter().fold(fingerprint, |fingerprint, sample| fingerprint.numbers(sample));
        };
        let values = self.draws.run(self.draws.count, describe, |range, tracker| {
            parallel::try_map(range, |draw| {
                tracker.advance(1)?;
                resampled(draw)
            })
        })?;
        let distribution = NullDistribution::new(values.concat())?;
        let jackknife = || acceleration(&all, |rows| compute("the data less one value", rows));
        Ok(BootstrapResult {
            estimate,
            distribution,
            acceleration: (self.method == IntervalMethod::Bca).then(jackknife).transpose()?,
            method: self.method,
            smallest_sample: samples.iter().map(|sample| sample.len()).min().unwrap_or(0),
        })
    }
}

/// The BCa acceleration, from the skew of the leave-one-out statistics.
fn acceleration(
    all: &[Vec<usize>],
    compute: impl Fn(&[Vec<usize>]) -> Result<f64> + Sync,
) -> Result<f64> {
    let mut squares = 0.0;
    let mut cubes = 0.0;
    for (group, rows) in all.iter().enumerate() {
        let without = parallel::try_map(rows, |&row| {
            let mut kept = all.to_vec();
            kept[group].remove(row);
            compute(&kept)
        })?;
        let centre = mean(&without);
        let count = rows.len() as f64;
        for influence in without.iter().map(|value| (centre - value) * (count - 1.0) / count) {
            squares += influence.powi(2);
            cubes += influence.powi(3);
        }
    }
    Ok(crate::moments::ratio(cubes, 6.0 * f64::powf(squares, 1.5)))
}

/// The result of [`Bootstrap::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BootstrapResult {
    estimate: f64,
    distribution: NullDistribution,
    acceleration: Option<f64>,
    method: IntervalMethod,
    smallest_sample: usize,
}

impl BootstrapResult {
    /// The statistic of the data.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The statistic of each resample.
    pub fn values(&self) -> &[f64] {
        self.distribution.values()
    }

    /// The standard deviation of the resampled statistics.
    pub fn standard_error(&self) -> f64 {
        self.distribution.sd()
    }

    /// The two-sided interval at a confidence `level` such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, every resample gave the same value, or BCa's corrections
    /// do not exist.
    pub fn interval(&self, level: f64) -> Result<(f64, f64)> {
        check_level(level)?;
        let sorted = self.distribution.sorted();
        let least = sorted[0];
        let most = sorted[sorted.len() - 1];
        let tolerance = ROUNDING * least.abs().max(most.abs());
        if most - least <= tolerance {
            return Err(Error::Undefined(
                "every resample gives the same value, so there is no \
             interval; are the data constant?"
                    .into(),
            ));
        }
        let Some(acceleration) = self.acceleration else {
            let expanded = self.method == IntervalMethod::Expanded;
            return if expanded {
                self.distribution.expanded_interval(level, self.smallest_sample)
            } else {
                self.distribution.interval(level)
            };
        };
        let below = sorted.partition_point(|&value| value < self.estimate - tolerance)
            + sorted.partition_point(|&value| value <= self.estimate + tolerance);
        let bias = normal_quantile(below as f64 / (2 * sorted.len()) as f64);
        let end = |z: f64| {
            let stretch = 1.0 - acceleration * (bias + z);
            (bias.is_finite() && stretch > 0.0)
                .then(|| quantile(sorted, normal_upper(-bias - (bias + z) / stretch)))
        };
        let z = normal_quantile((1.0 + level) / 2.0);
        end(-z).zip(end(z)).ok_or_else(|| {
            Error::Undefined(
                "the resamples are too biased or skewed for a BCa interval; use the \
             percentile method"
                    .into(),
            )
        })
    }
}

impl fmt::Display for BootstrapResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.interval(0.95) {
            Ok((low, high)) => {
                let [estimate, low, high] =
                    [self.estimate, low, high].map(Digits::among([low, high]));
                write!(f, "{estimate:.4}, 95% interval [{low:.4}, {high:.4}]")?;
                let narrow = self.method != IntervalMethod::Expanded && self.smallest_sample < 30;
                f.write_str(if narrow {
                    " (too narrow for so few values; see IntervalMethod::Expanded)"
                } else {
                    ""
                })
            }
            Err(why) => write!(f, "{:.4} ({why})", Digits::of(self.estimate)),
        }
    }
}

/// One row: `estimate`, `standard_error`, and the 95% interval's `low` and `high`.
impl crate::ToTable for BootstrapResult {
    fn to_table(&self) -> crate::Tidy {
        let interval = self.interval(0.95).ok();
        crate::Tidy::new()
            .with_all("estimate", self.estimate)
            .with_all("standard_error", self.standard_error())
            .with_all("low", interval.map(|ends| ends.0))
            .with_all("high", interval.map(|ends| ends.1))
    }
}
