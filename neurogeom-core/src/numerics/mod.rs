//! Numerical building blocks shared by the analyses.

mod algebra;
mod dense;
mod moments;
mod vector;

pub(crate) use dense::{Cholesky, eigen, gram, principal_axes, product, shrunk_covariance, svd};
pub(crate) use moments::{
    Scaler, column_squares, double_centred, group_means, mean_of_rows, residuals, subtract_row,
    weighted_mean,
};
pub(crate) use neurogeom_stats::numerics::{axpy, dot, normalise, vectorised};
pub(crate) use vector::{cosine, distances_squared};
