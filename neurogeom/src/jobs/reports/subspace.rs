//! The forms of a subspace report.

use neurogeom_core::subspace::{CcaReport, ReducedRankReport};
use neurogeom_io::Array;
use serde_json::{Value, json};

use super::{forward_report, vector};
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

forward_report!(SubspaceJobReport: Cca, ReducedRank);

impl Report for CcaReport {
    fn to_json(&self) -> Value {
        json!({
            "correlations": self.correlations(),
            "held_out": self.held_out(),
            "errors": self.standard_errors(),
            "dimensions": self.dimensions(),
            "null_model": self.null_model(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(self.correlations())
    }
}

impl Report for ReducedRankReport {
    fn to_json(&self) -> Value {
        json!({
            "performance": self.performance(),
            "errors": self.standard_errors(),
            "dimensions": self.dimensions(),
            "null_model": self.null_model(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(self.performance())
    }
}
