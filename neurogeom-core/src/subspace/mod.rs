//! The activity that two simultaneously recorded areas share (Semedo et al., 2019; Barbosa et al.,
//! 2023).
//!
//! Make an [`AreaPair`], usually of [residuals](AreaPair::residuals), and give it to [`Cca`] or
//! [`ReducedRank`]. [`principal_angles`] compares the subspaces they find, and [`LaggedCca`] asks when the areas
//! interact and which leads.

mod angles;
mod cca;
mod half_splits;
mod lags;
mod lags_report;
mod pair;
mod reduced_rank;
mod whitening;

pub use angles::principal_angles;
pub use cca::{Cca, CcaReport};
pub use half_splits::HalfSplitReport;
pub use lags::LaggedCca;
pub use lags_report::LagReport;
pub use pair::AreaPair;
pub use reduced_rank::{ReducedRank, ReducedRankReport};

/// The mean of each column over the folds, and its standard error.
fn mean_and_error(per_fold: &[Vec<f64>], column: usize) -> (f64, f64) {
    let values = per_fold.iter().map(|fold| fold[column]);
    let folds = per_fold.len() as f64;
    let mean = values.clone().sum::<f64>() / folds;
    (
        mean,
        (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (folds * (folds - 1.0))).sqrt(),
    )
}
