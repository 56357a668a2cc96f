//! Trial variables from a second table.

use std::collections::BTreeMap;

use neurogeom_core::{Table, Value};

use crate::Result;

/// The variables that tell which trial a row is about.
const IDS: [&str; 2] = ["session", "trial"];

/// The variables of `added` other than its ids, each with a value for every trial of `sessions` in turn.
pub(super) fn columns(added: &Table, sessions: &[&Table]) -> Result<Vec<(String, Vec<Value>)>> {
    if added.nrows() == 0 {
        return Ok(Vec::new());
    }
    let rows = matching_rows(added, sessions)?;
    let mut columns = Vec::new();
    for name in added.names().filter(|name| !IDS.iter().any(|id| id.eq_ignore_ascii_case(name))) {
        let column = added.column(name)?;
        columns.push((name.to_string(), rows.iter().map(|&row| column[row].clone()).collect()));
    }
    Ok(columns)
}

/// The row of `added` for each trial: by its ids, or for a single session without them, by its place.
fn matching_rows(added: &Table, sessions: &[&Table]) -> Result<Vec<usize>> {
    if added.column("trial").is_err() {
        let [only] = sessions else {
            refuse!(
                "with several sessions, the pseudo-sessions need the columns `session` and `trial`"
            );
        };
        require!(
            added.nrows() == only.nrows(),
            "the pseudo-sessions have {} rows, but there are {} trials before any selection; give a \
             row per trial and a column per sequence",
            added.nrows(),
            only.nrows()
        );
        return Ok((0..added.nrows()).collect());
    }
    let is_shared =
        |id: &&str| *id == "trial" || (added.column(id).is_ok() && sessions[0].column(id).is_ok());
    let ids: Vec<&str> = IDS.into_iter().filter(is_shared).collect();
    let key = |table: &Table, row: usize| -> Result<Vec<Value>> {
        ids.iter().map(|id| Ok(table.column(id)?[row].clone())).collect()
    };
    let describe = |key: &[Value]| {
        itertools::join(ids.iter().zip(key).map(|(id, value)| format!("{id} {value}")), ", ")
    };
    let mut row_of = BTreeMap::new();
    for row in 0..added.nrows() {
        let key = key(added, row)?;
        require!(
            !row_of.contains_key(&key),
            "the pseudo-sessions have two rows for {}",
            describe(&key)
        );
        row_of.insert(key, row);
    }
    let mut rows = Vec::new();
    for trials in sessions {
        for trial in 0..trials.nrows() {
            let key = key(trials, trial)?;
            // A row serves once, so that trial numbers that restart in each session are noticed.
            let Some(row) = row_of.remove(&key) else {
                refuse!("the pseudo-sessions have no row of their own for {}", describe(&key));
            };
            rows.push(row);
        }
    }
    Ok(rows)
}
