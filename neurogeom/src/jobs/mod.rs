//! Whole jobs: a recording, a selection, an analysis and its options, as one typed value.
//!
//! A job has a method for each flag of its command, with the same default. Options that several jobs
//! share come from the `With…` traits, which the [prelude](crate::prelude) brings in. A job runs on a
//! file ([`input`](WithInput::input)) or on data in memory ([`data`](WithInput::data)), and serde turns it
//! into its description and back.
//!
//! [`Compare::compared`] runs a job for each area, session or stage of learning, and compares them.
//!
//! An [`Analysis`] of your own becomes a job too.
//!
//! [`Job::run`] gives an [`Outcome`]. A [`Runner`] adds progress, threads and shards.

pub mod analyses;
mod any;
mod arrays;
mod compared;
mod confounds;
mod decoder;
mod job;
mod json;
mod kinds;
mod null;
mod outcome;
mod own;
pub mod reports;
mod runner;
mod shards;

pub use analyses::*;
pub use any::{AnyCompared, AnyJob, AnyReport};
pub use arrays::{Dimension, LabelledArray};
pub use compared::{Compare, Compared, Effort, Grouping, ResampleKind, WithGrouping};
pub use confounds::{Confounds, WithConfounds};
pub use decoder::{DecoderKind, DecoderOptions, Draw, FoldOrderKind, SolverKind, WithDecoder};
pub use job::{Job, Seed, WithSeed};
pub use json::Json;
pub use kinds::JobKind;
pub use null::{NullKind, NullOptions, WithNull};
pub use outcome::{Outcome, Report};
pub use own::{Analysis, OwnJob};
pub use runner::Runner;
pub use shards::{Merge, ShardFile};

pub use crate::context::Context;
pub use crate::input::{
    AxisName, Bins, FileLimits, Input, TimeUnitName, WithBins, WithInput, WithLimits,
};
pub use crate::options::{
    Derived, Filter, Given, OutputPath, Pair, Penalty, Setting, Side, Source,
};

use crate::input::{Activity, Data, Needs, quoted};
use crate::options::{Contents, InFile, Rules, level_in, level_named};
use compared::{Comparable, comparable_job};
use decoder::with_validation;
use job::Compute;
use null::with_null;
