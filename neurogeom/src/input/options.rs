//! The options that name a recording and select from it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use neurogeom_core::Window;
use neurogeom_io::{Axis, Limits, Reader, Recording, TimeUnit};

use crate::Result;
use crate::context::Context;
use crate::options::{Derived, Filter, Pair, Rules, Side};

choices! {
    /// What an axis of an array runs over.
    pub enum AxisName {
        /// Trials
        Trials,
        /// Units
        Units,
        /// Time bins
        Time,
    }
}

choices! {
    /// The unit of the times in a file.
    pub enum TimeUnitName {
        /// Seconds
        S,
        /// Milliseconds
        Ms,
        /// Microseconds
        Us,
    }
}

impl TimeUnitName {
    pub(super) fn to_unit(self) -> TimeUnit {
        match self {
            Self::S => TimeUnit::Seconds,
            Self::Ms => TimeUnit::Milliseconds,
            Self::Us => TimeUnit::Microseconds,
        }
    }
}

options! {
    /// Bounds on what a file may make a reader do.
    #[command(next_help_heading = "Limits")]
    pub struct FileLimits: trait WithLimits {
        /// The most that one file may unpack to, in MiB
        #[arg(long, value_name = "MIB")]
        size_limit: u32 = 4096,

        /// The most levels of MATLAB cells and structs
        #[arg(long, value_name = "N")]
        depth_limit: u8 = 32,
    }
}

impl FileLimits {
    pub(crate) fn to_limits(&self) -> Limits {
        Limits::default().bytes(u64::from(self.size_limit) << 20).depth(self.depth_limit.into())
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.at_most("depth_limit", self.depth_limit, 200)
    }

    pub(crate) fn reader(&self, path: &Path) -> Reader {
        Reader::new(path).limits(self.to_limits())
    }
}

