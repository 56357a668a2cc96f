//! Angles between vectors, and orthonormal axes.

use crate::decompositions::thin_q;
use crate::error::{Error, Result, check_size};
use crate::numerics::{distances_squared, dot, normalise};
use crate::{Matrix, ToMatrix};

/// The angle between two vectors, in radians from 0 to π.
///
/// ```
/// let angle = neurogeom_core::axes::angle(&[1.0, 0.0], &[2.0, 2.0])?;
/// assert!((angle.to_degrees() - 45.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If the vectors differ in length, or one is zero or not finite.
pub fn angle(a: &[f64], b: &[f64]) -> Result<f64> {
    check_size("values of the second vector, as of the first", a.len(), b.len())?;
    let opposite: Vec<f64> = b.iter().map(|value| -value).collect();
    let mut ends = vec![a, b, &opposite].to_matrix()?.into_owned();
    if dot(a, a) == 0.0 || dot(b, b) == 0.0 {
        return Err(Error::InvalidData("a vector of zeros has no direction".into()));
    }
    // Chords keep their precision near 0 and π, where the arc cosine does not.
    ends.rows_mut().for_each(normalise);
    let chords = distances_squared(&ends);
    Ok(2.0 * chords[(0, 1)].sqrt().atan2(chords[(0, 2)].sqrt()))
}

/// Orthonormal rows by QR decomposition: each is what its row of `vectors` adds to the earlier ones,
/// so the order matters and directions are kept.
///
/// ```
/// let axes = neurogeom_core::axes::orthonormalize(&[[2.0, 0.0], [1.0, -3.0]])?;
/// assert_eq!(axes.as_slice(), [1.0, 0.0, 0.0, -1.0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If a vector is not finite, or is zero or a combination of earlier ones.
pub fn orthonormalize(vectors: &(impl ToMatrix + ?Sized)) -> Result<Matrix> {
    let vectors = vectors.to_matrix()?;
    let mut axes = Matrix::from_faer(thin_q(vectors.as_faer().transpose()).transpose());
    for (index, vector) in vectors.rows().enumerate() {
        let added = if index < axes.nrows() { dot(axes.row(index), vector) } else { 0.0 };
        if added.abs() <= 1e-10 * dot(vector, vector).sqrt() {
            return Err(Error::InvalidData(format!(
                "vector {index} (counting from 0) is zero or a combination of earlier ones"
            )));
        }
        for value in axes.row_mut(index).iter_mut() {
            *value *= added.signum();
        }
    }
    Ok(axes)
}
