//! Trains the grid of networks and the paper's variants, here or in shards.

use std::path::PathBuf;

use neurogeom_core::Matrix;
use neurogeom_examples::{Result, Study};
use neurogeom_rnn::{Architecture, Network, Sweep, Weights};
use neurogeom_stats::{Fingerprint, Shard, Sharding};

use crate::lab::{COSTS, Lab, MEDIUM, NOISES, Setting};

const UNITS: usize = 50;

/// What a shard holds of each network, in order.
const SAVED: [Weights; 5] =
    [Weights::Recurrent, Weights::Input, Weights::Bias, Weights::Output, Weights::OutputBias];

/// Shards of release 0.1 have this for their options. They hold no variants, and a smaller default grid.
const RELEASE_0_1: &str = "metabolic_cost";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The time step in milliseconds: 1, 2, 5 or 10 [default: 10, or 1 with --full]
    #[arg(long, value_name = "MS")]
    step: Option<u32>,

    /// Only train the Kth of N parts of the grid, and save it as metabolic_cost-K-of-N.json
    #[arg(long, value_name = "K/N", value_delimiter = '/', conflicts_with = "merge")]
    shard: Vec<usize>,

    /// Take the grid from these shards
    #[arg(long, value_name = "FILE", num_args = 1..)]
    merge: Vec<PathBuf>,
}

/// What to train, and where the weights come from or go.
pub(crate) struct Plan {
    pub lab: Lab,
    pub sharding: Sharding,
    /// Every how many levels of noise and of cost are used.
    stride: usize,
    shards_hold_variants: bool,
}

impl Options {
    pub(crate) fn plan(&self, study: &Study) -> Result<Plan> {
        let step = self.step.unwrap_or(study.size(10, 10, 1));
        if ![1, 2, 5, 10].contains(&step) {
            return Err("--step must be 1, 2, 5 or 10".into());
        }
        let shards = self.load_shards()?;
        let is_old = shards.first().is_some_and(|shard| shard.options() == RELEASE_0_1);
        let lab = Lab {
            dt: f64::from(step) / 1000.0,
            iterations: study.size(5, 1000, 1000),
            networks: study.size(1, if is_old { 3 } else { 4 }, 10),
            criterion: study.size(0.0, 0.95, 0.95),
        };
        let options = if is_old { RELEASE_0_1 } else { "metabolic_cost with variants" };
        let sharding = match self.shard[..] {
            [] if shards.is_empty() => Sharding::default(),
            [] => Sharding::merge(shards, options)?,
            [number, count] => Sharding::part(number, count, options)?,
            _ => return Err("--shard must be K/N".into()),
        };
        let stride = study.size(2, if is_old { 2 } else { 1 }, 1);
        Ok(Plan { lab, sharding, stride, shards_hold_variants: !is_old })
    }

    fn load_shards(&self) -> Result<Vec<Shard>> {
        let load = |path: &PathBuf| -> Result<Shard> {
            Ok(serde_json::from_slice(&std::fs::read(path)?)?)
        };
        let mut shards = Vec::new();
        for path in &self.merge {
            shards.push(load(path).map_err(|error| format!("{}: {error}", path.display()))?);
        }
        Ok(shards)
    }
}

/// A network before and after learning.
pub(crate) struct Learner {
    pub before: Network,
    pub after: Network,
}

/// The networks of one setting.
pub(crate) struct Cell {
    pub setting: Setting,
    pub learners: Vec<Learner>,
}

pub(crate) struct Trained {
    pub grid: Vec<Cell>,
    /// Input weights that start at 0; that start large; and a very high cost.
    pub variants: Vec<Cell>,
}

impl Trained {
    /// A run that only computes a shard gets no cells.
    pub(crate) fn of(plan: &Plan) -> Result<Self> {
        let mut grid = Vec::new();
        for noise in NOISES.into_iter().step_by(plan.stride) {
            for cost in COSTS.into_iter().step_by(plan.stride) {
                let setting = Setting { noise, cost };
                grid.push((setting, setting.architecture(UNITS)));
            }
        }
        let with_inputs = |sd| MEDIUM.architecture(UNITS).initial_scale(Weights::Input, sd);
        let costly = Setting { noise: 0.01, cost: 0.5 };
        let variants = [
            (MEDIUM, with_inputs(0.0)),
            (MEDIUM, with_inputs(10.0 / (UNITS as f64).sqrt())),
            (costly, costly.architecture(UNITS)),
        ];
        let here = Sharding::default();
        let variant_sharding = if plan.shards_hold_variants { &plan.sharding } else { &here };
        Ok(Self {
            grid: train(plan.lab, &grid, &plan.sharding)?,
            variants: train(plan.lab, &variants, variant_sharding)?,
        })
    }
}

fn train(lab: Lab, settings: &[(Setting, Architecture)], sharding: &Sharding) -> Result<Vec<Cell>> {
    let mut sweep = Sweep::new().seeds(0..lab.networks);
    for (index, (setting, architecture)) in settings.iter().enumerate() {
        sweep = sweep.setting(index.to_string(), architecture.clone(), lab.training(*setting));
    }
    let describe = |fingerprint: &mut Fingerprint| {
        fingerprint.numbers(&[lab.dt]).counts([lab.iterations, settings.len()]);
    };
    let parts = sharding.draws(sweep.network_count(), describe, |range| -> Result<_> {
        let mut values = Vec::new();
        for run in sweep.run_part(range)?.runs() {
            for group in SAVED {
                values.extend(run.checkpoint().network().weights(group).as_slice());
            }
        }
        Ok(values)
    })?;
    if sharding.shard().is_some() {
        return Ok(Vec::new());
    }
    let mut weights = parts.concat().into_iter();
    let mut cells = Vec::new();
    for (setting, architecture) in settings {
        let mut learners = Vec::new();
        for seed in 0..lab.networks {
            let before = architecture.clone().seed(seed).build()?;
            learners.push(Learner { after: restore(&before, &mut weights)?, before });
        }
        cells.push(Cell { setting: *setting, learners });
    }
    Ok(cells)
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
