//! The forms of a gating report.

use std::fmt;

use neurogeom_core::axes::{Gating, GatingReport, Subpopulations};
use neurogeom_core::null::NullChoice;
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::{rows_json, vector};
use crate::jobs::Report;

/// The report of a [`GatingJob`](crate::jobs::GatingJob). Its table and array have each subpopulation's ratio.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct GatingJobReport {
    pub(crate) groups: Subpopulations,
    pub(crate) gating: GatingReport,
    pub(crate) units: Vec<String>,
}

impl GatingJobReport {
    /// The units, grouped by their activity before the stimulus.
    pub fn subpopulations(&self) -> &Subpopulations {
        &self.groups
    }

    /// How much each group gates.
    pub fn gating(&self) -> &GatingReport {
        &self.gating
    }
}

impl fmt::Display for GatingJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Each subpopulation is named by the context that lowers its baseline. Its ratio is how far it\n")?;
        f.write_str("tells the responses apart in that context, over how far in the other:\n\n")?;
        self.gating.fmt(f)?;
        NullChoice::write(f, self.groups.null_model())
    }
}

impl ToTable for GatingJobReport {
    fn to_table(&self) -> Tidy {
        self.gating.to_table()
    }
}

impl Plot for GatingJobReport {
    fn figure(&self) -> Figure {
        self.groups.figure().above(self.gating.figure())
    }
}

impl Report for GatingJobReport {
    fn to_json(&self) -> Value {
        json!({
            "subpopulations": rows_json(&self.gating.to_table()),
            "contexts": self.gating.contexts(),
            "times": self.gating.times(),
            "courses": self.gating.populations().iter().map(Gating::course).collect::<Vec<_>>(),
            "units": self.units,
            "null_model": self.groups.null_model(),
            "lower_in": self.groups.groups(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(&self.gating.populations().iter().map(Gating::ratio).collect::<Vec<_>>())
    }
}
