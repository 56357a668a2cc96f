//! A population divided by the values of one variable.

use std::collections::BTreeSet;

use super::subset::{Part, Subset};
use crate::data::{Axis, Selectable};
use crate::{Error, Note, Population, Result, Session, Value};

/// The value of each group, and all of its units and trials.
pub(super) fn partition(
    population: &Population,
    variable: Option<&str>,
    seed: u64,
    notes: &mut Vec<Note>,
) -> Result<Vec<(Value, Subset)>> {
    let sessions = population.sessions();
    let parts = sessions.iter().enumerate().map(|(index, session)| Part {
        session: index,
        units: (0..session.unit_count()).collect(),
        trials: (0..session.trial_count()).collect(),
    });
    let all = Subset::new(parts, seed);
    let Some(variable) = variable else { return Ok(vec![(Value::Missing, all)]) };

    let (axis, columns) = find(sessions, variable)?;
    let missing = columns.iter().flatten().filter(|value| value.is_missing()).count();
    if missing > 0 {
        let what = if axis == Axis::Units { "unit" } else { "trial" };
        notes.push(Note::Caution(format!(
            "left out {missing} {what}(s) for which `{variable}` has no value"
        )));
    }
    let values: BTreeSet<&Value> =
        columns.iter().flatten().filter(|value| !value.is_missing()).collect();
    if values.is_empty() {
        return Err(Error::InvalidData(format!("`{variable}` never has a value")));
    }
    let group = |value: &Value| {
        let has_value = |session: usize, row: usize| columns[session][row] == *value;
        let subset = match axis {
            Axis::Units => all.filter_units(has_value),
            Axis::Trials => all.filter_trials(has_value),
        };
        (value.clone(), subset)
    };
    Ok(values.into_iter().map(group).collect())
}

/// Whether `variable` describes units or trials, and its values in each session. If it describes both, the
/// one over which it takes more values counts.
pub(super) fn find(sessions: &[Session], variable: &str) -> Result<(Axis, Vec<Vec<Value>>)> {
    let columns = |axis: Axis| {
        let each = sessions.iter().map(|session| Some(session.table(axis).get(variable)?.to_vec()));
        Some((axis, each.collect::<Option<Vec<_>>>()?))
    };
    let found = [Axis::Trials, Axis::Units].into_iter().filter_map(columns);
    let most_values =
        found.max_by_key(|(_, columns)| columns.iter().flatten().collect::<BTreeSet<_>>().len());
    if let Some(found) = most_values {
        return Ok(found);
    }
    if variable.eq_ignore_ascii_case("session") {
        let names = |session: &Session| vec![Value::parse(session.name()); session.unit_count()];
        return Ok((Axis::Units, sessions.iter().map(names).collect()));
    }
    let names = sessions[0].units().names().chain(sessions[0].trials().names()).chain(["session"]);
    let known = itertools::Itertools::unique(names).map(String::from).collect();
    Err(Error::UnknownVariable { name: variable.into(), known })
}
