//! Representational similarity analysis (Kriegeskorte et al., 2008).
//!
//! [`Rsa`] turns a population into an [`Rdm`] with a [`Dissimilarity`]. An [`RdmComparison`] scores one
//! RDM against another; [`RdmTest`], [`RdmBootstrap`] and [`noise_ceiling`] say what a score is worth.
//! [`Stretching`] asks whether a task expands the dimension that it makes relevant. [`linear_cka`] and
//! [`procrustes_distance`] compare activity matrices directly.

mod analysis;
mod attention;
mod bootstrap;
mod ceiling;
mod comparison;
mod cross_validated;
mod dissimilarity;
mod folds;
mod inference;
mod measures;
mod model;
mod model_report;
mod model_test;
mod noise;
mod orders;
mod rdm;
mod shape;
mod stretching;
mod stretching_course;
mod stretching_report;
mod stretching_trials;
mod subjects;
mod subjects_report;
mod weighted;
mod whitened;

pub use analysis::{Patterns, Rsa, SessionPatterns};
pub use attention::AttentionFit;
pub use bootstrap::{RdmBootstrap, RdmInterval};
pub use ceiling::{NoiseCeiling, noise_ceiling};
pub use comparison::{Comparison, RdmComparison};
pub use cross_validated::{Crossnobis, Poisson};
pub use dissimilarity::{Dissimilarity, Mahalanobis, Metric};
pub use inference::RdmTest;
pub use measures::{MeasureContrast, MeasuresReport, compare_measures};
pub use model::ModelRdm;
pub use model_report::ModelReport;
pub use model_test::ModelTest;
pub use noise::Noise;
pub use rdm::Rdm;
pub use shape::{linear_cka, procrustes_distance};
pub use stretching::Stretching;
pub use stretching_course::StretchingCourse;
pub use stretching_report::StretchingReport;
pub use subjects::{ModelComparison, compare_models};
pub use subjects_report::{ModelContrast, SubjectScores, SubjectsReport};
pub use whitened::Whitened;
