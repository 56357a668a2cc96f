//! The flags that are no part of a job: where its outcome goes, and how it is run.
//!
//! These structs have no doc comments, which clap would take for the command's description.

use std::path::PathBuf;

use neurogeom::Result;
use neurogeom::jobs::{Outcome, OutputPath, Report, Runner};
use neurogeom::plot::Finish;
use neurogeom::stats::Sharding;

use crate::output::{self, Status};
use crate::progress;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output and running")]
pub(crate) struct OutputFlags {
    /// Print one JSON object instead of a table
    #[arg(long)]
    pub(crate) json: bool,

    /// Draw a figure into this .svg or .png file
    #[arg(long, value_name = "FILE", value_parser = OutputPath::parser(&["svg", "png"]))]
    plot: Option<OutputPath>,

    /// Draw only this panel of the figure, counted from 1
    #[arg(long, value_name = "N", requires = "plot", value_parser = clap::value_parser!(u16).range(1..))]
    panel: Option<u16>,

    /// The figure's width and height, in pixels at 96 to the inch; text keeps its size
    #[arg(long, value_name = "W,H", requires = "plot", value_parser = size)]
    plot_size: Option<(u32, u32)>,

    /// The resolution of a .png file, in pixels to the inch (default: 192)
    #[arg(long, value_name = "N", requires = "plot", value_parser = clap::value_parser!(u32).range(10..=2400))]
    dpi: Option<u32>,

    /// Save the main result as a table with a row per observation
    #[arg(long, value_name = "FILE.csv", value_parser = OutputPath::parser(&["csv"]))]
    csv: Option<OutputPath>,

    /// Save the main result as an array
    #[arg(long, value_name = "FILE.npy", value_parser = OutputPath::parser(&["npy"]))]
    npy: Option<OutputPath>,

    /// Save the null draws, weights, axes and coordinates, each with the labels of its axes
    #[arg(long, value_name = "FILE.npz", value_parser = OutputPath::parser(&["npz"]))]
    pub(crate) npz: Option<OutputPath>,

    /// Threads to use (default: all cores)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl OutputFlags {
    /// Whether the result's numbers go anywhere but into the summary.
    pub(crate) fn has_result(&self) -> bool {
        self.json || self.csv.is_some() || self.npy.is_some() || self.npz.is_some()
    }

    /// A runner whose progress bar counts `steps`.
    pub(crate) fn runner(&self, steps: &'static str) -> Runner {
        let mut runner = Runner::new()
            .strict(true)
            .keep_unsaved(true)
            .finish(Finish {
                panel: self.panel.map(usize::from),
                size: self.plot_size,
                resolution: self.dpi,
            })
            .threads(self.threads.map_or(0, usize::from));
        for output in [&self.npy, &self.npz, &self.csv, &self.plot].into_iter().flatten() {
            runner = runner.save(output.path());
        }
        runner.progress(progress::bar(steps)).on_warning(output::warn)
    }

    /// Prints the result, and then why any of its files were not saved.
    pub(crate) fn print(&self, outcome: &Outcome<impl Report>) -> Result<Status> {
        let printed = if self.json {
            output::write(|out| outcome.write_json(out))
        } else {
            output::print(format_args!("{outcome:#}"))
        };
        outcome.unsaved().iter().for_each(output::fail);
        printed.map(|done| if outcome.unsaved().is_empty() { done } else { Status::Unsaved })
    }
}

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Many machines")]
pub(crate) struct ShardFlags {
    /// Compute only the Kth of N parts of the draws, counted from 1, for `neurogeom merge`
    #[arg(long, value_name = "K/N", value_parser = fraction, conflicts_with_all = ["plot", "csv", "npy", "npz"])]
    pub(crate) shard: Option<(usize, usize)>,

    /// Save the draws in this folder as they are made; run the same command again to resume
    #[arg(long, value_name = "DIR", conflicts_with = "shard")]
    pub(crate) checkpoint: Option<PathBuf>,

    /// It is the job's own `--out` where it has one.
    #[arg(skip)]
    pub(crate) out: Option<PathBuf>,
}

impl ShardFlags {
    /// Adds the flags to a job's command.
    pub(crate) fn add_to(command: clap::Command) -> clap::Command {
        let command = <Self as clap::Args>::augment_args(command);
        if command.get_arguments().any(|flag| flag.get_id() == "out") {
            return command;
        }
        let out = clap::Arg::new("out").long("out").value_name("FILE").requires("shard");
        command.arg(
            out.value_parser(clap::value_parser!(PathBuf))
                .help("Where to save the shard (default: COMMAND-K-of-N.json)"),
        )
    }

    pub(crate) fn read(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
        let out = matches.get_raw("out").and_then(|mut paths| paths.next()).map(PathBuf::from);
        Ok(Self { out, ..clap::FromArgMatches::from_arg_matches(matches)? })
    }
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let length =
        |text: &str| text.trim().parse().ok().filter(|length| (100..=20_000).contains(length));
    let lengths =
        text.split_once(',').and_then(|(width, height)| length(width).zip(length(height)));
    lengths.ok_or("write it as W,H, each from 100 to 20000, such as 680,400")
}

fn fraction(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    let (part, parts) = numbers.ok_or("write it as K/N, such as 3/20")?;
    Sharding::part(part, parts, "").map(|_| (part, parts)).map_err(|error| error.to_string())
}
