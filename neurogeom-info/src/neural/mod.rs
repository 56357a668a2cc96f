//! Linear Fisher information of simultaneously recorded units.

mod analysis;
mod curve;
mod drawn;
mod estimators;
mod forwarding;
mod held_out;
mod levels;
mod quadratic;
mod report;
mod responses;
mod sessions;
mod subsets;

pub use analysis::Fisher;
pub use curve::{Saturation, SizeCurve};
pub use estimators::{BiasCorrected, FisherEstimator, Naive};
pub use held_out::{CorrelationBlind, DecoderBound};
pub use levels::Pooling;
pub use report::{BootstrapVariances, FisherReport};
pub use responses::Responses;
pub use sessions::correlation_difference;
