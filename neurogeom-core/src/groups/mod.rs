//! Comparing a score between areas, sessions or stages of learning, at equal numbers of units and trials.
//!
//! Start at [`GroupComparison`].

mod blocks;
mod contrasts;
mod evaluate;
mod levels;
mod matching;
mod members;
mod options;
mod partition;
mod replicates;
mod report;
mod spread;
mod subset;
mod trend;

pub use contrasts::Contrast;
pub use matching::Groups;
pub use members::{Member, p_over_members};
pub use options::{GroupComparison, Resampled, Size};
pub use report::{GroupReport, GroupScores};
pub use subset::{Subset, level_for_half};
pub use trend::Trend;
