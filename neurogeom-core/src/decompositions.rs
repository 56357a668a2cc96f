//! faer's decompositions of 64-bit matrices. Called through here they are compiled once, and not in every crate.

use faer::linalg::solvers::{SelfAdjointEigen, Svd};
use faer::{Mat, MatRef, Side};

/// The eigenvalues of a symmetric matrix, smallest first, from its lower triangle; `None` if they do not converge.
pub fn symmetric_eigen(lower: MatRef<'_, f64>) -> Option<SelfAdjointEigen<f64>> {
    lower.self_adjoint_eigen(Side::Lower).ok()
}

/// The thin singular value decomposition, largest value first; `None` if it does not converge.
pub fn thin_svd(matrix: MatRef<'_, f64>) -> Option<Svd<f64>> {
    matrix.thin_svd().ok()
}

/// Its values alone.
pub fn singular_values(matrix: MatRef<'_, f64>) -> Option<Vec<f64>> {
    matrix.singular_values().ok()
}

/// Q of the thin decomposition Q R: orthonormal columns that span the matrix's.
pub fn thin_q(matrix: MatRef<'_, f64>) -> Mat<f64> {
    matrix.qr().compute_thin_Q()
}

/// R of that decomposition: the matrix's columns in the coordinates of Q.
pub fn thin_r(matrix: MatRef<'_, f64>) -> Mat<f64> {
    matrix.qr().thin_R().to_owned()
}
