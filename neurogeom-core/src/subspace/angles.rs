//! Angles between subspaces.

use crate::ToMatrix;
use crate::axes::orthonormalize;
use crate::error::{Result, check_at_least, check_size};
use crate::numerics::{axpy, product, svd};

/// The principal angles between the spans of two sets of row vectors, in radians from the smallest.
/// There are as many as the smaller set has vectors. The first is Barbosa et al.'s subspace angle.
///
/// ```
/// let floor = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0]];
/// let angles = neurogeom_core::subspace::principal_angles(&floor, &[[0.0, 1.0, 1.0]])?;
/// assert!((angles[0].to_degrees() - 45.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If a set is empty, not finite or not linearly independent, or the vectors differ in length.
pub fn principal_angles(
    a: &(impl ToMatrix + ?Sized),
    b: &(impl ToMatrix + ?Sized),
) -> Result<Vec<f64>> {
    let a = a.to_matrix()?;
    let b = b.to_matrix()?;
    check_at_least("the number of vectors", a.nrows().min(b.nrows()), 1)?;
    check_size("values of each vector, as in the first set", a.ncols(), b.ncols())?;
    let a = orthonormalize(&*a)?;
    let b = orthonormalize(&*b)?;
    let (mut small, large) = if a.nrows() <= b.nrows() { (a, b) } else { (b, a) };
    let inside = product(small.as_faer(), large.as_faer().transpose());
    // Sines from what lies outside keep small angles precise.
    axpy(small.as_mut_slice(), -1.0, product(inside.as_faer(), large.as_faer()).as_slice());
    let cosines = svd(&inside)?.1;
    let sines = svd(&small)?.1;
    Ok(sines.iter().rev().zip(cosines).map(|(sine, cosine)| sine.atan2(cosine)).collect())
}
