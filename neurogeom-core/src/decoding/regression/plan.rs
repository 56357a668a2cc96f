//! The trials of a regression, and the labels of its null draws.

use itertools::Itertools;

use crate::engine::Exchange;
use crate::resampling::Resampling;
use crate::sampling::{Pool, SampledFold, Sampling, members};
use crate::{Conditions, Error, Note, Population, Result, Value};

/// The added trial variable whose levels are the conditions that a null model of one's own is given.
const LEVEL: &str = "level of the label";
const LEVELS: usize = 4;

#[derive(Clone)]
pub(super) struct Plan {
    /// Its conditions are the label's values for pseudo-trials, and otherwise coarse levels of it.
    pub(super) pool: Pool,
    pub(super) sampling: Sampling,
    pub(super) folds: Vec<SampledFold>,
    /// The label's distinct values, sorted.
    values: Vec<f64>,
    /// The label of each condition for pseudo-trials, and otherwise of each trial.
    pub(super) labels: Vec<f64>,
    pub(super) has_pseudo_trials: bool,
}

impl Plan {
    pub(super) fn new(
        label: &str,
        population: &Population,
        sampling: &Sampling,
        resampling: &Resampling,
    ) -> Result<(Self, Exchange)> {
        let conditions = Conditions::new(population, [label])?;
        let values = numbers(label, &conditions.levels(0).0)?;
        let needed = sampling.needed()?;
        let is_full = |session: usize| conditions.rarest(session).1 >= needed;
        if population.sessions().len() > 1
            && !(0..conditions.session_count()).any(is_full)
            && let Some((matched, levels)) =
                matched_by_rank(population, label, &conditions, &values, needed)?
        {
            let (mut plan, exchange) = Self::new(label, &matched, sampling, resampling)?;
            plan.pool.notes.push(Note::Caution(format!(
                "the sessions do not share the values of `{label}`, so each one's trials were ranked and cut \
                 into {levels} levels, and a pseudo-trial has its level's mean value"
            )));
            return Ok((plan, exchange));
        }
        if values.len() < 2 {
            return Err(Error::InvalidData(format!(
                "`{label}` never changes, so there is nothing to decode"
            )));
        }
        let has_pseudo_trials = population.sessions().len() > 1 || sampling.pseudo_trials.per_unit;
        let (pool, moving) = if has_pseudo_trials {
            let pool = pool_of_values(population, label, sampling.needed()?, values.len())?;
            let conditions = pool.conditions.clone();
            (pool, conditions)
        } else {
            (pool_of_levels(population, &conditions, sampling)?, conditions)
        };
        let mut design = resampling.design_of(&[label.into()], sampling);
        design.has_quantities = !has_pseudo_trials;
        let exchange =
            resampling.exchange(&design, &pool.relabelled(&moving), &vec![true; values.len()])?;
        let sampling = sampling.as_saved_in(&resampling.sharding).under(exchange.decision());

        let mut plan = Self {
            pool,
            sampling,
            folds: Vec::new(),
            labels: values.clone(),
            values,
            has_pseudo_trials,
        };
        if has_pseudo_trials {
            plan.folds = plan.pool.folds(&plan.sampling, resampling.seed)?;
        } else {
            plan.labels = plan.labels_in(&moving);
            plan.folds = plan.folds_of_trials(resampling.seed)?;
        }
        Ok((plan, exchange))
    }

    /// Folds that ignore the label, so that every null draw can share them.
    fn folds_of_trials(&self, seed: u64) -> Result<Vec<SampledFold>> {
        let session = &self.pool.population.sessions()[0];
        let trials = session.trials().replacing(LEVEL, &vec![Value::from(0); self.labels.len()])?;
        let alike = Conditions::new(&Population::from(session.relabelled(trials)), [LEVEL])?;
        let folds = self.pool.relabelled(&alike).folds(&self.sampling, seed)?;
        if folds.iter().any(|fold| fold.train.conditions.len() < 3) {
            return Err(Error::InvalidData(
                "regression needs at least 3 training trials in each fold".into(),
            ));
        }
        Ok(folds)
    }

