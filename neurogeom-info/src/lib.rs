//! Linear Fisher information in neural populations and in behaviour, after Liu et al.'s study of how
//! learning changes redundancy.
//!
//! ```
//! use neurogeom_info::{Fisher, model::GaussianPopulation};
//!
//! let model = GaussianPopulation::new(20).information(4.0).limiting(0.25);
//! let population = model.generate(&[(-0.5, 2000), (0.5, 2000)])?;
//! let report = Fisher::of("stimulus").pair(-0.5, 0.5, 1.0).run(&population)?;
//! println!("{report}");
//! assert!((report.real() - model.real()?).abs() < 0.4 && report.redundancy() > 1.0);
//! # Ok::<(), neurogeom_info::Error>(())
//! ```
//!
//! | For | Use |
//! | --- | --- |
//! | information and redundancy of a population | [`Fisher`], or a [`FisherEstimator`] on [`Responses`] |
//! | noise correlations, d′, and which units to include | [`units`] |
//! | psychometric curves and kernels, and behavioural information | [`behaviour`] |
//! | populations of known information, and the sampling model of learning | [`model`] |
//!
//! With the feature `serde`, results implement `Serialize` and `Deserialize`.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod behaviour;
mod error;
pub mod model;
mod neural;
mod special;
pub mod units;

pub use error::{Error, Result};
pub use neural::{
    BiasCorrected, BootstrapVariances, CorrelationBlind, DecoderBound, Fisher, FisherEstimator,
    FisherReport, Naive, Pooling, Responses, Saturation, SizeCurve, correlation_difference,
};
pub use {neurogeom_core, neurogeom_stats as stats, rand};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
