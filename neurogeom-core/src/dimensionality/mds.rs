//! Classical multidimensional scaling.

use crate::error::{Error, Result, check_at_least, check_size};
use crate::numerics::{double_centred, eigen};
use crate::{Matrix, ToMatrix};

/// Places points in `dimensions` dimensions from their distances (Torgerson, 1952), by the leading
/// eigenvectors of the double-centred squared distances. For Euclidean distances this is PCA.
///
/// Returns a row per point. A dimension that the distances do not fill is 0.
///
/// ```
/// let line = [[0.0, 1.0, 3.0], [1.0, 0.0, 2.0], [3.0, 2.0, 0.0]];
/// let points = neurogeom_core::dimensionality::classical_mds(&line, 1)?.column(0);
/// assert!((points[2] - points[0] - 3.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// Unless `distances` is finite, square, symmetric and not negative, and `dimensions` is from 1 to
/// the number of points.
pub fn classical_mds(distances: &(impl ToMatrix + ?Sized), dimensions: usize) -> Result<Matrix> {
    let distances = distances.to_matrix()?;
    let count = distances.nrows();
    check_size("columns of the distances, one per row", count, distances.ncols())?;
    check_at_least("the number of dimensions", dimensions, 1)?;
    check_at_least("the number of points", count, dimensions)?;
    let valid = |(i, j): (usize, usize)| {
        distances[(i, j)] >= 0.0
            && (distances[(i, j)] - distances[(j, i)]).abs() <= 1e-9 * distances[(i, j)]
    };
    if let Some((i, j)) = itertools::iproduct!(0..count, 0..count).find(|&pair| !valid(pair)) {
        return Err(Error::InvalidData(format!(
            "the distance between points {i} and {j} is negative or not symmetric"
        )));
    }
    let inner =
        double_centred(&Matrix::build(count, count, |i, j| -0.5 * distances[(i, j)].powi(2)));
    let (spreads, mut axes) = eigen(inner.as_faer())?;
    axes.rows_mut().for_each(super::orient);
    let scale =
        |axis: usize| if spreads[axis] > 1e-13 * spreads[0] { spreads[axis].sqrt() } else { 0.0 };
    Ok(Matrix::build(count, dimensions, |point, axis| scale(axis) * axes[(axis, point)]))
}
