//! The report of each job, and its JSON, table, array and figure.

mod axes;
mod cluster_test;
mod compare_rdms;
mod compared;
mod decode;
mod dimensionality;
mod dynamics;
mod export;
mod fisher;
mod fit_network;
mod fitted;
mod gating;
mod geometry;
mod info;
mod manifolds;
mod network;
mod psychometric;
mod rdm;
mod scores;
mod selectivity;
mod spike_distance;
mod stretching;
mod subspace;
mod trajectories;

pub use axes::AxesJobReport;
pub use cluster_test::ClusterTestJobReport;
pub use compare_rdms::CompareRdmsJobReport;
pub use compared::{ComparedReport, GroupResult, Measure, Scores};
pub use decode::DecodeJobReport;
pub use dimensionality::{DimensionalityJobReport, Spectrum};
pub use export::ExportJobReport;
pub use fisher::FisherJobReport;
pub use fit_network::FitNetworkJobReport;
pub use fitted::PredictJobReport;
pub use gating::GatingJobReport;
pub use geometry::GeometryJobReport;
pub use info::{InfoJobReport, Variable};
pub use network::{SimulateJobReport, SweptNetwork, TrainJobReport};
pub(super) use psychometric::THRESHOLD_PROBABILITY;
pub use rdm::{ModelScore, RdmJobReport};
pub(crate) use selectivity::CoefficientCourse;
pub use selectivity::{ExampleUnit, SelectivityJobReport};
pub use spike_distance::{SpikeDistanceJobReport, TrainLabel};
pub use stretching::{StretchingJobReport, TaskFit};
pub use subspace::SubspaceJobReport;
pub use trajectories::TrajectoriesJobReport;

use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Condition, Matrix};
use neurogeom_io::Array;
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::cluster::Cluster;
use serde_json::{Value, json};

use super::{Dimension, LabelledArray, Report};

/// The level at which a report calls something significant.
const ALPHA: f64 = 0.05;

fn cluster_json(cluster: &Cluster) -> Value {
    json!({ "mass": cluster.mass(), "size": cluster.size(), "p": cluster.p(), "points": cluster.points() })
}

/// A time course, with its values under the key `name`.
fn course_json(name: &str, course: &TimeCourse) -> Value {
    let bins = || 0..course.values().len();
    let nulls: Vec<_> = bins().map(|bin| course.null(bin)).collect();
    json!({
        name: course.values(),
        "p": bins().map(|bin| Some(course.p()?[bin])).collect::<Vec<_>>(),
        "null_mean": nulls.iter().map(|null| Some(null.as_ref()?.mean())).collect::<Vec<_>>(),
        "null_sd": nulls.iter().map(|null| Some(null.as_ref()?.sd())).collect::<Vec<_>>(),
        "bin_p": course.bin_p(),
        "clusters": course.clusters().iter().map(cluster_json).collect::<Vec<_>>(),
        "onset": course.onset(ALPHA),
        "half_rise": course.half_rise(ALPHA),
    })
}

/// The `standard_error` and the 95% interval's `low` and `high` of each estimate, if there are any.
fn intervals_json(estimates: &[Estimate]) -> Value {
    if estimates.is_empty() {
        return json!({});
    }
    let (low, high): (Vec<f64>, Vec<f64>) = estimates.iter().map(Estimate::interval_95).unzip();
    let errors: Vec<f64> = estimates.iter().map(Estimate::standard_error).collect();
    json!({ "standard_error": errors, "low": low, "high": high })
}

/// An object per row, with a key per column.
fn rows_json(table: &neurogeom_stats::Tidy) -> Value {
    let cells = |row: usize| {
        table
            .names()
            .map(move |name| (name.to_string(), json!(table.column(name).map(|all| &all[row]))))
    };
    (0..table.nrows()).map(|row| Value::Object(cells(row).collect())).collect()
}

fn mds(places: Option<Matrix>, conditions: &[Condition]) -> Option<LabelledArray> {
    let places = places?;
    let dimensions =
        [Dimension::of_conditions(conditions), Dimension::new("dimension", 1..=places.ncols())];
    LabelledArray::new("mds", dimensions, places.as_slice().iter().copied())
}

fn vector(values: &[f64]) -> Option<Array> {
    Array::new([values.len()], values)
}

/// Gives an enum of reports every form of the one that it holds.
macro_rules! forward_report {
    ($name:ident: $($variant:ident),*) => {
        impl $name {
            fn inner(&self) -> &dyn $crate::jobs::Report {
                use $crate::jobs::reports::AsReport;
                match self {
                    $(Self::$variant(report) => report.as_report(),)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.inner().fmt(f)
            }
        }

        impl neurogeom_stats::ToTable for $name {
            fn to_table(&self) -> neurogeom_stats::Tidy {
                self.inner().to_table()
            }
        }

        impl neurogeom_plot::Plot for $name {
            fn figure(&self) -> neurogeom_plot::Figure {
                self.inner().figure()
            }
        }

        impl $crate::jobs::Report for $name {
            fn to_json(&self) -> serde_json::Value {
                self.inner().to_json()
            }

            fn to_array(&self) -> Option<neurogeom_io::Array> {
                self.inner().to_array()
            }

            fn arrays(&self) -> Vec<$crate::jobs::LabelledArray> {
                self.inner().arrays()
            }

            fn value_count(&self) -> usize {
                self.inner().value_count()
            }

            fn json(&self) -> $crate::Result<$crate::jobs::Json<'_>> {
                self.inner().json()
            }

            fn summary(&self, spelling: $crate::Spelling) -> String {
                self.inner().summary(spelling)
            }
        }
    };
}
pub(super) use forward_report;

/// Lets [`forward_report`] reach a report whether it is boxed or not.
pub(super) trait AsReport: Report + Sized {
    fn as_report(&self) -> &dyn Report {
        self
    }
}

impl<R: Report> AsReport for R {}
