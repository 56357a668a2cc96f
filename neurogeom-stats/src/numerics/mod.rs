//! Vector arithmetic and minimisers, for statistics and analyses of your own.
//!
//! Sums are taken in a fixed order, so the results are the same on every processor.

mod lbfgs;
mod non_negative;

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul};

pub use lbfgs::{minimise, minimise_preconditioned, minimise_until};
pub use non_negative::NonNegative;

/// Runs `work` with the widest vector instructions that the processor has. Only code inlined into it
/// benefits, so mark the closure `#[inline(always)]`.
///
/// ```
/// use neurogeom_stats::numerics::{dot, vectorised};
///
/// assert_eq!(vectorised(#[inline(always)] || dot(&[1.0, 2.0], &[3.0, 4.0])), 11.0);
/// ```
// The `FnOnce` bound matters: any other kind of closure is called through a shim that is not inlined.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The sum of `term` over the pairs of `a` and `b`, as far as the shorter goes. It keeps eight partial
/// sums, which lets the compiler use vector instructions.
#[inline(always)]
pub fn sum_over_pairs<T>(a: &[T], b: &[T], term: impl Fn(T, T) -> T) -> T
where
    T: Copy + Default + Add<Output = T> + AddAssign + Sum,
{
    let length = a.len().min(b.len());
    let (a_blocks, a_rest) = a[..length].as_chunks::<8>();
    let (b_blocks, b_rest) = b[..length].as_chunks::<8>();
    let mut lanes = [T::default(); 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: T = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    lanes.into_iter().sum::<T>() + rest
}

/// The inner product of `a` and `b`, as far as the shorter goes.
#[inline(always)]
pub fn dot<T>(a: &[T], b: &[T]) -> T
where
    T: Copy + Default + Add<Output = T> + AddAssign + Mul<Output = T> + Sum,
{
    sum_over_pairs(a, b, |a, b| a * b)
}

/// Adds `scale` times `x` to `y`, as far as the shorter goes.
#[inline(always)]
pub fn axpy<T: Copy + AddAssign + Mul<Output = T>>(y: &mut [T], scale: T, x: &[T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y += scale * x;
    }
}

/// Scales a vector to length 1. The zero vector stays as it is.
pub fn normalise(vector: &mut [f64]) {
    let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
    for value in vector {
        *value /= length;
    }
}
