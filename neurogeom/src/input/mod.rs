//! The recording that a job reads, and the trials, units and times that it takes from it.

#![cfg_attr(
    not(feature = "jobs"),
    allow(dead_code, unused_imports, reason = "only jobs read in every way")
)]

mod activity;
mod load;
mod options;
mod select;
#[cfg(feature = "jobs")]
mod spelling;
mod times;

pub use crate::options::{Derived, Filter, Pair, Setting, Side, Source};
pub(crate) use activity::Activity;
pub(crate) use load::{Data, Needs};
pub use options::{
    AxisName, Bins, FileLimits, Input, TimeUnitName, WithBins, WithInput, WithLimits,
};
#[cfg(feature = "jobs")]
pub(crate) use spelling::quoted;
