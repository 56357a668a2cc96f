//! Distances between spike trains.
//!
//! ```
//! use neurogeom_spike::{IsiDistance, Span, SpikeMetric, SpikeSync, SpikeTrain};
//!
//! let observed = Span::new(0.0, 10.0)?;
//! let trains = [SpikeTrain::new([1.0, 4.0, 8.0], observed)?, SpikeTrain::new([2.0, 5.0, 6.0], observed)?];
//! assert!((IsiDistance::new().compare(&trains[0], &trains[1])? - 0.1).abs() < 1e-12);
//! assert_eq!(SpikeSync::new().matrix(&trains)?.mean(), 1.0 / 3.0);
//! # Ok::<(), neurogeom_spike::Error>(())
//! ```
//!
//! | [`SpikeMetric`] | Sensitive to | Time scale |
//! | --- | --- | --- |
//! | [`IsiDistance`] | instantaneous rate | none |
//! | [`SpikeDistance`] | spike timing and rate | none |
//! | [`SpikeSync`], a similarity | coincidences | none |
//! | [`VictorPurpura`] | the cost of editing one train into the other | 1/q |
//! | [`VanRossum`] | exponentially filtered trains | τ |
//! | [`CountDistance`] | the number of spikes | |
//!
//! # Policies
//! - A [`SpikeTrain`] is sorted and has no duplicates. [`SpikeTrain::cleaned`] makes it so, and says
//!   what it changed.
//! - Trains must have been observed over the same [`Span`], since unobserved time is not silence. If
//!   they were not, [`SpikeTrain::cut_to_shared`] gives their intersection.
//! - Empty trains are allowed, and every result is finite. Two empty trains are identical.
//!
//! # Features
//! - `population` (default): `TimingRsa`, RDMs from trial-aligned recordings. It brings in
//!   `neurogeom-core`, and with it faer.
//! - `serde`: results implement `Serialize` and `Deserialize`.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "population")]
mod duplicates;
mod error;
mod generate;
mod matrix;
mod metric;
mod padded;
#[cfg(feature = "population")]
mod relabelling;
#[cfg(feature = "population")]
mod rsa;
mod sweep;
mod train;

#[cfg(feature = "population")]
pub use duplicates::{CoincidentPair, DuplicateReport, DuplicateScreen};
pub use error::{Error, Result};
pub use matrix::PairMatrix;
pub use metric::{
    CountDistance, IsiDistance, PairVisitor, Profile, SpikeDistance, SpikeMetric, SpikeSync,
    VanRossum, VictorPurpura,
};
#[cfg(feature = "population")]
pub use neurogeom_core;
pub use padded::automatic_time_scale;
#[cfg(feature = "population")]
pub use rsa::{Pairs, TimingRsa};
pub use train::{Cleaning, Span, SpikeTrain};
pub use {neurogeom_stats as stats, rand};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
