//! The forms of a report on single units.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::Window;
use neurogeom_core::axes::{CodingVector, EncodingReport, Selectivity};
use neurogeom_core::time::Psth;
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Colour, Figure, Plot, Series};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::Report;

/// One unit's responses.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ExampleUnit {
    pub(crate) unit: String,
    pub(crate) psth: Psth,
    pub(crate) raster: Vec<Vec<Vec<f64>>>,
}

impl ExampleUnit {
    /// The unit's id.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// Its mean activity by condition and bin; from spike times, in spikes per second.
    pub fn psth(&self) -> &Psth {
        &self.psth
    }

    /// For each condition, the spike times of its first trials; empty without spike times.
    pub fn raster(&self) -> &[Vec<Vec<f64>>] {
        &self.raster
    }

    fn figure(&self) -> Figure {
        let title = format!("Unit {}", self.unit);
        if self.raster.is_empty() {
            return self.psth.figure().size(520, 380).title(title);
        }
        let mut raster = Chart::new("time (s)", "trial, by condition").size(520, 300);
        let mut row = 0.0;
        for (condition, trials) in self.raster.iter().enumerate() {
            let mut ticks = Vec::new();
            for train in trials {
                row += 1.0;
                ticks.extend(train.iter().map(|&time| [(time, row - 0.5), (time, row + 0.5)]));
            }
            raster = raster.with(Series::segments("", ticks).colour(Colour::nth(condition)));
        }
        Figure::from(raster).above(self.psth.figure().size(520, 380)).title(title)
    }
}

/// The regression in each time bin.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct CoefficientCourse {
    pub(crate) times: Vec<Window>,
    /// For each variable and bin.
    pub(crate) vectors: Vec<Vec<CodingVector>>,
}

impl CoefficientCourse {
    fn chart(&self, variables: &[String]) -> Chart {
        let mut chart = Chart::new("time (s)", "squared coefficient, less its noise")
            .include_y(0.0)
            .size(720, 340);
        for (name, own) in variables.iter().zip(&self.vectors) {
            chart = chart.line(
                name,
                self.times
                    .iter()
                    .zip(own)
                    .map(|(bin, vector)| (bin.centre(), vector.unbiased_squared_strength())),
            );
        }
        chart
    }
}

/// The report of a [`SelectivityJob`](crate::jobs::SelectivityJob). Its table has a row per variable and unit,
/// and its array is variables × units of coefficients.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SelectivityJobReport {
    pub(crate) encoding: EncodingReport,
    pub(crate) level: f64,
    pub(crate) units: Vec<String>,
    pub(crate) examples: Vec<ExampleUnit>,
    #[serde(default)]
    pub(crate) course: Option<CoefficientCourse>,
}

impl SelectivityJobReport {
    /// Each unit's regression.
    pub fn encoding(&self) -> &EncodingReport {
        &self.encoding
    }

    /// The units that were chosen to be drawn.
    pub fn examples(&self) -> &[ExampleUnit] {
        &self.examples
    }

    /// The coefficients of variable number `variable` in each time bin, if bins were asked for.
    pub fn over_time(&self, variable: usize) -> Option<&[CodingVector]> {
        Some(self.course.as_ref()?.vectors.get(variable)?)
    }

    /// For each variable, the share of units that are tuned to it.
    pub fn tuned_shares(&self) -> Vec<f64> {
        let share = |p: Vec<f64>| {
            p.iter().filter(|&&p| p <= self.level).count() as f64 / p.len().max(1) as f64
        };
        self.p().map(share).collect()
    }

    /// Each variable's p in each unit.
    fn p(&self) -> impl Iterator<Item = Vec<f64>> {
        self.encoding.variables().iter().map(|name| self.encoding.p(name).unwrap_or_default())
    }
}

impl fmt::Display for SelectivityJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.encoding.fmt(f)?;
        if self.examples.is_empty() {
            return Ok(());
        }
        write!(
            f,
            "\nMost clearly tuned: unit {}.",
            self.examples.iter().map(ExampleUnit::unit).join(", ")
        )
    }
}

impl ToTable for SelectivityJobReport {
    fn to_table(&self) -> Tidy {
        let table = self.encoding.to_table();
        let ids = self
            .units
            .iter()
            .cycle()
            .take(table.nrows())
            .map(|id| neurogeom_core::Value::parse(id));
        Tidy::new().with("unit", ids).beside(table.renamed("unit", "column"))
    }
}

impl Plot for SelectivityJobReport {
    fn figure(&self) -> Figure {
        let mut figure = self.encoding.figure();
        if let Some(course) = &self.course {
            figure = figure.above(course.chart(self.encoding.variables()));
        }
        if self.examples.is_empty() {
            return figure;
        }
        figure.above(Figure::grid(3, self.examples.iter().map(ExampleUnit::figure)))
    }
}

impl Report for SelectivityJobReport {
    fn to_json(&self) -> Value {
        let of_variable = |(index, name, p, tuned): (usize, &String, Vec<f64>, f64)| {
            let has_test = self.encoding.has_test(index);
            let vector = self.encoding.vector(name).ok();
            let over_time = self
                .over_time(index)
                .map(|bins| bins.iter().map(CodingVector::values).collect_vec());
            json!({
                "name": name,
                "tuned": has_test.then_some(tuned),
                "strength": vector.map(CodingVector::strength),
                "coefficient": vector.map(CodingVector::values),
                "coefficient_over_time": over_time,
                "p": p.iter().map(|p| has_test.then_some(p)).collect_vec(),
                "null_model": self.encoding.null_models().get(index),
            })
        };
        let of_example = |example: &ExampleUnit| {
            let by_bin = |bins: &[neurogeom_core::Matrix]| {
                bins.iter().map(|bin| json!(bin.as_slice())).collect::<Value>()
            };
            json!({
                "unit": example.unit,
                "conditions": example.psth.conditions(),
                "times": example.psth.times(),
                "mean": by_bin(example.psth.means()),
                "standard_error": by_bin(example.psth.standard_errors()),
            })
        };
        let variables =
            itertools::izip!(0.., self.encoding.variables(), self.p(), self.tuned_shares());
        let mixed = self
            .encoding
            .selectivity()
            .into_iter()
            .filter(|unit| matches!(unit, Selectivity::Mixed(_)));
        json!({
            "units": self.units,
            "variables": variables.map(of_variable).collect::<Value>(),
            "times": self.course.as_ref().map(|course| &course.times),
            "mixed": mixed.count(),
            "null_model": self.encoding.null_models().iter().min_by_key(|null| null.name() == "shuffle"),
            "examples": self.examples.iter().map(of_example).collect::<Value>(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        let mut coefficients = Vec::new();
        for name in self.encoding.variables() {
            coefficients.extend_from_slice(self.encoding.vector(name).ok()?.values());
        }
        Array::new([self.encoding.variables().len(), self.units.len()], coefficients)
    }
}
