//! Decoding a continuous or circular variable.

mod analysis;
mod plan;
mod report;
mod ridge;
mod score;

pub use analysis::Regression;
pub use report::RegressionReport;
