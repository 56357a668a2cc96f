//! Simulated populations: of known information, and of a learning observer.

mod chain;
mod gaussian;
mod sampling;

pub use gaussian::GaussianPopulation;
pub use sampling::SamplingModel;
