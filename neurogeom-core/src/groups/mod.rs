//! Comparing a score between areas, sessions or stages of learning, at equal numbers of units and trials.
//!
//! Start at [`GroupComparison`].

mod blocks;
mod evaluate;
mod matching;
mod options;
mod partition;
mod replicates;
mod report;
mod spread;
mod subset;
mod trend;

pub use matching::Groups;
pub use options::{GroupComparison, Resampled, Size};
pub use report::{Contrast, GroupReport, GroupScores};
pub use subset::Subset;
pub use trend::Trend;
