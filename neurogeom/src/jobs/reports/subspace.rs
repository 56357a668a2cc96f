//! The forms of a subspace report.

use neurogeom_core::subspace::{CcaReport, ReducedRankReport};
use neurogeom_io::Array;
use serde_json::{Value, json};

use super::{forward_to_variants, vector};
use crate::jobs::Report;

/// The report of a [`SubspaceJob`](crate::jobs::SubspaceJob). Its array is the correlations, or the performance.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SubspaceJobReport {
    /// Of canonical correlation analysis.
    Cca(CcaReport),
    /// Of reduced-rank regression.
    ReducedRank(ReducedRankReport),
}

forward_to_variants!(SubspaceJobReport: Cca, ReducedRank);

impl Report for SubspaceJobReport {
    fn to_json(&self) -> Value {
        match self {
            Self::Cca(report) => json!({
                "correlations": report.correlations(),
                "held_out": report.held_out(),
                "errors": report.standard_errors(),
                "dimensions": report.dimensions(),
            }),
            Self::ReducedRank(report) => json!({
                "performance": report.performance(),
                "errors": report.standard_errors(),
                "dimensions": report.dimensions(),
            }),
        }
    }

    fn to_array(&self) -> Option<Array> {
        match self {
            Self::Cca(report) => vector(report.correlations()),
            Self::ReducedRank(report) => vector(report.performance()),
        }
    }
}
