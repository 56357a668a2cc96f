//! Whether a task stretches the stimulus dimension that it makes relevant.

use itertools::Itertools;
use neurogeom_stats::classical::{TestResult, paired_t};
use neurogeom_stats::{
    Design, Permutation, PermutationResult, Progress, Sharding, Silent, Tail, Tracker,
};

use super::attention::Model;
use super::rdm::pairs;
use super::{AttentionFit, Rdm, StretchingReport};
use crate::Value;
use crate::engine::{TrialDesign, design_options};
use crate::error::{Error, Result, check_at_least, check_size};
use crate::numerics::axpy;

/// Dimensional stretching in any two-factor design (Zhang et al., 2025).
///
/// The RDMs' conditions must have the two variables. The levels of a numeric variable lie one step
/// apart, in order; those of a text variable are all one step from each other. Methods that take two
/// tasks take first the one in which the first variable is relevant.
///
/// ```
/// use neurogeom_core::rsa::{Rdm, Stretching};
/// use neurogeom_core::Condition;
///
/// let grid: Vec<[f64; 2]> = (0..16).map(|k| [k % 4, k / 4].map(f64::from)).collect();
/// let conditions: Vec<_> = grid.iter().map(|&[m, c]| Condition::new([("motion", m), ("colour", c)])).collect();
/// let stretched: Vec<[f64; 2]> = grid.iter().map(|[m, c]| [m * 0.7_f64.sqrt(), c * 0.3_f64.sqrt()]).collect();
///
/// let fit = Stretching::of("motion", "colour").attention(&Rdm::from_coordinates(conditions, &stretched)?)?;
/// assert!(fit.interval().0 < 0.7 && 0.7 < fit.interval().1);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Stretching<P = Silent> {
    pub(super) variables: [String; 2],
    pub(super) nulls: usize,
    pub(super) seed: u64,
    pub(super) design: TrialDesign,
    pub(super) sharding: Sharding,
    pub(super) progress: P,
}

impl Stretching {
    /// The analysis of two stimulus variables.
    pub fn of(first: impl Into<String>, second: impl Into<String>) -> Self {
        Self {
            variables: [first.into(), second.into()],
            nulls: 1000,
            seed: 0,
            design: TrialDesign::default(),
            sharding: Sharding::default(),
            progress: Silent,
        }
    }
}

