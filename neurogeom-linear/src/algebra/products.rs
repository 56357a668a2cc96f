//! Symmetric matrices, of which only the lower triangle is kept.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::numerics::Real;

/// Adds `scale * a aᵀ` to `sum`.
pub(crate) fn add_gram<T: Real>(sum: MatMut<'_, T>, scale: T, a: MatRef<'_, T>) {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(sum, lower, Accum::Add, a, full, a.transpose(), full, scale, Par::Seq);
}

/// `a aᵀ`: the inner product of every two rows.
pub(crate) fn gram<T: Real>(a: MatRef<'_, T>) -> Mat<T> {
    let mut lower = Mat::zeros(a.nrows(), a.nrows());
    add_gram(lower.as_mut(), T::of(1.0), a);
    lower
}

pub(crate) fn add_to_diagonal<T: Real>(lower: &mut Mat<T>, entry: impl Fn(usize) -> f64) {
    for place in 0..lower.nrows() {
        lower[(place, place)] += T::of(entry(place));
    }
}

/// The `chosen` rows and columns, which must be in order.
pub(crate) fn sub_triangle<T: Real>(lower: &Mat<T>, chosen: &[usize]) -> Mat<T> {
    let mut part = Mat::zeros(chosen.len(), chosen.len());
    for (column, &own) in chosen.iter().enumerate() {
        let whole = lower.col_as_slice(own);
        let entries = &mut part.col_as_slice_mut(column)[column..];
        for (entry, &other) in entries.iter_mut().zip(&chosen[column..]) {
            *entry = whole[other];
        }
    }
    part
}
