//! Solves with a diagonal matrix A plus a term in the class means, by the Woodbury identity.

use nalgebra::DMatrix;

use super::class_means::ClassMeans;
use crate::numerics::{Rows, dot, product, vectorised};
use crate::{Error, Result};

/// Sets `direction` to `gain` (A + `update` δδᵀ)⁻¹ δ, for the difference δ of two
/// class means. Returns the intercept that puts the boundary halfway between them.
pub(super) fn solve_pair(
    fit: &ClassMeans,
    inverse: &[f64],
    update: f64,
    gain: f64,
    direction: &mut [f64],
) -> f64 {
    let first = fit.means.row(0);
    let second = fit.means.row(1);
    vectorised(
        #[inline(always)]
        || {
            for (((out, a), b), inverse) in direction.iter_mut().zip(first).zip(second).zip(inverse)
            {
                *out = (b - a) * inverse;
            }
            let at_first = dot(direction, first);
            let at_second = dot(direction, second);
            // The exact denominator is positive; rounding must not flip the rule.
            let scale = gain / (1.0 + update * (at_second - at_first)).max(f64::EPSILON);
            for value in direction.iter_mut() {
                *value *= scale;
            }
            -scale * (at_first + at_second) / 2.0
        },
    )
}

/// (A + Mᵀ E M)⁻¹ applied to each class mean, for the means M and the `update` E.
pub(super) fn solve_classes(
    fit: &ClassMeans,
    inverse: &[f64],
    update: &DMatrix<f64>,
) -> Result<Rows> {
    let classes = fit.sizes.len();
    let scaled =
        Rows::from_fn(classes, inverse.len(), |k, axis| fit.means[(k, axis)] * inverse[axis]);
    let overlaps = product(scaled.as_faer(), fit.means.as_faer().transpose());
    let overlaps = DMatrix::from_fn(classes, classes, |row, column| overlaps[(row, column)]);
    let system = DMatrix::identity(classes, classes) + overlaps * update;
    let mixing = system.try_inverse().ok_or(Error::Singular)?;
    let mixing = faer::MatRef::from_column_major_slice(mixing.as_slice(), classes, classes);
    Ok(product(mixing, scaled.as_faer()))
}
