//! Thin, single-threaded wrappers over faer. Parallelism belongs to the outermost loop.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::cholesky::llt::inverse::{inverse, inverse_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

use super::{Real, axpy, dot, vectorised};
use crate::Matrix;
use crate::error::{Error, Result};

/// The matrix product, on one thread.
pub(crate) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Matrix {
    let mut result = Matrix::zeros(a.nrows(), b.ncols());
    faer::linalg::matmul::matmul(result.as_faer_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    result
}

/// Adds `scale * a aᵀ` to the lower triangle of `sum`.
pub(crate) fn add_gram<T: Real>(sum: MatMut<'_, T>, scale: T, a: MatRef<'_, T>) {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(sum, lower, Accum::Add, a, full, a.transpose(), full, scale, Par::Seq);
}

/// The lower triangle of `a aᵀ`.
pub(crate) fn gram<T: Real>(a: MatRef<'_, T>) -> Mat<T> {
    let mut lower = Mat::zeros(a.nrows(), a.nrows());
    add_gram(lower.as_mut(), T::of(1.0), a);
    lower
}

/// The `chosen` rows and columns of a lower triangle. They must be in order.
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

/// Eigenvalues, largest first, and eigenvectors as rows, from a symmetric matrix's lower triangle.
pub(crate) fn eigen(lower: MatRef<'_, f64>) -> Result<(Vec<f64>, Matrix)> {
    let eigen = lower
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| Error::Numerical("an eigendecomposition did not converge".into()))?;
    let values = eigen.S().column_vector().iter().rev().copied().collect();
    Ok((values, Matrix::from_faer(eigen.U().reverse_cols().transpose())))
}

/// The eigenvalues of rowsᵀ rows that are not zero to rounding, largest first, and their eigenvectors
/// as rows. Works over rows or columns, whichever are fewer.
pub(crate) fn principal_axes(rows: &Matrix) -> Result<(Vec<f64>, Matrix)> {
    let wide = rows.ncols() > rows.nrows();
    let view = rows.as_faer();
    let (mut scatter, vectors) = eigen(gram(if wide { view } else { view.transpose() }).as_ref())?;
    let rank = scatter.iter().filter(|&&value| value > 1e-13 * scatter[0]).count();
    scatter.truncate(rank);
    let mut axes = Matrix::from_faer(vectors.as_faer().subrows(0, rank));
    if wide {
        axes = product(axes.as_faer(), view);
        axes.rows_mut().for_each(super::normalise);
    }
    Ok((scatter, axes))
}

/// The thin SVD: left vectors as rows, singular values from the largest, right vectors as rows.
pub(crate) fn svd(matrix: &Matrix) -> Result<(Matrix, Vec<f64>, Matrix)> {
    let svd = matrix
        .as_faer()
        .thin_svd()
        .map_err(|_| Error::Numerical("an SVD did not converge".into()))?;
    let values = svd.S().column_vector().iter().copied().collect();
    Ok((Matrix::from_faer(svd.U().transpose()), values, Matrix::from_faer(svd.V().transpose())))
}

/// The factor L of a positive definite matrix L Lᵀ.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky<T = f64>(Mat<T>);

impl<T: Real> Cholesky<T> {
    /// Factors the matrix whose lower triangle is given.
    ///
    /// # Errors
    /// If the matrix is not positive definite.
    pub(crate) fn new(mut lower: Mat<T>) -> Result<Self> {
        let scratch = cholesky_in_place_scratch::<T>(lower.nrows(), Par::Seq, Default::default());
        let mut buffer = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut buffer);
        cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, stack, Default::default())
            .map_err(|_| {
                Error::Numerical(
                    "a covariance is singular to working precision; z-score the units or \
                     regularise more"
                        .into(),
                )
            })?;
        Ok(Self(lower))
    }

    /// The lower triangle of (L Lᵀ)⁻¹.
    pub(crate) fn inverse(&self) -> Mat<T> {
        let size = self.0.nrows();
        let mut result = Mat::zeros(size, size);
        let mut buffer = MemBuffer::new(inverse_scratch::<T>(size, Par::Seq));
        inverse(result.as_mut(), self.0.as_ref(), Par::Seq, MemStack::new(&mut buffer));

        result
    }

    /// Overwrites `x` with (L Lᵀ)⁻¹ x.
    pub(crate) fn solve(&self, x: &mut [T]) {
        self.solve_lower(x);
        self.solve_upper(x);
    }

    /// Overwrites each column x with L⁻¹ x.
    pub(crate) fn whiten_columns(&self, columns: MatMut<'_, T>) {
        solve_lower_triangular_in_place(self.0.as_ref(), columns, Par::Seq);
    }

    /// Overwrites `x` with L⁻¹ x.
    pub(crate) fn solve_lower(&self, x: &mut [T]) {
        vectorised(
            #[inline(always)]
            || {
                for j in 0..x.len() {
                    let column = self.0.col_as_slice(j);
                    x[j] /= column[j];
                    let (done, rest) = x.split_at_mut(j + 1);
                    axpy(rest, -done[j], &column[j + 1..]);
                }
            },
        );
    }

    /// Overwrites `x` with L⁻ᵀ x.
    pub(crate) fn solve_upper(&self, x: &mut [T]) {
        vectorised(
            #[inline(always)]
            || {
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
    pub(crate) fn whiten(&self, rows: &mut Matrix) {
        solve_lower_triangular_in_place(
            self.0.as_ref(),
            rows.as_faer_mut().transpose_mut(),
            Par::Seq,
        );
    }

    /// Replaces each row w by L⁻ᵀ w: weights on whitened rows become weights on the original ones.
    pub(crate) fn unwhiten_weights(&self, rows: &mut Matrix) {
        solve_upper_triangular_in_place(
            self.0.transpose(),
            rows.as_faer_mut().transpose_mut(),
            Par::Seq,
        );
    }
}
