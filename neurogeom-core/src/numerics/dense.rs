//! Thin, single-threaded wrappers over faer. Parallelism belongs to the outermost loop.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Llt;
use faer::{Accum, Mat, MatRef, Par, Side};
use neurogeom_linear::algebra;

use crate::Matrix;
use crate::decompositions::{symmetric_eigen, thin_svd};
use crate::error::{Error, Result};

/// The matrix product, on one thread.
pub(crate) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Matrix {
    let mut result = Matrix::zeros(a.nrows(), b.ncols());
    faer::linalg::matmul::matmul(result.as_faer_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    result
}

/// The lower triangle of `a aᵀ`.
pub(crate) fn gram(a: MatRef<'_, f64>) -> Mat<f64> {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let mut sum = Mat::zeros(a.nrows(), a.nrows());
    triangular::matmul(&mut sum, lower, Accum::Add, a, full, a.transpose(), full, 1.0, Par::Seq);
    sum
}

/// The lower triangle of the Ledoit-Wolf covariance of centred rows, with divisor n.
pub(crate) fn shrunk_covariance(residuals: &Matrix) -> Mat<f64> {
    algebra::shrunk_covariance(residuals.as_faer())
}

/// Eigenvalues, largest first, and eigenvectors as rows, from a symmetric matrix's lower triangle.
pub(crate) fn eigen(lower: MatRef<'_, f64>) -> Result<(Vec<f64>, Matrix)> {
    let eigen = symmetric_eigen(lower)
        .ok_or_else(|| Error::Numerical("an eigendecomposition did not converge".into()))?;
    let values = eigen.S().column_vector().iter().rev().copied().collect();
    Ok((values, Matrix::from_faer(eigen.U().reverse_cols().transpose())))
}

/// The eigenvalues of rowsᵀ rows that are not zero to rounding, largest first, and their eigenvectors
/// as rows. Works over rows or columns, whichever are fewer.
pub(crate) fn principal_axes(rows: &Matrix) -> Result<(Vec<f64>, Matrix)> {
    let (scatter, axes) = algebra::principal_axes(rows.as_faer())?;
    Ok((scatter, Matrix::from_faer(axes.as_ref())))
}

/// The thin SVD: left vectors as rows, singular values from the largest, right vectors as rows.
pub(crate) fn svd(matrix: &Matrix) -> Result<(Matrix, Vec<f64>, Matrix)> {
    let svd = thin_svd(matrix.as_faer())
        .ok_or_else(|| Error::Numerical("an SVD did not converge".into()))?;
    let values = svd.S().column_vector().iter().copied().collect();
    Ok((Matrix::from_faer(svd.U().transpose()), values, Matrix::from_faer(svd.V().transpose())))
}

/// The factor L of a positive definite matrix L Lᵀ.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky(Llt<f64>);

impl Cholesky {
    /// Factors the matrix whose lower triangle is given.
    pub(crate) fn new(lower: Mat<f64>) -> Result<Self> {
        Ok(Self(lower.llt(Side::Lower).map_err(|_| neurogeom_linear::Error::Singular)?))
    }

    /// Replaces each row x by L⁻¹ x, which turns the metric (L Lᵀ)⁻¹ into the Euclidean one.
    pub(crate) fn whiten(&self, rows: &mut Matrix) {
        self.0.L().solve_lower_triangular_in_place(rows.as_faer_mut().transpose_mut());
    }
}
