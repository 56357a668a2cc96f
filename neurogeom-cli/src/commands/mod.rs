//! One module per subcommand.

mod cluster_test;
mod completions;
mod decode;
mod fisher;
mod geometry;
mod info;
mod merge;
mod rdm;
mod rdm_model;
mod simulate;
mod spike_distance;
mod subspace;
mod train;
mod train_recipe;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use neurogeom_stats::Sharding;
use serde::Serialize;
use serde_json::json;

use crate::args::{Common, ShardArgs};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::shard_file::ShardFile;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Geometry(geometry::Args),
    Decode(decode::Args),
    Rdm(rdm::Args),
    SpikeDistance(spike_distance::Args),
    Subspace(subspace::Args),
    Fisher(fisher::Args),
    ClusterTest(cluster_test::Args),
    Train(train::Args),
    Simulate(simulate::Args),
    Info(info::Args),
    Merge(merge::Args),
    Completions(completions::Args),
}

/// A subcommand's arguments. They are serialised into the JSON output as `options`.
trait Run: Serialize + Sync {
    const NAME: &'static str;

    /// How the JSON result becomes --csv and --npy.
    const EXPORT: Export;

    fn common(&self) -> &Common;

    /// What the command reads, so that no output replaces it.
    fn inputs(&self) -> Vec<&Path>;

    /// The file that `--out` names.
    fn out(&self) -> Option<&Path> {
        None
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome>;
}

/// A subcommand that takes `--shard`.
trait Shardable: Run {
    fn shard_and_common(&mut self) -> (&mut ShardArgs, &mut Common);
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Geometry(args) => execute_or_shard(args),
            Self::Decode(args) => execute_or_shard(args),
            Self::Rdm(args) => execute(&args),
            Self::SpikeDistance(args) => execute(&args),
            Self::Subspace(args) => execute(&args),
            Self::Fisher(args) => execute_or_shard(args),
            Self::ClusterTest(args) => execute_or_shard(args),
            Self::Train(args) => execute(&args),
            Self::Simulate(args) => execute(&args),
            Self::Info(args) => execute(&args),
            Self::Merge(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}

fn compute<A: Run>(args: &A, out: Option<&Path>, warnings: &mut Warnings) -> Result<Outcome> {
    let common = args.common();
    A::EXPORT.check(A::NAME, common)?;
    crate::output::check_paths(
        &args.inputs(),
        [common.csv.as_deref(), common.npy.as_deref(), out].into_iter().flatten(),
    )?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(common.threads.map_or(0, usize::from))
        .build()?;
    pool.install(|| args.run(warnings))
}

fn execute<A: Run>(args: &A) -> Result<()> {
    let mut warnings = Warnings::default();
    let outcome = compute(args, args.out(), &mut warnings)?;
    A::EXPORT.save(&outcome.json, args.common())?;
    outcome.deliver(A::NAME, args.common(), args, &warnings)
}

fn execute_or_shard<A: Shardable>(mut args: A) -> Result<()> {
    let Some((number, count)) = args.shard_and_common().0.shard else { return execute(&args) };
    let sharding = Sharding::part(number, count, &options_without_paths(&args)?)?;
    let (shard, arguments) = (args.shard_and_common().0, ShardFile::own_arguments()?);
    shard.sharding = sharding.clone();
    let path = shard
        .out
        .clone()
        .unwrap_or_else(|| PathBuf::from(format!("{}-{number}-of-{count}.json", A::NAME)));
    // Warnings about one shard's draws would mislead, and merging repeats the others.
    compute(&args, Some(&path), &mut Warnings::unshown())?;
    ShardFile::save(&path, arguments, sharding.shard().context("no shard was computed")?)?;
    let outcome = Outcome {
        text: format!("Saved shard {number} of {count} in {}", path.display()),
        json: json!({ "shard": number, "shards": count, "file": path }),
        figure: None,
    };
    outcome.deliver(A::NAME, args.common(), &args, &Warnings::default())
}

/// Shards may read copies of the data from different places; their contents are compared instead.
fn options_without_paths<A: Run>(args: &A) -> Result<String> {
    let mut options = serde_json::to_value(args)?;
    for key in ["input", "trials", "unit_table", "neighbours", "blocks"] {
        if let Some(path) = options.get_mut(key) {
            *path = json!(!path.is_null());
        }
    }
    Ok(format!("{} {} {options}", A::NAME, env!("CARGO_PKG_VERSION")))
}