options! {
    /// A recording, in files or in memory, and the trials, units and times to take from it.
    #[command(next_help_heading = "Input")]
    pub struct Input: trait WithInput {
        /// An NWB file; a folder (trials.csv with spikes.csv or one .npy; Kilosort; SpikeInterface; ALF; suite2p);
        /// CaImAn, EEGLAB or FieldTrip data; an array or spike times with --trials; or one table with --units.
        /// FILE:PART names a part of a .mat, .npz, .h5, .nwb or .xlsx file.
        /// Several inputs, or a folder of them, are the sessions of one population
        #[arg(value_name = "INPUT", required = true)]
        #[serde(with = "one_or_many")]
        input: Vec<PathBuf>,

        /// A recording in memory, in place of a file. It is no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        data: Option<Arc<Recording>>,

        /// When spikes in memory were recorded, for each train, trial or session. The time that all these spans share
        /// is the default window, and no window may reach beyond it. It is no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        recorded: Vec<Pair>,

        /// The names of the inputs as sessions, in place of their files' names.
        #[arg(skip)]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        session_names: Vec<String>,

        /// The inputs are probes or planes of one session, which share their trials and their clock
        #[arg(long)]
        simultaneous: bool,

        /// Table of trial variables, with a row per trial
        #[arg(long, value_name = "TABLE")]
        trials: Option<Side> => Source,

        /// The activity columns of a table; * and ? are wildcards
        #[arg(long, value_name = "'n*'", value_delimiter = ',')]
        units: Vec<String>,

        /// The columns of a table that are time bins; * and ? are wildcards
        #[arg(long, value_name = "'t*'", value_delimiter = ',')]
        time_columns: Vec<String>,

        /// Table of unit variables, with a row per unit
        #[arg(long, value_name = "TABLE")]
        unit_table: Option<Side> => Source,

        /// Table of variables of whole sessions, such as their animal, with a column `session`; they become trial
        /// variables
        #[arg(long, value_name = "TABLE")]
        session_table: Option<Side> => Source,

        /// The order of an array's axes (default: trials,units,time)
        #[arg(long, value_enum, value_name = "A,B,C", value_delimiter = ',')]
        axes: Vec<AxisName>,

        /// The unit of spike and event times in the files; options stay in seconds (default: s)
        #[arg(long, value_enum, value_name = "UNIT")]
        time_unit: Option<TimeUnitName>,

        /// Spike times are sample numbers at this rate (default for Kilosort: from params.py)
        #[arg(long, value_name = "HZ")]
        sample_rate: Option<f64>,

        /// The file in a Kilosort folder to take spike times from, such as TPrime's spike_times_sec_adj.npy
        #[arg(long, value_name = "NAME")]
        spike_times: Option<String>,

        /// Frames per second of suite2p's traces, or of an array of units x frames; the first frame is at 0 s
        #[arg(long, value_name = "HZ")]
        frame_rate: Option<f64>,

        /// A file with each frame's time, on the clock of the events
        #[arg(long, value_name = "FILE")]
        frame_times: Option<Side> => Source,

        /// The traces to read: an NWB series; suite2p's spks (default), F, Fneu or corrected (F - 0.7 Fneu); or
        /// CaImAn's C (default), S or F_dff
        #[arg(long, value_name = "NAME")]
        signal: Option<String>,

        /// Keep the clusters that are labelled as noise, and the regions and epochs that were rejected
        #[arg(long)]
        keep_noise: bool,

        /// The trial variable with the event times to align to, or a sum such as start_time+cue (default on a running
        /// clock: start_time). Trials that are already cut out are realigned
        #[arg(long, value_name = "COLUMN")]
        align: Option<String>,

        /// Start of an array's first time bin and the width of each, in seconds
        #[arg(long, value_name = "START,WIDTH", allow_hyphen_values = true)]
        time_axis: Option<Pair>,

        /// Use the times from START up to but not including END, in seconds (default: all)
        #[arg(long, value_name = "START,END", allow_hyphen_values = true)]
        window: Option<Pair>,

        /// Smooth the time bins with a Gaussian of this standard deviation, in seconds; an effect then seems to start
        /// earlier
        #[arg(long, value_name = "SIGMA")]
        smooth: Option<f64>,

        /// Shorten the window to the part that was recorded on every trial
        #[arg(long)]
        shared_window: bool,

        /// Take a silence outside the trials' start_time and stop_time as real, not as unrecorded
        #[arg(long)]
        assume_observed: bool,

        /// Whether spikes are binned as in release 0.1.0, which took all time as observed, and left a spike where it
        /// was if only rounding kept it off a bin's edge.
        #[arg(skip)]
        #[serde(skip)]
        literal_edges: bool,

        /// Add a trial variable (repeatable). RULE is previous:VAR, since-change:VAR, sign:VAR, rank:VAR or
        /// quantiles:VAR:N; or of two variables, equal:A:B, greater:A:B, sum:A:B, difference:A:B, product:A:B,
        /// ratio:A:B or join:A:B
        #[arg(long, value_name = "NAME=RULE", value_delimiter = ',')]
        derive: Vec<Derived>,

        /// Keep the trials where VAR has one of these values; also VAR!=A and 'VAR<X', with <, <=, > or >= (repeatable)
        #[arg(long = "where", value_name = "VAR=A[,B]")]
        r#where: Vec<Filter>,

        /// Keep the units by a variable, as --where keeps trials (repeatable)
        #[arg(long, value_name = "VAR=A[,B]")]
        where_unit: Vec<Filter>,
    }
    groups {
        limits: FileLimits,
    }
}

