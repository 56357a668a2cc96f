//! The reports that an analysis of one's own can give.

use std::fmt;

use neurogeom_core::engine::{Combine, Parts, ScoreReport};
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::{Scores, course_json, vector};
use crate::jobs::outcome::merged;
use crate::jobs::{LabelledArray, Report};

impl fmt::Display for Scores {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_table().fmt(f)
    }
}

/// A row for each bin, and a column for each measure.
impl ToTable for Scores {
    fn to_table(&self) -> Tidy {
        let mut table = Tidy::new().with("bin", 0..self.bin_count());
        if let Some(times) = self.times() {
            table = table.with("start", times.iter().map(|bin| bin.start()));
            table = table.with("end", times.iter().map(|bin| bin.end()));
        }
        self.measures()
            .iter()
            .fold(table, |table, measure| table.with(measure.name(), measure.values()))
    }
}

/// A panel for each measure.
impl Plot for Scores {
    fn figure(&self) -> Figure {
        let time = |bin: usize| {
            self.times().and_then(|times| times.get(bin)).map_or(bin as f64, |own| own.centre())
        };
        let across = if self.times().is_some() { "time (s)" } else { "bin" };
        let charts = self.measures().iter().map(|measure| {
            let points =
                measure.values().iter().enumerate().map(|(bin, &value)| (time(bin), value));
            Figure::from(Chart::new(across, measure.name()).line(measure.name(), points))
        });
        charts.reduce(Figure::beside).unwrap_or_else(|| Chart::new(across, "no scores").into())
    }
}

impl Report for Scores {
    fn to_json(&self) -> Value {
        let by_name = self.measures().iter().map(|measure| (measure.name(), measure.values()));
        json!({ "times": self.times(), "scores": Value::from_iter(by_name) })
    }

    /// Measures × bins.
    fn to_array(&self) -> Option<Array> {
        Array::new([self.measures().len(), self.bin_count()], self.flat())
    }
}

/// Scores have no draws, so every shard has them all.
impl Combine for Scores {
    fn combined(parts: &[&Self], kind: Parts) -> crate::CoreResult<Self> {
        match parts.first() {
            Some(&first) if kind == Parts::Shards => Ok(first.clone()),
            _ => Err(crate::CoreError::InvalidData("scores are combined only from shards".into())),
        }
    }
}

impl Report for ScoreReport {
    fn to_json(&self) -> Value {
        let about = json!({ "times": self.course().times(), "null_model": self.null_model() });
        merged(course_json("score", self.course()), about)
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        Vec::from_iter(LabelledArray::of_null_draws("null_draws", self.course()))
    }

    fn to_array(&self) -> Option<Array> {
        vector(self.course().values())
    }
}
