//! Decoding one variable: over time, from one time to another, and from one context to another.

mod across;
mod analysis;
mod fitted;
#[cfg(feature = "model-file")]
mod fitted_file;
mod held_out;
mod intervals;
mod plan;
mod pooled;
mod regression;
mod report;
mod score;
mod signal;
mod target;
mod weights;

pub use across::AcrossReport;
pub use analysis::Decoding;
pub use fitted::FittedDecoder;
pub use held_out::HeldOut;
pub use regression::{Regression, RegressionReport};
pub use report::{DecodingReport, DecodingScore, Generalization};
pub use weights::WeightCourse;
