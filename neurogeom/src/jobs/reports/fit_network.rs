//! The forms of a network's fit to a recording.

use std::fmt;

use itertools::Itertools;
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_rnn::{Checkpoint, NetworkFitReport, RankScore};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::{rows_json, vector};
use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`FitNetworkJob`](crate::jobs::FitNetworkJob). Its array is the held-out R² of each rank from 0.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct FitNetworkJobReport {
    pub(crate) fit: NetworkFitReport,
    #[serde(skip)]
    pub(crate) checkpoint: Option<Checkpoint>,
}

impl FitNetworkJobReport {
    /// The scores of each rank.
    pub fn fit(&self) -> &NetworkFitReport {
        &self.fit
    }

    /// The network, with its inputs. A report that serde restored has none, since a checkpoint has a file of its own.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.checkpoint.as_ref()
    }
}

impl fmt::Display for FitNetworkJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fit.fmt(f)
    }
}

impl ToTable for FitNetworkJobReport {
    fn to_table(&self) -> Tidy {
        self.fit.to_table()
    }
}

impl Plot for FitNetworkJobReport {
    fn figure(&self) -> Figure {
        self.fit.figure()
    }
}

impl Report for FitNetworkJobReport {
    fn to_json(&self) -> Value {
        let fit = &self.fit;
        json!({
            "r2": fit.scores().last().and_then(RankScore::r2),
            "baseline_r2": fit.baseline().r2(),
            "ceiling": fit.ceiling(),
            "fitted_r2": fit.scores().last().map(RankScore::fitted_r2),
            "fitted_baseline_r2": fit.baseline().fitted_r2(),
            "supported_rank": fit.supported_rank(),
            "ranks": rows_json(&fit.to_table()),
            "conditions": fit.conditions(),
            "times": fit.times(),
            "units": fit.units(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(&self.fit.scores().iter().map(|own| own.r2().unwrap_or(f64::NAN)).collect_vec())
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let (recorded, predicted): (Vec<_>, Vec<_>) = self.fit.leading_courses().unzip();
        let array = |(name, courses): (&str, Vec<&neurogeom_core::Matrix>)| {
            let dimensions = [
                Dimension::new("component", 1..=courses.len()),
                Dimension::of_conditions(self.fit.conditions()),
                Dimension::of_bins(self.fit.times(), courses.first()?.ncols()),
            ];
            LabelledArray::new(
                name,
                dimensions,
                courses.iter().flat_map(|own| own.as_slice()).copied(),
            )
        };
        [("recorded", recorded), ("predicted", predicted)].into_iter().filter_map(array).collect()
    }
}
