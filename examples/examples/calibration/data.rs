//! Simulated recordings with the awkward features of real ones.

use std::fmt;

use neurogeom_core::rand::RngExt;
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::{Matrix, Population, Session, Table};
use neurogeom_examples::Result;
use neurogeom_stats::{DrawRng, Streams};
use rand_distr::{Poisson, StandardNormal};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Data {
    /// Units share a third of their noise variance, with random signs.
    Gaussian,
    /// Independent counts with a mean near 4.
    Poisson,
    /// The last condition has three times the trials of the first.
    Unequal,
    /// Four separate sessions.
    Pseudo,
    /// Half the variance drifts over about 20 trials, and conditions come in blocks of 2 to 8.
    Drift,
}

pub(crate) const ALL: [Data; 5] =
    [Data::Gaussian, Data::Poisson, Data::Unequal, Data::Pseudo, Data::Drift];

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gaussian => "Gaussian",
            Self::Poisson => "Poisson",
            Self::Unequal => "unequal counts",
            Self::Pseudo => "pseudo-population",
            Self::Drift => "drift and blocks",
        })
    }
}

pub(crate) struct Shape {
    /// The variables `a`, `b`, … have these numbers of levels; `a` changes slowest.
    pub levels: &'static [usize],
    /// The mean number per condition.
    pub trials: usize,
    pub units: usize,
    pub bins: usize,
}

pub(crate) fn normal(rng: &mut DrawRng) -> f64 {
    rng.sample(StandardNormal)
}

/// Rows of independent standard normal values.
pub(crate) fn normals(rows: usize, columns: usize, purpose: &str, seed: u64) -> Result<Matrix> {
    let rng = &mut Streams::new(seed, purpose).draw(0);
    Ok(Matrix::from_fn(rows, columns, |_, _| normal(rng))?)
}

impl Data {
    /// `mean(condition, unit, bin)` is in standard deviations of the noise.
    pub(crate) fn generate(
        self,
        shape: &Shape,
        seed: u64,
        mean: impl Fn(usize, usize, usize) -> f64,
    ) -> Result<Population> {
        let sessions = if self == Self::Pseudo { 4 } else { 1 };
        let units = shape.units / sessions;
        let mut all = Vec::new();
        for session in 0..sessions {
            let rng = &mut Streams::new(seed, "recording").draw(session);
            let order = self.order(shape, rng);
            let signs: Vec<f64> = (0..units).map(|_| normal(rng).signum()).collect();
            let mut drift = (0..units).map(|_| normal(rng)).collect::<Vec<_>>();
            let mut bins = vec![Vec::new(); shape.bins];
            for &(condition, _) in &order {
                for drift in drift.iter_mut() {
                    *drift = 0.95 * *drift + (1.0 - 0.95_f64.powi(2)).sqrt() * normal(rng);
                }
                for (bin, values) in bins.iter_mut().enumerate() {
                    let shared = normal(rng);
                    for unit in 0..units {
                        let mean = mean(condition, session * units + unit, bin);
                        values.push(match self {
                            Self::Poisson => rng.sample(Poisson::new((4.0 + 2.0 * mean).max(0.1))?),
                            Self::Drift => mean + (drift[unit] + normal(rng)) / 2_f64.sqrt(),
                            _ => {
                                mean + (signs[unit] * shared + 2_f64.sqrt() * normal(rng))
                                    / 3_f64.sqrt()
                            }
                        });
                    }
                }
            }
            let mut trials = Table::new().with("block", order.iter().map(|trial| trial.1))?;
            for (variable, &levels) in shape.levels.iter().enumerate() {
                let stride: usize = shape.levels[variable + 1..].iter().product();
                trials = trials.with(
                    ["a", "b", "c"][variable],
                    order.iter().map(|trial| trial.0 / stride % levels),
                )?;
            }
            let bins = bins.into_iter().map(|values| Matrix::new(order.len(), units, values));
            all.push(
                Session::from_bins(bins.collect::<Result<_, _>>()?, trials)?
                    .with_name(session.to_string()),
            );
        }
        Ok(Population::from_sessions(all)?)
    }

    /// Each trial's condition and block.
    fn order(self, shape: &Shape, rng: &mut DrawRng) -> Vec<(usize, usize)> {
        let conditions = shape.levels.iter().product::<usize>();
        let mut blocks = Vec::new();
        for condition in 0..conditions {
            let uneven = shape.trials / 2 + shape.trials * condition / (conditions - 1);
            let mut left = if self == Self::Unequal { uneven } else { shape.trials };
            while left > 0 {
                let length =
                    if self == Self::Drift { rng.random_range(2..=8).min(left) } else { 1 };
                blocks.push(vec![condition; length]);
                left -= length;
            }
        }
        blocks.shuffle(rng);
        let numbered = blocks.into_iter().enumerate();
        numbered
            .flat_map(|(block, trials)| trials.into_iter().map(move |condition| (condition, block)))
            .collect()
    }
}
