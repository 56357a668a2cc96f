//! The subcommands. Each analysis is a job, whose options are its flags.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser};
use neurogeom::Result;
use neurogeom::jobs::{self, AnyJob, Job, Merge, ShardFile};
use serde_json::json;

use crate::flags::{OutputFlags, ShardFlags};
use crate::output;

/// The geometry of neural population codes, from a recording to a figure.
#[derive(Debug, Parser)]
#[command(
    name = "neurogeom",
    version,
    after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --by context,value,action --plot geometry.svg"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Geometry(Shardable<jobs::GeometryJob>),
    Decode(Shardable<jobs::DecodeJob>),
    Rdm(Plain<jobs::RdmJob>),
    SpikeDistance(Plain<jobs::SpikeDistanceJob>),
    Subspace(Plain<jobs::SubspaceJob>),
    Fisher(Shardable<jobs::FisherJob>),
    ClusterTest(Shardable<jobs::ClusterTestJob>),
    Train(Plain<jobs::TrainJob>),
    Simulate(Plain<jobs::SimulateJob>),
    Info(Plain<jobs::InfoJob>),
    Merge(MergeFlags),
    Completions(CompletionFlags),
}

impl Cli {
    pub(crate) fn run(self) -> Result<()> {
        match self.command {
            Command::Geometry(call) => call.run(),
            Command::Decode(call) => call.run(),
            Command::Rdm(call) => call.run(),
            Command::SpikeDistance(call) => call.run(),
            Command::Subspace(call) => call.run(),
            Command::Fisher(call) => call.run(),
            Command::ClusterTest(call) => call.run(),
            Command::Train(call) => call.run(),
            Command::Simulate(call) => call.run(),
            Command::Info(call) => call.run(),
            Command::Merge(flags) => flags.run(),
            Command::Completions(flags) => flags.run(),
        }
    }
}

#[derive(Debug, Args)]
struct Plain<J: Args> {
    #[command(flatten)]
    job: Box<J>,

    #[command(flatten)]
    output: OutputFlags,
}

impl<J: Job + Args> Plain<J> {
    fn run(&self) -> Result<()> {
        // The runner goes first, and takes its progress bar with it.
        let outcome = self.output.runner(J::STEPS).run(&*self.job)?;
        self.output.print(&outcome)
    }
}

#[derive(Debug, Args)]
struct Shardable<J: Args> {
    #[command(flatten)]
    call: Plain<J>,

    #[command(flatten)]
    part: ShardFlags,
}

impl<J: Job + Args + Into<AnyJob>> Shardable<J> {
    fn run(self) -> Result<()> {
        let Some((number, count)) = self.part.shard else { return self.call.run() };
        let Plain { job, output } = self.call;
        let path =
            self.part.out.unwrap_or_else(|| format!("{}-{number}-of-{count}.json", J::NAME).into());
        ShardFile::compute(&*job, number, count, &path, &output.runner(J::STEPS))?;
        if !output.json {
            return output::print(format_args!(
                "Saved shard {number} of {count} in {}",
                path.display()
            ));
        }
        let options = serde_json::to_value(&job)?;
        output::print(json!({
            "command": J::NAME,
            "version": env!("CARGO_PKG_VERSION"),
            "seed": options["seed"],
            "options": options,
            "warnings": [],
            "shard": number,
            "shards": count,
            "file": path.to_string_lossy(),
        }))
    }
}

/// Join the shards of a run into its result
///
/// Reads the run's input again, checks that it has not changed, and computes the observed scores.
/// The draws come from the shards. The output is that of the command without --shard.
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  neurogeom merge geometry-*-of-20.json --plot geometry.svg")]
struct MergeFlags {
    /// Every file that --shard wrote, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,

    /// The folder that the run's relative paths start from (default: where it ran, or else here)
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,

    /// Refuse shards of any other seed; 0 accepts all
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    output: OutputFlags,
}

impl MergeFlags {
    fn run(self) -> Result<()> {
        let mut merge = Merge::of(self.shards).command_parser(job_of_words);
        if let Some(folder) = self.from {
            merge = merge.from(folder);
        }
        if self.seed != 0 {
            merge = merge.expect_seed(self.seed);
        }
        let outcome = merge.run(&self.output.runner("steps"))?;
        self.output.print(&outcome)
    }
}

/// The job of a command that computed a shard.
fn job_of_words(words: &[String]) -> Option<AnyJob> {
    let cli =
        Cli::try_parse_from(std::iter::once("neurogeom").chain(words.iter().map(String::as_str)));
    match cli.ok()?.command {
        Command::Geometry(shardable) => Some(AnyJob::Geometry(shardable.call.job)),
        Command::Decode(shardable) => Some(AnyJob::Decode(shardable.call.job)),
        Command::Fisher(shardable) => Some(AnyJob::Fisher(shardable.call.job)),
        Command::ClusterTest(shardable) => Some(AnyJob::ClusterTest(shardable.call.job)),
        _ => None,
    }
}

/// Print the script that completes commands and options in a shell
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  neurogeom completions bash > ~/.local/share/bash-completion/completions/neurogeom"
)]
struct CompletionFlags {
    shell: clap_complete::Shell,
}

impl CompletionFlags {
    fn run(&self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "neurogeom", &mut script);
        output::print(String::from_utf8_lossy(&script).trim_end())
    }
}
