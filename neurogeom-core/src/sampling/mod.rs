//! From recorded trials to training and test sets: split first, then resample.

mod confounds;
mod pool;
mod pseudo;
mod split;

pub use pseudo::PseudoTrials;
pub use split::{Fold, FoldOrder, Split};

pub(crate) use pool::{Pool, SampledFold, Sampling, sampling_options};
pub(crate) use pseudo::Sample;
pub(crate) use split::members;
