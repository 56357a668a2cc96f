//! Whole recordings: activity or spikes together with their tables.

mod activity;
mod folder;
mod sessions;
mod spikes;

use std::path::{Path, PathBuf};

use neurogeom_core::{Population, SpikeRecording, Table};
use wildmatch::WildMatch;

use crate::array::is_npy;
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};
use crate::table::{self, NumericTable, TextTable};
use folder::Folder;
use sessions::Tables;

/// What a file or folder holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Recording {
    /// Counts, rates or any other activity, with or without a time axis.
    Activity(Population),
    /// Trial-aligned spike times.
    Spikes(SpikeRecording),
    /// A trial table alone, with no activity.
    Trials(Table),
}

/// Reads a recording, which is any of:
///
/// - a folder with `trials.csv`, optionally `units.csv`, and either `spikes.csv[.gz]` (columns
///   `unit`, `trial`, `time`) or one `.npy` array;
/// - an array of trials × units or trials × units × time bins (`.npy`, or a table of numbers), with
///   a [`trials`](Self::trials) table;
/// - one table with a row per trial, with [`unit_columns`](Self::unit_columns) naming the activity.
///
/// If both the trial and the unit table have a `session` column, each session becomes a separately
/// recorded part of the population.
#[derive(Debug, Clone, PartialEq)]
pub struct Reader {
    path: PathBuf,
    trials: Option<PathBuf>,
    units: Option<PathBuf>,
    unit_columns: Vec<String>,
}

impl Reader {
    /// A reader of the file or folder at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), trials: None, units: None, unit_columns: Vec::new() }
    }

    /// Sets the table of trial variables, in place of a folder's `trials.csv`.
    #[must_use]
    pub fn trials(self, path: impl Into<PathBuf>) -> Self {
        Self { trials: Some(path.into()), ..self }
    }

    /// Sets the table of unit variables, in place of a folder's `units.csv`.
    #[must_use]
    pub fn unit_table(self, path: impl Into<PathBuf>) -> Self {
        Self { units: Some(path.into()), ..self }
    }

    /// Names a table's activity columns, whatever their case; `*` and `?` are wildcards. They are
    /// never guessed, since a label taken for a unit would decode perfectly.
    #[must_use]
    pub fn unit_columns(self, patterns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { unit_columns: patterns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Reads the recording.
    ///
    /// # Errors
    /// If a file is missing, cut off or malformed; activity is empty or NaN; the tables do not match
    /// the activity or each other; or an option does not apply to this kind of input.
    pub fn read(&self) -> Result<Loaded<Recording>> {
        Loaded::collect(|warnings| {
            let is_folder = std::fs::metadata(&self.path).in_file(&self.path)?.is_dir();
            if (is_folder || is_npy(&self.path)) && !self.unit_columns.is_empty() {
                return Err(Error::format(
                    &self.path,
                    "only a table has unit columns to name; select units by their variables",
                ));
            }
            if is_folder {
                self.read_folder(warnings)
            } else if is_npy(&self.path) {
                self.read_npy(&self.path, self.tables(None, None, warnings)?, warnings)
            } else {
                self.read_text(warnings)
            }
        })
    }

    fn tables(
        &self,
        trials: Option<&Path>,
        units: Option<&Path>,
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        let mut read = |path: Option<&Path>| {
            path.map_or(Ok(Table::new()), |path| table::variables(path, warnings))
        };
        Ok(Tables {
            trials: read(self.trials.as_deref().or(trials))?,
            units: read(self.units.as_deref().or(units))?,
        })
    }

    fn read_folder(&self, warnings: &mut Warnings) -> Result<Recording> {
        let folder = Folder::list(&self.path)?;
        let trials = folder.table("trials")?;
        if trials.is_none() && self.trials.is_none() {
            return Err(Error::format(&self.path, "the folder has no trials.csv"));
        }
        let tables = self.tables(trials, folder.table("units")?, warnings)?;
        match (folder.table("spikes")?, folder.array()?) {
            (Some(spikes), None) => {
                spikes::read(&TextTable::open(spikes, warnings)?, tables, warnings)
                    .map(Recording::Spikes)
            }
            (None, Some(array)) => self.read_npy(array, tables, warnings),
            (None, None) => Ok(Recording::Trials(tables.trials)),
            (Some(_), Some(_)) => Err(Error::format(
                &self.path,
                "the folder has both a spikes table and a .npy array; keep one",
            )),
        }
    }

    fn read_npy(&self, path: &Path, tables: Tables, warnings: &mut Warnings) -> Result<Recording> {
        activity::population(path, crate::npy::read(path)?, tables, warnings)
            .map(Recording::Activity)
    }

    fn read_text(&self, warnings: &mut Warnings) -> Result<Recording> {
        let table = TextTable::open(&self.path, warnings)?;
        let mut tables = self.tables(None, None, warnings)?;
        let unnamed = self.unit_columns.is_empty();
        if unnamed && self.trials.is_none() {
            return table.variables(&table.data_columns(), warnings).map(Recording::Trials);
        }
        if unnamed && spikes::is_spike_table(&table) {
            return spikes::read(&table, tables, warnings).map(Recording::Spikes);
        }
        let NumericTable { names, array } = if unnamed {
            table.all_numbers(warnings)?
        } else {
            let (units, others) = self.split_columns(&table, warnings)?;
            if self.trials.is_none() {
                tables.trials = table.variables(&others, warnings)?;
            }
            table.numbers(&units)?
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
        activity::population(&self.path, array, tables, warnings).map(Recording::Activity)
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
