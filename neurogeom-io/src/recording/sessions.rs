//! Divides the rows of the trial and unit tables into sessions.

use std::collections::BTreeMap;
use std::path::Path;

use neurogeom_core::{Table, Value};

use crate::error::{Error, Result};

/// The trial and the unit table. Either may be without variables.
#[derive(Clone)]
pub(super) struct Tables {
    pub(super) trials: Table,
    pub(super) units: Table,
}

/// The rows of the two tables that make one session.
pub(super) struct SessionRows {
    pub(super) name: String,
    pub(super) trials: Vec<usize>,
    pub(super) units: Vec<usize>,
}

impl Tables {
    /// The sessions that have units, in order of their names. There is one unless both tables have
    /// a `session` column.
    pub(super) fn sessions(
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
