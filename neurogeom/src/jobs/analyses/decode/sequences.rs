//! Pseudo-sessions: other sequences of labels that the task could have produced.

use std::collections::BTreeMap;

use neurogeom_core::{Table, Value};

use super::DecodeJob;
use crate::Result;
use crate::jobs::{Activity, Context, Effort};

/// The variables that tell which trial a row is about.
const IDS: [&str; 2] = ["session", "trial"];

/// A row for each trial before any selection.
#[derive(Default)]
pub(super) struct Sequences {
    ids: Table,
    /// Each with what to call it in a message.
    labels: Vec<(String, Vec<Value>)>,
}

impl DecodeJob {
    pub(super) fn read_sequences(&self, context: &Context) -> Result<Sequences> {
        let mut sequences = Sequences::default();
        let Some(side) = &self.pseudo_sessions else { return Ok(sequences) };
        let mut add =
            |name: &str, labels| sequences.labels.push((format!("pseudo-session {name}"), labels));
        if side.is_table() {
            let table = side.table(context)?;
            for name in table.names() {
                if IDS.iter().any(|id| id.eq_ignore_ascii_case(name)) {
                    sequences.ids = sequences.ids.with(name, table.column(name)?)?;
                } else {
                    add(name, table.column(name)?.to_vec());
                }
            }
        } else {
            let array = side.array(self.source.limits.to_limits(), context)?;
            let &[_, count] = array.shape() else {
                refuse!(
                    "{}: the pseudo-sessions must be trials x sequences",
                    side.name().display()
                );
            };
            for column in 0..count {
                add(
                    &column.to_string(),
                    array.values().iter().skip(column).step_by(count).map(Value::from).collect(),
                );
            }
        }
        require!(
            sequences.row_count() > 0,
            "{} holds no sequence of labels",
            side.name().display()
        );
        Ok(sequences)
    }

    /// The pseudo-sessions that this analysis draws, if they are its null.
    pub(super) fn sequences<'a>(
        &self,
        activity: &'a Activity,
        effort: Effort,
    ) -> Option<&'a [String]> {
        let all = &activity.sequences;
        (!all.is_empty() && self.decoding.nulls > 0).then(|| &all[effort.range(all.len())])
    }
}

impl Sequences {
    fn row_count(&self) -> usize {
        self.labels.first().map_or(0, |(_, labels)| labels.len())
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.labels.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Each sequence, with a label for every trial of `sessions` in turn.
    pub(super) fn for_trials(&self, sessions: &[&Table]) -> Result<Vec<(String, Vec<Value>)>> {
        if self.labels.is_empty() {
            return Ok(Vec::new());
        }
        let rows = matching_rows(&self.ids, self.row_count(), sessions)?;
        let in_order = |labels: &[Value]| rows.iter().map(|&row| labels[row].clone()).collect();
        Ok(self.labels.iter().map(|(name, labels)| (name.clone(), in_order(labels))).collect())
    }
}

/// The row for each trial: by the `added` ids, or for a single session without them, by its place.
fn matching_rows(added: &Table, count: usize, sessions: &[&Table]) -> Result<Vec<usize>> {
    if added.column("trial").is_err() {
        let [only] = sessions else {
            refuse!(
                "with several sessions, the pseudo-sessions need the columns `session` and `trial`"
            );
        };
        require!(
            count == only.nrows(),
            "the pseudo-sessions have {count} rows, but there are {} trials before any selection; give a \
             row per trial and a column per sequence",
            only.nrows()
        );
        return Ok((0..count).collect());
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
    for row in 0..count {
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
