//! The directions along which variables are coded, and the units that carry them.
//!
//! | Analysis | Source |
//! | --- | --- |
//! | [`Encoding`]: regression coding vectors, their strength and overlap | Stroud et al. (2025) |
//! | [`Selectivity`], pure or mixed | Barbosa et al. (2023) |
//! | [`CodingAxes`]: angles between axes free of noise, with intervals; activity along them over time | |
//! | [`SelectionAxes`], [`angle`], [`orthonormalize`], [`Psth::project`](crate::time::Psth::project) | Barbosa et al. |
//! | [`Specialization`] of decoder weights, [ablation](crate::Geometry::ablation) | Bernardi et al. (2018), S2 |
//! | [`subpopulations`] and [`OutputGating`] | Barbosa et al. |
//!
//! These analyses sum a time axis. Their results have an entry for every unit given, in order.

mod coding;
mod coding_moments;
mod coding_report;
mod coding_slopes;
mod encoding;
mod encoding_report;
mod gating;
mod selection;
mod specialization;
mod subpopulations;
mod unit_test;
mod vectors;

pub use coding::CodingAxes;
pub use coding_report::{AxesReport, AxisPair, CodingAxis};
pub use encoding::Encoding;
pub use encoding_report::{CodingVector, EncodingReport, Selectivity};
pub use gating::{Gating, GatingReport, OutputGating};
pub use selection::{ContextAxes, SelectionAxes};
pub use specialization::{Specialization, UnitWeights};
pub use subpopulations::{SubpopulationTest, Subpopulations, subpopulations};
pub use vectors::{angle, orthonormalize};

fn position(variables: &[String], name: &str) -> crate::Result<usize> {
    let unknown = || crate::Error::UnknownVariable { name: name.into(), known: variables.to_vec() };
    variables.iter().position(|variable| variable == name).ok_or_else(unknown)
}
