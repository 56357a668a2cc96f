//! What a score between RDMs is worth: permutation tests, bootstrap intervals and noise ceilings.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{Design, NullDistribution, Permutation, PermutationResult, Streams, Tail};
use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::rdm::{entry, pairs};
use super::{Rdm, RdmComparison};
use crate::Window;
use crate::error::{Error, Result, check_at_least, check_level, check_null_size, check_size};
use crate::numerics::axpy;
use crate::time::TimeCourse;

/// The dissimilarities among `order`, a list of conditions, less those of a condition with itself.
fn among(values: &[f64], order: &[usize]) -> Vec<f64> {
    let distinct = pairs(order.len()).map(|(a, b)| (order[a], order[b])).filter(|(a, b)| a != b);
    distinct.map(|(a, b)| entry(values, order.len(), a, b)).collect()
}

/// The test that an RDM is unrelated to a model, by permuting the model's conditions (Mantel, 1967).
/// Entries that share a condition are dependent, so they are never shuffled one by one.
///
/// ```
/// use neurogeom_core::rsa::{Comparison, Rdm, RdmTest, Rsa};
/// use neurogeom_core::synthetic::Synthetic;
///
/// let cube = Synthetic::distorted_cube(1.0).units(20);
/// let rdm = Rsa::by(["a", "b", "c"]).run(&cube.generate()?)?;
/// let model = Rdm::from_coordinates(rdm.conditions(), &cube.means()?)?;
/// assert!(RdmTest::new().run(&rdm, &model, Comparison::Spearman)?.p() < 0.01);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RdmTest {
    nulls: usize,
    seed: u64,
}

impl Default for RdmTest {
    fn default() -> Self {
        Self { nulls: 1000, seed: 0 }
    }
}

impl RdmTest {
    /// An upper-tailed test with 1,000 permutations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of permutations.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tests one RDM. With few conditions all their orders are counted.
    ///
    /// # Errors
    /// If the conditions differ, the comparison fails, or there are no permutations.
    pub fn run(
        &self,
        rdm: &Rdm,
        model: &Rdm,
        comparison: impl RdmComparison,
    ) -> Result<PermutationResult> {
        let model = model.ordered_like(rdm)?;
        comparison.compare(rdm.values(), &model)?;
        let places = (0..rdm.conditions().len()).map(|place| place as f64).collect_vec();
        let failure = std::sync::OnceLock::new();
        let score = |samples: &[&[f64]]| {
            let order = samples[0].iter().map(|&place| place as usize).collect_vec();
            comparison.compare(rdm.values(), &among(&model, &order)).unwrap_or_else(|error| {
                failure.get_or_init(|| error);
                f64::NAN
            })
        };
        let test = Permutation::new().tail(Tail::Upper).permutations(self.nulls).seed(self.seed);
        let result = test.run(&Design::correlation(&places, &places)?, score);
        result.map_err(|error| failure.into_inner().unwrap_or(error.into()))
    }

    /// Scores an RDM per time bin. Each permutation serves all bins, so clusters are corrected over
    /// time. With 0 permutations there are only the scores.
    ///
    /// # Errors
    /// If there are no RDMs, their conditions differ from the model's, `times` has another length, or
    /// the comparison fails.
    pub fn run_over_time(
        &self,
        rdms: &[Rdm],
        times: Option<&[Window]>,
        model: &Rdm,
        comparison: impl RdmComparison,
    ) -> Result<TimeCourse> {
        check_at_least("the number of RDMs", rdms.len(), 1)?;
        check_size("times, one per RDM", rdms.len(), times.map_or(rdms.len(), <[Window]>::len))?;
        check_null_size(self.nulls, rdms.len())?;
        let (values, model) = aligned(rdms, model)?;
        let scores = |model: &[f64]| {
            values
                .iter()
                .map(|values| comparison.compare(values, model))
                .collect::<Result<Vec<f64>>>()
        };
        let nulls = (0..self.nulls).into_par_iter().map(|draw| {
            let mut order = (0..rdms[0].conditions().len()).collect_vec();
            order.shuffle(&mut Streams::new(self.seed, "condition order").draw(draw));
            scores(&among(&model, &order))
        });
        TimeCourse::new(times, scores(&model)?, nulls.collect::<Result<_>>()?)
    }
}

