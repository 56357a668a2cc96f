//! Recordings from one table: of trials with unit columns, of numbers, or of spikes.

use neurogeom_core::Table;
use wildmatch::WildMatch;

use super::spikes;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::{Reader, Recording};
use crate::table::{self, Gaps, NumericTable, TextTable};

impl Reader {
    pub(crate) fn read_text(&self, warnings: &mut Warnings) -> Result<Recording> {
        let table =
            TextTable::open(&self.path, self.reading(self.clock.spikes_per_second()), warnings)?;
        let bins = self.time_bin_columns(&table)?;
        if !bins.is_empty() {
            return self.read_raster(&table, &bins, warnings);
        }
        let mut tables = self.tables(None, None, warnings)?;
        let unnamed = self.unit_columns.is_empty();
        let needs_trials = !spikes::is_spike_table(&table) || table.column("trial").is_ok();
        if unnamed && self.trials.is_none() && needs_trials && !self.has_frames() {
            return table.variables(&table.data_columns(), warnings).map(Recording::Trials);
        }
        if unnamed && spikes::is_spike_table(&table) {
            return spikes::read(table, tables, self.clock, warnings);
        }
        let gaps = if self.allow_gaps { Gaps::AsNan } else { Gaps::Refused };
        let NumericTable { names, array } = if unnamed {
            table.all_numbers(gaps, warnings)?
        } else {
            let (units, others) = self.split_columns(&table, warnings)?;
            if self.trials.is_none() {
                tables.trials = table.variables(&others, warnings)?;
            }
            table.numbers(&units, gaps)?
        };
        let is_variable = |name: &&String| {
            name.eq_ignore_ascii_case("trial") || tables.trials.column(name).is_ok()
        };
        if let Some(name) = names.iter().flatten().find(is_variable) {
            return Err(Error::format(
                &self.path,
                format!(
                    "the column `{name}` is a trial variable, not a unit; name only the unit columns"
                ),
            ));
        }
        if let Some(names) = names {
            tables.units = self.match_units(tables.units, names)?;
        }
        self.activity(&self.path, array, tables, warnings)
    }

    /// The unit table in the order of the columns called `names`, if its ids are such names.
    fn match_units(&self, units: Table, names: Vec<String>) -> Result<Table> {
        let Ok(ids) = units.column("unit") else {
            return units.with("unit", names).in_file(&self.path);
        };
        let ids: Vec<String> = ids.iter().map(|id| id.to_string().to_lowercase()).collect();
        let rows: Vec<Option<usize>> =
            names.iter().map(|name| ids.iter().position(|id| *id == name.to_lowercase())).collect();
        match rows.iter().position(Option::is_none) {
            None => Ok(units.select_rows(&rows.into_iter().flatten().collect::<Vec<_>>())),
            Some(_) if rows.iter().all(Option::is_none) => Ok(units),
            Some(absent) => Err(Error::format(
                &self.path,
                format!("the unit table names some columns, but not `{}`", names[absent]),
            )),
        }
    }

    /// The columns that match the unit patterns, and the others.
    fn split_columns(
        &self,
        table: &TextTable,
        warnings: &mut Warnings,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let header = table.header()?;
        let matches = |pattern: &str, column: usize| {
            WildMatch::new_case_insensitive(pattern).matches(&header[column])
                && !table.is_index(column)
        };
        let columns = table.data_columns();
        if let Some(pattern) =
            self.unit_columns.iter().find(|p| !columns.iter().any(|&column| matches(p, column)))
        {
            let names: Vec<&str> =
                columns.iter().take(30).map(|&column| header[column].as_str()).collect();
            return Err(Error::format(
                &self.path,
                format!("no column matches `{pattern}`; the columns begin: {}", names.join(", ")),
            ));
        }
        for pattern in &self.unit_columns {
            let matched = columns
                .iter()
                .filter(|&&column| matches(pattern, column))
                .map(|&column| header[column].as_str());
            warnings.extend(&self.path, table::odd_unit_names(pattern, matched));
        }
        Ok(columns
            .iter()
            .partition(|&&column| self.unit_columns.iter().any(|pattern| matches(pattern, column))))
    }
}
