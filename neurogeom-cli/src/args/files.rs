//! The files that make up a recording, and how to read them.

use std::path::PathBuf;

use neurogeom_io::{Axis, Limits, Reader, TimeUnit};

#[derive(Debug, Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum AxisName {
    Trials,
    Units,
    Time,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum UnitName {
    S,
    Ms,
    Us,
}

#[derive(Debug, clap::Args, serde::Serialize)]
pub(super) struct Files {
    /// A folder (trials.csv with spikes.csv or one .npy; Kilosort), an NWB file, an array or spike times with
    /// --trials, or one table with --units. FILE:PART names a part of a .mat, .npz, .nwb or .xlsx file
    #[arg(value_name = "INPUT")]
    pub(super) input: PathBuf,

    /// Table of trial variables, with a row per trial
    #[arg(long, value_name = "TABLE")]
    trials: Option<PathBuf>,

    /// The activity columns of a table; * and ? are wildcards
    #[arg(long, value_name = "'n*'", value_delimiter = ',')]
    units: Vec<String>,

    /// Table of unit variables, with a row per unit
    #[arg(long, value_name = "TABLE")]
    unit_table: Option<PathBuf>,

    /// The order of an array's axes [default: trials,units,time]
    #[arg(long, value_enum, value_name = "A,B,C", value_delimiter = ',')]
    axes: Vec<AxisName>,

    /// The unit of spike and event times in the files; options stay in seconds [default: s]
    #[arg(long, value_enum, value_name = "UNIT")]
    time_unit: Option<UnitName>,

    /// Spike times are sample numbers at this rate [default for Kilosort: from params.py]
    #[arg(long, value_name = "HZ")]
    sample_rate: Option<f64>,

    /// Keep the clusters that phy labels as noise
    #[arg(long)]
    keep_noise: bool,

    #[command(flatten)]
    #[serde(flatten)]
    limits: FileLimits,
}

#[derive(Debug, clap::Args, serde::Serialize)]
pub(crate) struct FileLimits {
    /// The most that one file may unpack to, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 4096)]
    size_limit: u32,

    /// The most levels of MATLAB cells and structs
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u8).range(..=200))]
    depth_limit: u8,
}

impl FileLimits {
    pub(crate) fn reader(&self, path: &std::path::Path) -> Reader {
        Reader::new(path).limits(
            Limits::default()
                .bytes(u64::from(self.size_limit) << 20)
                .depth(self.depth_limit.into()),
        )
    }
}

impl Files {
    pub(super) fn paths(&self) -> Vec<&std::path::Path> {
        [&self.input]
            .into_iter()
            .chain(&self.trials)
            .chain(&self.unit_table)
            .map(PathBuf::as_path)
            .collect()
    }

    pub(super) fn reader(&self) -> Reader {
        let axes = self.axes.iter().map(|axis| match axis {
            AxisName::Trials => Axis::Trials,
            AxisName::Units => Axis::Units,
            AxisName::Time => Axis::Time,
        });
        let unit = self.time_unit.map(|unit| match unit {
            UnitName::S => TimeUnit::Seconds,
            UnitName::Ms => TimeUnit::Milliseconds,
            UnitName::Us => TimeUnit::Microseconds,
        });
        let reader = self
            .limits
            .reader(&self.input)
            .unit_columns(&self.units)
            .axes(axes)
            .keep_noise(self.keep_noise);
        let reader = self.trials.iter().fold(reader, Reader::trials);
        let reader = self.unit_table.iter().fold(reader, Reader::unit_table);
        let reader = unit.into_iter().fold(reader, Reader::time_unit);
        self.sample_rate.into_iter().fold(reader, Reader::sample_rate)
    }

    /// Whether the input is one file, with no option about how to read it.
    pub(super) fn is_alone(&self) -> bool {
        let tables = self.trials.is_some() || self.unit_table.is_some() || !self.units.is_empty();
        let clock = self.time_unit.is_some() || self.sample_rate.is_some();
        !tables && !clock && self.axes.is_empty() && !self.input.is_dir()
    }
}
