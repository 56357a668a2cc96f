//! Real recordings, and labels that mean nothing to lay over them.

use std::path::Path;
use std::sync::Arc;

use neurogeom::input::{Input, WithInput};
use neurogeom_core::rand::RngExt;
use neurogeom_core::rand::seq::index;
use neurogeom_core::{Matrix, Population, Table};
use neurogeom_examples::Result;
use neurogeom_stats::{DrawRng, Streams};

use crate::data::normal;

pub(crate) const TRIALS: usize = 340;

/// A public recording, with its time bins summed.
#[derive(Clone)]
pub(crate) struct Recording {
    pub(crate) name: &'static str,
    pub(crate) population: Arc<Population>,
}

impl Recording {
    /// `None` if there is no folder of data.
    pub(crate) fn load(data: &Path, name: &'static str) -> Result<Option<Self>> {
        if !data.is_dir() {
            eprintln!("The rows on {name} are skipped: there is no folder {}.", data.display());
            return Ok(None);
        }
        let mut input = Input::file(data.join(name));
        if data.join(name).join("spikes.csv.gz").exists() {
            input = input.window(if name == "mante-pfc" { (0.45, 0.85) } else { (0.0, 0.25) });
        }
        let (population, _) = input.population(&Default::default())?;
        Ok(Some(Self { name, population: Arc::new(population.sum_bins()) }))
    }

    /// 340 consecutive trials of 40 to 60 random units, z-scored.
    pub(crate) fn excerpt(&self, seed: u64) -> Result<Excerpt> {
        let mut rng = Streams::new(seed, "excerpt").draw(0);
        let all = &self.population.sessions()[0].bins()[0];
        let first = rng.random_range(0..=all.nrows() - TRIALS);
        let count = rng.random_range(40..=60);
        let units = index::sample(&mut rng, all.ncols(), count).into_vec();
        let activity =
            Matrix::from_fn(TRIALS, count, |trial, unit| all[(first + trial, units[unit])])?;
        let scaled = Population::new(&activity, Table::new())?.z_scored();
        Ok(Excerpt { activity: scaled.sessions()[0].bins()[0].clone(), trials: Table::new(), rng })
    }
}

/// Part of a recording, with the labels that it has been given so far.
pub(crate) struct Excerpt {
    pub(crate) activity: Matrix,
    trials: Table,
    pub(crate) rng: DrawRng,
}

impl Excerpt {
    /// Adds a trial variable, and returns its values.
    pub(crate) fn label(&mut self, name: &str, labels: Labels) -> Result<Vec<f64>> {
        let values = labels.draw(TRIALS, &mut self.rng);
        self.trials = std::mem::take(&mut self.trials).with(name, &values)?;
        Ok(values)
    }

    /// A random direction with a weight of about 1 on each unit.
    pub(crate) fn direction(&mut self) -> Vec<f64> {
        (0..self.activity.ncols()).map(|_| normal(&mut self.rng)).collect()
    }

    /// Makes the units follow `values`, along `direction`.
    pub(crate) fn add(&mut self, values: &[f64], direction: &[f64], gain: f64) -> Result {
        let old = &self.activity;
        self.activity = Matrix::from_fn(TRIALS, old.ncols(), |trial, unit| {
            old[(trial, unit)] + gain * values[trial] * direction[unit]
        })?;
        Ok(())
    }

    /// The same along a random direction, if the effect is `planted`.
    pub(crate) fn plant(&mut self, planted: bool, values: &[f64], gain: f64) -> Result {
        let direction = self.direction();
        self.add(values, &direction, gain * f64::from(planted))
    }

    pub(crate) fn population(&self) -> Result<Population> {
        Ok(Population::new(&self.activity, self.trials.clone())?)
    }
}

/// A way to draw a sequence of labels. Those with two values are 0 and 1, and quantities have a variance near 1.
#[derive(Clone, Copy)]
pub(crate) enum Labels {
    /// So many values, in random order.
    Interleaved(u8),
    /// Alternating blocks of lengths from the first number to the second.
    Blocks(usize, usize),
    /// Blocks of 20 to 100 trials in which one value has a chance of 0.8.
    Biased,
    /// A quantity with this correlation from one trial to the next.
    Slow(f64),
    /// 0.3 times a quantity with a correlation of 0.98, plus independent noise.
    PartlySlow,
    /// Whether that is positive.
    PartlySlowSign,
    RandomWalk,
    /// A rise that levels off, with a little noise.
    LearningCurve,
}

impl Labels {
    pub(crate) fn draw(self, trials: usize, rng: &mut DrawRng) -> Vec<f64> {
        match self {
            Self::Interleaved(levels) => {
                (0..trials).map(|_| f64::from(rng.random_range(0..levels))).collect()
            }
            Self::Blocks(shortest, longest) => {
                let mut labels = Vec::new();
                let mut label: bool = rng.random();
                while labels.len() < trials {
                    labels.extend(vec![f64::from(label); rng.random_range(shortest..=longest)]);
                    label = !label;
                }
                labels.truncate(trials);
                labels
            }
            Self::Biased => {
                let blocks = Self::Blocks(20, 100).draw(trials, rng);
                blocks.iter().map(|block| f64::from(rng.random_bool(0.2 + 0.6 * block))).collect()
            }
            Self::Slow(correlation) => {
                let mut state = normal(rng);
                let mut next = || {
                    state = correlation * state
                        + (1.0 - correlation * correlation).sqrt() * normal(rng);
                    state
                };
                (0..trials).map(|_| next()).collect()
            }
            Self::PartlySlow => Self::Slow(0.98)
                .draw(trials, rng)
                .iter()
                .map(|slow| 0.3 * slow + normal(rng))
                .collect(),
            Self::PartlySlowSign => Self::PartlySlow
                .draw(trials, rng)
                .iter()
                .map(|&value| f64::from(value > 0.0))
                .collect(),
            Self::RandomWalk => {
                let mut place = 0.0;
                let mut next = || {
                    place += (6.0 / trials as f64).sqrt() * normal(rng);
                    place
                };
                (0..trials).map(|_| next()).collect()
            }
            Self::LearningCurve => {
                let time = rng.random_range(0.1..0.5) * trials as f64;
                (0..trials)
                    .map(|trial| 4.0 * (1.0 - (-(trial as f64) / time).exp()) + 0.3 * normal(rng))
                    .collect()
            }
        }
    }
}
