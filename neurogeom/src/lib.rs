//! The geometry of neural population codes: the neurogeom crates as one dependency.
//!
//! There are two ways in. A [job](jobs) is what the command does: it names a recording, a selection and an
//! analysis, and its outcome is saved as a figure, a table, an array or JSON.
//!
//! ```
//! # #[cfg(feature = "jobs")] {
//! use neurogeom::prelude::*;
//!
//! let population = Synthetic::cube().units(12).generate()?;
//! // For a file: .input("session.nwb").window((0.0, 0.5))
//! let outcome = DecodeJob::of("a").data(population).nulls(50).seed(7).run()?;
//! assert!(outcome.report().course().values()[0] > 0.6);
//! assert_eq!(outcome.to_json()?["chance"], 0.5);
//! # }
//! # Ok::<(), neurogeom::Error>(())
//! ```
//!
//! The builders underneath, such as [`Decoding`] and [`Geometry`], take data in memory and your own
//! implementations of the traits. Everything in `neurogeom-core` is at the top of this crate, and the
//! other crates are its modules. `?` turns each crate's error into the one [`Error`].
//!
//! # Features
//! | Feature | Adds | Default |
//! | --- | --- | --- |
//! | `jobs` | jobs, and with them `info`, `io`, `latent`, `manifold`, `model-file`, `plot`, `rnn`, `serde` and `spike`
//! | yes |
//! | `input` | [`input`], which reads, selects and bins a recording; it needs only `io` | through `jobs` |
//! | `info`, `io`, `latent`, `manifold`, `plot`, `rnn`, `spike` | the module of that name | through `jobs` |
//! | `model-file` | saving and opening fitted decoders and axes | through `jobs` |
//! | `hdf5`, `parquet`, `xlsx` | NWB and MATLAB 7.3 files; Parquet tables; Excel workbooks | yes |
//! | `png` | figures as PNG | yes |
//! | `serde` | saving and loading results | through `jobs` |
//! | `ndarray` | data from ndarray arrays | no |
//! | `clap` | each job as the flags of a command | no |

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

#[macro_use]
mod message;
#[cfg(feature = "input")]
#[cfg_attr(not(feature = "jobs"), allow(dead_code, unreachable_pub, unused_imports))]
#[macro_use]
mod options;

#[cfg(feature = "input")]
#[cfg_attr(not(feature = "jobs"), allow(dead_code, unreachable_pub))]
mod context;
mod error;
#[cfg(feature = "input")]
pub mod input;
#[cfg(feature = "jobs")]
pub mod jobs;
pub mod prelude;

pub use error::{Error, Result};
pub use message::{Kind, Message, Spelling};
pub use neurogeom_core::*;
#[cfg(feature = "info")]
pub use neurogeom_info as info;
#[cfg(feature = "io")]
pub use neurogeom_io as io;
#[cfg(feature = "latent")]
pub use neurogeom_latent as latent;
pub use neurogeom_linear as linear;
#[cfg(feature = "manifold")]
pub use neurogeom_manifold as manifold;
#[cfg(feature = "plot")]
pub use neurogeom_plot as plot;
#[cfg(feature = "rnn")]
pub use neurogeom_rnn as rnn;
#[cfg(feature = "spike")]
pub use neurogeom_spike as spike;
#[cfg(feature = "input")]
pub use serde_json;

/// The error that your own decoder, null model or dissimilarity returns.
pub type CoreError = neurogeom_core::Error;
/// The result that your own decoder, null model or dissimilarity returns.
pub type CoreResult<T> = neurogeom_core::Result<T>;

#[cfg(all(doctest, feature = "jobs"))]
#[doc = include_str!("../README.md")]
struct Readme;
