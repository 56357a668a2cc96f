//! The forms of a matrix of spike distances.

use std::fmt;

use neurogeom_io::Array;
use neurogeom_plot::{Chart, Figure, Plot};
use neurogeom_spike::{PairMatrix, Span};
use neurogeom_stats::{Digits, Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::{Json, Report};

/// Where a spike train comes from.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct TrainLabel {
    /// The unit's id, else its index.
    pub unit: neurogeom_core::Value,
    /// The trial's id, else its index.
    pub trial: neurogeom_core::Value,
}

/// The report of a [`SpikeDistanceJob`](crate::jobs::SpikeDistanceJob). Its array is the matrix.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SpikeDistanceJobReport {
    pub(crate) matrix: PairMatrix,
    pub(crate) span: Span,
    pub(crate) labels: Option<Vec<TrainLabel>>,
    pub(crate) course: Vec<(Span, f64)>,
    /// Whether the job saved the matrix, which is then left out of the JSON.
    pub(crate) is_saved: bool,
}

impl SpikeDistanceJobReport {
    /// The value of every pair of trains.
    pub fn matrix(&self) -> &PairMatrix {
        &self.matrix
    }

    /// Each train's unit and trial, if the trains came from a recording.
    pub fn labels(&self) -> Option<&[TrainLabel]> {
        self.labels.as_deref()
    }

    /// The mean over pairs in each bin, if there were bins.
    pub fn course(&self) -> &[(Span, f64)] {
        &self.course
    }
}

impl fmt::Display for SpikeDistanceJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.matrix)?;
        self.course
            .iter()
            .try_for_each(|(span, mean)| write!(f, "\n{:.6} in {span}", Digits::of(*mean)))
    }
}

impl ToTable for SpikeDistanceJobReport {
    fn to_table(&self) -> Tidy {
        let Some(labels) = &self.labels else { return self.matrix.to_table() };
        let count = self.matrix.train_count().min(labels.len());
        let pairs = || (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
        Tidy::new()
            .with("first_unit", pairs().map(|(a, _)| &labels[a].unit))
            .with("first_trial", pairs().map(|(a, _)| &labels[a].trial))
            .with("second_unit", pairs().map(|(_, b)| &labels[b].unit))
            .with("second_trial", pairs().map(|(_, b)| &labels[b].trial))
            .with("value", pairs().map(|pair| self.matrix[pair]))
    }
}

impl Plot for SpikeDistanceJobReport {
    fn figure(&self) -> Figure {
        if self.course.is_empty() {
            return self.matrix.figure();
        }
        let points =
            self.course.iter().map(|(span, mean)| (span.start() + span.duration() / 2.0, *mean));
        self.matrix
            .figure()
            .beside(Chart::new("time (s, centre of bin)", "mean over pairs").line("", points))
    }
}

impl Report for SpikeDistanceJobReport {
    fn to_json(&self) -> Value {
        self.parts().into_value()
    }

    fn json(&self) -> crate::Result<Json<'_>> {
        Ok(self.parts())
    }

    fn to_array(&self) -> Option<Array> {
        Array::new([self.matrix.train_count(); 2], self.matrix.as_slice())
    }

    fn value_count(&self) -> usize {
        if self.is_saved { 0 } else { self.matrix.as_slice().len() }
    }
}

impl SpikeDistanceJobReport {
    fn parts(&self) -> Json<'_> {
        let course = self
            .course
            .iter()
            .map(|(span, mean)| json!({ "start": span.start(), "end": span.end(), "mean": mean }));
        let object = Json::default().with(json!({
            "mean": self.matrix.mean(),
            "span": [self.span.start(), self.span.end()],
            "trains": self.labels,
            "course": course.collect::<Vec<_>>(),
        }));
        if self.is_saved {
            object
        } else {
            object.with_list("matrix", self.matrix.rows().map(Value::from))
        }
    }
}
