//! Numerical building blocks of the solvers.

mod exponential;
mod rows;
mod subset_sums;
pub(crate) mod thin;

pub(crate) use exponential::exponentiate;
pub(crate) use neurogeom_stats::numerics::{axpy, dot, normalise, sum_over_pairs, vectorised};
pub(crate) use rows::{Real, Rows, for_each_row, length, narrowed, product, product_into};
pub(crate) use subset_sums::Subsets;
