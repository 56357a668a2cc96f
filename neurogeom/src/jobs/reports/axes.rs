//! The forms of a report on coding axes.

use std::fmt;

use neurogeom_core::axes::{AxesReport, AxisPair, CodingAxis, ContextAxes};
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of an [`AxesJob`](crate::jobs::AxesJob). Its table has the angles, and its array is axes × units.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct AxesJobReport {
    pub(crate) axes: AxesReport,
    pub(crate) selection: Option<ContextAxes>,
    pub(crate) units: Vec<String>,
}

impl AxesJobReport {
    /// The axes and their angles.
    pub fn axes(&self) -> &AxesReport {
        &self.axes
    }

    /// The sensory and selection axes, if the relevant context was named.
    pub fn selection(&self) -> Option<&ContextAxes> {
        self.selection.as_ref()
    }

    /// With NaN for the units that were left out.
    fn with_gaps(&self, weights: &[f64]) -> Vec<f64> {
        let is_left_out = |unit: usize| self.axes.left_out().binary_search(&unit).is_ok();
        weights
            .iter()
            .enumerate()
            .map(|(unit, &weight)| if is_left_out(unit) { f64::NAN } else { weight })
            .collect()
    }
}

impl fmt::Display for AxesJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.axes.fmt(f)?;
        match &self.selection {
            Some(selection) => write!(f, "\n\n{selection:#} That angle includes their noise."),
            None => Ok(()),
        }
    }
}

impl ToTable for AxesJobReport {
    fn to_table(&self) -> Tidy {
        self.axes.to_table()
    }
}

impl Plot for AxesJobReport {
    fn figure(&self) -> Figure {
        match &self.selection {
            Some(selection) => self.axes.figure().beside(selection.figure()),
            None => self.axes.figure(),
        }
    }
}

impl Report for AxesJobReport {
    fn to_json(&self) -> Value {
        let of_axis = |axis: &CodingAxis| {
            json!({
                "name": axis.name(),
                "strength": axis.strength(),
                "course": axis.course(),
                "vector": self.with_gaps(axis.vector()),
            })
        };
        let of_pair = |pair: &AxisPair| {
            json!({
                "first": pair.names().0,
                "second": pair.names().1,
                "angle": pair.angle().map(f64::to_degrees),
                "interval": pair.interval().map(|(low, high)| [low, high].map(f64::to_degrees)),
            })
        };
        let of_selection = |axes: &ContextAxes| {
            json!({
                "angle": axes.angle().to_degrees(),
                "sensory": self.with_gaps(axes.sensory()),
                "selection": self.with_gaps(axes.selection()),
            })
        };
        json!({
            "units": self.units,
            "null_model": self.axes.null_model(),
            "times": self.axes.times(),
            "axes": self.axes.axes().iter().map(of_axis).collect::<Value>(),
            "angles": self.axes.pairs().iter().map(of_pair).collect::<Value>(),
            "selection": self.selection.as_ref().map(of_selection),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let names = Dimension::new("axis", self.axes.axes().iter().map(CodingAxis::name));
        let weights = self.axes.axes().iter().flat_map(|axis| self.with_gaps(axis.vector()));
        Vec::from_iter(LabelledArray::new(
            "weights",
            [names, Dimension::of_units(&self.units)],
            weights,
        ))
    }

    fn to_array(&self) -> Option<Array> {
        let values: Vec<f64> =
            self.axes.axes().iter().flat_map(|axis| self.with_gaps(axis.vector())).collect();
        Array::new([self.axes.axes().len(), self.units.len()], values)
    }
}
