//! Numerical building blocks shared by the analyses.

mod algebra;
mod covariance;
mod dense;
mod exponential;
mod moments;
mod subset_sums;
pub(crate) mod thin;
mod vector;

pub(crate) use covariance::{LedoitWolf, shrunk_covariance};
pub(crate) use dense::{
    Cholesky, add_gram, eigen, gram, principal_axes, product, sub_triangle, svd,
};
pub(crate) use exponential::exponentiate;
pub(crate) use moments::{
    Scaler, column_magnitudes, column_squares, double_centred, group_means, mean_of_rows,
    residuals, subtract_row, weighted_mean,
};
pub(crate) use neurogeom_stats::numerics::{minimise, minimise_preconditioned};
pub(crate) use subset_sums::Subsets;
pub(crate) use vector::{
    Real, axpy, combine_rows, cosine, distances_squared, dot, mean_squared_length, narrowed,
    normalise, row_scores, sum_over_pairs, vectorised,
};
