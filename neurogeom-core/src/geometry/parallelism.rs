//! The parallelism score.

use super::Dichotomy;
use crate::error::{Result, check_size};
use crate::numerics::{axpy, distances_squared};
use crate::{Matrix, ToMatrix};

/// Up to this many conditions a side (40,320 pairings), every pairing is tried.
pub(super) const MOST_EXACT: usize = 8;

/// The parallelism score of a dichotomy (Bernardi et al., Methods M5).
///
/// Pair each condition on the left with one on the right, and let vᵢ be the unit vector from one
/// mean to the other. The score is the mean of vᵢ·vⱼ over i < j, maximised over all pairings. Two
/// coinciding means give a zero vector.
///
/// `means` is conditions × units and is used as given; [`Geometry`](super::Geometry) z-scores the
/// units first. With more than 16 conditions the maximum comes from a local search, and may be too
/// low.
///
/// ```
/// use neurogeom_core::geometry::{Dichotomy, parallelism};
///
/// let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
/// assert_eq!(parallelism(&square, &Dichotomy::new(&[0, 1], 4)?)?, 1.0);
/// assert_eq!(parallelism(&square, &Dichotomy::new(&[0, 3], 4)?)?, -1.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If `means` is not finite or does not have a row per condition.
pub fn parallelism(means: &(impl ToMatrix + ?Sized), dichotomy: &Dichotomy) -> Result<f64> {
    let means = means.to_matrix()?;
    check_size("rows of the means, one per condition", dichotomy.conditions(), means.nrows())?;
    Ok(from_distances(&distances_squared(&means), dichotomy))
}

/// The score from the squared distances between the means, which fix all the angles.
pub(super) fn from_distances(squared: &Matrix, dichotomy: &Dichotomy) -> f64 {
    let side = dichotomy.left().len();
    let cosines = Cosines::new(squared, dichotomy);
    let best_sum = if side <= MOST_EXACT {
        let mut gains = vec![0.0; side.pow(3) + side * side];
        cosines.best_completion(0, 0, &mut gains)
    } else {
        let starts = (0..side).map(|condition| condition * side + condition);
        starts.map(|start| cosines.climb(start)).fold(f64::MIN, f64::max)
    };
    let pairs_of_vectors = side * (side - 1) / 2;
    best_sum / pairs_of_vectors as f64
}

/// The vector from a condition on the left to one on the right.
#[derive(Clone, Copy)]
struct CodingVector {
    from: usize,
    to: usize,
    /// 0 if the two means coincide.
    inverse_length: f64,
}

/// Cosines between coding vectors. Vector `l * side + r` joins left condition `l` to right `r`.
struct Cosines<'a> {
    squared: &'a Matrix,
    side: usize,
    vectors: Vec<CodingVector>,
    /// All cosines, if the search is exhaustive.
    table: Vec<f64>,
}

impl<'a> Cosines<'a> {
    fn new(squared: &'a Matrix, dichotomy: &Dichotomy) -> Self {
        // A vector this much shorter than the longest has no direction that rounding leaves intact.
        let shortest = 1e-20 * squared.as_slice().iter().copied().fold(0.0, f64::max);
        let mut vectors = Vec::new();
        for &from in dichotomy.left() {
            for &to in dichotomy.right() {
                let squared_length = squared[(from, to)];
                let inverse_length =
                    if squared_length > shortest { squared_length.sqrt().recip() } else { 0.0 };
                vectors.push(CodingVector { from, to, inverse_length });
            }
        }
        let count = vectors.len();
        let mut cosines =
            Self { squared, side: dichotomy.left().len(), vectors, table: Vec::new() };
        if cosines.side <= MOST_EXACT {
            let cosine = |entry| cosines.between(entry / count, entry % count);
            cosines.table = (0..count * count).map(cosine).collect();
        }
        cosines
    }

    /// (b − a) · (d − c) = (|a − d|² − |a − c|² + |b − c|² − |b − d|²) / 2.
    fn between(&self, first: usize, second: usize) -> f64 {
        let squared = self.squared;
        let u = self.vectors[first];
        let v = self.vectors[second];
        let twice_product = squared[(u.from, v.to)] - squared[(u.from, v.from)]
            + squared[(u.to, v.from)]
            - squared[(u.to, v.to)];
        (twice_product / 2.0 * u.inverse_length * v.inverse_length).clamp(-1.0, 1.0)
    }

    /// The largest sum that pairing the left conditions from `left` on can add, with the right ones
    /// in `taken` gone. `gains` starts with each vector's summed cosine to those chosen so far; the
    /// rest of it is scratch.
    fn best_completion(&self, left: usize, taken: u32, gains: &mut [f64]) -> f64 {
        let side = self.side;
        let count = self.vectors.len();
        let (gains, deeper) = gains.split_at_mut(count);
        if left + 1 == side {
            return gains[left * side + taken.trailing_ones() as usize];
        }
        let later = (left + 1) * side;
        let mut best = f64::MIN;
        for right in (0..side).filter(|right| taken >> right & 1 == 0) {
            let vector = left * side + right;
            deeper[later..count].copy_from_slice(&gains[later..]);
            axpy(&mut deeper[later..count], 1.0, &self.table[vector * count + later..]);
            let rest = self.best_completion(left + 1, taken | 1 << right, deeper);
            best = best.max(gains[vector] + rest);
        }
        best
    }

    /// Pairs conditions greedily to match the vector `start`, then swaps partners while that helps.
    fn climb(&self, start: usize) -> f64 {
        let side = self.side;
        let mut free: Vec<usize> = (0..side).collect();
        let mut partner = Vec::with_capacity(side);
        for left in 0..side {
            let fit = |at: usize| self.between(start, left * side + free[at]);
            let best = (0..free.len()).max_by(|&a, &b| fit(a).total_cmp(&fit(b)));
            partner.push(free.swap_remove(best.unwrap_or_default()));
        }
        let pairs = || (0..side).flat_map(|i| (0..i).map(move |j| (i, j)));
        let mut has_improved = true;
        while has_improved {
            has_improved = false;
            for (i, j) in pairs() {
                let before = self.sum_involving(&partner, i, j);
                partner.swap(i, j);
                if self.sum_involving(&partner, i, j) > before + 1e-12 {
                    has_improved = true;
                } else {
                    partner.swap(i, j);
                }
            }
        }
        pairs().map(|(i, j)| self.paired(&partner, i, j)).sum()
    }

    /// The cosine between the vectors from the left conditions `i` and `j` to their partners.
    fn paired(&self, partner: &[usize], i: usize, j: usize) -> f64 {
        self.between(i * self.side + partner[i], j * self.side + partner[j])
    }

    /// The sum of the cosines that swapping the partners of `i` and `j` would change.
    fn sum_involving(&self, partner: &[usize], i: usize, j: usize) -> f64 {
        let others = (0..self.side).filter(|&k| k != i && k != j);
        let with_others = others.map(|k| self.paired(partner, i, k) + self.paired(partner, j, k));
        self.paired(partner, i, j) + with_others.sum::<f64>()
    }
}
