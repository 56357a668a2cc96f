//! A metric's value for every pair of trains.

use std::fmt;
use std::ops::Index;

use crate::error::{Error, Result};

/// 8 GB of values.
const MOST_VALUES: usize = 1 << 30;

pub(crate) fn check_fits(values: impl IntoIterator<Item = usize>) -> Result<()> {
    let count = values.into_iter().fold(1, usize::saturating_mul);
    let advice = "use fewer trains or windows";
    if count > MOST_VALUES {
        let size = 8e-9 * count as f64;
        return Err(Error::TooLarge(format!(
            "the matrices would take {size:.1} GB, more than 8 GB; {advice}"
        )));
    }
    neurogeom_stats::memory::require(&[count], "the matrices", advice)
        .map_err(|shortage| Error::TooLarge(shortage.to_string()))
}

/// A symmetric matrix of a metric's values, indexed by `(train, train)`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PairMatrix {
    trains: usize,
    mean: f64,
    values: Vec<f64>,
}

impl PairMatrix {
    /// From row-major values, of which only those above the diagonal are set. A pair counts in the mean
    /// with the sum of its trains' `weights`.
    pub(crate) fn from_upper(mut values: Vec<f64>, weights: &[f64], diagonal: f64) -> Result<Self> {
        const BLOCK: usize = 16;
        let trains = weights.len();
        let mut sum = 0.0;
        for (a, row) in values.chunks_exact_mut(trains).enumerate() {
            row[a] = diagonal;
            sum += row[a + 1..]
                .iter()
                .zip(&weights[a + 1..])
                .map(|(value, other)| value * (weights[a] + other))
                .sum::<f64>();
        }
        if !sum.is_finite() {
            return Err(Error::Custom("the metric gave a value that is not finite".into()));
        }
        // In strips, so that both the reads and the writes stay in cache.
        for first in (0..trains).step_by(BLOCK) {
            for b in first + 1..trains {
                (first..b.min(first + BLOCK))
                    .for_each(|a| values[b * trains + a] = values[a * trains + b]);
            }
        }
        let total = (trains - 1) as f64 * weights.iter().sum::<f64>();
        Ok(Self { trains, mean: if total > 0.0 { sum / total } else { diagonal }, values })
    }

    /// The number of trains.
    pub fn train_count(&self) -> usize {
        self.trains
    }

    /// The multivariate value: the mean over pairs of different trains. For synchronization, pairs count
    /// in proportion to their spikes.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// All values, row after row.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.trains)
    }
}

impl Index<(usize, usize)> for PairMatrix {
    type Output = f64;

    fn index(&self, (a, b): (usize, usize)) -> &f64 {
        &self.values[a * self.trains..][..self.trains][b]
    }
}

impl fmt::Display for PairMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in self.rows().filter(|_| self.trains <= 12) {
            row.iter().try_for_each(|value| write!(f, " {value:>8.4}"))?;
            writeln!(f)?;
        }
        write!(f, "Mean over {} trains: {:.6}", self.trains, self.mean)
    }
}
