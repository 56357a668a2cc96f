//! Dissimilarity matrices, and tests of them.

use neurogeom_core::rsa::{
    MeasuresReport, Rdm, RdmInterval, StretchingCourse, StretchingReport, SubjectsReport,
};
use neurogeom_stats::PermutationResult;
use neurogeom_stats::classical::TestResult;

use super::distributions::{interval_chart, permutation_chart};
use super::{Plot, numbered, short_name, variable_names};
use crate::{Cells, Chart, Colour, Figure, HeatMap, Marker, Series};

/// Beyond this many conditions their names would overlap.
const MOST_NAMED: usize = 28;

/// An RDM as a heat map. `label` names its measure.
pub fn rdm_map(rdm: &Rdm, label: &str) -> HeatMap {
    let conditions = rdm.conditions();
    let numbered = Cells::numbered("condition (index)", conditions.len());
    let rows = if conditions.len() <= MOST_NAMED {
        let names = conditions
            .iter()
            .enumerate()
            .map(|(index, condition)| format!("{}  ({index})", short_name(condition)));
        Cells::named(variable_names(conditions), names)
    } else {
        Cells::numbered(
            format!("condition (index), sorted by {}", variable_names(conditions)),
            conditions.len(),
        )
    };
    HeatMap::new(rows, numbered, rdm.matrix().as_slice(), label).pairwise(true)
}

impl Plot for Rdm {
    fn figure(&self) -> Figure {
        rdm_map(self, "dissimilarity").into()
    }
}

impl Plot for RdmInterval {
    fn figure(&self) -> Figure {
        interval_chart(
            self.values(),
            self.estimate(),
            self.interval(0.95).ok(),
            "score of the model",
        )
        .into()
    }
}

/// Each model's score in each subject and on average, beside the noise ceiling.
impl Plot for SubjectsReport {
    fn figure(&self) -> Figure {
        let rows = || self.models().iter().zip((0..).map(f64::from));
        let subjects =
            rows().flat_map(|(model, y)| model.scores().iter().map(move |&score| (score, y + 0.2)));
        let bars = rows().map(|(model, y)| {
            let (low, high) = model.mean().interval_95();
            [(low, y), (high, y)]
        });
        let means = rows().map(|(model, y)| (model.mean().value(), y));
        Chart::new("score against each subject", "")
            .size(620, 200 + 32 * self.models().len().min(200) as u32)
            .rows(self.models().iter().map(|model| model.name()))
            .include_x(self.ceiling().upper())
            .with(Series::shade("noise ceiling", self.ceiling().lower(), self.ceiling().upper()))
            .with(Series::vertical("", 0.0))
            .with(Series::markers("subjects", Marker::Speck, subjects).colour(Colour::GREY))
            .with(Series::segments("", bars).colour(Colour::nth(0)))
            .with(Series::markers("mean, 95% interval", Marker::Dot, means).colour(Colour::nth(0)))
            .into()
    }
}

const TASKS: [&str; 2] = ["first variable relevant", "second variable relevant"];

impl Plot for StretchingReport<PermutationResult> {
    fn figure(&self) -> Figure {
        let chart = |(test, task)| {
            permutation_chart(test, "attention weight on the relevant variable").title(task)
        };
        Figure::row(self.tests().iter().zip(TASKS).map(chart))
    }
}

impl Plot for StretchingReport<TestResult> {
    fn figure(&self) -> Figure {
        let names = self
            .tests()
            .iter()
            .zip(["first", "second"])
            .map(|(test, name)| format!("{name}, p = {:.2e}", test.p()));
        let bars = self
            .tests()
            .iter()
            .zip([0.0, 1.0])
            .map(|(test, x)| [(x - 0.3, 0.0), (x + 0.3, test.statistic())]);
        Chart::new("variable", "t of matched pairs")
            .x_names(names)
            .with(Series::bars("", bars))
            .into()
    }
}

impl Plot for StretchingCourse {
    fn figure(&self) -> Figure {
        let mut chart = Chart::new("time (bin)", "relevant minus irrelevant dissimilarity")
            .x_counts(true)
            .level("", 0.0);
        for (own, name) in ["first variable", "second variable"].into_iter().enumerate() {
            let gaps: Vec<f64> = self.gaps().iter().map(|gaps| gaps[own]).collect();
            chart = chart.line(name, numbered(&gaps, 0));
        }
        chart.into()
    }
}

impl Plot for MeasuresReport {
    fn figure(&self) -> Figure {
        let mut chart =
            Chart::new("window (index)", "Spearman correlation with the model").x_counts(true);
        for (name, scores) in self.scores() {
            chart = chart.line(name, numbered(scores, 0));
        }
        chart.into()
    }
}