/// The values of all the RDMs, and of the model, in the first RDM's order.
fn aligned(rdms: &[Rdm], model: &Rdm) -> Result<(Vec<Vec<f64>>, Vec<f64>)> {
    Ok((
        rdms.iter().map(|rdm| rdm.ordered_like(&rdms[0])).try_collect()?,
        model.ordered_like(&rdms[0])?,
    ))
}

/// Resamples subjects, conditions or both, for an interval of the subjects' mean score against a model.
///
/// A condition drawn twice is not compared with itself. Resampling both counts the measurement noise
/// more than once, so that interval is conservative (Schütt et al., 2023).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RdmBootstrap {
    subjects: bool,
    conditions: bool,
    resamples: usize,
    seed: u64,
}

impl RdmBootstrap {
    fn over(subjects: bool, conditions: bool) -> Self {
        Self { subjects, conditions, resamples: 1000, seed: 0 }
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
            return Err(Error::InvalidData("this comparison needs every pair, so resample only subjects, or use an unwhitened one".into()));
        }
        let (values, model) = aligned(subjects, model)?;
        let score = |who: &[usize], which: &[usize]| -> Result<f64> {
            let model = among(&model, which);
            let scores = who
                .iter()
                .map(|&subject| comparison.compare(&among(&values[subject], which), &model));
            Ok(scores.sum::<Result<f64>>()? / who.len() as f64)
        };
        let estimate = score(&(0..subjects.len()).collect_vec(), &(0..count).collect_vec())?;
        let draws = (0..self.resamples).into_par_iter().map(|draw| {
            let rng = &mut Streams::new(self.seed, "RDM bootstrap").draw(draw);
            let mut pick = |count: usize, resample: bool| {
                (0..count)
                    .map(|own| if resample { rng.random_range(0..count) } else { own })
                    .collect_vec()
            };
            let mut attempt =
                || score(&pick(subjects.len(), self.subjects), &pick(count, self.conditions));
            (1..100).fold(attempt(), |result, _| result.or_else(|_| attempt()))
        });
        Ok(RdmInterval {
            estimate,
            distribution: NullDistribution::new(draws.collect::<Result<_>>()?)?,
            sample_size: if self.subjects { subjects.len() } else { count },
        })
    }
}

/// The result of [`RdmBootstrap::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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

    /// The percentile interval at a confidence `level` such as 0.95, [expanded](neurogeom_stats::IntervalMethod::Expanded)
    /// for the number of subjects, or of conditions if only they were resampled.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<(f64, f64)> {
        check_level(level)?;
        Ok(self
            .distribution
            .interval(neurogeom_stats::internal::expanded_level(level, self.sample_size))?)
    }
}

impl fmt::Display for RdmInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4} ± {:.4}", self.estimate, self.standard_error())
    }
}

/// Bounds on the mean score that the true model would reach, given how much subjects differ.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NoiseCeiling {
    lower: f64,
    upper: f64,
}

impl NoiseCeiling {
    /// The subjects' mean score against the average of the others.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// Their mean score against the average of all.
    pub fn upper(&self) -> f64 {
        self.upper
    }
}

impl fmt::Display for NoiseCeiling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4} to {:.4}", self.lower, self.upper)
    }
}

/// The noise ceiling of an RDM per subject (Nili et al., 2014). Subjects are averaged after
/// [normalising](RdmComparison::normalize) each in the comparison's own way.
///
/// # Errors
/// If there are fewer than 2 subjects, their conditions differ, or the comparison fails.
pub fn noise_ceiling(subjects: &[Rdm], comparison: impl RdmComparison) -> Result<NoiseCeiling> {
    check_at_least("the number of subjects", subjects.len(), 2)?;
    let (values, _) = aligned(subjects, &subjects[0])?;
    let normalised: Vec<Vec<f64>> =
        values.iter().map(|values| comparison.normalize(values)).try_collect()?;
    let mean_score = |leave_out: bool| {
        let scores = values.iter().enumerate().map(|(subject, own)| {
            let mut pool = vec![0.0; own.len()];
            let members =
                normalised.iter().enumerate().filter(|(other, _)| !leave_out || *other != subject);
            members.for_each(|(_, member)| axpy(&mut pool, 1.0, member));
            pool.iter_mut().for_each(|sum| *sum /= (values.len() - usize::from(leave_out)) as f64);
            comparison.compare(own, &pool)
        });
        scores.sum::<Result<f64>>().map(|sum| sum / values.len() as f64)
    };
    Ok(NoiseCeiling { lower: mean_score(true)?, upper: mean_score(false)? })
}
