//! Whole recordings: activity or spikes together with their tables.

mod activity;
mod align;
mod axes;
mod clock;
mod continuous;
mod curation;
mod epochs;
mod events;
mod folder;
mod given;
mod guess;
mod in_memory;
mod incomplete;
mod join;
mod layouts;
mod realign;
mod sessions;
mod traces;
mod trial_bounds;
mod unaligned;

use std::path::{Path, PathBuf};

use neurogeom_core::{Population, SpikeRecording, Table, Window};

use crate::container::{self, npy};
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};
use crate::source::{Format, Source};

use crate::{Array, Limits};
pub use axes::Axis;
use clock::Clock;
pub use clock::TimeUnit;
pub use continuous::ContinuousSpikes;
pub use guess::Guess;
pub use in_memory::InMemory;
pub use incomplete::IncompleteActivity;
pub use realign::Realignment;
use sessions::Tables;
pub use traces::Traces;
pub use unaligned::Sessions;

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
    /// Several sessions of spike times, each on its own running clock.
    Sessions(Sessions<ContinuousSpikes>),
    /// One or more sessions of traces in frames, such as of calcium imaging, to be aligned to events.
    Traces(Sessions<Traces>),
    /// A trial table alone, with no activity.
    Trials(Table),
}

impl Recording {
    /// Gives an array's bins these times.
    fn with_times(self, times: &[Window], path: &Path) -> Result<Self> {
        let timed = |population: Population| population.with_times(times.to_vec()).in_file(path);
        match self {
            Self::Activity(population) => timed(population).map(Self::Activity),
            Self::Incomplete(activity) => activity.select(timed).map(Self::Incomplete),
            other => Ok(other),
        }
    }
}

/// Reads a recording, which is any of:
///
/// - a folder with `trials.csv`, optionally `units.csv`, and either `spikes.csv[.gz]` (columns
///   `unit`, `trial`, `time`) or one `.npy` array;
/// - an array of trials × units or trials × units × time bins (`.npy`, or a table of numbers), with
///   a [`trials`](Self::trials) table;
/// - one table with a row per trial, with [`unit_columns`](Self::unit_columns) naming the activity;
/// - a table whose columns are time bins; see [`time_columns`](Self::time_columns);
/// - an NWB file of spikes or imaging, with `file.nwb:NAME` for a table of events other than `trials`;
/// - a Kilosort, phy, SpikeInterface, ALF or suite2p folder, or a table of spikes with the columns `unit` and `time`;
/// - an array of units × frames, with a [`frame_rate`](Self::frame_rate);
/// - suite2p's `Fall.mat`, CaImAn's results, an EEGLAB data set, FieldTrip's spikes or trials, or TrialData;
/// - a part of a `.npz`, HDF5 or MATLAB file: an array (`data.npz:counts`), cells or a struct array of spike
///   times or matrices (`data.mat:D.data`), or the vectors `st` and `clu`;
/// - several of these ([`and`](Self::and)), or a folder of them, as the sessions of one population.
///
/// If both the trial and the unit table have a `session` column, each session becomes a separately
/// recorded part of the population.
#[derive(Debug, Clone, PartialEq)]
pub struct Reader {
    path: PathBuf,
    more: Vec<PathBuf>,
    names: Vec<String>,
    /// One session's rows of the tables at `trials` and `units`, which were read once for all sessions.
    /// The trial and the unit table, if they are in memory. Their paths then only name them.
    given: [Option<Table>; 2],
    given_times: Option<Vec<f64>>,
    time_columns: Vec<String>,
    frame_rate: Option<f64>,
    frame_times: Option<PathBuf>,
    signal: Option<String>,
    spike_times: Option<String>,
    trials: Option<PathBuf>,
    units: Option<PathBuf>,
    unit_columns: Vec<String>,
    axes: Vec<Axis>,
    clock: Clock,
    keep_noise: bool,
    allow_gaps: bool,
    simultaneous: bool,
    for_realignment: bool,
    limits: Limits,
}

