//! The mean-field theory of manifold capacity.

use faer::{Col, ColRef, Mat, Row};
use neurogeom_core::decompositions::thin_r;
use neurogeom_core::{Matrix, Result};
use neurogeom_stats::numerics::NonNegative;
use neurogeom_stats::parallel;
use neurogeom_stats::{DrawRng, Streams, memory};

use super::clouds::{centre, check_draws, gaussian_vectors, grand_mean, unsolved};

/// The largest radius. A manifold whose centre is the grand mean has no finite one.
const WIDEST: f64 = 1e4;

/// What the theory says of one manifold, or of all.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ManifoldShape {
    capacity: f64,
    radius: f64,
    dimension: f64,
}

impl ManifoldShape {
    /// That of all the `manifolds`: the harmonic mean of their capacities, and the plain means of the rest.
    pub fn pooled(manifolds: &[Self]) -> Self {
        let inverted = |own: &Self| Self { capacity: own.capacity.recip(), ..*own };
        inverted(&Self::mean(manifolds.iter().map(inverted)))
    }

    pub(super) fn mean(all: impl Iterator<Item = Self> + Clone) -> Self {
        let mean =
            |part: fn(Self) -> f64| all.clone().map(part).sum::<f64>() / all.clone().count() as f64;
        Self {
            capacity: mean(|own| own.capacity),
            radius: mean(|own| own.radius),
            dimension: mean(|own| own.dimension),
        }
    }

    /// How many such manifolds a hyperplane can divide at random, for each unit. It is 2 for points.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The spread of the points that a dividing hyperplane rests on, over the centre's distance from the grand mean.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The number of directions in which those points spread.
    pub fn dimension(&self) -> f64 {
        self.dimension
    }
}

/// The capacity, radius and dimension of each of the `manifolds`, which are points × units (Chung, Lee and Sompolinsky,
/// 2018). The theory takes their centres to be uncorrelated; see
/// [`without_shared_directions`](crate::without_shared_directions).
///
/// A manifold's m points are taken from its centre, in units of that centre's distance from the grand mean, and in
/// d = min(m, units) coordinates. With a further coordinate of 1 they are the columns of S. For each of so many
/// Gaussian `draws` t, the weights w ≥ 0 minimise ‖t − S w‖, and the *anchor* is s = S w / Σ w; if w = 0, it is the
/// point that lies furthest along t. With ′ for the first d coordinates,
///
/// α = 1 / E ‖S w‖², R² = E ‖s′ − E s′‖², D = d (E cos(t′, s′))².
///
/// ```
/// use neurogeom_manifold::neurogeom_core::Matrix;
///
/// let points = [Matrix::new(1, 2, [0.0, 1.0])?, Matrix::new(1, 2, [3.0, 5.0])?];
/// let found = neurogeom_manifold::mean_field(&points, 10_000, 0)?;
/// assert!((found[0].capacity() - 2.0).abs() < 0.05 && found[0].radius() == 0.0);
/// # Ok::<(), neurogeom_manifold::Error>(())
/// ```
///
/// # Errors
/// If there are not two manifolds, one is empty, they differ in their units, or `draws` is not from 2 to a million.
pub fn mean_field(manifolds: &[Matrix], draws: usize, seed: u64) -> Result<Vec<ManifoldShape>> {
    let origin = grand_mean(manifolds)?;
    check_draws(draws)?;
    let points = manifolds.iter().map(Matrix::nrows).max().unwrap_or(0);
    let threads = rayon::current_num_threads();
    memory::require(
        &[points + draws, points, 4, threads],
        "the points' inner products",
        "use fewer points",
    )?;
    let shape = |index: usize| {
        shape(
            &coordinates(&manifolds[index], &origin),
            draws,
            &mut Streams::new(seed, "mean field").draw(index),
        )
    };
    parallel::try_map(0..manifolds.len(), shape)
}

/// S.
fn coordinates(points: &Matrix, origin: &Row<f64>) -> Mat<f64> {
    let centre = centre(points);
    let offsets = Mat::from_fn(points.ncols(), points.nrows(), |unit, point| {
        points[(point, unit)] - centre[unit]
    });
    let spread = offsets.norm_l2() / (points.nrows() as f64).sqrt();
    let length = (centre - origin).norm_l2().max(spread / WIDEST).max(f64::MIN_POSITIVE);
    let reduced = thin_r(offsets.as_ref());
    Mat::from_fn(reduced.nrows() + 1, points.nrows(), |axis, point| {
        if axis < reduced.nrows() { reduced[(axis, point)] / length } else { 1.0 }
    })
}

fn shape(points: &Mat<f64>, draws: usize, rng: &mut DrawRng) -> Result<ManifoldShape> {
    let d = points.nrows() - 1;
    let gram = points.transpose() * points;
    let mut solver =
        NonNegative::new(gram.col_iter().flat_map(|column| column.iter().copied()).collect());
    // Each vector serves with both signs. Its length only scales the answer, so that is taken at its mean.
    let half = gaussian_vectors(d + 1, draws.div_ceil(2), rng);
    let vectors = Mat::from_fn(d + 1, 2 * half.ncols(), |axis, draw| {
        [1.0, -1.0][draw % 2] * half[(axis, draw / 2)]
    });
    let products = points.transpose() * &vectors;
    let count = vectors.ncols() as f64;

    let (mut projected, mut cosines, mut squares) = (0.0, 0.0, 0.0);
    let mut mean_anchor = Col::<f64>::zeros(d);
    for (draw, vector) in vectors.col_iter().enumerate() {
        let along = products.col_as_slice(draw);
        let weights = ColRef::from_slice(solver.solve(along).ok_or_else(unsolved)?);
        let in_cone = points * weights;
        projected += (d + 1) as f64 * in_cone.squared_norm_l2() / vector.squared_norm_l2() / count;
        let anchor = if in_cone[d] > 0.0 {
            in_cone.subrows(0, d) / in_cone[d]
        } else {
            let furthest =
                (0..along.len()).max_by(|&a, &b| along[a].total_cmp(&along[b])).unwrap_or(0);
            points.col(furthest).subrows(0, d).to_owned()
        };
        let (vector, length) = (vector.subrows(0, d), anchor.norm_l2());
        if length > 0.0 {
            cosines += vector.transpose() * &anchor / (vector.norm_l2() * length) / count;
        }
        squares += length * length / count;
        mean_anchor += anchor / count;
    }
    Ok(ManifoldShape {
        capacity: projected.recip(),
        radius: (squares - mean_anchor.squared_norm_l2()).max(0.0).sqrt(),
        dimension: d as f64 * cosines * cosines,
    })
}
