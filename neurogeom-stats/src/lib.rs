//! Permutation, cluster and classical statistics, with reproducible parallel draws.
//!
//! ```
//! use neurogeom_stats::{Design, Permutation, Tail, classical, statistic};
//!
//! let (treated, control) = ([5.1, 6.3, 5.9, 7.2], [4.0, 4.9, 5.0, 4.4, 3.8]);
//! let welch = classical::welch_t(&treated, &control, Tail::Both)?;
//!
//! let design = Design::independent([&treated[..], &control[..]])?;
//! let exact = Permutation::new().run(&design, statistic::mean_difference)?;
//! assert!(welch.p() < 0.05 && exact.is_exact());
//! assert_eq!(exact.p(), 2.0 / 126.0);
//! # Ok::<(), neurogeom_stats::Error>(())
//! ```
//!
//! | For | Use |
//! | --- | --- |
//! | any statistic against relabellings of a [`Design`] | [`Permutation`] |
//! | a confidence interval for any statistic | [`Bootstrap`] |
//! | maps over time, space or sensors | [`cluster::ClusterTest`] |
//! | t, F, rank and correlation tests, regression, corrections | [`classical`] |
//! | draws spread over many machines | [`Sharding`] |
//! | a resampling scheme of your own | [`Streams`], [`NullDistribution`], [`Progress`] |
//!
//! NaN in the data is always an error. Work runs in the caller's rayon pool, and a seed gives the
//! same bits at any number of threads. Every result has a [tidy table](ToTable).
//!
//! # Features
//! - `serde`: results implement `Serialize` and `Deserialize`.
//! - `ndarray`: arrays of any dimension are [observations](IntoObservations), as nalgebra's matrices always are.

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod classical;
pub mod cluster;
mod digits;
mod distribution;
mod edges;
mod error;
mod forwarding;
mod loading;
pub mod memory;
mod moments;
mod null;
mod number;
pub mod numerics;
pub mod parallel;
mod progress;
mod resample;
mod sharding;
mod stages;
pub mod statistic;
mod streams;
mod symbol;
mod tidy;
mod time_left;
mod user_error;
mod value;

pub use digits::Digits;
pub use edges::edge_slack;
pub use error::{Error, Result};
pub use null::{NullDistribution, Tail};
pub use number::Number;
pub use progress::{Cancelled, Progress, Silent, Tracker};
pub use rand;
pub use resample::{
    Bootstrap, BootstrapResult, Design, FamilyResult, IntervalMethod, IntoObservations,
    Observations, Permutation, PermutationResult,
};
pub use sharding::{Fingerprint, Shard, Sharding};
pub use stages::Stages;
pub use statistic::Statistic;
pub use streams::{DrawRng, Streams};
pub use tidy::{Tidy, ToTable};
pub use time_left::TimeLeft;
pub use user_error::UserError;
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
