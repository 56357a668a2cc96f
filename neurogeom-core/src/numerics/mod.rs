//! Numerical building blocks shared by the analyses.

mod covariance;
mod dense;
mod lbfgs;
mod moments;
mod vector;

pub(crate) use covariance::{LedoitWolf, shrunk_covariance};
pub(crate) use dense::{Cholesky, add_gram, eigen, gram, product};
pub(crate) use lbfgs::minimise;
pub(crate) use moments::{Scaler, group_means, residuals, subtract_row, weighted_mean};
pub(crate) use vector::{axpy, distances_squared, dot, vectorised};
