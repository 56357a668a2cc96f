//! Permutation tests of a score between RDMs.

use itertools::Itertools;
use neurogeom_stats::{Design, Permutation, PermutationResult, Tail, parallel};
use neurogeom_stats::{Progress, Silent, Tracker};

use super::model::compare_predicted;
use super::orders::Orders;
use super::rdm::{entry, pairs};
use super::{ModelRdm, Rdm, RdmComparison};
use crate::Window;
use crate::error::{Result, check_at_least, check_null_size, check_size};
use crate::time::TimeCourse;

/// The dissimilarities among `order`, a list of conditions, less those of a condition with itself.
pub(super) fn among(values: &[f64], order: &[usize]) -> Vec<f64> {
    let distinct = pairs(order.len()).map(|(a, b)| (order[a], order[b])).filter(|(a, b)| a != b);
    let size = (2 * values.len()).isqrt() + 1;
    distinct.map(|(a, b)| entry(values, size, a, b)).collect()
}

/// The test that an RDM is unrelated to a model, by permuting the model's conditions (Mantel, 1967).
/// Entries that share a condition are dependent, so they are never shuffled one by one. An RDM does not show how
/// its trials were ordered; for that of a recording, use [`ModelTest`](super::ModelTest).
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
pub struct RdmTest<P = Silent> {
    nulls: usize,
    seed: u64,
    progress: P,
}

impl Default for RdmTest {
    fn default() -> Self {
        Self { nulls: 1000, seed: 0, progress: Silent }
    }
}

impl RdmTest {
    /// An upper-tailed test with 1,000 permutations.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<P: Progress> RdmTest<P> {
    /// Reports progress, counted in permutations, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> RdmTest<Q> {
        let Self { nulls, seed, .. } = self;
        RdmTest { nulls, seed, progress: observer }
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
        self.run_against(rdm, &model.clone().into(), comparison)
    }

    /// As [`run`](Self::run), for a model that may leave pairs open. They move with its conditions.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_against(
        &self,
        rdm: &Rdm,
        model: &ModelRdm,
        comparison: impl RdmComparison,
    ) -> Result<PermutationResult> {
        let model = model.ordered_like(rdm)?;
        compare_predicted(&comparison, rdm.values(), &model)?;
        let places = (0..rdm.conditions().len()).map(|place| place as f64).collect_vec();
        let failure = std::sync::OnceLock::new();
        let tracker = Tracker::new(&self.progress, self.nulls);
        let score = |samples: &[&[f64]]| {
            let order = samples[0].iter().map(|&place| place as usize).collect_vec();
            let score = compare_predicted(&comparison, rdm.values(), &among(&model, &order));
            tracker.advance(1).map_err(Into::into).and(score).unwrap_or_else(|error| {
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
        self.run_against_over_time(rdms, times, &model.clone().into(), comparison)
    }

    /// As [`run_over_time`](Self::run_over_time), for a model that may leave pairs open.
    ///
    /// # Errors
    /// As for [`run_over_time`](Self::run_over_time).
    pub fn run_against_over_time(
        &self,
        rdms: &[Rdm],
        times: Option<&[Window]>,
        model: &ModelRdm,
        comparison: impl RdmComparison,
    ) -> Result<TimeCourse> {
        self.run_on_subsets(&[rdms], times, model, comparison)
    }

    /// As [`run_against_over_time`](Self::run_against_over_time), for the mean score of several subsets of one
    /// population, each with an RDM per bin. Each permutation serves them all.
    ///
    /// # Errors
    /// As for [`run_over_time`](Self::run_over_time), or if the subsets differ in their number of bins.
    pub fn run_on_subsets(
        &self,
        subsets: &[&[Rdm]],
        times: Option<&[Window]>,
        model: &ModelRdm,
        comparison: impl RdmComparison,
    ) -> Result<TimeCourse> {
        let rdms = subsets.first().copied().unwrap_or_default();
        check_at_least("the number of RDMs", rdms.len(), 1)?;
        check_size("times, one per RDM", rdms.len(), times.map_or(rdms.len(), <[Window]>::len))?;
        check_null_size(self.nulls, rdms.len())?;
        let mut values: Vec<Vec<Vec<f64>>> = Vec::new();
        for subset in subsets {
            values.push(subset.iter().map(|rdm| rdm.ordered_like(&rdms[0])).try_collect()?);
        }
        let model = model.ordered_like(&rdms[0])?;
        let scores = |model: &[f64]| {
            let mut courses: Vec<Vec<f64>> = Vec::new();
            for bins in &values {
                courses.push(
                    bins.iter()
                        .map(|bin| compare_predicted(&comparison, bin, model))
                        .try_collect()?,
                );
            }
            crate::numerics::mean_of_rows(&courses)
        };
        let tracker = Tracker::new(&self.progress, self.nulls);
        let orders = Orders::Random {
            conditions: rdms[0].conditions().len(),
            count: self.nulls,
            seed: self.seed,
        };
        let nulls = parallel::try_map(0..self.nulls, |draw| {
            tracker.advance(1)?;
            scores(&among(&model, &orders.get(draw)))
        })?;
        TimeCourse::new(times, scores(&model)?, nulls)
    }
}

/// The values of all the RDMs, in the first one's order.
pub(super) fn aligned(rdms: &[Rdm]) -> Result<Vec<Vec<f64>>> {
    rdms.iter().map(|rdm| rdm.ordered_like(&rdms[0])).collect()
}