impl Reader {
    /// A reader of the file or folder at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            more: Vec::new(),
            names: Vec::new(),
            given: [None, None],
            given_times: None,
            time_columns: Vec::new(),
            frame_rate: None,
            frame_times: None,
            signal: None,
            spike_times: None,
            trials: None,
            units: None,
            unit_columns: Vec::new(),
            axes: Vec::new(),
            clock: Clock::default(),
            keep_noise: false,
            allow_gaps: false,
            simultaneous: false,
            for_realignment: false,
            limits: Limits::default(),
        }
    }

    /// Adds a recording, which makes each a session of one population. The variable `session` holds their
    /// names, and if unit ids repeat, `unit` becomes `session:id`. A trial or unit table then needs a column
    /// `session` too.
    #[must_use]
    pub fn and(mut self, path: impl Into<PathBuf>) -> Self {
        self.more.push(path.into());
        self
    }

    /// Names the recordings, in place of their files' names.
    #[must_use]
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets whether the recordings are probes or planes of one session, which share their trials and their clock. The
    /// unit variable `probe`, or `plane` for traces, then holds their names.
    #[must_use]
    pub fn simultaneous(self, simultaneous: bool) -> Self {
        Self { simultaneous, ..self }
    }

    /// Sets whether a [`Realignment`] follows. Where [gaps are allowed](Self::allow_gaps), trials of unequal length are
    /// then read whole, with gaps where they lack bins, and not cut to the time that all share.
    #[must_use]
    pub fn for_realignment(self, for_realignment: bool) -> Self {
        Self { for_realignment, ..self }
    }

    /// Names the columns of a table that are time bins; `*` and `?` are wildcards, and only names that end in a
    /// number count. A row is a trial, or with the columns `trial` and `unit`, one unit on one trial.
    #[must_use]
    pub fn time_columns(self, patterns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { time_columns: patterns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Reads traces whose frame k was taken at k / `rate` seconds: suite2p's, or an array of units × frames.
    #[must_use]
    pub fn frame_rate(self, rate: f64) -> Self {
        Self { frame_rate: Some(rate), ..self }
    }

    /// Reads traces whose frames were taken at the times in this file, on the clock of the events.
    #[must_use]
    pub fn frame_times(self, path: impl Into<PathBuf>) -> Self {
        Self { frame_times: Some(path.into()), given_times: None, ..self }
    }

    /// As [`frame_times`](Self::frame_times), from memory.
    #[must_use]
    pub fn frame_times_in_memory(self, times: Vec<f64>) -> Self {
        Self { given_times: Some(times), ..self.frame_times("the frame times") }
    }

    /// Chooses the traces: an NWB series or the planes that a name with wildcards matches; CaImAn's `C` (the
    /// default), `S` or `F_dff`; or suite2p's `spks` (the default), `F`, `Fneu` or
    /// `corrected`, which is F − 0.7 Fneu.
    #[must_use]
    pub fn signal(self, name: impl Into<String>) -> Self {
        Self { signal: Some(name.into()), ..self }
    }

    /// Names the file in a Kilosort folder to take the spike times from, such as TPrime's
    /// `spike_times_sec_adj.npy`. Whole numbers are samples, and others seconds.
    #[must_use]
    pub fn spike_times(self, name: impl Into<String>) -> Self {
        Self { spike_times: Some(name.into()), ..self }
    }

    /// Sets the table of trial variables, in place of a folder's `trials.csv`.
    #[must_use]
    pub fn trials(mut self, path: impl Into<PathBuf>) -> Self {
        self.given[0] = None;
        Self { trials: Some(path.into()), ..self }
    }

    /// As [`trials`](Self::trials), from memory.
    #[must_use]
    pub fn trials_in_memory(mut self, table: Table) -> Self {
        self.given[0] = Some(table);
        Self { trials: Some("the trial table".into()), ..self }
    }

    /// Sets the table of unit variables, in place of a folder's `units.csv`.
    #[must_use]
    pub fn unit_table(mut self, path: impl Into<PathBuf>) -> Self {
        self.given[1] = None;
        Self { units: Some(path.into()), ..self }
    }

    /// As [`unit_table`](Self::unit_table), from memory.
    #[must_use]
    pub fn unit_table_in_memory(mut self, table: Table) -> Self {
        self.given[1] = Some(table);
        Self { units: Some("the unit table".into()), ..self }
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

    /// Whether to keep the clusters that are labelled as noise, and the regions and epochs that were
    /// rejected. By default they are left out.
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
        for (what, rate) in [("sample", self.clock.sample_rate), ("frame", self.frame_rate)] {
            if rate.is_some_and(|rate| !(rate > 0.0 && rate.is_finite())) {
                return Err(Error::format(&self.path, format!("the {what} rate must be positive")));
            }
        }
        if self.frame_rate.is_some() && self.frame_times.is_some() {
            return Err(Error::format(
                &self.path,
                "give either the frame rate or the frame times‹frame-rate›",
            ));
        }
        Loaded::collect(|warnings| {
            if self.more.is_empty() && self.names.is_empty() {
                return self.read_one(warnings);
            }
            self.read_sessions(&[std::slice::from_ref(&self.path), &self.more].concat(), warnings)
        })
    }

    fn read_one(&self, warnings: &mut Warnings) -> Result<Recording> {
        let source = Source::new(&self.path);
        if std::fs::metadata(&source.file).in_file(&source.file)?.is_dir() {
            return self.with_options_used(self.read_folder(warnings)?, true);
        }
        let names_columns = !self.unit_columns.is_empty() || !self.time_columns.is_empty();
        let recording = match source.format {
            Format::Npy => {
                self.refuse_unit_columns()?;
                self.lone_array(npy::read(&self.path, self.limits)?, warnings)
            }
            Format::Nwb => {
                self.refuse_unit_columns()?;
                self.read_nwb(&source, warnings)
            }
            format if format.has_variables() && !names_columns => {
                self.read_variable(&source, warnings)
            }
            format if format.has_variables() && self.time_columns.is_empty() => self
                .read_unit_fields(&source, warnings)?
                .map_or_else(|| self.read_text(warnings), Ok),
            _ => self.read_text(warnings),
        }?;
        self.with_options_used(recording, false)
    }

    fn refuse_unit_columns(&self) -> Result<()> {
        if self.unit_columns.is_empty() && self.time_columns.is_empty() {
            return Ok(());
        }
        Err(Error::format(
            &self.path,
            "only a table has unit columns or time columns to name; select units by their variables",
        ))
    }

    /// Refuses an option that had no bearing on what was read.
    fn with_options_used(&self, recording: Recording, is_folder: bool) -> Result<Recording> {
        let has_spikes = matches!(
            recording,
            Recording::Spikes(_) | Recording::Continuous(_) | Recording::Sessions(_)
        );
        let has_traces = matches!(recording, Recording::Traces(_));
        let has_no_axes = matches!(recording, Recording::Continuous(_) | Recording::Trials(_));
        let has_events = self.for_realignment && self.clock.sample_rate.is_none();
        let problem = if !has_spikes && !has_traces && !has_events && self.clock != Clock::default()
        {
            "a time unit or sample rate applies‹time-unit›‹sample-rate› only to spike times and traces"
        } else if has_no_axes && !matches!(self.axes[..], [] | [Axis::Units]) {
            "only an array has axes to name"
        } else if !has_traces && (self.has_frames() || self.signal.is_some()) {
            "a frame rate, frame times or a signal apply only to traces: an imaging series, or \
             an array of units × frames"
        } else if !(has_spikes && is_folder) && self.spike_times.is_some() {
            "only a Kilosort folder has a file of spike times to name‹spike-times›"
        } else {
            return Ok(recording);
        };
        Err(Error::format(&self.path, problem))
    }

    fn has_frames(&self) -> bool {
        self.frame_rate.is_some() || self.frame_times.is_some()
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
        let tables = [&self.trials, &self.units, &self.frame_times].into_iter().flatten();
        [&self.path].into_iter().chain(&self.more).chain(tables).map(PathBuf::as_path)
    }

    /// The parts of an NWB, HDF5, MATLAB or `.npz` file that `FILE:PART` can name, each with what it holds. Other
    /// inputs, and a path that already names a part, have none.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or is past the limits.
    pub fn contents(&self) -> Result<Vec<(String, String)>> {
        let source = Source::new(&self.path);
        let has_parts = source.part.is_none()
            && self.more.is_empty()
            && (source.format == Format::Nwb || source.format.has_variables());
        if has_parts { container::contents(&source, self.limits) } else { Ok(Vec::new()) }
    }

    /// Whether the path is to be read as text, a worksheet or Parquet, going by its extension.
    pub fn is_table(&self) -> bool {
        matches!(Source::new(&self.path).format, Format::Text | Format::Xlsx | Format::Parquet)
    }

    /// The recording of the array at the reader's path.
    fn lone_array(&self, array: Array, warnings: &mut Warnings) -> Result<Recording> {
        let tables = self.tables_for(&array, warnings)?;
        self.activity(&self.path, array, tables, warnings)
    }

    fn activity(
        &self,
        path: &Path,
        array: Array,
        tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        if self.has_frames() {
            return self.traces(path, array, tables, warnings);
        }
        let array =
            axes::arranged(array, &self.axes).map_err(|problem| Error::format(path, problem))?;
        if self.allow_gaps {
            return incomplete::recording(path, array, tables, warnings);
        }
        activity::population(path, array, tables, warnings).map(Recording::Activity)
    }
}
