//! Permutation tests and the bootstrap.

mod arrangements;
mod bootstrap;
mod design;
mod draws;
mod observations;
mod permutation;
mod results;

pub use bootstrap::{Bootstrap, BootstrapResult, IntervalMethod};
pub use design::Design;
pub use observations::{IntoObservations, Observations};
pub use permutation::Permutation;
pub use results::{FamilyResult, PermutationResult};

pub(crate) use arrangements::Arrangements;
pub(crate) use design::Kind;
pub(crate) use draws::{Draws, draw_options};
pub(crate) use results::Coverage;
