//! What is decoded, and on which trials.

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
    values: Vec<Value>,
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
}

impl Target {
    pub(super) fn has_sides(&self) -> bool {
        !self.train_where.is_empty() || !self.test_where.is_empty()
    }

    /// The trials on either side, with the variable [`SIDE`].
    pub(super) fn with_sides(&self, population: &Population) -> Result<Population> {
        for Filter { variable, values } in self.train_where.iter().chain(&self.test_where) {
            // For its errors, which list the variables and values that exist.
            population.select_trials(variable, values)?;
            if self.train_where.is_empty() || self.test_where.is_empty() {
                // A missing value would otherwise count as "any other".
                Conditions::new(population, [variable])?;
            }
        }
        let used = population.filter_trials(|trial| self.side(trial).is_some())?;
        used.with_trial_variable(SIDE, |trial| self.side(trial))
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
