//! A job for each command, with the values of its own options.

mod cluster_test;
mod decode;
mod fisher;
mod geometry;
mod info;
mod next_command;
mod rdm;
mod recipe;
mod simulate;
mod spike_distance;
mod subspace;
mod train;

pub use cluster_test::{ClusterTestJob, TailKind};
pub use decode::DecodeJob;
pub use fisher::{EstimatorKind, FisherJob};
pub use geometry::GeometryJob;
pub use info::InfoJob;
pub use rdm::{ComparisonKind, NoiseKind, RdmJob, RdmMetric};
pub(super) use recipe::Settings;
pub use recipe::{NonlinearityKind, Recipe, TaskKind, WithRecipe};
pub use simulate::SimulateJob;
pub use spike_distance::{SpikeDistanceJob, SpikeMetricKind};
pub use subspace::{SubspaceJob, SubspaceMethod};
pub use train::TrainJob;
