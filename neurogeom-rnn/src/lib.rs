//! Continuous-time rate networks of full rank, of low rank and of several areas: simulation, training and
//! theory, after Stroud et al. (2025) and Barbosa et al. (2023).
//!
//! ```
//! use neurogeom_rnn::{Architecture, Noise, Simulation, Training, task::Xor};
//!
//! let task = Xor::new().dt(0.025);
//! let network = Architecture::full_rank(6, 50, 2).noise(Noise::Diffusion(0.01)).build()?;
//! let trained = Training::of(task).run(&network)?;
//! let activity = Simulation::of(task).trials(80).run(trained.network())?;
//! assert!(activity.accuracy() > 0.95);
//! assert_eq!(activity.population().unit_count(), 50);
//! # Ok::<(), neurogeom_rnn::Error>(())
//! ```
//!
//! [`task`] has the tasks, [`analysis`] the reverse engineering and theory, and [`engineered`] the
//! hand-built gating networks. [`NetworkFit`] fits a network to a recording.
//!
//! With the feature `checkpoint`, a [`Checkpoint`] is saved as safetensors;
//! with `serde`, the other results implement `Serialize` and `Deserialize`.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod analysis;
mod engine;
pub mod engineered;
mod error;
mod fit;
mod forwarding;
mod network;
mod simulation;
pub mod task;
mod training;

pub use engine::Precision;
pub use error::{Error, Result};
pub use fit::{NetworkFit, NetworkFitReport, RankScore};
pub use network::{
    Architecture, Loading, Network, Noise, Nonlinearity, Projection, Readout, Relu, ShiftedTanh,
    Sign, Tanh, Weights,
};
pub use simulation::{Simulated, Simulation, SimulationOptions};
pub use task::Task;
pub use training::{Checkpoint, Gradient, Sweep, SweepReport, SweepRun, Training, TrainingOptions};
pub use {nalgebra, neurogeom_core, neurogeom_stats as stats, rand};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
