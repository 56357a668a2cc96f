//! Loops over slices, compiled for the processor's vector width at run time.

use neurogeom_stats::numerics::{dot, sum_over_pairs, vectorised};

use crate::Matrix;

/// Squared Euclidean distances between rows. Differences come first, so equal rows give exactly 0.
pub(crate) fn distances_squared(points: &Matrix) -> Matrix {
    let mut distances = Matrix::zeros(points.nrows(), points.nrows());
    vectorised(
        #[inline(always)]
        || {
            for i in 0..points.nrows() {
                for j in 0..i {
                    let squared =
                        sum_over_pairs(points.row(i), points.row(j), |a, b| (a - b) * (a - b));
                    distances.row_mut(i)[j] = squared;
                    distances.row_mut(j)[i] = squared;
                }
            }
        },
    );
    distances
}

/// The cosine of the angle between two vectors; 0 if either is zero.
pub(crate) fn cosine(a: &[f64], b: &[f64]) -> f64 {
    let lengths = dot(a, a).sqrt() * dot(b, b).sqrt();
    if lengths > 0.0 { (dot(a, b) / lengths).clamp(-1.0, 1.0) } else { 0.0 }
}
