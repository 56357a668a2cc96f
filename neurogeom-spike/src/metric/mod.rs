//! The trait of spike metrics, and the built-in ones.

mod forwarding;
mod isi;
mod nearby;
mod pairwise;
mod profile;
mod spike;
mod sync;
mod van_rossum;
mod victor_purpura;

pub use isi::IsiDistance;
pub use pairwise::{PairVisitor, SpikeMetric};
pub use profile::Profile;
pub use spike::SpikeDistance;
pub use sync::SpikeSync;
pub use van_rossum::VanRossum;
pub use victor_purpura::{CountDistance, VictorPurpura};
