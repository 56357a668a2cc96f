//! How a job's options are declared, and the options that several jobs share.

#[macro_use]
mod declare;

mod decoder;
mod derived;
mod filter;
mod paths;
mod penalty;
mod setting;

pub(super) use decoder::with_validation;
pub use decoder::{DecoderKind, DecoderOptions, Draw, NullKind, SolverKind, WithDecoder};
pub use derived::Derived;
pub use filter::Filter;
pub use paths::OutputPath;
pub(super) use paths::{HasPaths, InFile, Role};
pub use penalty::Penalty;
pub use setting::{Pair, Setting};

options! {
    /// The seed of a job.
    #[command(next_help_heading = "Output and running")]
    pub struct Seed: trait WithSeed {
        /// Seed of everything random; the result does not depend on the number of threads
        #[arg(long, value_name = "N")]
        seed: u64 = 0,
    }
}
