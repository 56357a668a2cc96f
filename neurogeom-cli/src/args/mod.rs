//! Options that several commands share.

mod decoder;
mod files;
mod input;
mod shard;
mod values;

use std::path::PathBuf;

pub(crate) use decoder::{DecoderArgs, Null, configure};
pub(crate) use files::FileLimits;
pub(crate) use input::{Bins, Data, Input};
pub(crate) use shard::ShardArgs;
pub(crate) use values::{Filter, Pair, output_file};

#[derive(Debug, Clone, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Output and running")]
pub(crate) struct Common {
    /// Print one JSON object instead of a table
    #[arg(long)]
    #[serde(skip)]
    pub(crate) json: bool,

    /// Draw a figure into this file
    #[arg(long, value_name = "FILE.svg", value_parser = output_file("svg"))]
    #[serde(skip)]
    pub(crate) plot: Option<PathBuf>,

    /// Save the main result as a table with a row per observation
    #[arg(long, value_name = "FILE.csv", value_parser = output_file("csv"))]
    #[serde(skip)]
    pub(crate) csv: Option<PathBuf>,

    /// Save the main result as an array
    #[arg(long, value_name = "FILE.npy", value_parser = output_file("npy"))]
    #[serde(skip)]
    pub(crate) npy: Option<PathBuf>,

    /// Seed of everything random; the result does not depend on --threads
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,

    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[serde(skip)]
    pub(crate) threads: Option<u16>,
}

impl Common {
    /// The figure, drawn only if it was asked for.
    pub(crate) fn figure(
        &self,
        draw: impl FnOnce() -> anyhow::Result<String>,
    ) -> anyhow::Result<Option<String>> {
        self.plot.as_ref().map(|_| draw()).transpose()
    }
}
