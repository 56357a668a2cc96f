//! Decoding one variable: over time, from one time to another, and from one context to another.

mod analysis;
mod plan;
mod report;
mod score;
mod target;
mod weights;

pub use analysis::Decoding;
pub use report::{DecodingReport, Generalization};
pub use weights::WeightCourse;
