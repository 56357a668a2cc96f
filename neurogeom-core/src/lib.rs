//! Decoders and geometry scores for neural population codes.
//!
//! ```
//! use neurogeom_core::{Geometry, Population, Table};
//!
//! // Rows are trials, columns are units.
//! let counts: Vec<[f64; 3]> = (0..40_u32)
//!     .map(|t| [8 * (t % 2) + t % 3, 8 * (t / 2 % 2) + t % 5, t % 7].map(f64::from))
//!     .collect();
//! let trials = Table::new()
//!     .with("context", (0..40).map(|t| ["A", "B"][t % 2]))?
//!     .with("action", (0..40).map(|t| t / 2 % 2))?;
//!
//! let population = Population::new(&counts, trials)?;
//! let report = Geometry::by(["context", "action"]).nulls(100).seed(7).run(&population)?;
//! println!("{report}");
//! assert_eq!(report.named("context").unwrap().decoding().value(), 1.0);
//! # Ok::<(), neurogeom_core::Error>(())
//! ```
//!
//! Data flow one way: a [`Population`] (or a [`SpikeRecording`], counted into one) goes into an
//! analysis such as [`Geometry`], which returns a report with its [`Note`]s. Analyses run in the
//! caller's rayon pool, and a seed gives the same bits at any number of threads.
//!
//! | Question | Start at |
//! | --- | --- |
//! | Which variables are abstract? | [`Geometry`] |
//! | When, and in which contexts, can a variable be read out? | [`Decoding`], [`time`] |
//! | Do two areas, sessions or stages of learning differ? | [`groups`] |
//! | Along which directions, and by which units? | [`axes`] |
//! | In how many dimensions? | [`dimensionality`] |
//! | Are two geometries alike? | [`rsa`] |
//! | What do two areas share? | [`subspace`] |
//! | Is a score of my own more than chance? | [`ScoreTest`], [`engine`] |
//!
//! # Features
//! - `serde`: data and results implement `Serialize` and `Deserialize`.
//! - `save`: the routine by which the other crates write a file whole or not at all.
//! - `ndarray`: matrices come from, and go to, ndarray arrays.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod axes;
mod data;
pub mod decoder;
pub mod decoding;
pub mod decompositions;
pub mod dimensionality;
pub mod engine;
mod error;
mod forwarding;
pub mod geometry;
pub mod groups;
mod note;
pub mod null;
mod numerics;
mod resampling;
pub mod rsa;
mod sampling;
#[cfg(feature = "save")]
pub mod save;
pub mod subspace;
pub mod synthetic;
pub mod time;

pub use data::{
    Condition, Conditions, Matrix, Number, Population, Row, Session, Spike, SpikeRecording,
    SpikeSession, Table, ToMatrix, Value, Window,
};
pub use decoding::Decoding;
pub use engine::ScoreTest;
pub use error::{Error, Result};
pub use geometry::Geometry;
pub use neurogeom_stats::{Tidy, ToTable};
pub use note::Note;
pub use sampling::{Fold, FoldOrder, PseudoTrials, Split};

#[cfg(feature = "ndarray")]
pub use ndarray;
pub use neurogeom_stats as stats;
pub use {faer, nalgebra, rand};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