    /// The plan of pseudo-trials under other labels.
    pub(super) fn relabelled(&self, conditions: &Conditions, seed: u64) -> Result<Self> {
        let pool = self.pool.relabelled(conditions);
        Ok(Self { folds: pool.folds(&self.sampling, seed)?, pool, ..self.clone() })
    }

    /// Each trial's label, given its rank among the values.
    pub(super) fn labels_in(&self, ranks: &Conditions) -> Vec<f64> {
        ranks.labels(0).iter().map(|&rank| self.values[rank]).collect()
    }

    /// The labels that the trial variable `sequence` holds.
    pub(super) fn labels_of(&self, sequence: &str) -> Result<Vec<f64>> {
        numbers(sequence, self.pool.population.sessions()[0].trials().column(sequence)?)
    }
}

/// The population with each trial's label replaced by the mean, over all sessions, of the trials that rank about as it
/// does in theirs; and the number of such levels. It is the most that gives every session `needed` trials of each.
fn matched_by_rank(
    population: &Population,
    label: &str,
    conditions: &Conditions,
    values: &[f64],
    needed: usize,
) -> Result<Option<(Population, usize)>> {
    const MOST_LEVELS: usize = 8;
    for count in (2..=MOST_LEVELS).rev() {
        let mut level_of = Vec::new();
        let mut sums = vec![(0.0, 0.0); count];
        let mut fewest = usize::MAX;
        for session in 0..conditions.session_count() {
            let ranks = conditions.labels(session);
            let sorted = ranks.iter().sorted().collect_vec();
            let mut sizes = vec![0; count];
            for rank in ranks {
                // Equal values stay together, at their middle rank.
                let middle = (sorted.partition_point(|own| *own < rank)
                    + sorted.partition_point(|own| *own <= rank))
                    / 2;
                let level = (middle * count / ranks.len()).min(count - 1);
                sizes[level] += 1;
                sums[level] = (sums[level].0 + values[*rank], sums[level].1 + 1.0);
                level_of.push(level);
            }
            fewest = sizes.into_iter().fold(fewest, usize::min);
        }
        if fewest >= needed {
            let mut means =
                level_of.into_iter().map(|level| Value::from(sums[level].0 / sums[level].1));
            let mut sessions = Vec::new();
            for session in population.sessions() {
                let own = means.by_ref().take(session.trial_count()).collect_vec();
                sessions.push(session.relabelled(session.trials().replacing(label, &own)?));
            }
            return Ok(Some((population.holding(sessions), count)));
        }
    }
    Ok(None)
}

fn pool_of_values(
    population: &Population,
    label: &str,
    needed: usize,
    values: usize,
) -> Result<Pool> {
    Pool::new(population, &[label.into()], needed).map_err(|cause| match cause {
        Error::TooFewTrials { .. } => Error::InvalidData(format!(
            "pseudo-trials join trials with the same `{label}`, so a session needs {needed} trials \
             of each of its {values} values; analyse each session by itself, or cut it into quantiles"
        )),
        other => other,
    })
}

/// One session, whose conditions are the quarters of the label's distinct values, unless whole groups share them.
fn pool_of_levels(
    population: &Population,
    values: &Conditions,
    sampling: &Sampling,
) -> Result<Pool> {
    sampling.needed()?;
    if sampling.pseudo_trials.count.is_some() {
        return Err(Error::InvalidData("regression in one session takes no pseudo-trials".into()));
    }
    let ranks = values.labels(0);
    let mut levels = LEVELS;
    if let Some(group) = sampling.split.group() {
        let groups = members(Conditions::new(population, [group])?.labels(0).iter());
        if groups.iter().all(|trials| trials.iter().map(|&trial| ranks[trial]).all_equal()) {
            levels = values.count();
        }
    }
    let levelled = population
        .clone()
        .with_trial_variable(LEVEL, |trial| ranks[trial.index()] * levels / values.count())?;
    Pool::new(&levelled, &[LEVEL.into()], 0)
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
