//! The attention-weight model, fitted by ranks.

use std::fmt;

use itertools::Itertools;

use super::{Comparison, RdmComparison};
use crate::error::Result;
use crate::numerics::dot;
use crate::sampling::members;

/// The paper's grid of weights has this many steps.
const STEPS: i64 = 50;

/// The best attention weight w on the first dimension, for the model dissimilarity
/// 1 − exp(−c √(w d₁² + (1 − w) d₂²)) (Zhang et al., 2025, Eq. 5). Ranks do not depend on c.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AttentionFit {
    weight: f64,
    interval: (f64, f64),
    correlation: f64,
}

impl AttentionFit {
    /// The paper's estimate: the smallest of 0, 0.02, …, 1 with the highest Spearman correlation.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The range of weights, on the grid or off it, that fit best. The model's ranks change only at a
    /// few weights, so even noise-free data fix w no further. This is not a confidence interval.
    pub fn interval(&self) -> (f64, f64) {
        self.interval
    }

    /// The Spearman correlation at [`weight`](Self::weight).
    pub fn correlation(&self) -> f64 {
        self.correlation
    }
}

impl fmt::Display for AttentionFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { weight, interval: (low, high), correlation } = self;
        write!(f, "w = {weight:.2} (best from {low:.3} to {high:.3}), Spearman {correlation:.3}")
    }
}

/// A weight as whole-number shares of the two dimensions, so that the model's ties are exact.
type Shares = (i64, i64);

/// The pairs of conditions, grouped by their squared distances on the two dimensions.
pub(super) struct Model {
    groups: Vec<([i64; 2], Vec<usize>)>,
}

impl Model {
    pub(super) fn new(squared: &[[i64; 2]]) -> Self {
        Self {
            groups: members(squared.iter())
                .into_iter()
                .map(|pairs| (squared[pairs[0]], pairs))
                .collect(),
        }
    }

    /// The Spearman correlation of `values` with the model, as a function of the weight.
    fn correlation(&self, values: &[f64]) -> Result<impl Fn(Shares) -> f64> {
        let ranks = Comparison::Spearman.normalize(values)?;
        let spread = dot(super::comparison::check_direction(&ranks)?, &ranks);
        let sums = self.groups.iter().map(|(at, pairs)| {
            (*at, pairs.len() as f64, pairs.iter().map(|&pair| ranks[pair]).sum::<f64>())
        });
        let sums = sums.collect_vec();
        let middle = values.len() as f64 / 2.0;
        Ok(move |(first, second): Shares| {
            let ordered = sums
                .iter()
                .map(|&([a, b], size, sum)| (first * a + second * b, size, sum))
                .sorted_by_key(|group| group.0)
                .collect_vec();
            let mut below = 0.0;
            let mut product = 0.0;
            let mut own_spread = 0.0;
            for tied in ordered.chunk_by(|a, b| a.0 == b.0) {
                let (size, sum) =
                    tied.iter().fold((0.0, 0.0), |all, group| (all.0 + group.1, all.1 + group.2));
                let rank = below + size / 2.0 - middle;
                (below, product, own_spread) =
                    (below + size, product + rank * sum, own_spread + size * rank * rank);
            }
            if own_spread > 0.0 { product / (spread * own_spread).sqrt() } else { 0.0 }
        })
    }

    /// The best weight on the paper's grid, and its correlation.
    pub(super) fn best_on_grid(&self, values: &[f64]) -> Result<(f64, f64)> {
        let correlation = self.correlation(values)?;
        let fits =
            (0..=STEPS).map(|step| (step as f64 / STEPS as f64, correlation((step, STEPS - step))));
        Ok(fits.fold((0.0, f64::MIN), |best, fit| if fit.1 > best.1 + 1e-12 { fit } else { best }))
    }

    pub(super) fn fit(&self, values: &[f64]) -> Result<AttentionFit> {
        let as_weight = |(first, second): Shares| first as f64 / (first + second) as f64;
        // Two groups change places where the one's lead on a dimension cancels its lag on the other.
        let gaps = self
            .groups
            .iter()
            .tuple_combinations()
            .map(|((a, _), (b, _))| (a[1] - b[1], b[0] - a[0]));
        let crossings = gaps
            .filter(|(first, second)| first * second > 0)
            .map(|(first, second)| (first.abs(), second.abs()));
        let order = |a: &Shares, b: &Shares| (a.0 * b.1).cmp(&(b.0 * a.1));
        let breaks = crossings
            .chain([(0, 1), (1, 0)])
            .sorted_by(order)
            .dedup_by(|a, b| order(a, b).is_eq())
            .collect_vec();
        let correlation = self.correlation(values)?;
        let at = breaks.iter().map(|&shares| (correlation(shares), shares, shares));
        let between = breaks
            .iter()
            .tuple_windows()
            .map(|(&a, &b)| (correlation((a.0 + b.0, a.1 + b.1)), a, b));
        let pieces = at.chain(between).collect_vec();
        let top = pieces.iter().map(|piece| piece.0).fold(f64::MIN, f64::max);
        let best = pieces.iter().filter(|piece| piece.0 >= top - 1e-12);
        let interval = best.fold((1.0_f64, 0.0_f64), |(low, high), piece| {
            (low.min(as_weight(piece.1)), high.max(as_weight(piece.2)))
        });
        let (weight, correlation) = self.best_on_grid(values)?;
        Ok(AttentionFit { weight, interval, correlation })
    }
}

/// One row: `weight`, the `low` and `high` end of its interval, and `correlation`.
impl crate::ToTable for AttentionFit {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with_all("weight", self.weight)
            .with_all("low", self.interval.0)
            .with_all("high", self.interval.1)
            .with_all("correlation", self.correlation)
    }
}
