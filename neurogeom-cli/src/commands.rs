//! The subcommands. Each analysis is a job, whose options are its flags.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, CommandFactory, FromArgMatches, Parser, Subcommand};
use neurogeom::Result;
use neurogeom::jobs::{AnyJob, JobKind, Merge, ShardFile};
use serde_json::json;

use crate::flags::{OutputFlags, ShardFlags};
use crate::output::{self, Status};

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
    command: Request,
}

#[derive(Debug, Subcommand)]
enum Request {
    #[command(flatten)]
    Job(JobCall),
    Merge(MergeFlags),
    Completions(CompletionFlags),
}

impl Cli {
    pub(crate) fn run(self) -> Result<Status> {
        match self.command {
            Request::Job(call) => call.run(),
            Request::Merge(flags) => flags.run(),
            Request::Completions(flags) => flags.run(),
        }
    }
}

/// A subcommand for each kind of job.
#[derive(Debug)]
struct JobCall {
    job: AnyJob,
    output: OutputFlags,
    part: ShardFlags,
}

fn kind_named(name: &str) -> Option<&'static JobKind> {
    JobKind::ALL.iter().find(|kind| kind.name() == name)
}

impl FromArgMatches for JobCall {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let found = matches.subcommand().and_then(|(name, own)| Some((kind_named(name)?, own)));
        let (kind, own) =
            found.ok_or(clap::Error::new(clap::error::ErrorKind::MissingSubcommand))?;
        let part = if kind.has_shards() { ShardFlags::read(own)? } else { ShardFlags::default() };
        Ok(Self { job: kind.job_of_flags(own)?, output: OutputFlags::from_arg_matches(own)?, part })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|call| *self = call)
    }
}

impl Subcommand for JobCall {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(JobKind::ALL.iter().map(|kind| {
            let own = OutputFlags::augment_args(kind.command());
            if kind.has_shards() { ShardFlags::add_to(own) } else { own }
        }))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        kind_named(name).is_some()
    }
}

impl JobCall {
    fn run(self) -> Result<Status> {
        let Self { job, output, part } = self;
        let Some((number, count)) = part.shard else {
            warn_of_what_is_not_kept(&job, &output)?;
            // The runner goes first, and takes its progress bar with it.
            let outcome = match &part.checkpoint {
                Some(folder) => job.run_with_checkpoints(folder, &output.runner("steps"))?,
                None => job.run(&output.runner(job.steps()))?,
            };
            return output.print(&outcome);
        };
        let path =
            part.out.unwrap_or_else(|| format!("{}-{number}-of-{count}.json", job.name()).into());
        ShardFile::compute_any(&job, number, count, &path, &output.runner(job.steps()))?;
        if !output.json {
            return output::print(format_args!(
                "Saved shard {number} of {count} in {}",
                path.display()
            ));
        }
        let options = job.options()?;
        output::print(json!({
            "command": job.name(),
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

/// Python and Rust get the whole result back, but the command keeps only what it is told to.
fn warn_of_what_is_not_kept(job: &AnyJob, flags: &OutputFlags) -> Result<()> {
    let options = job.options()?;
    let is_made_to_save = ["export", "fit-decoder"].contains(&job.name());
    if is_made_to_save && options["out"].is_null() && !flags.has_result() {
        output::warn("nothing is saved without --out");
    }
    if options["weights"] == true && flags.npz.is_none() {
        output::warn("the weights are not saved without --npz");
    }
    Ok(())
}

/// Join the shards of a run into its result
///
/// The shards hold all that is needed, so the input is not read. The output is that of the command without --shard.
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  neurogeom merge geometry-*-of-20.json --plot geometry.svg")]
struct MergeFlags {
    /// Every file that --shard wrote, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,

    /// For shards of releases up to 0.1.1, which need the input: the folder that its path starts from (default: where
    /// it ran, or else here)
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,

    /// Refuse shards of any other seed; 0 accepts all
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    output: OutputFlags,
}

impl MergeFlags {
    fn run(self) -> Result<Status> {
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
    if let Request::Job(call) = cli.ok()?.command { Some(call.job) } else { None }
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
    fn run(&self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "neurogeom", &mut script);
        output::print(String::from_utf8_lossy(&script).trim_end())
    }
}
