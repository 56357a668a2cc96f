//! Whether a task stretches the stimulus dimension that it makes relevant.

use neurogeom_stats::{Progress, Silent, Tracker};
use std::fmt;

use itertools::{Itertools, izip};
use neurogeom_stats::classical::{TestResult, paired_t};
use neurogeom_stats::{Design, NullDistribution, Permutation, PermutationResult, Tail};

use super::attention::Model;
use super::rdm::pairs;
use super::{AttentionFit, Rdm, Rsa};
use crate::error::{Error, Result, check_at_least, check_size};

use crate::numerics::axpy;
use crate::sampling::drift_note;
use crate::{Conditions, Note, Population, Value};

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
    variables: [String; 2],
    nulls: usize,
    seed: u64,
    progress: P,
}

impl Stretching {
    /// The analysis of two stimulus variables.
    pub fn of(first: impl Into<String>, second: impl Into<String>) -> Self {
        Self { variables: [first.into(), second.into()], nulls: 1000, seed: 0, progress: Silent }
    }
}

impl<P: Progress> Stretching<P> {
    /// Reports progress, counted in the permutations of each variable in turn, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> Stretching<Q> {
        let Self { variables, nulls, seed, .. } = self;
        Stretching { variables, nulls, seed, progress: observer }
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
        Ok(StretchingReport {
            tests: [test(0)?, test(1)?],
            notes: vec![Note::Caution(caution.into())],
        })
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
        Ok(StretchingReport {
            tests: [test(0)?, test(1)?],
            notes: vec![Note::Caution(caution.into())],
        })
    }

    /// As [`test_units`](Self::test_units), but each permutation shuffles the two tasks among a session's trials of the
    /// same stimulus. Shared noise stays as it is, so this suits units recorded together.
    ///
    /// `rsa` builds the RDMs, and the first variable is relevant where the trial variable `task` is `first_task`.
    ///
    /// # Errors
    /// As for [`attention`](Self::attention) and [`Rsa::run`], or unless `task` has two values, or if there are no
    /// permutations.
    pub fn test_trials(
        &self,
        population: &Population,
        task: &str,
        first_task: impl Into<Value>,
        rsa: &Rsa,
    ) -> Result<StretchingReport<PermutationResult>> {
        let tasks = Conditions::new(population, [task])?;
        let stimuli = Conditions::new(population, &self.variables)?;
        let rdm_of = |kept: &[bool]| {
            let mut kept = kept.iter();
            rsa.run(&population.filter_trials(|_| kept.next() == Some(&true))?)
        };
        let report = self.test_trials_with(&tasks, first_task, &stimuli, rdm_of)?;
        Ok(report.with_notes(drift_note(population, &tasks)))
    }

    /// As [`test_trials`](Self::test_trials), for matrices of any kind. `tasks` and `stimuli` group the same
    /// trials. `rdm_of` is told, for each trial of each session in turn, whether to use it.
    ///
    /// # Errors
    /// As for [`attention`](Self::attention); unless there are two tasks and `first_task` is one of them; if the
    /// groupings are of different trials; or if `rdm_of` fails.
    pub fn test_trials_with(
        &self,
        tasks: &Conditions,
        first_task: impl Into<Value>,
        stimuli: &Conditions,
        rdm_of: impl Fn(&[bool]) -> Result<Rdm> + Sync,
    ) -> Result<StretchingReport<PermutationResult>> {
        check_size("variables that name the task", 1, tasks.variables().len())?;
        check_size("sessions of the stimuli", tasks.session_count(), stimuli.session_count())?;
        for session in 0..tasks.session_count() {
            let counts = [tasks, stimuli].map(|grouping| grouping.labels(session).len());
            check_size("trials of the stimuli", counts[0], counts[1])?;
        }
        let (first_task, (levels, _)) = (first_task.into(), tasks.two_levels(0)?);
        if !levels.contains(&first_task) {
            return Err(Error::InvalidData(format!(
                "there is no task `{first_task}`; its values are: {}, {}",
                levels[0], levels[1]
            )));
        }
        // Each task's trials, numbered through all sessions, with the block that each stays in.
        let mut groups = [Vec::new(), Vec::new()];
        let trials = (0..tasks.session_count()).flat_map(|session| {
            izip!(std::iter::repeat(session), tasks.labels(session), stimuli.labels(session))
        });
        for (trial, (session, &task, stimulus)) in trials.enumerate() {
            groups[usize::from(levels[task] != first_task)]
                .push((trial as f64, (session, stimulus)));
        }
        let numbers = groups.iter().map(|group| group.iter().map(|trial| trial.0).collect_vec());
        let design =
            Design::independent(numbers)?.blocks(groups.iter().flatten().map(|trial| trial.1))?;
        let rdm_of_trials = |trials: &[f64]| {
            let mut kept = vec![false; groups[0].len() + groups[1].len()];
            for &trial in trials {
                kept[trial as usize] = true;
            }
            rdm_of(&kept)
        };
        let observed = |own: usize| groups[own].iter().map(|trial| trial.0).collect_vec();
        let first = rdm_of_trials(&observed(0))?;
        let model = Model::new(&self.squared_steps(&first)?);
        let test = |own: usize| -> Result<PermutationResult> {
            let weight = |trials: &[f64]| {
                let (weight, _) =
                    model.best_on_grid(&rdm_of_trials(trials)?.ordered_like(&first)?)?;
                Ok(if own == 0 { weight } else { 1.0 - weight })
            };
            weight(&observed(own))?;
            self.permute(&design, |samples| weight(samples[own]))
        };
        Ok(StretchingReport { tests: [test(0)?, test(1)?], notes: Vec::new() })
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
    fn squared_steps(&self, rdm: &Rdm) -> Result<Vec<[i64; 2]>> {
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

/// The tests of a [`Stretching`] analysis.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StretchingReport<T> {
    tests: [T; 2],
    notes: Vec<Note>,
}

impl<T> StretchingReport<T> {
    /// The test of the first variable, and that of the second.
    pub fn tests(&self) -> &[T; 2] {
        &self.tests
    }

    /// Adds notes on how the matrices were made.
    #[must_use]
    pub fn with_notes(mut self, notes: impl IntoIterator<Item = Note>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// What the tests assume.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl StretchingReport<PermutationResult> {
    /// The upper-tail p of the two tasks' weights added together: one test of whether attention follows the task.
    /// Both tasks were given the same permutations, so their nulls add draw by draw.
    ///
    /// # Errors
    /// If the report was altered, so that a value is not finite.
    pub fn p_of_sum(&self) -> Result<f64> {
        let [first, second] = &self.tests;
        let draws = first.null().values().iter().zip(second.null().values());
        let null = NullDistribution::new(draws.map(|(first, second)| first + second).collect())?;
        Ok(null.p_value(first.statistic() + second.statistic(), Tail::Upper)?)
    }
}

impl<T: fmt::Display> fmt::Display for StretchingReport<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "First variable: {}\nSecond variable: {}", self.tests[0], self.tests[1])?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// The rows of the two tests, with the `variable` as `first` or `second`.
impl<T: crate::ToTable> crate::ToTable for StretchingReport<T> {
    fn to_table(&self) -> crate::Tidy {
        self.tests
            .iter()
            .zip(["first", "second"])
            .map(|(test, name)| test.to_table().labelled("variable", name))
            .collect()
    }
}
