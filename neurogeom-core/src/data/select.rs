//! Trial and unit selection, shared by counts and spike times.

use std::collections::BTreeSet;

use super::{Row, Table, Value};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    Trials,
    Units,
}

/// A session of any kind.
pub(crate) trait Selectable: Clone {
    fn table(&self, axis: Axis) -> &Table;
    fn len(&self, axis: Axis) -> usize;
    fn take(&self, axis: Axis, kept: &[usize]) -> Self;

    /// Some of the trials and some of the units.
    fn take_both(&self, trials: &[usize], units: &[usize]) -> Self {
        self.take(Axis::Units, units).take(Axis::Trials, trials)
    }
}

/// Keeps the rows that `keep` accepts, and the sessions that still have any.
pub(crate) fn filter<S: Selectable>(
    sessions: &[S],
    axis: Axis,
    mut keep: impl FnMut(Row<'_>) -> bool,
) -> Result<Vec<S>> {
    let mut selected = Vec::new();
    for session in sessions {
        let table = session.table(axis);
        let kept: Vec<usize> = (0..session.len(axis)).filter(|&at| keep(table.row(at))).collect();
        if kept.len() == session.len(axis) && !kept.is_empty() {
            // A clone shares its activity.
            selected.push(session.clone());
        } else if !kept.is_empty() {
            selected.push(session.take(axis, &kept));
        }
    }
    if selected.is_empty() {
        let what = if axis == Axis::Trials { "trials" } else { "units" };
        return Err(Error::InvalidData(format!("the selection leaves no {what}")));
    }
    Ok(selected)
}

/// Keeps the rows where `variable` is one of `wanted`, each of which must occur somewhere.
pub(crate) fn matching<S: Selectable>(
    sessions: &[S],
    axis: Axis,
    variable: &str,
    wanted: BTreeSet<Value>,
) -> Result<Vec<S>> {
    let known = levels(sessions, axis, variable)?;
    if let Some(absent) = wanted.iter().find(|value| known.binary_search(value).is_err()) {
        return Err(Error::UnknownValue {
            variable: variable.into(),
            value: absent.to_string(),
            known: known.iter().map(Value::to_string).collect(),
        });
    }
    filter(sessions, axis, |row| row.get(variable).is_some_and(|value| wanted.contains(value)))
}

/// The sorted values that `variable` takes in any session.
pub(crate) fn levels<S: Selectable>(
    sessions: &[S],
    axis: Axis,
    variable: &str,
) -> Result<Vec<Value>> {
    let mut levels = BTreeSet::new();
    for session in sessions {
        levels.extend(session.table(axis).column(variable)?);
    }
    Ok(levels.into_iter().cloned().collect())
}

/// Gives a type with a `sessions` field its sizes and selection methods.
macro_rules! selection_methods {
    () => {
        /// The number of units, over all sessions.
        pub fn unit_count(&self) -> usize {
            self.sessions.iter().map(|session| session.unit_count()).sum()
        }

        /// The number of trials, over all sessions.
        pub fn trial_count(&self) -> usize {
            self.sessions.iter().map(|session| session.trial_count()).sum()
        }

        /// Keeps the trials on which `variable` takes one of `values`, and the sessions that have
        /// such trials.
        ///
        /// # Errors
        /// If the variable does not exist or never takes one of the values.
        pub fn select_trials(
            &self,
            variable: &str,
            values: impl IntoIterator<Item = impl Into<Value>>,
        ) -> Result<Self> {
            let wanted = values.into_iter().map(Into::into).collect();
            Ok(self.holding(select::matching(&self.sessions, Axis::Trials, variable, wanted)?))
        }

        /// Keeps the units whose `variable` is one of `values`, and the sessions that have such
        /// units.
        ///
        /// # Errors
        /// If the variable does not exist or never takes one of the values.
        pub fn select_units(
            &self,
            variable: &str,
            values: impl IntoIterator<Item = impl Into<Value>>,
        ) -> Result<Self> {
            let wanted = values.into_iter().map(Into::into).collect();
            Ok(self.holding(select::matching(&self.sessions, Axis::Units, variable, wanted)?))
        }

        /// Keeps the trials that `keep` accepts. It is called once per trial, in order.
        ///
        /// # Errors
        /// If it accepts none.
        pub fn filter_trials(&self, keep: impl FnMut(Row<'_>) -> bool) -> Result<Self> {
            Ok(self.holding(select::filter(&self.sessions, Axis::Trials, keep)?))
        }

        /// Keeps the units that `keep` accepts. It is called once per unit, in order.
        ///
        /// # Errors
        /// If it accepts none.
        pub fn filter_units(&self, keep: impl FnMut(Row<'_>) -> bool) -> Result<Self> {
            Ok(self.holding(select::filter(&self.sessions, Axis::Units, keep)?))
        }
    };
}
pub(crate) use selection_methods;

/// Gives a type with `name`, `trials` and `units` fields its accessors.
macro_rules! session_methods {
    () => {
        /// Names the session, for messages and notes.
        #[must_use]
        pub fn with_name(mut self, name: impl Into<String>) -> Self {
            self.name = name.into();
            self
        }

        /// Sets the unit variables, such as `area`.
        ///
        /// # Errors
        /// Unless the table has one row per unit.
        pub fn with_units(mut self, units: Table) -> Result<Self> {
            units.check_rows("rows of the unit table, one per unit", self.unit_count())?;
            self.units = units;
            Ok(self)
        }

        /// Replaces the trial variables.
        ///
        /// # Errors
        /// Unless the table has one row per trial.
        pub fn with_trials(mut self, trials: Table) -> Result<Self> {
            trials.check_rows("rows of the trial table, one per trial", self.trial_count())?;
            self.trials = trials;
            Ok(self)
        }

        /// The session's name; `0` unless one was given.
        pub fn name(&self) -> &str {
            &self.name
        }

        /// The trial variables.
        pub fn trials(&self) -> &Table {
            &self.trials
        }

        /// The unit variables.
        pub fn units(&self) -> &Table {
            &self.units
        }
    };
}
pub(crate) use session_methods;
