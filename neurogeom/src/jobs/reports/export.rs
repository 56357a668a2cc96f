//! The forms of exported activity.

use std::fmt;

use neurogeom_core::{Population, Session};
use neurogeom_io::Array;
use neurogeom_plot::{Cells, Figure, HeatMap, Plot, time_axis};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::Report;

/// The report of an [`ExportJob`](crate::jobs::ExportJob). Its table has the trials, and for one session its array is
/// the activity, trials × units × bins.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ExportJobReport {
    pub(crate) population: Population,
}

impl ExportJobReport {
    /// The selected activity.
    pub fn population(&self) -> &Population {
        &self.population
    }
}

impl fmt::Display for ExportJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = &self.population;
        let (trials, units, bins) = (own.trial_count(), own.unit_count(), own.bin_count());
        write!(
            f,
            "{trials} trials, {units} units and {bins} time bin(s), in {} session(s).",
            own.sessions().len()
        )
    }
}

impl ToTable for ExportJobReport {
    fn to_table(&self) -> Tidy {
        self.population.sessions().iter().map(|session| session.trials().to_table()).collect()
    }
}

/// Each unit's mean over its trials.
impl Plot for ExportJobReport {
    fn figure(&self) -> Figure {
        let mut means = Vec::new();
        for session in self.population.sessions() {
            for unit in 0..session.unit_count() {
                means.extend(
                    session
                        .bins()
                        .iter()
                        .map(|bin| bin.column(unit).iter().sum::<f64>() / bin.nrows() as f64),
                );
            }
        }
        let (label, places) = time_axis(self.population.times(), self.population.bin_count());
        HeatMap::new(
            Cells::numbered("unit (index)", self.population.unit_count()),
            Cells::at(label, &places),
            &means,
            "mean activity",
        )
        .into()
    }
}

impl Report for ExportJobReport {
    fn to_json(&self) -> Value {
        let own = &self.population;
        json!({
            "units": own.unit_count(),
            "trials": own.trial_count(),
            "bins": own.bin_count(),
            "times": own.times(),
            "sessions": own.sessions().iter().map(Session::name).collect::<Value>(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        let [only] = self.population.sessions() else { return None };
        Some(only.into())
    }
}
