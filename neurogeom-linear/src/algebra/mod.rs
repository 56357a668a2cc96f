//! The decompositions behind the classifiers. Two of them are useful by themselves.

mod cholesky;
mod covariance;
mod products;

pub use covariance::{principal_axes, shrunk_covariance};

pub(crate) use cholesky::Cholesky;
pub(crate) use covariance::LedoitWolf;
pub(crate) use products::{add_gram, add_to_diagonal, gram, sub_triangle};
