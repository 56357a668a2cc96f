//! Whole recordings: activity or spikes together with their tables.

mod activity;
mod align;
mod axes;
mod clock;
mod continuous;
mod folder;
mod incomplete;
mod join;
mod kilosort;
mod named;
mod sessions;
mod single_table;
mod spikes;
mod trial_bounds;

use std::path::{Path, PathBuf};

use neurogeom_core::{Population, SpikeRecording, Table};

use crate::container::{self, npy};
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};
use crate::table::{self, TextTable};
use crate::{Array, Limits};
pub use axes::Axis;
use clock::Clock;
pub use clock::TimeUnit;
pub use continuous::ContinuousSpikes;
use folder::Folder;
pub use incomplete::IncompleteActivity;
use sessions::Tables;

/// What a file or folder holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Recording {
    /// Counts, rates or any other activity, with or without a time axis.
    Activity(Population),
    /// Activity with NaN or empty values, if the reader [allows gaps](Reader::allow_gaps).
    Incomplete(IncompleteActivity),
    /// Trial-aligned spike times.
    Spikes(SpikeRecording),
    /// Spike times on a running clock, to be aligned to events.
    Continuous(ContinuousSpikes),
    /// A trial table alone, with no activity.
    Trials(Table),
}

/// Reads a recording, which is any of:
///
/// - a folder with `trials.csv`, optionally `units.csv`, and either `spikes.csv[.gz]` (columns
///   `unit`, `trial`, `time`) or one `.npy` array;
/// - an array of trials × units or trials × units × time bins (`.npy`, or a table of numbers), with
///   a [`trials`](Self::trials) table;
/// - one table with a row per trial, with [`unit_columns`](Self::unit_columns) naming the activity;
/// - an NWB file, with `file.nwb:NAME` for an interval table other than `trials`;
/// - a Kilosort or phy folder, or a table of spikes with the columns `unit` and `time`;
/// - an array in a `.npz` or MATLAB file (`data.npz:counts`), or cells of spike times
///   (`data.mat:sNeuron.SpikeTimes`): a vector with a train per unit, or a matrix of trials × units.
///
/// If both the trial and the unit table have a `session` column, each session becomes a separately
/// recorded part of the population.
#[derive(Debug, Clone, PartialEq)]
pub struct Reader {
    path: PathBuf,
    trials: Option<PathBuf>,
    units: Option<PathBuf>,
    unit_columns: Vec<String>,
    axes: Vec<Axis>,
    clock: Clock,
    keep_noise: bool,
    allow_gaps: bool,
    limits: Limits,
}

