//! The forms of a subspace report.

use neurogeom_core::subspace::{CcaReport, LagReport, ReducedRankReport};
use neurogeom_io::Array;
use serde_json::{Value, json};

use super::{cluster_json, forward_report, vector};
use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`SubspaceJob`](crate::jobs::SubspaceJob). Its array is the correlations, or the performance.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SubspaceJobReport {
    /// Of canonical correlation analysis.
    Cca(CcaReport),
    /// Of reduced-rank regression.
    ReducedRank(ReducedRankReport),
    /// With `lags`.
    Lags(Box<LagReport>),
}

impl SubspaceJobReport {
    /// The report, if the job had `lags`.
    pub fn lags(&self) -> Option<&LagReport> {
        if let Self::Lags(report) = self { Some(report) } else { None }
    }
}

/// Its array is the correlations, as times × lags.
impl Report for LagReport {
    fn to_json(&self) -> Value {
        let rows = |map: &[f64]| map.chunks(self.lags().len()).collect::<Value>();
        let lead = self.lead().map(|lead| {
            let (low, high) = lead.interval_95();
            let p = lead.t_test(neurogeom_stats::Tail::Both).p();
            json!({ "value": lead.value(), "low": low, "high": high, "p": p })
        });
        json!({
            "times": self.times(),
            "lags": self.lags(),
            "correlations": rows(self.correlations()),
            "excess": rows(&self.excess()),
            "clusters": self.clusters().iter().map(cluster_json).collect::<Value>(),
            "lag": self.lag(),
            "lead": lead,
            "null_model": self.null_model(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        Array::new([self.times().len(), self.lags().len()], self.correlations())
    }
}

forward_report!(SubspaceJobReport: Cca, ReducedRank, Lags);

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

    fn arrays(&self) -> Vec<LabelledArray> {
        axes(self.source_axes(), self.target_axes())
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

    fn arrays(&self) -> Vec<LabelledArray> {
        axes(self.source_axes(), self.target_axes())
    }

    fn to_array(&self) -> Option<Array> {
        vector(self.performance())
    }
}

/// Each area's units are numbered in the order in which they were selected.
fn axes(source: &neurogeom_core::Matrix, target: &neurogeom_core::Matrix) -> Vec<LabelledArray> {
    let of_area = |(name, axes): (&str, &neurogeom_core::Matrix)| {
        LabelledArray::of_components(name, axes, Dimension::new("column", 0..axes.ncols()))
    };
    [("source_axes", source), ("target_axes", target)].into_iter().filter_map(of_area).collect()
}
