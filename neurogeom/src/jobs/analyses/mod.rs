//! A job for each command, with the values of its own options.

mod axes;
mod capacity;
mod cluster_test;
mod compare_rdms;
mod decode;
mod dimensionality;
mod export;
mod fisher;
mod fitted;
mod gating;
mod geometry;
mod info;
mod model;
mod networks;
mod next_command;
mod psychometric;
mod rdm;
mod selectivity;
mod similarity;
mod spike_distance;
mod stretching;
mod subspace;
mod trajectories;

pub use axes::AxesJob;
pub use capacity::CapacityJob;
pub use cluster_test::{ClusterTestJob, TailKind};
pub use compare_rdms::{CompareRdmsJob, Generalise};
pub use decode::{DecodeJob, ScoreKind};
pub use dimensionality::DimensionalityJob;
pub use export::ExportJob;
pub use fisher::{EstimatorKind, FisherJob};
pub use fitted::{FitDecoderJob, PredictJob};
pub use gating::GatingJob;
pub use geometry::GeometryJob;
pub use info::InfoJob;
pub(super) use networks::Settings;
pub use networks::{
    ConstantInput, DynamicsJob, FitNetworkJob, LossKind, NonlinearityKind, Recipe, SimulateJob,
    TaskKind, TaskSource, TrainJob, WithRecipe,
};
pub use psychometric::{CurveKind, PsychometricJob, SigmoidKind};
pub use rdm::{ComparisonKind, NoiseKind, RdmJob, RdmMetric};
pub use selectivity::SelectivityJob;
pub use similarity::{SimilarityJob, SimilarityMetric};
pub use spike_distance::{SpikeDistanceJob, SpikeMetricKind};
pub use stretching::{StretchingJob, StretchingTest};
pub use subspace::{SubspaceJob, SubspaceMethod};
pub use trajectories::{TrajectoriesJob, TrajectoryMethod};
