//! Intervals for the score of a model RDM.

use neurogeom_stats::{Digits, Progress, Silent, Tracker, parallel};
use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{NullDistribution, Streams};
use rand::RngExt;

use super::inference::{aligned, among};
use super::model::compare_predicted;
use super::{ModelRdm, Rdm, RdmComparison};
use crate::error::{Error, Result, check_at_least, check_level, check_null_size};

/// Resamples subjects, conditions or both, for an interval of the subjects' mean score against a model.
///
/// A condition drawn twice is not compared with itself. Resampling both counts the measurement noise
/// more than once, so that interval is conservative (Schütt et al., 2023).
///
/// ```
/// use neurogeom_core::rsa::{Comparison, RdmBootstrap};
/// use neurogeom_core::{Result, rsa::Rsa, synthetic::Synthetic};
///
/// let cube = Synthetic::cube().units(30);
/// let rdm = |seed| Rsa::by(["a", "b", "c"]).run(&cube.clone().seed(seed).generate()?);
/// let subjects = (1..6).map(rdm).collect::<Result<Vec<_>>>()?;
/// let score = RdmBootstrap::over_subjects().run(&subjects, &rdm(0)?, Comparison::Pearson)?;
/// let (low, high) = score.interval(0.95)?;
/// assert!(low < score.estimate() && score.estimate() < high);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RdmBootstrap<P = Silent> {
    subjects: bool,
    conditions: bool,
    resamples: usize,
    seed: u64,
    progress: P,
}

impl RdmBootstrap {
    fn over(subjects: bool, conditions: bool) -> Self {
        Self { subjects, conditions, resamples: 1000, seed: 0, progress: Silent }
    }

    /// Generalises to new subjects.
    pub fn over_subjects() -> Self {
        Self::over(true, false)
    }

    /// Generalises to new conditions.
    pub fn over_conditions() -> Self {
        Self::over(false, true)
    }

    /// Generalises to new subjects and new conditions.
    pub fn over_both() -> Self {
        Self::over(true, true)
    }
}

impl<P: Progress> RdmBootstrap<P> {
    /// Reports progress, counted in resamples, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> RdmBootstrap<Q> {
        let Self { subjects, conditions, resamples, seed, .. } = self;
        RdmBootstrap { subjects, conditions, resamples, seed, progress: observer }
    }

    /// Sets the number of resamples; by default 1,000.
    #[must_use]
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// Sets the seed; by default 0. With one seed, two models see the same resamples, so their
    /// [`values`](RdmInterval::values) can be subtracted.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the bootstrap on an RDM per subject. A draw of conditions for which the comparison does not
    /// exist, such as one from a single category of the model, is replaced.
    ///
    /// # Errors
    /// If there are too few subjects or conditions to resample, the conditions differ, the comparison
    /// fails, or it is whitened and conditions are resampled.
    pub fn run(
        &self,
        subjects: &[Rdm],
        model: &Rdm,
        comparison: impl RdmComparison,
    ) -> Result<RdmInterval> {
        self.run_against(subjects, &model.clone().into(), comparison)
    }

    /// As [`run`](Self::run), for a model that may leave pairs open.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_against(
        &self,
        subjects: &[Rdm],
        model: &ModelRdm,
        comparison: impl RdmComparison,
    ) -> Result<RdmInterval> {
        check_at_least(
            "the number of subjects",
            subjects.len(),
            if self.subjects { 2 } else { 1 },
        )?;
        check_at_least("the number of resamples", self.resamples, 2)?;
        check_null_size(self.resamples, 1)?;
        let count = model.conditions().len();
        check_at_least("the number of conditions", count, if self.conditions { 5 } else { 2 })?;
        if self.conditions && comparison.needs_every_pair() {
            return Err(Error::InvalidData(
                "this comparison needs every pair, so resample only \
             subjects, or use an unwhitened one"
                    .into(),
            ));
        }
        let values = aligned(subjects)?;
        let model = model.ordered_like(&subjects[0])?;
        let score = |who: &[usize], which: &[usize]| -> Result<f64> {
            let model = among(&model, which);
            let scores = who.iter().map(|&subject| {
                compare_predicted(&comparison, &among(&values[subject], which), &model)
            });
            Ok(scores.sum::<Result<f64>>()? / who.len() as f64)
        };
        let estimate = score(&(0..subjects.len()).collect_vec(), &(0..count).collect_vec())?;
        let tracker = Tracker::new(&self.progress, self.resamples);
        let draws = parallel::try_map(0..self.resamples, |draw| {
            tracker.advance(1)?;
            let rng = &mut Streams::new(self.seed, "RDM bootstrap").draw(draw);
            let mut pick = |count: usize, resample: bool| {
                (0..count)
                    .map(|own| if resample { rng.random_range(0..count) } else { own })
                    .collect_vec()
            };
            until_scored(|| {
                score(&pick(subjects.len(), self.subjects), &pick(count, self.conditions))
            })
        })?;
        Ok(RdmInterval {
            estimate,
            distribution: NullDistribution::new(draws)?,
            sample_size: if self.subjects { subjects.len() } else { count },
        })
    }
}

/// Draws again, up to 100 times, while a draw has no score. One from a single category of a model has none.
pub(super) fn until_scored<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    for _ in 1..100 {
        if let last @ (Ok(_) | Err(Error::User(_) | Error::Cancelled(_))) = attempt() {
            return last;
        }
    }
    attempt()
}

/// The result of [`RdmBootstrap::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RdmInterval {
    estimate: f64,
    distribution: NullDistribution,
    sample_size: usize,
}

impl RdmInterval {
    /// The subjects' mean score.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The mean score in each resample.
    pub fn values(&self) -> &[f64] {
        self.distribution.values()
    }

    /// Their standard deviation.
    pub fn standard_error(&self) -> f64 {
        self.distribution.sd()
    }

    /// The percentile interval at a confidence `level` such as 0.95,
    /// [expanded](neurogeom_stats::IntervalMethod::Expanded) for the number of subjects, or of conditions if
    /// only they were resampled.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<(f64, f64)> {
        check_level(level)?;
        Ok(self.distribution.expanded_interval(level, self.sample_size)?)
    }
}

impl fmt::Display for RdmInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::among([self.estimate, self.standard_error()]);
        write!(f, "{:.4} ± {:.4}", digits(self.estimate), digits(self.standard_error()))
    }
}

/// One row: `estimate`, `standard_error`, and the 95% interval's `low` and `high`.
impl crate::ToTable for RdmInterval {
    fn to_table(&self) -> crate::Tidy {
        let interval = self.interval(0.95).ok();
        crate::Tidy::new()
            .with_all("estimate", self.estimate)
            .with_all("standard_error", self.standard_error())
            .with_all("low", interval.map(|ends| ends.0))
            .with_all("high", interval.map(|ends| ends.1))
    }
}
