//! Which networks are trained, from which seeds, and whether here or in shards.

use std::ops::Range;
use std::path::PathBuf;

use neurogeom_examples::{Result, Study};
use neurogeom_rnn::{Architecture, Weights};
use neurogeom_stats::{Shard, Sharding};

use crate::lab::{COSTS, Lab, MEDIUM, NOISES, Setting};

const UNITS: usize = 50;

/// The options that shards of releases 0.1.0 and 0.1.1 have. In both, all settings share their seeds. The first holds
/// no variants, and a smaller default grid.
const RELEASE_0_1_0: &str = "metabolic_cost";
const RELEASE_0_1_1: &str = "metabolic_cost with variants";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The time step in milliseconds: 1, 2, 5 or 10 [default: 10, or 1 with --full]
    #[arg(long, value_name = "MS")]
    step: Option<u32>,

    /// Only train the paper's three named settings, and test the claims about those
    #[arg(long)]
    named: bool,

    /// Only train the Kth of N parts of the grid, and save it as metabolic_cost-K-of-N.json
    #[arg(long, value_name = "K/N", value_delimiter = '/', conflicts_with = "merge")]
    shard: Vec<usize>,

    /// Take the grid from these shards
    #[arg(long, value_name = "FILE", num_args = 1..)]
    merge: Vec<PathBuf>,
}

/// The networks to train at one setting.
pub(crate) struct Order {
    pub setting: Setting,
    pub architecture: Architecture,
    pub seeds: Range<u64>,
}

/// What to train, and where the weights come from or go.
pub(crate) struct Plan {
    pub lab: Lab,
    pub grid: Vec<Order>,
    /// Input weights that start at 0; that start large; and a very high cost.
    pub variants: Vec<Order>,
    pub is_named_only: bool,
    pub sharding: Sharding,
    pub shards_hold_variants: bool,
}

impl Options {
    pub(crate) fn plan(&self, study: &Study) -> Result<Plan> {
        let step = self.step.unwrap_or(study.size(10, 10, 1));
        if ![1, 2, 5, 10].contains(&step) {
            return Err("--step must be 1, 2, 5 or 10".into());
        }
        let shards = self.load_shards()?;
        let saved_options = shards.first().map(Shard::options);
        let release =
            [RELEASE_0_1_0, RELEASE_0_1_1].into_iter().find(|&own| saved_options == Some(own));
        let is_first_release = release == Some(RELEASE_0_1_0);

        let mut grid = grid(study, study.size(2, if is_first_release { 2 } else { 1 }, 1));
        let mut variants = variants(study);
        if release.is_some() {
            for order in grid.iter_mut().chain(&mut variants) {
                order.seeds = 0..study.size(1, if is_first_release { 3 } else { 4 }, 10);
            }
        }
        if self.named {
            grid.retain(|order| order.setting.is_named());
            variants.clear();
        }

        let own_options = format!("metabolic_cost with seeds from {}", study.seed(0));
        let options = release.unwrap_or(&own_options);
        let sharding = match self.shard[..] {
            [] if shards.is_empty() => Sharding::default(),
            [] => Sharding::merge(shards, options)?,
            [number, count] => Sharding::part(number, count, options)?,
            _ => return Err("--shard must be K/N".into()),
        };
        let lab = Lab {
            dt: f64::from(step) / 1000.0,
            iterations: study.size(5, 1000, 1000),
            criterion: study.size(0.0, 0.95, 0.95),
        };
        Ok(Plan {
            lab,
            grid,
            variants,
            is_named_only: self.named,
            sharding,
            shards_hold_variants: !is_first_release,
        })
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

/// No two settings share a seed, since the tests over the grid take them for independent.
fn seeds(study: &Study, place: usize, count: u64) -> Range<u64> {
    let first = study.seed(10_000 + 100 * place as u64);
    first..first + count
}

/// Every `stride`th level of noise and of cost. The named settings, whose networks are compared, get the paper's ten.
fn grid(study: &Study, stride: usize) -> Vec<Order> {
    let mut grid = Vec::new();
    for noise in NOISES.into_iter().step_by(stride) {
        for cost in COSTS.into_iter().step_by(stride) {
            let setting = Setting { noise, cost };
            let count = study.size(1, if setting.is_named() { 10 } else { 2 }, 10);
            let seeds = seeds(study, grid.len(), count);
            grid.push(Order { setting, architecture: setting.architecture(UNITS), seeds });
        }
    }
    grid
}

fn variants(study: &Study) -> Vec<Order> {
    let with_inputs = |sd| MEDIUM.architecture(UNITS).initial_scale(Weights::Input, sd);
    let costly = Setting { noise: 0.01, cost: 0.5 };
    let mut variants = Vec::new();
    for (setting, architecture) in [
        (MEDIUM, with_inputs(0.0)),
        (MEDIUM, with_inputs(10.0 / (UNITS as f64).sqrt())),
        (costly, costly.architecture(UNITS)),
    ] {
        let place = NOISES.len() * COSTS.len() + variants.len();
        let seeds = seeds(study, place, study.size(1, 4, 10));
        variants.push(Order { setting, architecture, seeds });
    }
    variants
}