impl Reader {
    /// A reader of the file or folder at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            trials: None,
            units: None,
            unit_columns: Vec::new(),
            axes: Vec::new(),
            clock: Clock::default(),
            keep_noise: false,
            allow_gaps: false,
            limits: Limits::default(),
        }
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

    /// Names an array's axes, in order, where they are not trials, units, time.
    #[must_use]
    pub fn axes(self, axes: impl IntoIterator<Item = Axis>) -> Self {
        Self { axes: axes.into_iter().collect(), ..self }
    }

    /// Sets the unit of spike and event times. Without it they are seconds, with a warning if they do not look so.
    #[must_use]
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.clock.unit = Some(unit);
        self
    }

    /// Reads spike times as sample numbers at this rate, in Hz, in place of a Kilosort folder's `params.py`.
    #[must_use]
    pub fn sample_rate(mut self, rate: f64) -> Self {
        self.clock.sample_rate = Some(rate);
        self
    }

    /// Whether to keep the clusters of a phy folder that are labelled noise. By default they are left out.
    #[must_use]
    pub fn keep_noise(self, keep_noise: bool) -> Self {
        Self { keep_noise, ..self }
    }

    /// Sets whether activity with NaN or empty values is returned as [`Recording::Incomplete`], so that a
    /// selection can leave them out. By default it is refused.
    #[must_use]
    pub fn allow_gaps(self, allow_gaps: bool) -> Self {
        Self { allow_gaps, ..self }
    }

    /// Sets the limits on each file.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads the recording.
    ///
    /// # Errors
    /// If a file is missing, cut off or malformed; activity is empty or NaN; the tables do not match
    /// the activity or each other; or an option does not apply to this kind of input.
    pub fn read(&self) -> Result<Loaded<Recording>> {
        Loaded::collect(|warnings| {
            let (source, fail) =
                (Source::new(&self.path), |problem| Err(Error::format(&self.path, problem)));
            let is_folder = std::fs::metadata(&source.file).in_file(&source.file)?.is_dir();
            if (is_folder || !self.is_table()) && !self.unit_columns.is_empty() {
                return fail(
                    "only a table has unit columns to name; select units by their variables",
                );
            }
            if self.clock.sample_rate.is_some_and(|rate| !(rate > 0.0 && rate.is_finite())) {
                return fail("the sample rate must be positive");
            }
            let recording = match source.format {
                _ if is_folder => self.read_folder(warnings),
                Format::Npy => self.activity(
                    &self.path,
                    npy::read(&self.path, self.limits)?,
                    self.tables(None, None, warnings)?,
                    warnings,
                ),
                Format::Npz | Format::Mat => self.read_variable(&source, warnings),
                Format::Nwb => self.read_nwb(&source, warnings),
                Format::Xlsx | Format::Text => self.read_text(warnings),
            }?;
            match recording {
                Recording::Activity(_) | Recording::Incomplete(_) | Recording::Trials(_)
                    if self.clock != Clock::default() =>
                {
                    fail("a time unit or sample rate applies only to spike times")
                }
                Recording::Continuous(_) | Recording::Trials(_) if !self.axes.is_empty() => {
                    fail("only an array has axes to name")
                }
                _ => Ok(recording),
            }
        })
    }

    /// Reads the file as one array, as [`read_array`](crate::read_array) does, within this reader's limits.
    ///
    /// # Errors
    /// As that function.
    pub fn read_array(&self) -> Result<Loaded<Array>> {
        Loaded::collect(|warnings| crate::array_file::read(&self.path, self.limits, warnings))
    }

    /// Reads the file as one square matrix, as [`read_square`](crate::read_square) does, within this reader's limits.
    ///
    /// # Errors
    /// As that function.
    pub fn read_square(&self) -> Result<Loaded<crate::Square>> {
        Loaded::collect(|warnings| crate::square::read(&self.path, self.limits, warnings))
    }

    /// The files and folders that it was given, as [`check_outputs`](crate::check_outputs) takes them.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.path].into_iter().chain(&self.trials).chain(&self.units).map(PathBuf::as_path)
    }

    /// The parts of an NWB, MATLAB or `.npz` file that `FILE:PART` can name, each with what it holds. Other inputs,
    /// and a path that already names a part, have none.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or is past the limits.
    pub fn contents(&self) -> Result<Vec<(String, String)>> {
        let source = Source::new(&self.path);
        let has_parts = source.part.is_none()
            && matches!(source.format, Format::Nwb | Format::Mat | Format::Npz);
        if has_parts { container::contents(&source, self.limits) } else { Ok(Vec::new()) }
    }

    /// Whether the path is to be read as text or a worksheet, going by its extension.
    pub fn is_table(&self) -> bool {
        matches!(Source::new(&self.path).format, Format::Text | Format::Xlsx)
    }

    fn tables(
        &self,
        trials: Option<&Path>,
        units: Option<&Path>,
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        let mut read = |path: Option<&Path>| {
            path.map_or(Ok(Table::new()), |path| table::variables(path, self.limits, warnings))
        };
        Ok(Tables {
            trials: read(self.trials.as_deref().or(trials))?,
            units: read(self.units.as_deref().or(units))?,
        })
    }

    fn read_folder(&self, warnings: &mut Warnings) -> Result<Recording> {
        let folder = Folder::list(&self.path)?;
        let trials = folder.table("trials")?;
        if let Some(times) = folder.file("spike_times.npy") {
            let tables = self.tables(trials, folder.table("units")?, warnings)?;
            return self.read_kilosort(&folder, times, tables, warnings).map(Recording::Continuous);
        }
        if trials.is_none() && self.trials.is_none() {
            return Err(Error::format(&self.path, "the folder has no trials.csv"));
        }
        let tables = self.tables(trials, folder.table("units")?, warnings)?;
        match (folder.table("spikes")?, folder.array()?) {
            (Some(spikes), None) => spikes::read(
                &TextTable::open(spikes, self.limits, warnings)?,
                tables,
                self.clock,
                warnings,
            ),
            (None, Some(array)) => {
                self.activity(array, npy::read(array, self.limits)?, tables, warnings)
            }
            (None, None) => Ok(Recording::Trials(tables.trials)),
            (Some(_), Some(_)) => Err(Error::format(
                &self.path,
                "the folder has both a spikes table and a .npy array; keep one",
            )),
        }
    }

    fn activity(
        &self,
        path: &Path,
        array: Array,
        tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let array =
            axes::arranged(array, &self.axes).map_err(|problem| Error::format(path, problem))?;
        if self.allow_gaps {
            return incomplete::recording(path, array, tables, warnings);
        }
        activity::population(path, array, tables, warnings).map(Recording::Activity)
    }
}
