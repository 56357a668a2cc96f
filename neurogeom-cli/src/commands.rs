//! The subcommands. Each analysis is a job, whose options are its flags.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser};
use neurogeom::Result;
use neurogeom::jobs::{self, AnyJob, Compare, Compared, Job, Merge, ShardFile};
use serde_json::json;

use crate::flags::{OutputFlags, ShardFlags};
use crate::output;

/// The geometry of neural population codes, from a recording to a figure.
#[derive(Debug, Parser)]
#[command(
    name = "neurogeom",
    version,
    after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --by \
     context,value,action --plot geometry.svg"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Geometry(Shardable<Compared<jobs::GeometryJob>>),
    Decode(Shardable<Compared<jobs::DecodeJob>>),
    Selectivity(Plain<Compared<jobs::SelectivityJob>>),
    Axes(Plain<Compared<jobs::AxesJob>>),
    Dimensionality(Plain<Compared<jobs::DimensionalityJob>>),
    Gating(Plain<Compared<jobs::GatingJob>>),
    Rdm(Plain<Compared<jobs::RdmJob>>),
    CompareRdms(Plain<jobs::CompareRdmsJob>),
    Stretching(Plain<Compared<jobs::StretchingJob>>),
    SpikeDistance(Plain<Compared<jobs::SpikeDistanceJob>>),
    Subspace(Plain<Compared<jobs::SubspaceJob>>),
    Fisher(Shardable<Compared<jobs::FisherJob>>),
    Psychometric(Plain<Compared<jobs::PsychometricJob>>),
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
            Command::Geometry(call) => call.run_either(),
            Command::Decode(call) => call.run_either(),
            Command::Selectivity(call) => call.run_either(),
            Command::Axes(call) => call.run_either(),
            Command::Dimensionality(call) => call.run_either(),
            Command::Gating(call) => call.run_either(),
            Command::Rdm(call) => call.run_either(),
            Command::CompareRdms(call) => call.run(),
            Command::Stretching(call) => call.run_either(),
            Command::SpikeDistance(call) => call.run_either(),
            Command::Subspace(call) => call.run_either(),
            Command::Fisher(call) => call.run_either(),
            Command::Psychometric(call) => call.run_either(),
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

impl<J: Compare + Args> Plain<Compared<J>> {
    /// Runs the comparison, or the job alone if none was asked for.
    fn run_either(self) -> Result<()> {
        if self.job.is_plain() { self.alone().run() } else { self.run() }
    }

    fn alone(self) -> Plain<J> {
        Plain { job: Box::new(self.job.job().clone()), output: self.output }
    }
}

impl<J: Compare + Args + Into<AnyJob>> Shardable<Compared<J>> {
    /// Runs the comparison, or the job alone if none was asked for.
    fn run_either(self) -> Result<()> {
        if self.call.job.is_plain() {
            return Shardable { call: self.call.alone(), part: self.part }.run();
        }
        self.run()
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
        Command::Geometry(shardable) => Some(AnyJob::Geometry(shardable.call.alone().job)),
        Command::Decode(shardable) => Some(AnyJob::Decode(shardable.call.alone().job)),
        Command::Fisher(shardable) => Some(AnyJob::Fisher(shardable.call.alone().job)),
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
