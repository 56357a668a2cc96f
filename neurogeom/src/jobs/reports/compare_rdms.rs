//! The forms of a comparison of stored RDMs.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::Table;
use neurogeom_core::rsa::{AttentionFit, ModelContrast, Rdm, SubjectScores, SubjectsReport};
use neurogeom_io::Array;
use neurogeom_plot::{Cells, Chart, Figure, HeatMap, Plot, Series};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::{rows_json, vector};
use crate::jobs::Report;

/// The report of a [`CompareRdmsJob`](crate::jobs::CompareRdmsJob). Its table has a row per model, and its
/// array is models × subjects; without models, both have each matrix's attention weight.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct CompareRdmsJobReport {
    pub(crate) mean: Rdm,
    pub(crate) matrices: Table,
    pub(crate) scores: Option<SubjectsReport>,
    pub(crate) attended: Option<String>,
    pub(crate) attention: Vec<AttentionFit>,
}

impl CompareRdmsJobReport {
    /// The mean of the subjects' matrices.
    pub fn mean(&self) -> &Rdm {
        &self.mean
    }

    /// A row for each subject, or each matrix of data.
    pub fn matrices(&self) -> &Table {
        &self.matrices
    }

    /// The noise ceiling and the models' scores, unless only attention weights were asked for.
    pub fn scores(&self) -> Option<&SubjectsReport> {
        self.scores.as_ref()
    }

    /// Each matrix's attention weight on the first variable, if they were asked for.
    pub fn attention(&self) -> &[AttentionFit] {
        &self.attention
    }

    fn attention_table(&self) -> Tidy {
        self.matrices
            .to_table()
            .without_empty_columns()
            .beside(self.attention.iter().map(ToTable::to_table).collect())
    }

    /// What tells each matrix from the others: its values of the text variables that differ between them.
    fn matrix_names(&self) -> Vec<String> {
        let columns =
            self.matrices.names().filter_map(|name| Some((name, self.matrices.column(name).ok()?)));
        let mut telling = columns.filter(|(_, column)| !column.iter().all_equal()).collect_vec();
        let is_text = |(name, column): &(&str, &[neurogeom_core::Value])| {
            *name != "name" && column.iter().any(|value| value.as_number().is_none())
        };
        if telling.iter().any(is_text) {
            telling.retain(is_text);
        }
        (0..self.matrices.nrows())
            .map(|row| telling.iter().map(|(_, column)| &column[row]).join(", "))
            .collect()
    }
}

impl fmt::Display for CompareRdmsJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scores = self.scores.iter().map(SubjectsReport::to_string);
        let attention = self
            .attended
            .iter()
            .map(|name| format!("Attention weight on `{name}`:\n{}", self.attention_table()));
        f.write_str(&scores.chain(attention).join("\n\n"))
    }
}

impl ToTable for CompareRdmsJobReport {
    fn to_table(&self) -> Tidy {
        self.scores.as_ref().map_or_else(|| self.attention_table(), ToTable::to_table)
    }
}

impl Plot for CompareRdmsJobReport {
    fn figure(&self) -> Figure {
        let conditions = || Cells::numbered("condition (index)", self.mean.conditions().len());
        let mean = HeatMap::new(
            conditions(),
            conditions(),
            self.mean.matrix().as_slice(),
            "dissimilarity",
        );
        let mut parts = vec![Figure::from(mean.pairwise(true).title("Mean of the matrices"))];
        parts.extend(self.scores.as_ref().map(Plot::figure));
        if let Some(variable) = &self.attended {
            let points = self.attention.iter().map(AttentionFit::weight).zip((0..).map(f64::from));
            let chart = Chart::new(format!("attention weight on {variable}"), "")
                .size(520, 140 + 22 * self.attention.len().min(200) as u32)
                .rows(self.matrix_names())
                .include_x(0.0)
                .include_x(1.0)
                .with(Series::vertical("no preference", 0.5))
                .dots("", points);
            parts.push(chart.into());
        }
        Figure::row(parts)
    }
}

impl Report for CompareRdmsJobReport {
    fn to_json(&self) -> Value {
        let of_model = |model: &SubjectScores| {
            json!({
                "name": model.name(),
                "score": model.mean().value(),
                "interval": model.mean().interval_95(),
                "p_corrected": model.p_corrected(),
                "scores": model.scores(),
            })
        };
        let of_contrast = |contrast: &ModelContrast| {
            json!({
                "first": contrast.names().0,
                "second": contrast.names().1,
                "difference": contrast.difference().value(),
                "interval": contrast.difference().interval_95(),
                "p_corrected": contrast.p_corrected(),
            })
        };
        let scores = self.scores.as_ref();
        json!({
            "matrices": rows_json(&self.matrices.to_table()),
            "ceiling": scores.map(SubjectsReport::ceiling),
            "models": scores.iter().flat_map(|scores| scores.models()).map(of_model).collect::<Value>(),
            "contrasts": scores.iter().flat_map(|scores| scores.contrasts()).map(of_contrast).collect::<Value>(),
            "resampled": scores.map(|scores| {
                &["subjects", "conditions"][..=usize::from(scores.has_resampled_conditions())]
            }),
            "weights": scores.map(SubjectsReport::weights).filter(|weights| !weights.is_empty()),
            "attention": self.attention,
        })
    }

    fn to_array(&self) -> Option<Array> {
        let Some(scores) = &self.scores else {
            return vector(&self.attention.iter().map(AttentionFit::weight).collect_vec());
        };
        let values = scores.models().iter().flat_map(SubjectScores::scores).copied().collect_vec();
        Array::new([scores.models().len(), self.matrices.nrows()], values)
    }
}
