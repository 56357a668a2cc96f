//! A population from an array and its tables.

use std::path::Path;

use neurogeom_core::{Matrix, Population, Session};

use super::sessions::{SessionRows, Tables};
use crate::Array;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

pub(crate) fn population(
    path: &Path,
    mut array: Array,
    tables: Tables,
    warnings: &mut Warnings,
) -> Result<Population> {
    let shape = array.describe_shape();
    let (trials, units, bins) = match array.shape[..] {
        _ if array.values.is_empty() => {
            return Err(Error::format(path, format!("the array of shape {shape} is empty")));
        }
        [trials, units] => (trials, units, 1),
        [trials, units, bins] => (trials, units, bins),
        _ => {
            let problem = format!(
                "the array has shape {shape}, but must be trials × units or trials × units × time bins"
            );
            return Err(Error::format(path, problem));
        }
    };
    for (what, table, count) in [("trial", &tables.trials, trials), ("unit", &tables.units, units)]
    {
        let rows = table.nrows();
        if rows != 0 && rows != count {
            let hint = super::axes::suggestion(&array.shape, what, rows);
            let problem = format!(
                "the array of shape {shape} has {count} {what}s, but the {what} table has {rows} rows{hint}"
            );
            return Err(Error::format(path, problem));
        }
        warnings.extend(path, super::join::reordered(table, what));
    }
    let session = |rows: SessionRows| {
        let is_whole = bins == 1 && (rows.trials.len(), rows.units.len()) == (trials, units);
        let by_bin = if is_whole {
            vec![std::mem::take(&mut array.values)]
        } else {
            split_bins(&array.values, units, bins, &rows)
        };
        let bin = |(bin, values): (usize, Vec<f64>)| {
            Matrix::new(rows.trials.len(), rows.units.len(), values).map_err(|error| match error {
                neurogeom_core::Error::BadValue { row, column, value, .. } => {
                    let in_bin = if bins > 1 { format!(", bin {bin}") } else { String::new() };
                    let trial = rows.trials[row];
let unit = rows.units[column];
                    Error::format(path, format!(
                        "trial {trial}, unit {unit}{in_bin} (counting from 0) is {value:e}; activity must be \
                         finite and below 1e50, so remove or fill in that trial or unit"
                    ))
                }
                other => Error::Data { path: path.into(), cause: Box::new(other) },
            })
        };
        Session::from_bins(
            by_bin.into_iter().enumerate().map(bin).collect::<Result<_>>()?,
            tables.trials.select_rows(&rows.trials),
        )
        .and_then(|session| {
            session.with_name(rows.name).with_units(tables.units.select_rows(&rows.units))
        })
        .in_file(path)
    };
    let sessions: Vec<Session> =
        tables.sessions(path, trials, units)?.into_iter().map(session).collect::<Result<_>>()?;
    Population::from_sessions(sessions).in_file(path)
}

/// One session's trials × units values in each bin. Going trial by trial reads the array only once.
fn split_bins(values: &[f64], units: usize, bins: usize, rows: &SessionRows) -> Vec<Vec<f64>> {
    let mut by_bin: Vec<Vec<f64>> =
        (0..bins).map(|_| Vec::with_capacity(rows.trials.len() * rows.units.len())).collect();
    for &trial in &rows.trials {
        let trial = &values[trial * units * bins..];
        for (bin, own) in by_bin.iter_mut().enumerate() {
            own.extend(rows.units.iter().map(|unit| trial[unit * bins + bin]));
        }
    }
    by_bin
}
