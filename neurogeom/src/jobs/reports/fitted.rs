//! The forms of a fitted decoder, and of its predictions.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::decoding::FittedDecoder;
use neurogeom_core::{Matrix, Table};
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Colour, Figure, Marker, Plot, Series};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::{Dimension, LabelledArray, Report};

/// Its array is the weights, scores × units.
impl Report for FittedDecoder {
    fn to_json(&self) -> Value {
        json!({
            "label": self.label(),
            "classes": self.classes(),
            "units": self.units(),
            "intercepts": self.intercepts(),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let labelled = |(name, rows): (&str, &Matrix)| {
            let dimensions =
                [Dimension::new("score", self.score_names()), Dimension::of_units(self.units())];
            LabelledArray::new(name, dimensions, rows.as_slice().iter().copied())
        };
        [("weights", self.weights()), ("patterns", self.patterns())]
            .into_iter()
            .filter_map(labelled)
            .collect()
    }

    fn to_array(&self) -> Option<Array> {
        Some(self.weights().into())
    }
}

/// The report of a [`PredictJob`](crate::jobs::PredictJob). Its table has a row per trial, and its array is the
/// decoder's scores, trials × scores.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct PredictJobReport {
    pub(crate) label: String,
    pub(crate) has_classes: bool,
    pub(crate) trials: Table,
    pub(crate) predicted: Vec<neurogeom_core::Value>,
    pub(crate) scores: Matrix,
    pub(crate) agreement: Option<f64>,
}

impl PredictJobReport {
    /// Each trial's class or value, session after session.
    pub fn predicted(&self) -> &[neurogeom_core::Value] {
        &self.predicted
    }

    /// The balanced accuracy or R², if the trials have the label.
    pub fn agreement(&self) -> Option<f64> {
        self.agreement
    }
}

impl fmt::Display for PredictJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Predicted `{}` on {} trials", self.label, self.predicted.len())?;
        if self.has_classes {
            let counts = self.predicted.iter().sorted().dedup_with_count().take(12);
            write!(
                f,
                ": {}",
                counts.map(|(count, class)| format!("{class} ({count})")).join(", ")
            )?;
        }
        let score = if self.has_classes { "The balanced accuracy" } else { "R²" };
        f.write_str(".")?;
        self.agreement.map_or(Ok(()), |value| write!(f, "\n{score} is {value:.3}."))
    }
}

impl ToTable for PredictJobReport {
    fn to_table(&self) -> Tidy {
        let table = self
            .trials
            .to_table()
            .renamed("predicted", "trial_predicted")
            .with("predicted", &self.predicted);
        if !self.has_classes || self.scores.ncols() > 1 {
            return table;
        }
        table
            .renamed("decision_value", "trial_decision_value")
            .with("decision_value", self.scores.as_slice())
    }
}

impl Plot for PredictJobReport {
    fn figure(&self) -> Figure {
        let truth = self.trials.column(&self.label).unwrap_or_default();
        let title = format!("Predictions of {}", self.label);
        let classes = self.predicted.iter().sorted().dedup().collect_vec();
        let height = |trial: usize| match self.predicted[trial].as_number() {
            Some(value) if !self.has_classes => value,
            _ if self.scores.ncols() == 1 => self.scores[(trial, 0)],
            _ => classes.partition_point(|class| **class < self.predicted[trial]) as f64,
        };
        let trials = 0..self.predicted.len();
        if !self.has_classes && self.agreement.is_some() {
            let points =
                trials.filter_map(|trial| Some((truth.get(trial)?.as_number()?, height(trial))));
            return Chart::new(&self.label, "predicted").title(title).dots("", points).into();
        }
        let mut chart = match (self.has_classes, self.scores.ncols()) {
            (false, _) => Chart::new("trial", "predicted"),
            (true, 1) => Chart::new("trial", "decision value").level("threshold", 0.0),
            (true, _) => Chart::new("trial", "predicted").y_names(&classes),
        };
        let mut groups = std::collections::BTreeMap::<_, Vec<usize>>::new();
        for trial in trials {
            groups.entry(truth.get(trial).filter(|_| self.has_classes)).or_default().push(trial);
        }
        for (index, (class, own)) in groups.into_iter().enumerate() {
            let name = class
                .filter(|_| index < Colour::PALETTE.len())
                .map_or(String::new(), |class| format!("truly {class}"));
            chart = chart.with(Series::markers(
                name,
                Marker::Dot,
                own.into_iter().map(|trial| (trial as f64, height(trial))),
            ));
        }
        chart.title(title).x_counts(true).into()
    }
}

impl Report for PredictJobReport {
    fn to_json(&self) -> Value {
        let mut object = json!({ "label": self.label, "predicted": self.predicted });
        if let Some(value) = self.agreement {
            object[if self.has_classes { "accuracy" } else { "r2" }] = json!(value);
        }
        object
    }

    fn to_array(&self) -> Option<Array> {
        Some((&self.scores).into())
    }
}
