//! Numerical building blocks shared by the analyses.

mod covariance;
mod dense;
mod lbfgs;
mod moments;
mod subset_sums;
mod vector;

pub(crate) use covariance::{LedoitWolf, shrunk_covariance};
pub(crate) use dense::{Cholesky, add_gram, eigen, gram, principal_axes, product, svd};
pub(crate) use lbfgs::minimise;
pub(crate) use moments::{
    Scaler, double_centred, group_means, residuals, subtract_row, weighted_mean,
};
pub(crate) use subset_sums::Subsets;
pub(crate) use vector::{axpy, cosine, distances_squared, dot, normalise, vectorised};
