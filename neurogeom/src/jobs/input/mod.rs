//! The recording that a job reads, and the trials, units and times that it takes from it.

mod activity;
mod added;
mod load;
mod options;
mod select;
mod spelling;
mod times;

pub(super) use activity::Activity;
pub(super) use load::{Data, Needs};
pub use options::{
    AxisName, Bins, FileLimits, Input, TimeUnitName, WithBins, WithInput, WithLimits,
};
pub(crate) use spelling::quoted;
