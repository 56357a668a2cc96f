//! Seeded draws, null distributions, p-values and progress reporting.

mod error;
mod null;
mod progress;
mod streams;

pub use error::{Error, Result};
pub use null::{NullDistribution, Tail};
pub use progress::{Cancelled, Progress, Silent, Tracker};
pub use rand;
pub use streams::{DrawRng, Streams};
