//! One module per subcommand.

mod cluster_test;
mod decode;
mod fisher;
mod geometry;
mod info;
mod rdm;
mod rdm_model;
mod simulate;
mod spike_distance;
mod subspace;
mod train;
mod train_recipe;

use anyhow::Result;
use serde::Serialize;

use crate::args::Common;
use crate::output::{Outcome, Warnings};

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
}

/// A subcommand's arguments. They are serialised into the JSON output as `options`.
trait Run: Serialize + Sync {
    const NAME: &'static str;

    fn common(&self) -> &Common;

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome>;
}

impl Command {
    pub(crate) fn run(&self) -> Result<()> {
        match self {
            Self::Geometry(args) => execute(args),
            Self::Decode(args) => execute(args),
            Self::Rdm(args) => execute(args),
            Self::SpikeDistance(args) => execute(args),
            Self::Subspace(args) => execute(args),
            Self::Fisher(args) => execute(args),
            Self::ClusterTest(args) => execute(args),
            Self::Train(args) => execute(args),
            Self::Simulate(args) => execute(args),
            Self::Info(args) => execute(args),
        }
    }
}

fn execute<A: Run>(args: &A) -> Result<()> {
    let common = args.common();
    crate::export::check(A::NAME, &serde_json::to_value(args).unwrap_or_default(), common)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(common.threads.map_or(0, usize::from))
        .build()?;
    let mut warnings = Warnings::default();
    let outcome = pool.install(|| args.run(&mut warnings))?;
    outcome.deliver(A::NAME, common, args, &warnings)
}
