//! Trajectories, components and subspaces of neural populations.
//!
//! [`Trajectories`] finds axes by one of four [methods](Method), and follows each condition along them on held-out
//! trials. Its [`FittedAxes`] apply to any other trials. [`Alignment`] says how far two subspaces overlap, and
//! [`spectrum`] has measures of dimensionality that noise does not bias.
//!
//! # Features
//! - `serde`: reports can be saved and restored.
//! - `model-file`: fitted axes can be saved as safetensors files.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod algebra;
mod alignment;
mod analysis;
mod cells;
mod demixed;
mod fitted;
mod held_out;
mod leading;
mod means;
mod methods;
mod projection;
mod report;
pub mod spectrum;
mod targeted;

pub use alignment::{Alignment, AlignmentReport, alignment_index, principal_angles};
pub use analysis::{Method, Trajectories};
pub use fitted::FittedAxes;
pub use neurogeom_core::{self, Error, Result};
pub use projection::Projection;
pub use report::{Component, TrajectoryReport};
pub use targeted::{TargetedAxes, coefficients, targeted_axes};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
