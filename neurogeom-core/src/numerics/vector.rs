//! Loops over slices, compiled for the processor's vector width at run time.

pub(crate) use neurogeom_stats::numerics::{axpy, dot, normalise, sum_over_pairs, vectorised};

use crate::Matrix;

/// f32 or f64.
pub(crate) trait Real:
    faer::traits::RealField + Copy + Default + Into<f64> + std::iter::Sum
{
    /// The nearest value.
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as Self
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

pub(crate) fn narrowed<T: Real>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::of(value)).collect()
}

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

/// The inner product of each row with `weights`.
pub(crate) fn row_scores(rows: &Matrix, weights: &[f64]) -> Vec<f64> {
    let mut scores = vec![0.0; rows.nrows()];
    vectorised(
        #[inline(always)]
        || {
            for (row, score) in scores.iter_mut().enumerate() {
                *score = dot(rows.row(row), weights);
            }
        },
    );
    scores
}

/// The sum of the rows, each times its coefficient.
pub(crate) fn combine_rows(rows: &Matrix, coefficients: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; rows.ncols()];
    vectorised(
        #[inline(always)]
        || {
            for (row, &coefficient) in coefficients.iter().enumerate() {
                axpy(&mut sum, coefficient, rows.row(row));
            }
        },
    );
    sum
}

pub(crate) fn mean_squared_length(rows: &Matrix) -> f64 {
    dot(rows.as_slice(), rows.as_slice()) / rows.nrows() as f64
}
