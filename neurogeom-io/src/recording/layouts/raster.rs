//! Tables whose columns are time bins, with a row per trial, or per trial and unit.

use std::collections::BTreeMap;

use itertools::Itertools;
use neurogeom_core::{Table, Value, Window};
use wildmatch::WildMatch;

use crate::Array;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{Reader, Recording};
use crate::table::{Gaps, TextTable};

/// The bin that the Neural Decoding Toolbox writes as `time.-500_-499`, in milliseconds.
fn toolbox_bin(name: &str) -> Option<Window> {
    let (start, end) = name.strip_prefix("time.")?.split_once('_')?;
    Window::new(start.parse::<f64>().ok()? / 1000.0, end.parse::<f64>().ok()? / 1000.0).ok()
}

/// The number in a name such as `0.05`, `t12` or `bin_-3`.
fn number_in(name: &str) -> Option<f64> {
    let number = name.trim_start_matches(|c: char| c.is_alphabetic() || c == '_');
    number.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Each row's place among the distinct values of a column, in the order in which they first appear; and
/// the row in which each does.
fn places(values: &[Value]) -> (Vec<usize>, Vec<usize>) {
    let mut known = BTreeMap::new();
    let mut first_rows = Vec::new();
    let mut places = Vec::new();
    for (row, value) in values.iter().enumerate() {
        places.push(*known.entry(value).or_insert_with(|| {
            first_rows.push(row);
            first_rows.len() - 1
        }));
    }
    (places, first_rows)
}

impl Reader {
    /// The columns that are time bins: those that the reader names, or that are plainly so. Numbered columns
    /// alone could be units.
    pub(crate) fn time_bin_columns(&self, table: &TextTable) -> Result<Vec<usize>> {
        if self.time_columns.is_empty()
            && (!self.unit_columns.is_empty() || table.header().is_err())
        {
            return Ok(Vec::new());
        }
        let header = table.header()?;
        let columns = |is_bin: &dyn Fn(&str) -> bool| {
            table.data_columns().into_iter().filter(|&column| is_bin(&header[column])).collect_vec()
        };
        let is_numbered = |name: &str| toolbox_bin(name).is_some() || number_in(name).is_some();
        if !self.time_columns.is_empty() {
            let is_named = |name: &str| {
                self.time_columns
                    .iter()
                    .any(|pattern| WildMatch::new_case_insensitive(pattern).matches(name))
            };
            let found = columns(&|name| is_named(name) && is_numbered(name));
            if found.is_empty() {
                return Err(Error::format(
                    &self.path,
                    format!(
                        "no column matches `{}` and ends in a number",
                        self.time_columns.join(",")
                    ),
                ));
            }
            return Ok(found);
        }
        let toolbox = columns(&|name| toolbox_bin(name).is_some());
        let numbered = columns(&is_numbered);
        let has_row_per_unit = table.column("unit").is_ok()
            && table.column("trial").is_ok()
            && table.column("time").is_err();
        Ok(if toolbox.is_empty() && has_row_per_unit && numbered.len() > 1 {
            numbered
        } else {
            toolbox
        })
    }

    pub(crate) fn read_raster(
        &self,
        table: &TextTable,
        bins: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let others = table
            .data_columns()
            .into_iter()
            .filter(|column| bins.binary_search(column).is_err())
            .collect_vec();
        let variables = table.variables(&others, warnings)?;
        let cells = table.numbers(bins, Gaps::Refused)?.array;
        let rows = cells.shape[0];
        let (unit_of, unit_rows) =
            places(variables.column("unit").unwrap_or(&vec![Value::Missing; rows]));
        let row_numbers = (0..rows).map(Value::from).collect_vec();
        let (trial_of, trial_rows) = match variables.column("trial") {
            Ok(ids) if unit_rows.len() > 1 => places(ids),
            Err(_) if unit_rows.len() > 1 => {
                return Err(fail("a raster of several units needs a column `trial`".into()));
            }
            _ => places(&row_numbers),
        };
        let trials = trial_rows.len();
        let units = unit_rows.len();
        if trials.checked_mul(units) != Some(rows) || !trial_of.iter().zip(&unit_of).all_unique() {
            return Err(fail(format!(
                "there are {rows} rows for {trials} trials and {units} units; each pair needs \
                 exactly one, so save each session in a file of its own"
            )));
        }
        let mut values = vec![0.0; cells.values.len()];
        for (row, counts) in cells.values.chunks(bins.len()).enumerate() {
            values[(trial_of[row] * units + unit_of[row]) * bins.len()..][..bins.len()]
                .copy_from_slice(counts);
        }

        let mut own = Tables { trials: Table::new(), units: Table::new() };
        for name in variables.names() {
            let column = variables.column(name).in_file(&self.path)?;
            let follows = |of: &[usize], first: &[usize]| {
                (0..rows).all(|row| column[row] == column[first[of[row]]])
            };
            let is_of_unit = name.starts_with("site_info.")
                || name.eq_ignore_ascii_case("unit")
                || !follows(&trial_of, &trial_rows);
            let short = name.trim_start_matches("site_info.").trim_start_matches("labels.");
            if !is_of_unit {
                own.trials = own
                    .trials
                    .with(short, trial_rows.iter().map(|&row| &column[row]))
                    .in_file(&self.path)?;
            } else if follows(&unit_of, &unit_rows) {
                own.units = own
                    .units
                    .with(short, unit_rows.iter().map(|&row| &column[row]))
                    .in_file(&self.path)?;
            } else {
                warnings.add(
                    &self.path,
                    format!(
                        "skipped `{name}`, which belongs neither to the trials nor to the units"
                    ),
                );
            }
        }
        let own_ids = own.trials.column("trial").ok().map(<[Value]>::to_vec);
        let mut tables = self.with_given(own, UnitIds::OfFile, None, warnings)?;
        if let (Some(own_ids), Ok(ids), true) =
            (own_ids, tables.trials.column("trial"), self.trials.is_some())
        {
            let by_id: BTreeMap<&Value, usize> = ids.iter().zip(0..).collect();
            let find = |id: &Value| {
                by_id
                    .get(id)
                    .copied()
                    .ok_or_else(|| fail(format!("trial `{id}` is not in the trial table")))
            };
            tables.trials =
                tables.trials.select_rows(&own_ids.iter().map(find).collect::<Result<Vec<_>>>()?);
        }
        let array = Array { shape: vec![trials, units, bins.len()], values };
        let recording = Self { axes: Vec::new(), ..self.clone() }
            .activity(&self.path, array, tables, warnings)?;
        let header = table.header()?;
        match (
            recording,
            bins.iter().map(|&column| toolbox_bin(&header[column])).collect::<Option<Vec<_>>>(),
        ) {
            (Recording::Activity(population), Some(times)) => {
                population.with_times(times).map(Recording::Activity).in_file(&self.path)
            }
            (recording, _) => Ok(recording),
        }
    }
}
