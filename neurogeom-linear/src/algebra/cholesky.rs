//! The Cholesky factor, on one thread.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::cholesky::llt::inverse::{inverse, inverse_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par};

use crate::numerics::{Real, Rows, axpy, dot, vectorised};
use crate::{Error, Result};

/// The factor L of a positive definite matrix L Lᵀ.
pub(crate) struct Cholesky<T = f64>(Mat<T>);

impl<T: Real> Cholesky<T> {
    /// Factors the matrix whose lower triangle is given.
    pub(crate) fn new(mut lower: Mat<T>) -> Result<Self> {
        let scratch = cholesky_in_place_scratch::<T>(lower.nrows(), Par::Seq, Default::default());
        let mut buffer = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut buffer);
        cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, stack, Default::default())
            .map_err(|_| Error::Singular)?;
        Ok(Self(lower))
    }

    /// (L Lᵀ)⁻¹, in either precision.
    pub(crate) fn inverse<U: Real>(&self) -> Mat<U> {
        let size = self.0.nrows();
        let mut result = Mat::zeros(size, size);
        let mut buffer = MemBuffer::new(inverse_scratch::<T>(size, Par::Seq));
        inverse(result.as_mut(), self.0.as_ref(), Par::Seq, MemStack::new(&mut buffer));
        Mat::from_fn(size, size, |row, column| {
            U::of(result[(row.max(column), row.min(column))].into())
        })
    }

    /// Overwrites `x` with (L Lᵀ)⁻¹ x.
    pub(crate) fn solve(&self, x: &mut [T]) {
        vectorised(
            #[inline(always)]
            || {
                for j in 0..x.len() {
                    let column = self.0.col_as_slice(j);
                    x[j] /= column[j];
                    let (done, rest) = x.split_at_mut(j + 1);
                    axpy(rest, -done[j], &column[j + 1..]);
                }
                for j in (0..x.len()).rev() {
                    let column = self.0.col_as_slice(j);
                    x[j] = (x[j] - dot(&column[j + 1..], &x[j + 1..])) / column[j];
                }
            },
        );
    }
}

impl Cholesky {
    /// Replaces each row x by L⁻¹ x, which turns the metric (L Lᵀ)⁻¹ into the Euclidean one.
    pub(crate) fn whiten(&self, rows: &mut Rows) {
        let columns = rows.as_faer_mut().transpose_mut();
        solve_lower_triangular_in_place(self.0.as_ref(), columns, Par::Seq);
    }

    /// Replaces each row w by L⁻ᵀ w: weights on whitened rows become weights on the original ones.
    pub(crate) fn unwhiten_weights(&self, rows: &mut Rows) {
        let columns = rows.as_faer_mut().transpose_mut();
        solve_upper_triangular_in_place(self.0.transpose(), columns, Par::Seq);
    }
}
