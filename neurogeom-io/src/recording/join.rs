//! Matching a table's rows to units, by an id that both sides have.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

/// What tables call a spike sorter's number for a unit.
const CLUSTER_IDS: [&str; 4] = ["cluster_id", "original_cluster_id", "ks_unit_id", "cluster"];
/// What tables call the recording's own id of a unit.
const UNIT_IDS: [&str; 3] = ["unit", "unit_id", "id"];
const PROBES: [&str; 5] = ["probe", "probe_id", "probe_name", "group_name", "plane"];

/// What the `unit` column of a recording is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnitIds {
    /// The spike sorter's cluster numbers.
    Clusters,
    /// The file's own ids, which may be mere row numbers.
    OfFile,
    /// The rows of an array, so that a table with as many rows describes them in order.
    Rows,
}

/// Whose value stands where both tables have one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Author {
    /// The user's table overrides the recording, and is told what was matched.
    User,
    /// One of the recording's own files only fills gaps.
    Recording,
}

/// A recording's units, to which tables are joined.
pub(crate) struct Join<'a> {
    pub(crate) units: &'a Table,
    pub(crate) ids: UnitIds,
}

/// The names of the columns that are compared: the recording's, and the table's.
struct Keys {
    own: Vec<&'static str>,
    theirs: Vec<&'static str>,
}

fn first_of(table: &Table, names: &[&'static str]) -> Option<&'static str> {
    names.iter().copied().find(|name| table.column(name).is_ok())
}

/// Each row's values in the columns `names`; `None` where one is empty.
fn keys_of<'a>(table: &'a Table, names: &[&str]) -> Vec<Option<Vec<&'a Value>>> {
    let columns = names.iter().filter_map(|name| table.column(name).ok()).collect_vec();
    let key = |row: usize| {
        columns
            .iter()
            .map(|column| Some(&column[row]).filter(|value| !value.is_missing()))
            .collect()
    };
    (0..table.nrows()).map(key).collect()
}

fn first_repeat(table: &Table, names: &[&str]) -> Option<String> {
    let sorted = keys_of(table, names).into_iter().flatten().sorted();
    sorted.tuple_windows().find(|(a, b)| a == b).map(|(key, _)| key.iter().join(" on "))
}

