//! Null distributions and the p-values read from them.

use std::fmt;

use crate::Digits;
use crate::error::{Error, Result, check_count, check_finite, check_size};

/// Which departures from the null hypothesis count as evidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Tail {
    /// Large and small values.
    #[default]
    Both,
    /// Large values.
    Upper,
    /// Small values.
    Lower,
}

impl Tail {
    /// Picks from the two one-sided p-values; two-sided is twice the smaller.
    pub(crate) fn p_value(self, lower: f64, upper: f64) -> f64 {
        match self {
            Self::Both => 2.0 * lower.min(upper),
            Self::Upper => upper,
            Self::Lower => lower,
        }
        .min(1.0)
    }

    /// The p-value from the draws at most and at least as large as the observed statistic.
    pub(crate) fn p_from_counts(self, at_most: usize, at_least: usize, draws: usize) -> f64 {
        let share = |count: usize| (count + 1) as f64 / (draws + 1) as f64;
        self.p_value(share(at_most), share(at_least))
    }

    /// A value, turned so that larger is more extreme.
    #[inline(always)]
    pub(crate) fn extremity(self, value: f64) -> f64 {
        match self {
            Self::Both => value.abs(),
            Self::Upper => value,
            Self::Lower => -value,
        }
    }
}

impl fmt::Display for Tail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Both => "two-tailed",
            Self::Upper => "upper tail",
            Self::Lower => "lower tail",
        })
    }
}

/// Relative difference below which two statistics are the same up to rounding.
pub(crate) const ROUNDING: f64 = 100.0 * f64::EPSILON;

/// The values that a statistic took in draws under a null hypothesis.
///
/// The observed value is not one of the draws: p-values add it themselves.
///
/// ```
/// use neurogeom_stats::{NullDistribution, Tail};
///
/// let null = NullDistribution::new(vec![0.48, 0.52, 0.55, 0.45])?;
/// assert_eq!(null.p_value(0.9, Tail::Upper)?, 1.0 / 5.0);
/// assert_eq!(null.p_value(0.52, Tail::Upper)?, 3.0 / 5.0);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Saved"))]
pub struct NullDistribution {
    values: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    sorted: Vec<f64>,
}

impl NullDistribution {
    /// From the value of each draw.
    ///
    /// # Errors
    /// If there are no values, or one is NaN or infinite.
    pub fn new(values: Vec<f64>) -> Result<Self> {
        check_count("null draws", values.len(), 1)?;
        check_finite("the null distribution", &values)?;
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        Ok(Self { values, sorted })
    }

    /// The null of the largest of several statistics, draw by draw.
    ///
    /// An upper-tail p-value read from it is corrected for testing all of them (Westfall and
    /// Young's single-step maximum statistic). The statistics should share a scale.
    ///
    /// # Errors
    /// If the family is empty or its members differ in their number of draws.
    pub fn maximum<'a>(family: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let family: Vec<&Self> = family.into_iter().collect();
        check_count("statistics in the family", family.len(), 1)?;
        let mut largest = family[0].values.clone();
        for member in &family[1..] {
            check_size("draws of every statistic", largest.len(), member.values.len())?;
            for (max, &value) in largest.iter_mut().zip(&member.values) {
                *max = max.max(value);
            }
        }
        Self::new(largest)
    }

    /// The values, in the order of their draws.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The mean of the values.
    pub fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    /// The sample standard deviation of the values; 0 for a single draw.
    pub fn sd(&self) -> f64 {
        let mean = self.mean();
        let squares: f64 = self.values.iter().map(|value| (value - mean).powi(2)).sum();
        (squares / (self.values.len() - 1).max(1) as f64).sqrt()
    }

    /// The central interval that holds the share `level` of the values, by linear interpolation.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<(f64, f64)> {
        if !(0.0..=1.0).contains(&level) {
            return Err(Error::option("the level", level, "between 0 and 1"));
        }
        let outside = (1.0 - level) / 2.0;
        Ok((quantile(&self.sorted, outside), quantile(&self.sorted, 1.0 - outside)))
    }

    /// The [interval](Self::interval) of a bootstrap, widened for a sample of only `sample_size` values as
    /// [`IntervalMethod::Expanded`](crate::IntervalMethod::Expanded) describes.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or the sample has fewer than 2 values.
    pub fn expanded_interval(&self, level: f64, sample_size: usize) -> Result<(f64, f64)> {
        crate::error::check_level(level)?;
        check_count("values in the sample", sample_size, 2)?;
        self.interval(crate::distribution::expanded_level(level, sample_size))
    }

    /// The p-value (k + 1) / (B + 1), where k of the B draws are at least as extreme as
    /// `observed` (Phipson and Smyth, 2010). It is never 0. Two-tailed p is twice the smaller
    /// one-tailed p, at most 1.
    ///
    /// Values that differ only by rounding tie. The tolerance follows the size of the null's
    /// values, so it does not vanish when `observed` is near 0.
    ///
    /// # Errors
    /// If `observed` is NaN or infinite.
    pub fn p_value(&self, observed: f64, tail: Tail) -> Result<f64> {
        check_finite("the observed statistic", &[observed])?;
        // Deciles, not extremes: one huge draw must not make all the others tie.
        let typical = quantile(&self.sorted, 0.1).abs().max(quantile(&self.sorted, 0.9).abs());
        Ok(self.p_value_within(observed, tail, ROUNDING * typical.max(observed.abs())))
    }

    pub(crate) fn sorted(&self) -> &[f64] {
        &self.sorted
    }

    /// The p-value, with values within `tolerance` of `observed` as ties.
    pub(crate) fn p_value_within(&self, observed: f64, tail: Tail, tolerance: f64) -> f64 {
        let draws = self.sorted.len();
        let at_most = self.sorted.partition_point(|&value| value <= observed + tolerance);
        let at_least = draws - self.sorted.partition_point(|&value| value < observed - tolerance);
        tail.p_from_counts(at_most, at_least, draws)
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    values: Vec<f64>,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for NullDistribution {
    type Error = Error;

    fn try_from(saved: Saved) -> Result<Self> {
        Self::new(saved.values)
    }
}

/// A row per `draw`, with its `value`.
impl crate::ToTable for NullDistribution {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new().with("draw", 0..self.values.len()).with("value", &self.values)
    }
}

impl fmt::Display for NullDistribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::among([self.mean(), self.sd()]);
        write!(
            f,
            "{:.4} ± {:.4} over {} draws",
            digits(self.mean()),
            digits(self.sd()),
            self.values.len()
        )
    }
}

/// The linearly interpolated quantile of sorted, non-empty values.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let below = sorted[position.floor() as usize];
    let above = sorted[position.ceil() as usize];
    below + position.fract() * (above - below)
}
