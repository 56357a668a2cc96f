//! The trials of a regression, and the labels of its null draws.

use itertools::Itertools;
use neurogeom_stats::DrawRng;
use rand::seq::SliceRandom;

use crate::null::{NullModel, surrogate};
use crate::sampling::{Pool, SampledFold, Sampling, members};
use crate::{Conditions, Error, Matrix, Population, Result, Session, Table, Value};

/// The added trial variable by which one session's label is judged for blocks and drift.
const LEVEL: &str = "level of the label";
const LEVELS: usize = 4;

pub(super) struct Plan {
    /// Its conditions are the label's values for pseudo-trials, and otherwise coarse levels of it.
    pub(super) pool: Pool,
    pub(super) variables: Vec<String>,
    pub(super) folds: Vec<SampledFold>,
    /// The label of each condition for pseudo-trials, and otherwise of each trial.
    pub(super) labels: Vec<f64>,
    pub(super) has_pseudo_trials: bool,
}

impl Plan {
    pub(super) fn new(
        label: &str,
        population: &Population,
        sampling: &Sampling,
        seed: u64,
    ) -> Result<Self> {
        let needed = sampling.needed()?;
        let conditions = Conditions::new(population, [label])?;
        let values = numbers(label, &conditions.levels(0).0)?;
        if values.len() < 2 {
            return Err(Error::InvalidData(format!(
                "`{label}` never changes, so there is nothing to decode"
            )));
        }
        if population.sessions().len() > 1 || sampling.pseudo_trials.per_unit {
            let pool = Pool::new(population, &[label.into()], needed).map_err(|cause| match cause {
                Error::TooFewTrials { .. } => Error::InvalidData(format!(
                    "pseudo-trials join trials with the same `{label}`, so a session needs {needed} trials \
                     of each of its {} values; analyse each session by itself, or cut it into quantiles",
                    values.len()
                )),
                other => other,
            })?;
            return Self::of_pseudo_trials(label, pool, sampling, seed);
        }
        if sampling.pseudo_trials.count.is_some() {
            return Err(Error::InvalidData(
                "regression in one session takes no pseudo-trials".into(),
            ));
        }
        let ranks = conditions.labels(0);
        let is_of_groups = match sampling.split.group() {
            Some(group) => is_constant_in(ranks, &groups(population, group)?),
            None => false,
        };
        let levels = if is_of_groups { ranks.to_vec() } else { coarse_levels(ranks, values.len()) };
        let levelled =
            population.clone().with_trial_variable(LEVEL, |trial| levels[trial.index()])?;
        let variables = vec![LEVEL.to_string()];
        let pool = Pool::new(&levelled, &variables, 0)?;
        // The folds ignore the label, so that every null draw can share them.
        let session = &pool.population.sessions()[0];
        let trials = session.trials().replacing(LEVEL, &vec![Value::from(0); ranks.len()])?;
        let folds = pool
            .relabelled(pool.population.holding(vec![session.relabelled(trials)]))?
            .folds(sampling, seed)?;
        if folds.iter().any(|fold| fold.train.conditions.len() < 3) {
            return Err(Error::InvalidData(
                "regression needs at least 3 training trials in each fold".into(),
            ));
        }
        let labels = ranks.iter().map(|&rank| values[rank]).collect();
        Ok(Self { pool, variables, folds, labels, has_pseudo_trials: false })
    }

    pub(super) fn of_pseudo_trials(
        label: &str,
        pool: Pool,
        sampling: &Sampling,
        seed: u64,
    ) -> Result<Self> {
        Ok(Self {
            folds: pool.folds(sampling, seed)?,
            labels: numbers(label, &pool.conditions.levels(0).0)?,
            variables: vec![label.into()],
            has_pseudo_trials: true,
            pool,
        })
    }

    /// The labels that pair trials with activity as a draw of `model` does, if it moves whole trials.
    pub(super) fn labels_under(
        &self,
        model: &dyn NullModel,
        rng: &mut DrawRng,
    ) -> Result<Vec<f64>> {
        let count = self.labels.len();
        let numbers = Matrix::build(count, 1, |trial, _| trial as f64);
        let numbered = Population::from(Session::new(&numbers, Table::new())?);
        let moved = surrogate(model, &numbered, &self.pool.conditions, rng)?;
        let mut labels = vec![0.0; count];
        for (&source, &label) in moved.sessions()[0].bins()[0].as_slice().iter().zip(&self.labels) {
            labels[source as usize] = label;
        }
        Ok(labels)
    }

    /// The labels after whole groups of trials have traded theirs.
    pub(super) fn labels_exchanged(&self, group: &str, rng: &mut DrawRng) -> Result<Vec<f64>> {
        let groups = groups(&self.pool.population, group)?;
        if !is_constant_in(&self.labels, &groups) {
            return Err(Error::InvalidData(format!(
                "the label differs mostly between values of `{group}`, but is not constant within them; \
                 name the null, such as the circular shift"
            )));
        }
        let mut traded = groups.iter().map(|trials| self.labels[trials[0]]).collect_vec();
        traded.shuffle(rng);
        let mut labels = self.labels.clone();
        for (trials, label) in groups.iter().zip(traded) {
            for &trial in trials {
                labels[trial] = label;
            }
        }
        Ok(labels)
    }

    /// The labels that the trial variable `sequence` holds.
    pub(super) fn labels_of(&self, sequence: &str) -> Result<Vec<f64>> {
        numbers(sequence, self.pool.population.sessions()[0].trials().column(sequence)?)
    }
}

fn numbers(variable: &str, values: &[Value]) -> Result<Vec<f64>> {
    let number = |value: &Value| {
        value.as_number().filter(|number| number.abs() < 1e50).ok_or_else(|| {
            Error::InvalidData(format!(
                "regression needs numbers, but `{variable}` has the value `{value}`"
            ))
        })
    };
    values.iter().map(number).collect()
}

/// The trials of each value of `variable` in the first session.
fn groups(population: &Population, variable: &str) -> Result<Vec<Vec<usize>>> {
    Ok(members(Conditions::new(population, [variable])?.labels(0).iter()))
}

fn is_constant_in<T: PartialEq>(values: &[T], groups: &[Vec<usize>]) -> bool {
    groups.iter().all(|trials| trials.iter().map(|&trial| &values[trial]).all_equal())
}

/// Each trial's quarter of the label's distinct values, given its rank among them.
fn coarse_levels(ranks: &[usize], distinct: usize) -> Vec<usize> {
    ranks.iter().map(|rank| rank * LEVELS / distinct).collect()
}
