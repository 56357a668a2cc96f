//! A job's draws, spread over several runs and joined again.

mod earlier;
mod file;
mod merge;
mod resume;

pub use file::ShardFile;
pub use merge::Merge;