impl Input {
    /// The recording in a file or folder.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { input: vec![path.into()], ..Self::default() }
    }

    /// The first input's path; empty if there is none.
    pub(crate) fn first_path(&self) -> &Path {
        self.input.first().map_or(Path::new(""), PathBuf::as_path)
    }

    pub(crate) fn reader(&self) -> Result<Reader> {
        let axes = self.axes.iter().map(|axis| match axis {
            AxisName::Trials => Axis::Trials,
            AxisName::Units => Axis::Units,
            AxisName::Time => Axis::Time,
        });
        let mut reader = self
            .limits
            .reader(self.first_path())
            .unit_columns(&self.units)
            .time_columns(&self.time_columns)
            .axes(axes)
            .names(&self.session_names)
            .simultaneous(self.simultaneous)
            .for_realignment(self.align.is_some())
            .keep_noise(self.keep_noise);
        let silent = Context::silent();
        reader = match &self.trials {
            Some(side) if side.contents().is_some() => {
                reader.trials_in_memory(side.table(&silent)?)
            }
            Some(side) => reader.trials(side.name()),
            None => reader,
        };
        reader = match &self.unit_table {
            Some(side) if side.contents().is_some() => {
                reader.unit_table_in_memory(side.table(&silent)?)
            }
            Some(side) => reader.unit_table(side.name()),
            None => reader,
        };
        if let Some(unit) = self.time_unit {
            reader = reader.time_unit(unit.to_unit());
        }
        if let Some(rate) = self.sample_rate {
            reader = reader.sample_rate(rate);
        }
        if let Some(name) = &self.spike_times {
            reader = reader.spike_times(name);
        }
        if let Some(rate) = self.frame_rate {
            reader = reader.frame_rate(rate);
        }
        reader = match &self.frame_times {
            Some(side) if side.contents().is_some() => reader
                .frame_times_in_memory(side.array(self.limits.to_limits(), &silent)?.into_values()),
            Some(side) => reader.frame_times(side.name()),
            None => reader,
        };
        if let Some(name) = &self.signal {
            reader = reader.signal(name);
        }
        Ok(self.input.iter().skip(1).fold(reader, Reader::and).allow_gaps(true))
    }

    /// Whether any option says how to read a file.
    pub(super) fn has_file_options(&self) -> bool {
        let tables = self.trials.is_some() || self.unit_table.is_some() || !self.units.is_empty();
        let clock = self.time_unit.is_some() || self.sample_rate.is_some();
        let frames =
            self.frame_rate.is_some() || self.frame_times.is_some() || self.signal.is_some();
        let layout =
            !self.axes.is_empty() || !self.time_columns.is_empty() || self.spike_times.is_some();
        tables || clock || frames || layout || self.simultaneous
    }

    /// Whether any option needs the variables of trials or units.
    pub(super) fn selects(&self) -> bool {
        !(self.r#where.is_empty()
            && self.where_unit.is_empty()
            && self.derive.is_empty()
            && self.session_table.is_none())
    }

    /// Whether the input is one file, with no option that would make it part of a recording.
    pub(crate) fn is_lone_file(&self) -> bool {
        let selects = self.time_axis.is_some() || self.selects();
        self.data.is_none()
            && self.input.len() <= 1
            && !self.first_path().is_dir()
            && !self.has_file_options()
            && self.align.is_none()
            && !selects
    }

    /// What to call the input in a message.
    pub(super) fn name(&self) -> String {
        if self.data.is_some() {
            "the data".into()
        } else {
            self.first_path().display().to_string()
        }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.exclusive(&["frame_rate", "frame_times"])?;
        rules.tolerate(
            rules.exclusive(&["shared_window", "assume_observed"]),
            ", so the window is shortened",
        )?;
        require!(
            self.data.is_none() || (self.input.is_empty() && !self.has_file_options()),
            Options: "data in memory take no file, and no option about reading one"
        );
        Ok(())
    }
}

/// A single input is described by its path alone.
mod one_or_many {
    use std::path::PathBuf;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Paths {
        One(PathBuf),
        Many(Vec<PathBuf>),
    }

    pub(super) fn serialize<S: Serializer>(
        paths: &[PathBuf],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        match paths {
            [path] => path.serialize(serializer),
            _ => paths.serialize(serializer),
        }
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<PathBuf>, D::Error> {
        Ok(match Paths::deserialize(deserializer)? {
            Paths::One(path) => vec![path],
            Paths::Many(paths) => paths,
        })
    }
}

options! {
    /// The time bins of a job.
    #[command(next_help_heading = "Time course")]
    pub struct Bins: trait WithBins {
        /// Cut the window into bins this wide, in seconds
        #[arg(long, value_name = "WIDTH")]
        bin: Option<f64>,

        /// Start a bin this often, in seconds (default: the width)
        #[arg(long)]
        step: Option<f64>,
    }
}

impl Bins {
    pub(crate) fn are_asked_for(&self) -> bool {
        self.bin.is_some()
    }

    pub(crate) fn within(&self, window: Window) -> Result<Vec<Window>> {
        match (self.bin, self.step) {
            (Some(width), step) => Ok(window.bins(width, step.unwrap_or(width))?),
            (None, None) => Ok(vec![window]),
            (None, Some(_)) => refuse!("‹step› needs ‹bin›"),
        }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.needs("step", "bin")
    }
}
