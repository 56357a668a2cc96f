//! What is decoded, and on which trials.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Conditions, Population, Result, Row, Value};

/// The added trial variable that holds each trial's [`Side`].
pub(super) const SIDE: &str = "used for";

/// What a trial is used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Training,
    Testing,
    Both,
}

impl From<Side> for Value {
    fn from(side: Side) -> Self {
        match side {
            Side::Training => "training",
            Side::Testing => "testing",
            Side::Both => "both",
        }
        .into()
    }
}

/// Trials on which a variable has one of some values.
#[derive(Debug, Clone)]
pub(super) struct Filter {
    variable: String,
    values: BTreeSet<Value>,
}

impl Filter {
    pub(super) fn new(
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self { variable: variable.into(), values: values.into_iter().map(Into::into).collect() }
    }

    fn accepts(&self, trial: Row<'_>) -> bool {
        trial.get(&self.variable).is_some_and(|value| self.values.contains(value))
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Target {
    pub(super) label: String,
    pub(super) balance: Vec<String>,
    pub(super) train_where: Vec<Filter>,
    pub(super) test_where: Vec<Filter>,
    /// Whether the trials are a part of those in which the filters' values were found, and may lack some.
    pub(super) is_of_part: bool,
}

impl Target {
    pub(super) fn has_sides(&self) -> bool {
        !self.train_where.is_empty() || !self.test_where.is_empty()
    }

    /// The trials on either side, with the variable [`SIDE`].
    pub(super) fn with_sides(&self, population: &Population) -> Result<Population> {
        for Filter { variable, values } in self.train_where.iter().chain(&self.test_where) {
            // For its errors, which list the variables and values that exist.
            if !self.is_of_part {
                population.select_trials(variable, values)?;
            }
            if self.train_where.is_empty() || self.test_where.is_empty() {
                // A missing value would otherwise count as "any other".
                Conditions::new(population, [variable])?;
            }
        }
        let used = population.filter_trials(|trial| self.side(trial).is_some())?;
        let sided = used.clone().with_trial_variable(SIDE, |trial| self.side(trial))?;
        let is_crossed = Conditions::new(&sided, [&self.label, SIDE])?.check_crossed(1, "").is_ok();
        if is_crossed {
            return Ok(sided);
        }
        // Only some classes are on both sides, as in A against B and then A against C. Their trials take turns.
        let mut turns = BTreeMap::new();
        used.with_trial_variable(SIDE, |trial| {
            if self.side(trial) != Some(Side::Both) {
                return self.side(trial);
            }
            let variables = self.balance.iter().chain([&self.label]);
            let condition: Vec<_> = variables.map(|name| trial.get(name).cloned()).collect();
            let trains: &mut bool = turns.entry(condition).or_default();
            *trains = !*trains;
            Some(if *trains { Side::Training } else { Side::Testing })
        })
    }

    /// A side without filters takes the trials that the other side leaves.
    pub(super) fn side(&self, trial: Row<'_>) -> Option<Side> {
        let passes = |filters: &[Filter]| filters.iter().all(|filter| filter.accepts(trial));
        let trains = if self.train_where.is_empty() {
            !passes(&self.test_where)
        } else {
            passes(&self.train_where)
        };
        let tests = if self.test_where.is_empty() {
            !passes(&self.train_where)
        } else {
            passes(&self.test_where)
        };
        match (trains, tests) {
            (true, true) => Some(Side::Both),
            (true, false) => Some(Side::Training),
            (false, true) => Some(Side::Testing),
            (false, false) => None,
        }
    }
}
