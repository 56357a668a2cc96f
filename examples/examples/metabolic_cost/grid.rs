//! Trains the grid of networks and the paper's variants, here or in shards.

use neurogeom_core::Matrix;
use neurogeom_examples::Result;
use neurogeom_rnn::{Network, Sweep, Weights};
use neurogeom_stats::{Fingerprint, Sharding};
use rayon::prelude::*;

use crate::lab::{Lab, Setting};
use crate::plan::{Order, Plan};

/// What a shard holds of each network, in order.
const SAVED: [Weights; 5] =
    [Weights::Recurrent, Weights::Input, Weights::Bias, Weights::Output, Weights::OutputBias];

/// A network before and after learning.
pub(crate) struct Learner {
    pub before: Network,
    pub after: Network,
    /// Of its weights, and of every trial that it is shown.
    pub seed: u64,
}

/// The networks of one setting.
pub(crate) struct Cell {
    pub setting: Setting,
    pub learners: Vec<Learner>,
}

pub(crate) struct Trained {
    pub grid: Vec<Cell>,
    pub variants: Vec<Cell>,
}

impl Trained {
    /// A run that only computes a shard gets no cells.
    pub(crate) fn of(plan: &Plan) -> Result<Self> {
        let here = Sharding::default();
        let variant_sharding = if plan.shards_hold_variants { &plan.sharding } else { &here };
        Ok(Self {
            grid: train(plan.lab, &plan.grid, &plan.sharding)?,
            variants: train(plan.lab, &plan.variants, variant_sharding)?,
        })
    }
}

fn train(lab: Lab, orders: &[Order], sharding: &Sharding) -> Result<Vec<Cell>> {
    let mut networks = Vec::new();
    for order in orders {
        networks.extend(order.seeds.clone().map(|seed| (order, seed)));
    }
    let describe = |fingerprint: &mut Fingerprint| {
        fingerprint.numbers(&[lab.dt]).counts([lab.iterations, orders.len()]);
    };
    let parts = sharding.draws(networks.len(), describe, |range| -> Result<_> {
        let each = networks[range].par_iter().with_max_len(1);
        let weights: Result<Vec<_>> =
            each.map(|&(order, seed)| trained_weights(lab, order, seed)).collect();
        Ok(weights?.concat())
    })?;
    if sharding.shard().is_some() {
        return Ok(Vec::new());
    }
    let mut weights = parts.concat().into_iter();
    let mut cells = Vec::new();
    for order in orders {
        let mut learners = Vec::new();
        for seed in order.seeds.clone() {
            let before = order.architecture.clone().seed(seed).build()?;
            learners.push(Learner { after: restore(&before, &mut weights)?, before, seed });
        }
        cells.push(Cell { setting: order.setting, learners });
    }
    Ok(cells)
}

/// A sweep keeps the last good weights of a network that diverges.
fn trained_weights(lab: Lab, order: &Order, seed: u64) -> Result<Vec<f64>> {
    let training = lab.training(order.setting);
    let report =
        Sweep::new().seeds([seed]).setting("", order.architecture.clone(), training).run()?;
    let mut values = Vec::new();
    for group in SAVED {
        values.extend(report.runs()[0].checkpoint().network().weights(group).as_slice());
    }
    Ok(values)
}

/// `untrained` with the next network's worth of `weights`.
fn restore(untrained: &Network, weights: &mut impl Iterator<Item = f64>) -> Result<Network> {
    let mut network = untrained.clone();
    for group in SAVED {
        let old = network.weights(group);
        let values: Vec<f64> = weights.by_ref().take(old.as_slice().len()).collect();
        network = network.with_weights(group, &Matrix::new(old.nrows(), old.ncols(), values)?)?;
    }
    Ok(network)
}