impl Join<'_> {
    pub(crate) fn goes_by_position(&self, labels: &Table) -> bool {
        self.ids == UnitIds::Rows && labels.nrows() == self.units.nrows()
    }

    /// The units with the variables of `labels`, which was read from `path`.
    pub(crate) fn with(
        &self,
        labels: &Table,
        author: Author,
        path: &Path,
        warnings: &mut Warnings,
    ) -> Result<Table> {
        let keys = self.keys(labels).map_err(|problem| Error::format(path, problem))?;
        let their_keys = keys_of(labels, &keys.theirs);
        let blank = their_keys.iter().positions(Option::is_none).map(|row| row + 1).collect_vec();
        if !blank.is_empty() {
            let rows = blank.iter().take(10).join(", ");
            warnings.add(
                path,
                format!(
                    "passed over {} row(s) without an id: {rows}, counting below the header",
                    blank.len()
                ),
            );
        }
        let by_key: BTreeMap<_, usize> =
            their_keys.into_iter().zip(0..).filter_map(|(key, row)| Some((key?, row))).collect();
        let own_keys = keys_of(self.units, &keys.own);
        let rows = own_keys.iter().map(|key| by_key.get(key.as_ref()?).copied()).collect_vec();
        let matched = rows.iter().flatten().count();
        if matched == 0 && (author == Author::User || !by_key.is_empty()) {
            let ids =
                own_keys.iter().flatten().take(10).map(|key| key.iter().join(" on ")).join(", ");
            return Err(Error::format(
                path,
                format!("the table of units has none of the recording's ids, which include: {ids}"),
            ));
        }
        if author == Author::User {
            let theirs = keys.theirs.join("` and `");
            let own = keys.own.join("` and `");
            let mut said = format!(
                "matched `{theirs}` to the recording's `{own}`, for {matched} of {} units",
                rows.len()
            );
            if matched < by_key.len() {
                said += &format!("; {} row(s) match none", by_key.len() - matched);
            }
            warnings.add(path, said);
        }
        self.filled(labels, &rows, &keys, author).in_file(path)
    }

    /// Chooses the columns to compare. A sorter's numbers are compared with a sorter's, if both sides have them.
    fn keys(&self, labels: &Table) -> Result<Keys, String> {
        let their_cluster = first_of(labels, &CLUSTER_IDS);
        let own_cluster = match self.ids {
            UnitIds::Clusters | UnitIds::Rows => Some("unit"),
            UnitIds::OfFile => their_cluster
                .filter(|name| self.units.column(name).is_ok())
                .or_else(|| first_of(self.units, &CLUSTER_IDS))
                .or_else(|| first_of(self.units, &["unit_name"])),
        };
        let by_unit = first_of(labels, &UNIT_IDS).map(|theirs| ("unit", theirs));
        let by_name =
            first_of(labels, &["unit_name"]).filter(|name| self.units.column(name).is_ok());
        let pairs = [own_cluster.zip(their_cluster), by_unit, by_name.zip(by_name)];
        let mut attempts =
            pairs.into_iter().flatten().map(|(own, theirs)| self.unambiguous(labels, own, theirs));
        if let Some(first) = attempts.next() {
            return first.or_else(|problem| attempts.find_map(Result::ok).ok_or(problem));
        }
        let theirs = their_cluster
            .ok_or("the table of units needs a column of ids, called `cluster_id` or `unit`")?;
        let own = self.units.column("unit").map_err(|cause| cause.to_string())?;
        let are_row_numbers = own.iter().cloned().eq((0..own.len()).map(Value::from));
        if are_row_numbers && labels.levels(theirs).is_ok_and(|ids| ids != own) {
            return Err(format!(
                "the table's `{theirs}` is a spike sorter's number, but the recording only numbers its units by row; \
                 if those numbers are meant, call the column `unit`"
            ));
        }
        self.unambiguous(labels, "unit", theirs)
    }

    /// The two ids, with the probe if they repeat.
    fn unambiguous(
        &self,
        labels: &Table,
        own: &'static str,
        theirs: &'static str,
    ) -> Result<Keys, String> {
        let mut keys = Keys { own: vec![own], theirs: vec![theirs] };
        let repeats =
            first_repeat(self.units, &keys.own).or(first_repeat(labels, &keys.theirs)).is_some();
        if repeats && let Some(their_probe) = first_of(labels, &PROBES) {
            let same_name = first_of(self.units, &[their_probe]);
            if let Some(own_probe) = same_name.or_else(|| first_of(self.units, &PROBES)) {
                keys.own.push(own_probe);
                keys.theirs.push(their_probe);
            }
        }
        if let Some(id) = first_repeat(self.units, &keys.own) {
            return Err(format!(
                "several of the recording's units have the `{own}` {id}; give the table a column \
                 `probe`, or the ids `unit`"
            ));
        }
        match first_repeat(labels, &keys.theirs) {
            Some(id) => Err(format!("a unit is listed twice: `{theirs}` {id}")),
            None => Ok(keys),
        }
    }

    /// `rows` has each unit's row in `labels`.
    fn filled(
        &self,
        labels: &Table,
        rows: &[Option<usize>],
        keys: &Keys,
        author: Author,
    ) -> neurogeom_core::Result<Table> {
        let is_among =
            |names: &[&str], name: &str| names.iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_id = |name: &str| {
            is_among(&keys.theirs, name)
                || is_among(&UNIT_IDS, name)
                || is_among(&CLUSTER_IDS, name)
        };
        let added = labels.names().filter(|name| !is_id(name) && self.units.column(name).is_err());
        let mut table = Table::new();
        for name in self.units.names().chain(added) {
            let own = self.units.column(name).ok();
            let theirs = labels.column(name).ok().filter(|_| !is_id(name));
            let mut values = Vec::new();
            for (unit, row) in rows.iter().enumerate() {
                let mut offered =
                    [own.map(|own| &own[unit]), theirs.zip(*row).map(|(theirs, row)| &theirs[row])];
                if author == Author::User {
                    offered.reverse();
                }
                values.push(
                    offered
                        .into_iter()
                        .flatten()
                        .find(|value| !value.is_missing())
                        .cloned()
                        .unwrap_or(Value::Missing),
                );
            }
            table = table.with(name, values)?;
        }
        Ok(table)
    }
}

/// A warning if the ids are row numbers in another order, as after sorting in a spreadsheet.
pub(crate) fn reordered(table: &Table, id: &str) -> Option<String> {
    let ids = table.column(id).ok()?;
    let sorted = table.levels(id).ok()?;
    let counts_from =
        |first: usize| sorted.iter().cloned().eq((first..first + ids.len()).map(Value::from));
    let is_reordered = ids != sorted && (counts_from(0) || counts_from(1));
    is_reordered.then(|| {
        format!(
            "the `{id}` column is not in order; rows are matched to the \
     array by position, not by that column"
        )
    })
}
