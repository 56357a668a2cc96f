//! The leading principal axes of thousands of units, from products with the data and never their whole covariance.

use faer::{Mat, MatRef};
use neurogeom_core::Result;
use neurogeom_core::decompositions::thin_q;
use neurogeom_stats::Streams;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::algebra::eigen;

/// Up to this many units, a whole decomposition takes about a second.
pub(crate) const MANY_UNITS: usize = 1000;

/// The same for every run: any start that is not orthogonal to the answer will do.
fn start(units: usize, width: usize) -> Mat<f64> {
    let rng = &mut Streams::new(0, "leading axes").draw(0);
    Mat::from_fn(units, width, |_, _| rng.sample(StandardNormal))
}

fn times_scatter(rows: MatRef<'_, f64>, directions: MatRef<'_, f64>) -> Mat<f64> {
    rows.transpose() * (rows * directions)
}

/// As [`principal_axes`](crate::algebra::principal_axes), by block Lanczos iteration. `None` if that has not converged
/// by the time that the whole decomposition would be faster.
pub(crate) fn leading_axes(
    rows: MatRef<'_, f64>,
    most: usize,
) -> Result<Option<(Vec<f64>, Mat<f64>)>> {
    /// Further directions in a block hasten the last of those that are wanted.
    const SPARE: usize = 10;
    const STEPS_BETWEEN_CHECKS: usize = 4;
    /// Of a residual, as a share of the largest eigenvalue.
    const TOLERANCE: f64 = 1e-9;

    let units = rows.ncols();
    let width = most.saturating_add(SPARE);
    let steps = units.min(rows.nrows()) / 2 / width;
    let mut basis = Mat::<f64>::zeros(units, steps * width);
    let mut images = basis.clone();
    for step in 0..steps {
        let first = step * width;
        let known = basis.subcols(0, first);
        let mut block = match step {
            0 => start(units, width),
            _ => images.subcols(first - width, width).to_owned(),
        };
        // The second round removes what rounding left of the known directions.
        for _ in 0..2 {
            block = thin_q((&block - known * (known.transpose() * &block)).as_ref());
        }
        basis.as_mut().subcols_mut(first, width).copy_from(&block);
        images.as_mut().subcols_mut(first, width).copy_from(times_scatter(rows, block.as_ref()));
        if (step + 1) % STEPS_BETWEEN_CHECKS != 0 {
            continue;
        }

        let (basis, images) = (basis.subcols(0, first + width), images.subcols(0, first + width));
        let (mut squares, weights) = eigen((basis.transpose() * images).as_ref())?;
        squares.truncate(most);
        let weights = weights.subcols(0, squares.len());
        let axes = basis * weights;
        let moved = images * weights;
        let has_converged = |axis: usize| {
            (moved.col(axis) - squares[axis] * axes.col(axis)).norm_l2() <= TOLERANCE * squares[0]
        };
        if (0..squares.len()).all(has_converged) {
            return Ok(Some((squares, axes)));
        }
    }
    Ok(None)
}

/// So many orthonormal columns, which span nearly the leading principal axes of centred `rows`.
pub(crate) fn leading_span(rows: MatRef<'_, f64>, width: usize) -> Mat<f64> {
    const ROUNDS: usize = 3;
    let mut span = start(rows.ncols(), width);
    for _ in 0..ROUNDS {
        span = thin_q(times_scatter(rows, span.as_ref()).as_ref());
    }
    span
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iteration_finds_the_axes_of_the_whole_decomposition_at_any_rank() {
        let noise = start(400, 360);
        for (rank, noise_gain) in [(2, 0.0), (5, 0.3), (40, 1.0)] {
            let signal = noise.subcols(0, rank) * start(rank + 1, 360).subrows(1, rank);
            let rows = signal + noise_gain * &noise;
            let (all, vectors) = eigen((rows.transpose() * &rows).as_ref()).unwrap();
            let (squares, axes) = leading_axes(rows.as_ref(), 3).unwrap().unwrap();
            assert_eq!(squares.len(), rank.min(3));
            for (axis, square) in squares.iter().enumerate() {
                approx::assert_relative_eq!(*square, all[axis], max_relative = 1e-10);
                let cosine = axes.col(axis).transpose() * vectors.col(axis);
                assert!(cosine.abs() > 1.0 - 1e-10, "{cosine}");
            }
        }
    }
}
