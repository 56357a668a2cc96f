//! Comparisons of two activity matrices over the same stimuli.

use crate::dimensionality::Pca;
use crate::error::{Result, check_size};
use crate::numerics::{dot, product, svd};
use crate::{Matrix, ToMatrix};

/// Both matrices' variances along their principal axes, and the covariance between those axes.
fn principal_covariances(a: &Matrix, b: &Matrix) -> Result<(Vec<f64>, Vec<f64>, Matrix)> {
    check_size("rows of the second matrix, as of the first", a.nrows(), b.nrows())?;
    let first = Pca::fit(a)?;
    let second = Pca::fit(b)?;
    let scores = |pca: &Pca, of| pca.project(of, pca.variances().len());
    let mut cross =
        product(scores(&first, a)?.as_faer().transpose(), scores(&second, b)?.as_faer());
    for sum in cross.as_mut_slice().iter_mut() {
        *sum /= (a.nrows() - 1) as f64;
    }
    Ok((first.variances().to_vec(), second.variances().to_vec(), cross))
}

/// Linear centred kernel alignment (Kornblith et al., 2019): ‖XᵀY‖² / (‖XᵀX‖ ‖YᵀY‖) of the centred
/// stimuli × units matrices. It is 1 if they differ only by rotation, shift and scale.
///
/// ```
/// let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
/// let one_side = [[0.0], [0.0], [7.0], [7.0]];
/// assert!((neurogeom_core::rsa::linear_cka(&square, &one_side)? - 0.5_f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If a matrix is not finite or has equal rows only, or the two differ in their number of rows.
pub fn linear_cka(a: &(impl ToMatrix + ?Sized), b: &(impl ToMatrix + ?Sized)) -> Result<f64> {
    let (a, b, cross) = principal_covariances(&*a.to_matrix()?, &*b.to_matrix()?)?;
    Ok((dot(cross.as_slice(), cross.as_slice()) / (dot(&a, &a).sqrt() * dot(&b, &b).sqrt()))
        .min(1.0))
}

/// The Procrustes distance: the least ‖X − Y Q‖ over rotations and reflections Q, after each stimuli ×
/// units matrix is centred and scaled to unit norm. It is a metric from 0 to √2, accurate to about
/// 1e-7 near 0. The two may have different numbers of units.
///
/// # Errors
/// As for [`linear_cka`].
pub fn procrustes_distance(
    a: &(impl ToMatrix + ?Sized),
    b: &(impl ToMatrix + ?Sized),
) -> Result<f64> {
    let (a, b, cross) = principal_covariances(&*a.to_matrix()?, &*b.to_matrix()?)?;
    let sum = |values: &[f64]| values.iter().sum::<f64>();
    Ok((2.0 - 2.0 * sum(&svd(&cross)?.1) / (sum(&a).sqrt() * sum(&b).sqrt())).max(0.0).sqrt())
}
