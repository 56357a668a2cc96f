//! Loops over slices, compiled for the processor's vector width at run time.

pub(crate) use neurogeom_stats::internal::vectorised;

use crate::Matrix;

/// f32 or f64.
pub trait Real: faer::traits::RealField + Copy + Into<f64> + std::iter::Sum {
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

/// Sums `term` over pairs in a fixed number of lanes, so the bits do not depend on the processor.
#[inline(always)]
fn sum_pairs<T: Real>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> T {
    debug_assert_eq!(a.len(), b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [T::of(0.0); 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: T = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    lanes.into_iter().sum::<T>() + rest
}

/// The inner product.
#[inline(always)]
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    sum_pairs(a, b, |a, b| a * b)
}

/// `y += scale * x`.
#[inline(always)]
pub fn axpy<T: Real>(y: &mut [T], scale: T, x: &[T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y += scale * x;
    }
}

/// Squared Euclidean distances between rows. Differences come first, so equal rows give exactly 0.
pub(crate) fn distances_squared(points: &Matrix) -> Matrix {
    let mut distances = Matrix::zeros(points.nrows(), points.nrows());
    vectorised(
        #[inline(always)]
        || {
            for i in 0..points.nrows() {
                for j in 0..i {
                    let squared = sum_pairs(points.row(i), points.row(j), |a, b| (a - b) * (a - b));
                    distances.row_mut(i)[j] = squared;
                    distances.row_mut(j)[i] = squared;
                }
            }
        },
    );
    distances
}

/// Scales to unit length, and leaves the zero vector as it is.
pub fn normalise(vector: &mut [f64]) {
    let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
    vector.iter_mut().for_each(|value| *value /= length);
}

/// The cosine of the angle between two vectors; 0 if either is zero.
pub(crate) fn cosine(a: &[f64], b: &[f64]) -> f64 {
    let lengths = dot(a, a).sqrt() * dot(b, b).sqrt();
    if lengths > 0.0 { (dot(a, b) / lengths).clamp(-1.0, 1.0) } else { 0.0 }
}
