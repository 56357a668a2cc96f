//! Divides the rows of the trial and unit tables into sessions.

use std::collections::BTreeMap;
use std::path::Path;

use neurogeom_core::{Table, Value};

use crate::error::{Error, Result};

/// The trial and the unit table. Either may be without variables.
#[derive(Debug, Clone, PartialEq)]
pub struct Tables {
    pub(crate) trials: Table,
    pub(crate) units: Table,
}

/// The rows of the two tables that make one session.
pub(crate) struct SessionRows {
    pub(crate) name: String,
    pub(crate) trials: Vec<usize>,
    pub(crate) units: Vec<usize>,
}

impl Tables {
    /// With ids from 0 in a table that has no variables, so that it has its number of rows.
    pub(crate) fn numbered(self, trials: usize, units: usize) -> Self {
        let or_ids = |table: Table, name: &str, rows: usize| match table.nrows() {
            0 => Table::new().with(name, 0..rows).unwrap_or_default(),
            _ => table,
        };
        Self {
            trials: or_ids(self.trials, "trial", trials),
            units: or_ids(self.units, "unit", units),
        }
    }

    /// The sessions that have units, in order of their names. There is one unless both tables have
    /// a `session` column.
    pub(crate) fn sessions(
        &self,
        path: &Path,
        trials: usize,
        units: usize,
    ) -> Result<Vec<SessionRows>> {
        let (Ok(of_trial), Ok(of_unit)) =
            (self.trials.column("session"), self.units.column("session"))
        else {
            return Ok(vec![SessionRows {
                name: "0".into(),
                trials: (0..trials).collect(),
                units: (0..units).collect(),
            }]);
        };
        if of_trial.iter().chain(of_unit).any(Value::is_missing) {
            return Err(Error::format(
                path,
                "`session` is empty for some trial or unit; fill it in",
            ));
        }
        let mut sessions = BTreeMap::new();
        for (unit, name) in of_unit.iter().enumerate() {
            let empty =
                || SessionRows { name: name.to_string(), trials: Vec::new(), units: Vec::new() };
            sessions.entry(name).or_insert_with(empty).units.push(unit);
        }
        for (trial, name) in of_trial.iter().enumerate() {
            sessions.entry(name).and_modify(|session| session.trials.push(trial));
        }
        match sessions.values().find(|session| session.trials.is_empty()) {
            Some(SessionRows { name, .. }) => Err(Error::format(
                path,
                format!("session `{name}` has units but no trials; is the trial table cut off?"),
            )),
            None => Ok(sessions.into_values().collect()),
        }
    }
}
