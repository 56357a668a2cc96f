//! What all the measures of capacity start from.

use faer::{Mat, Row};
use neurogeom_core::{Error, Matrix, Result};
use neurogeom_stats::DrawRng;
use rand::RngExt;
use rand_distr::StandardNormal;

/// The mean of all points, once the `manifolds` are known to be usable.
pub(super) fn grand_mean(manifolds: &[Matrix]) -> Result<Row<f64>> {
    let units = manifolds.first().map_or(0, Matrix::ncols);
    if manifolds.len() < 2
        || manifolds.iter().any(|own| own.nrows() == 0 || own.ncols() != units || units == 0)
    {
        return Err(Error::InvalidData(
            "capacity needs two manifolds or more, each with at least one point and the same units"
                .into(),
        ));
    }
    let mut sum = Row::<f64>::zeros(units);
    for own in manifolds {
        sum += own.nrows() as f64 * centre(own);
    }
    Ok(sum / manifolds.iter().map(Matrix::nrows).sum::<usize>() as f64)
}

pub(super) fn centre(points: &Matrix) -> Row<f64> {
    points.column_means().as_faer().row(0).to_owned()
}

pub(super) fn check_draws(draws: usize) -> Result<()> {
    if (2..=1_000_000).contains(&draws) {
        return Ok(());
    }
    Err(Error::InvalidData(format!(
        "the number of Gaussian vectors is {draws}, but must be from 2 to a million"
    )))
}

/// A column for each.
pub(super) fn gaussian_vectors(length: usize, count: usize, rng: &mut DrawRng) -> Mat<f64> {
    Mat::from_fn(length, count, |_, _| rng.sample(StandardNormal))
}

pub(super) fn unsolved() -> Error {
    Error::InvalidData("a projection on a manifold's cone did not converge".into())
}
