//! The forms of a decoding report.

use std::fmt;

use neurogeom_core::decoding::{
    AcrossReport, DecodingReport, Generalization, HeldOut, RegressionReport,
};
use neurogeom_core::time::TimeCourse;
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::{ALPHA, cluster_json, course_json, intervals_json, rows_json, vector};
use crate::jobs::outcome::merged;
use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`DecodeJob`](crate::jobs::DecodeJob). If predictions were asked for, they are its table.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DecodeJobReport {
    /// The label's values were classes.
    Classes(Box<DecodingReport>),
    /// With `regress`.
    Regression(Box<RegressionReport>),
    /// With `across`.
    Across(AcrossReport),
}

impl DecodeJobReport {
    /// The report, if the job had neither `regress` nor `across`.
    pub fn classes(&self) -> Option<&DecodingReport> {
        if let Self::Classes(report) = self { Some(report) } else { None }
    }

    /// The report, if it had `regress`.
    pub fn regression(&self) -> Option<&RegressionReport> {
        if let Self::Regression(report) = self { Some(report) } else { None }
    }

    /// The report, if it had `across`.
    pub fn across(&self) -> Option<&AcrossReport> {
        if let Self::Across(report) = self { Some(report) } else { None }
    }

    /// The accuracy or R² in each bin; with `across`, that of the first cell.
    pub fn course(&self) -> &TimeCourse {
        match self {
            Self::Classes(report) => report.accuracy(),
            Self::Regression(report) => report.r2(),
            Self::Across(report) => report.cells()[0].accuracy(),
        }
    }

    fn predictions(&self) -> Option<&HeldOut> {
        self.classes()
            .and_then(DecodingReport::predictions)
            .or_else(|| self.regression()?.predictions())
    }

    fn inner(&self) -> &dyn Report {
        match self {
            Self::Classes(report) => &**report,
            Self::Regression(report) => &**report,
            Self::Across(report) => report,
        }
    }
}

impl fmt::Display for DecodeJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner().fmt(f)
    }
}

impl ToTable for DecodeJobReport {
    fn to_table(&self) -> Tidy {
        self.predictions().map_or_else(|| self.inner().to_table(), HeldOut::to_table)
    }
}

impl Plot for DecodeJobReport {
    fn figure(&self) -> Figure {
        self.inner().figure()
    }
}

impl Report for DecodeJobReport {
    fn to_json(&self) -> Value {
        let mut object = self.inner().to_json();
        if let Some(held_out) = self.predictions() {
            object["predictions"] = json!({
                "trials": rows_json(&held_out.trials().to_table()),
                "fold": held_out.folds(),
                "predicted": held_out.predicted(),
                "decision_value": held_out.decision_values(),
            });
        }
        object
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        self.inner().arrays()
    }

    fn to_array(&self) -> Option<Array> {
        self.inner().to_array()
    }

    fn value_count(&self) -> usize {
        let columns = |held_out: &HeldOut| held_out.trials().names().len() + 6;
        self.predictions().map_or(0, |held_out| {
            held_out.folds().len() * held_out.predicted().len() * columns(held_out)
        })
    }
}

/// Its array is R² per bin.
impl Report for RegressionReport {
    fn to_json(&self) -> Value {
        let results = json!({
            "times": self.r2().times(),
            "mean_error": self.mean_error(),
            "penalties": self.penalties(),
            "null_model": self.null_model(),
        });
        merged(merged(course_json("r2", self.r2()), results), intervals_json(self.intervals()))
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        Vec::from_iter(LabelledArray::of_null_draws("null_draws", self.r2()))
    }

    fn to_array(&self) -> Option<Array> {
        vector(self.r2().values())
    }
}

/// Its array is training values × test values × bins.
impl Report for AcrossReport {
    fn to_json(&self) -> Value {
        let first = &self.cells()[0];
        let rows = || self.cells().chunks(self.values().len());
        let accuracy = rows()
            .map(|row| row.iter().map(|cell| json!(cell.accuracy().values())).collect::<Value>());
        let pairs = itertools::iproduct!(self.values(), self.values());
        let cells = pairs.zip(self.cells()).map(|((trained, tested), cell)| {
            merged(json!({ "trained_at": trained, "tested_at": tested }), cell.to_json())
        });
        json!({
            "classes": first.classes(),
            "chance": first.chance(),
            "times": first.accuracy().times(),
            "across": {
                "variable": self.variable(),
                "values": self.values(),
                (first.score().key()): accuracy.collect::<Value>(),
                "cells": cells.collect::<Value>(),
            },
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let row = |cells: &[DecodingReport]| {
            let draws = cells
                .iter()
                .map(|cell| LabelledArray::of_null_draws("null_draws", cell.accuracy()));
            LabelledArray::stacked(Dimension::new("tested_at", self.values()), draws)
        };
        let rows = self.cells().chunks(self.values().len()).map(row);
        Vec::from_iter(LabelledArray::stacked(Dimension::new("trained_at", self.values()), rows))
    }

    fn to_array(&self) -> Option<Array> {
        let values: Vec<f64> =
            self.cells().iter().flat_map(|cell| cell.accuracy().values()).copied().collect();
        let count = self.values().len();
        Array::new([count, count, values.len() / self.cells().len()], values)
    }
}

/// Its array is the accuracy per bin, or with generalization, training × test bins.
impl Report for DecodingReport {
    fn to_json(&self) -> Value {
        let results = json!({
            "classes": self.classes(),
            "chance": self.chance(),
            "times": self.accuracy().times(),
            "confusion": self.confusion(),
            "generalization": self.generalization().map(|map| generalization_json(map, self.score().key())),
            "null_model": self.null_model(),
        });
        let mut object = merged(course_json(self.score().key(), self.accuracy()), results);
        if self.settings().iter().any(|bin| !bin.is_empty()) {
            object["penalties"] = json!(self.settings());
        }
        merged(object, intervals_json(self.intervals()))
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let bins = || Dimension::of_bins(self.accuracy().times(), self.accuracy().values().len());
        let of_decoders = |index: usize| {
            LabelledArray::stacked(
                bins(),
                self.decoders().iter().map(|own| own.arrays().into_iter().nth(index)),
            )
        };
        let classes = [
            bins(),
            Dimension::new("true", self.classes()),
            Dimension::new("decoded", self.classes()),
        ];
        let confusion = LabelledArray::new(
            "confusion",
            classes,
            self.confusion().iter().flat_map(|bin| bin.as_slice()).copied(),
        );
        [
            LabelledArray::of_null_draws("null_draws", self.accuracy()),
            confusion,
            of_decoders(0),
            of_decoders(1),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn to_array(&self) -> Option<Array> {
        match self.generalization().map(Generalization::accuracy) {
            Some(map) => Array::new([map.nrows(), map.ncols()], map.as_slice()),
            None => vector(self.accuracy().values()),
        }
    }
}

fn generalization_json(map: &Generalization, score: &str) -> Value {
    let clusters = map.clusters().iter().map(|cluster| {
        let supported = map.is_supported(cluster);
        merged(
            cluster_json(cluster),
            json!({ "supported": supported, "significant": supported && cluster.p() <= ALPHA }),
        )
    });
    json!({
        score: map.accuracy(),
        "p": map.p().map(|p| p.chunks(map.accuracy().ncols()).collect::<Vec<_>>()),
        "clusters": clusters.collect::<Vec<_>>(),
        "training_bin_decodes": map.training_bin_decodes(),
    })
}
