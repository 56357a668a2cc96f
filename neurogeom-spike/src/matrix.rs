//! A metric's value for every pair of trains.

use std::fmt;
use std::ops::Index;

use crate::error::{Error, Result};
use neurogeom_stats::Digits;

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

/// The number of pairs of different trains.
pub(crate) fn pair_count(trains: usize) -> usize {
    trains * trains.saturating_sub(1) / 2
}

/// A symmetric matrix of a metric's values, indexed by `(train, train)`.
///
/// ```
/// use neurogeom_spike::{CountDistance, Span, SpikeMetric, SpikeTrain};
///
/// let train = |times: &[f64]| SpikeTrain::new(times.to_vec(), Span::new(0.0, 1.0)?);
/// let matrix = CountDistance::new().matrix(&[train(&[])?, train(&[0.5])?, train(&[0.1, 0.2, 0.3])?])?;
/// assert_eq!(matrix.mean(), (1.0 + 3.0 + 2.0) / 3.0);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Saved"))]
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
                for a in first..b.min(first + BLOCK) {
                    values[b * trains + a] = values[a * trains + b];
                }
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

    /// One entry, if there are such trains.
    pub fn get(&self, a: usize, b: usize) -> Option<f64> {
        (a.max(b) < self.trains).then(|| self[(a, b)])
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.trains)
    }
}

/// Panics if an index is out of range. The checked form is [`PairMatrix::get`].
impl Index<(usize, usize)> for PairMatrix {
    type Output = f64;

    fn index(&self, (a, b): (usize, usize)) -> &f64 {
        &self.values[a * self.trains..][..self.trains][b]
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    trains: usize,
    mean: f64,
    values: Vec<f64>,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for PairMatrix {
    type Error = Error;

    fn try_from(Saved { trains, mean, values }: Saved) -> Result<Self> {
        if trains < 2 || trains.checked_mul(trains) != Some(values.len()) {
            return Err(Error::option(
                "the number of values",
                values.len(),
                "the square of 2 or more trains",
            ));
        }
        Ok(Self { trains, mean, values })
    }
}

/// A row per pair of trains, `first` and `second`, with its `value`.
impl neurogeom_stats::ToTable for PairMatrix {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let pairs = || (0..self.trains).flat_map(|a| (a + 1..self.trains).map(move |b| (a, b)));
        neurogeom_stats::Tidy::new()
            .with("first", pairs().map(|pair| pair.0))
            .with("second", pairs().map(|pair| pair.1))
            .with("value", pairs().map(|pair| self[pair]))
    }
}

impl fmt::Display for PairMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Digits::among([self.mean]);
        for row in self.rows().filter(|_| self.trains <= 12) {
            row.iter().try_for_each(|&value| write!(f, " {:>8.4}", digits(value)))?;
            writeln!(f)?;
        }
        write!(f, "Mean over {} trains: {:.6}", self.trains, digits(self.mean))
    }
}
