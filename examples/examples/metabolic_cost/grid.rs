//! Trains the grid of networks, here or in shards.

use std::path::PathBuf;

use neurogeom_core::Matrix;
use neurogeom_examples::Result;
use neurogeom_rnn::{Network, Weights};
use neurogeom_stats::{Fingerprint, Shard, Sharding};

use crate::measure::{Lab, Learner, Setting, plan, untrained};

const TRAINED: [Weights; 5] =
    [Weights::Recurrent, Weights::Input, Weights::Bias, Weights::Output, Weights::OutputBias];

/// The networks of each noise and cost.
pub(crate) type Grid = Vec<(Setting, Vec<Learner>)>;

#[derive(clap::Args)]
pub(crate) struct Shards {
    /// Only train the Kth of N parts of the grid, and save it as metabolic_cost-K-of-N.json
    #[arg(long, value_name = "K/N", value_delimiter = '/', conflicts_with = "merge")]
    shard: Vec<usize>,

    /// Take the grid from these shards
    #[arg(long, value_name = "FILE", num_args = 1..)]
    merge: Vec<PathBuf>,
}

impl Shards {
    pub(crate) fn sharding(&self) -> Result<Sharding> {
        let load = |path: &PathBuf| -> Result<Shard> {
            Ok(serde_json::from_slice(&std::fs::read(path)?)?)
        };
        let loaded = self
            .merge
            .iter()
            .map(|path| load(path).map_err(|error| format!("{}: {error}", path.display())));
        Ok(match self.shard[..] {
            [] if self.merge.is_empty() => Sharding::default(),
            [] => Sharding::merge(loaded.collect::<Result<Vec<_>, _>>()?, "metabolic_cost")?,
            [number, count] => Sharding::part(number, count, "metabolic_cost")?,
            _ => return Err("--shard must be K/N".into()),
        })
    }
}

/// Every network's trained weights, one after another.
pub(crate) fn train(
    lab: Lab,
    settings: &[Setting],
    networks: u64,
    sharding: &Sharding,
) -> Result<Vec<f64>> {
    let all: Vec<_> = settings
        .iter()
        .flat_map(|&setting| (0..networks).map(move |seed| (setting, seed)))
        .collect();
    let describe = |fingerprint: &mut Fingerprint| {
        fingerprint.numbers(&[lab.dt]).counts([lab.iterations, settings.len()]);
    };
    let ranges = sharding.draws(all.len(), describe, |range| -> Result<_> {
        let mut values = Vec::new();
        for &(setting, seed) in &all[range] {
            let trained = lab.train(plan(50), setting, seed)?.after;
            TRAINED.iter().for_each(|&group| values.extend(trained.weights(group).as_slice()));
        }
        Ok(values)
    })?;
    Ok(ranges.concat())
}

pub(crate) fn assemble(settings: &[Setting], networks: u64, weights: Vec<f64>) -> Result<Grid> {
    let mut weights = weights.into_iter();
    let mut restore = |network: Network, group: Weights| -> Result<Network> {
        let old = network.weights(group);
        let values: Vec<f64> = weights.by_ref().take(old.as_slice().len()).collect();
        Ok(network.with_weights(group, &Matrix::new(old.nrows(), old.ncols(), values)?)?)
    };
    let mut learner = |setting, seed| {
        let before = untrained(plan(50), setting, seed)?;
        Ok(Learner { after: TRAINED.into_iter().try_fold(before.clone(), &mut restore)?, before })
    };
    settings
        .iter()
        .map(|&setting| {
            Ok((setting, (0..networks).map(|seed| learner(setting, seed)).collect::<Result<_>>()?))
        })
        .collect()
}