impl<P: Progress> Stretching<P> {
    /// Reports progress, counted in permutations, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> Stretching<Q> {
        let Self { variables, nulls, seed, design, sharding, .. } = self;
        Stretching { variables, nulls, seed, design, sharding, progress: observer }
    }

    design_options!();

    /// Computes one shard of the draws of a test over trials, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Sets the number of permutations; by default 1,000.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// For each variable, the two-tailed paired t-test over the pairs of stimuli that differ in it
    /// alone: their dissimilarity when it is relevant, minus when it is not.
    ///
    /// Pairs share stimuli, so they are not independent and p is too small; and a task that raises all
    /// dissimilarities stretches one dimension by this measure. The permutation tests have neither fault.
    ///
    /// # Errors
    /// If the conditions differ or lack a variable, fewer than 2 pairs differ in a variable alone, or
    /// their differences are all equal.
    pub fn matched_pairs(
        &self,
        first_task: &Rdm,
        second_task: &Rdm,
    ) -> Result<StretchingReport<TestResult>> {
        let test = |own: usize| -> Result<TestResult> {
            let [relevant, irrelevant] = self.matched(own, [first_task, second_task])?;
            Ok(paired_t(&relevant, &irrelevant, Tail::Both)?)
        };
        let caution = "pairs of stimuli are not independent, so these p-values are too small";
        Ok(StretchingReport::cautious([test(0)?, test(1)?], caution))
    }

    /// The dissimilarities of the pairs that differ in variable `own` alone: when it is relevant, and when not.
    pub(super) fn matched(&self, own: usize, tasks: [&Rdm; 2]) -> Result<[Vec<f64>; 2]> {
        let squared = self.squared_steps(tasks[0])?;
        let values = [tasks[0].values(), &tasks[1].ordered_like(tasks[0])?];
        let differs_alone = |pair: &usize| squared[*pair][own] > 0 && squared[*pair][1 - own] == 0;
        let pairs = (0..squared.len()).filter(differs_alone).collect_vec();
        Ok([own, 1 - own].map(|task| pairs.iter().map(|&pair| values[task][pair]).collect()))
    }

    /// Fits the attention weight on the first variable. That on the second is 1 minus it.
    ///
    /// # Errors
    /// If the conditions lack a variable or it has one level, or all dissimilarities are equal.
    pub fn attention(&self, rdm: &Rdm) -> Result<AttentionFit> {
        Model::new(&self.squared_steps(rdm)?).fit(rdm.values())
    }

    /// Tests whether the attention weight depends on the task, given each unit's RDM in each task.
    ///
    /// The statistic of a task is the weight on its relevant variable, fitted to the mean RDM. Each
    /// permutation swaps the two tasks of every unit with probability ½, and p is two-tailed. An area that
    /// always favours one variable is therefore not significant. Units must be independent:
    /// for units recorded together, use [`test_trials`](Self::test_trials).
    ///
    /// # Errors
    /// As for [`attention`](Self::attention), or if the tasks differ in units or conditions, or there are
    /// no permutations.
    pub fn test_units(
        &self,
        first_task: &[Rdm],
        second_task: &[Rdm],
    ) -> Result<StretchingReport<PermutationResult>> {
        check_at_least("the number of units", first_task.len(), 1)?;
        check_size(
            "units in the second task, as in the first",
            first_task.len(),
            second_task.len(),
        )?;
        let model = Model::new(&self.squared_steps(&first_task[0])?);
        let aligned = |task: &[Rdm]| {
            task.iter().map(|rdm| rdm.ordered_like(&first_task[0])).collect::<Result<Vec<_>>>()
        };
        let tasks = [aligned(first_task)?, aligned(second_task)?];
        let design = Design::sign_flip(vec![1.0; first_task.len()])?;
        let test = |own: usize| -> Result<PermutationResult> {
            let weight = |kept: &[f64]| {
                let mut sum = vec![0.0; tasks[0][0].len()];
                for (unit, &sign) in kept.iter().enumerate() {
                    axpy(&mut sum, 1.0, &tasks[own ^ usize::from(sign < 0.0)][unit]);
                }
                model
                    .best_on_grid(&sum)
                    .map(|(weight, _)| if own == 0 { weight } else { 1.0 - weight })
            };
            weight(&vec![1.0; first_task.len()])?;
            self.permute(&design, |samples| weight(samples[0]))
        };
        let caution =
            "this test takes units as independent; if they share noise, p can be too small";
        Ok(StretchingReport::cautious([test(0)?, test(1)?], caution))
    }

    /// A two-tailed permutation test of `weight`.
    fn permute(
        &self,
        design: &Design,
        weight: impl Fn(&[&[f64]]) -> Result<f64> + Sync,
    ) -> Result<PermutationResult> {
        let tracker = Tracker::new(&self.progress, self.nulls);
        let failure = std::sync::OnceLock::new();
        let statistic = |samples: &[&[f64]]| {
            tracker.advance(1).map_err(Error::from).and_then(|()| weight(samples)).unwrap_or_else(
                |error| {
                    failure.get_or_init(|| error);
                    f64::NAN
                },
            )
        };
        let result =
            Permutation::new().permutations(self.nulls).seed(self.seed).run(design, statistic);
        result.map_err(|error| failure.into_inner().unwrap_or(error.into()))
    }

    /// For each pair of conditions, the squared number of steps between them on each variable.
    pub(super) fn squared_steps(&self, rdm: &Rdm) -> Result<Vec<[i64; 2]>> {
        let steps = |variable: &String| {
            let unknown = || Error::UnknownVariable {
                name: variable.clone(),
                known: rdm.conditions()[0].iter().map(|(name, _)| name.into()).collect(),
            };
            let values: Vec<&Value> = rdm
                .conditions()
                .iter()
                .map(|condition| condition.get(variable).ok_or_else(unknown))
                .try_collect()?;
            let levels = values.iter().copied().sorted().dedup().collect_vec();
            if levels.len() < 2 {
                return Err(Error::InvalidData(format!(
                    "`{variable}` has only one value, so it cannot be stretched"
                )));
            }
            let places = values
                .iter()
                .map(|value| levels.partition_point(|level| level < value) as i64)
                .collect_vec();
            let most =
                if levels.iter().all(|level| level.as_number().is_some()) { i64::MAX } else { 1 };
            Ok(pairs(places.len())
                .map(|(a, b)| (places[a] - places[b]).pow(2).min(most))
                .collect_vec())
        };
        Ok(steps(&self.variables[0])?
            .into_iter()
            .zip(steps(&self.variables[1])?)
            .map(Into::into)
            .collect())
    }
}
