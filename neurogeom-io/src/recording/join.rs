//! Matching a table's rows to units and trials.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::error::{Error, InFile, Result};

const KEYS: [&str; 3] = ["cluster_id", "id", "unit"];

/// `units` with the variables of `labels`, matched by id. Where both have a value, that of `units` stands.
pub(super) fn joined(units: &Table, labels: &Table, path: &Path) -> Result<Table> {
    let ids = units.column("unit").in_file(path)?;
    let own = KEYS.iter().find_map(|key| labels.column(key).ok()).ok_or_else(|| {
        Error::format(
            path,
            "the table of units needs a column of ids, called `cluster_id` or `unit`",
        )
    })?;
    let rows: BTreeMap<&Value, usize> = own.iter().zip(0..).collect();
    if rows.len() < own.len() {
        return Err(Error::format(path, "a unit is listed twice"));
    }
    if !ids.iter().any(|id| rows.contains_key(id)) {
        return Err(Error::format(
            path,
            format!(
                "the table of units has none of the recording's ids, which include: {}",
                ids.iter().take(10).join(", ")
            ),
        ));
    }
    let added = labels.names().filter(|name| {
        !KEYS.iter().any(|key| key.eq_ignore_ascii_case(name)) && units.column(name).is_err()
    });
    units.names().chain(added).try_fold(Table::new(), |table, name| {
        let (old, new) = (units.column(name).ok(), labels.column(name).ok());
        let value = |(row, id): (usize, &Value)| {
            old.map(|old| &old[row])
                .filter(|value| !value.is_missing())
                .or_else(|| Some(&new?[*rows.get(id)?]))
                .cloned()
                .unwrap_or(Value::Missing)
        };
        table.with(name, ids.iter().enumerate().map(value)).in_file(path)
    })
}

/// A warning if the ids are row numbers in another order, as after sorting in a spreadsheet.
pub(super) fn reordered(table: &Table, id: &str) -> Option<String> {
    let (ids, sorted) = (table.column(id).ok()?, table.levels(id).ok()?);
    let from =
        |first: usize| sorted.iter().cloned().eq((first..first + ids.len()).map(Value::from));
    (ids != sorted && (from(0) || from(1))).then(|| format!("the `{id}` column is not in order; rows are matched to the array by position, not by that column"))
}
