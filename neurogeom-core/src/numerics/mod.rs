//! Numerical building blocks shared by the analyses.

mod covariance;
mod dense;
mod lbfgs;
mod moments;
mod subset_sums;
mod vector;

pub(crate) use covariance::{LedoitWolf, shrunk_covariance};
pub use dense::{Cholesky, gram, product};
pub(crate) use dense::{add_gram, eigen, principal_axes, svd};
pub use lbfgs::minimise;
pub(crate) use moments::{Scaler, column_squares, double_centred, subtract_row, weighted_mean};
pub use moments::{group_means, residuals};
pub(crate) use subset_sums::Subsets;
pub(crate) use vector::{Real, cosine, distances_squared, vectorised};
pub use vector::{axpy, dot, normalise};
