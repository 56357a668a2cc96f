//! From recorded trials to training and test sets: split first, then resample.

mod drift;
mod pool;
mod pseudo;
mod split;

pub use drift::drift_note;
pub use pseudo::PseudoTrials;
pub use split::{Fold, Split};

pub(crate) use drift::{Order, drift_note_within, drifts, is_alike_within};
pub(crate) use pool::{Pool, SampledFold, Sampling, sampling_options};
pub(crate) use pseudo::Sample;
pub(crate) use split::members;
