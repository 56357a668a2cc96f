//! Whole jobs: a recording, a selection, an analysis and its options, as one typed value.
//!
//! A job has a method for each flag of its command, with the same default. Options that several jobs
//! share come from the `With…` traits, which the [prelude](crate::prelude) brings in. A job runs on a
//! file ([`input`](WithInput::input)) or on data in memory ([`data`](WithInput::data)), and serde turns it
//! into its description and back.
//!
//! [`Compare::compared`] runs a job for each area, session or stage of learning, and compares them.
//!
//! [`Job::run`] gives an [`Outcome`]. A [`Runner`] adds progress, threads and shards.

#[macro_use]
mod options;

pub mod analyses;
mod any;
mod compared;
mod context;
mod input;
mod job;
mod outcome;
pub mod reports;
mod runner;
mod shards;

pub use analyses::*;
pub use any::{AnyCompared, AnyJob, AnyReport};
pub use compared::{Compare, Compared, Grouping, ResampleKind, WithGrouping};
pub use input::{AxisName, Bins, FileLimits, Input, TimeUnitName, WithBins, WithInput, WithLimits};
pub use job::Job;
pub use options::{
    DecoderKind, DecoderOptions, Derived, Draw, Filter, NullKind, OutputPath, Pair, Penalty, Seed,
    Setting, SolverKind, WithDecoder, WithSeed,
};
pub use outcome::{Outcome, Report};
pub use runner::Runner;
pub use shards::{Merge, ShardFile};
