//! The forms of a geometry report.

use neurogeom_core::geometry::{
    Dichotomy, DichotomyCourse, DichotomyReport, GeometryCourse, GeometryReport, Score,
};
use neurogeom_core::time::TimeCourse;
use neurogeom_io::Array;
use serde_json::{Value, json};

use super::{ALPHA, course_json, forward_report, mds};
use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`GeometryJob`](crate::jobs::GeometryJob). Its array is dichotomies × (decoding, CCGP,
/// parallelism), and over time × bins.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GeometryJobReport {
    /// Without bins.
    InWindow(GeometryReport),
    /// With bins.
    OverTime(GeometryCourse),
}

forward_report!(GeometryJobReport: InWindow, OverTime);

impl GeometryJobReport {
    /// The scores, if the job had no bins.
    pub fn in_window(&self) -> Option<&GeometryReport> {
        if let Self::InWindow(report) = self { Some(report) } else { None }
    }

    /// Their courses, if it had.
    pub fn over_time(&self) -> Option<&GeometryCourse> {
        if let Self::OverTime(report) = self { Some(report) } else { None }
    }
}

impl Report for GeometryReport {
    fn to_json(&self) -> Value {
        json!({
            "conditions": self.conditions(),
            "dichotomies": self.dichotomies().iter().map(|row| dichotomy_json(self, row)).collect::<Vec<_>>(),
            "shattering": self.shattering(),
            "units": self.means().ncols(),
            "null_model": self.null_model(),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let rows = self.dichotomies();
        let of_score = |name: &str, score: fn(&DichotomyReport) -> &Score| {
            let draws = |row: &DichotomyReport| {
                let values = score(row).null()?.values();
                LabelledArray::new(
                    name,
                    [Dimension::new("draw", 0..values.len())],
                    values.iter().copied(),
                )
            };
            LabelledArray::stacked(
                Dimension::new(
                    "dichotomy",
                    rows.iter().map(|row| name_of(row.name(), row.dichotomy())),
                ),
                rows.iter().map(draws),
            )
        };
        [
            of_score("decoding_null_draws", DichotomyReport::decoding),
            of_score("ccgp_null_draws", DichotomyReport::ccgp),
            of_score("parallelism_null_draws", DichotomyReport::parallelism),
            mds(self.mds(self.conditions().len().saturating_sub(1).min(3)).ok(), self.conditions()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn to_array(&self) -> Option<Array> {
        let rows = self.dichotomies();
        let scores = rows.iter().flat_map(|row| [row.decoding(), row.ccgp(), row.parallelism()]);
        Array::new([rows.len(), 3], scores.map(Score::value).collect::<Vec<_>>())
    }
}

impl Report for GeometryCourse {
    fn to_json(&self) -> Value {
        json!({
            "conditions": self.conditions(),
            "times": self.dichotomies().first().and_then(|row| row.decoding().times()),
            "courses": self.dichotomies().iter().map(courses_json).collect::<Vec<_>>(),
            "null_model": self.null_model(),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let rows = self.dichotomies();
        let of_score = |name: &str, score: fn(&DichotomyCourse) -> &TimeCourse| {
            let names = Dimension::new(
                "dichotomy",
                rows.iter().map(|row| name_of(row.name(), row.dichotomy())),
            );
            LabelledArray::stacked(
                names,
                rows.iter().map(|row| LabelledArray::of_null_draws(name, score(row))),
            )
        };
        [
            of_score("decoding_null_draws", DichotomyCourse::decoding),
            of_score("ccgp_null_draws", DichotomyCourse::ccgp),
            of_score("parallelism_null_draws", DichotomyCourse::parallelism),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn to_array(&self) -> Option<Array> {
        let rows = self.dichotomies();
        let courses = rows.iter().flat_map(|row| [row.decoding(), row.ccgp(), row.parallelism()]);
        let values: Vec<f64> = courses.flat_map(|course| course.values()).copied().collect();
        Array::new([rows.len(), 3, rows.first()?.decoding().values().len()], values)
    }
}

fn name_of(name: Option<&str>, dichotomy: &Dichotomy) -> String {
    name.map_or_else(|| dichotomy.to_string(), String::from)
}

fn courses_json(row: &DichotomyCourse) -> Value {
    json!({
        "name": row.name(),
        "names": row.names(),
        "left": row.dichotomy().left(),
        "right": row.dichotomy().right(),
        "decoding": course_json("values", row.decoding()),
        "ccgp": course_json("values", row.ccgp()),
        "parallelism": course_json("values", row.parallelism()),
        "abstraction_index": course_json("values", row.abstraction_index()),
    })
}

fn dichotomy_json(report: &GeometryReport, row: &DichotomyReport) -> Value {
    let per_score = |value: fn(&Score) -> Value| {
        json!({
            "decoding": value(row.decoding()),
            "ccgp": value(row.ccgp()),
            "parallelism": value(row.parallelism()),
            "abstraction_index": value(row.abstraction_index()),
        })
    };
    json!({
        "name": row.name(),
        "names": row.names(),
        "left": row.dichotomy().left(),
        "right": row.dichotomy().right(),
        "decoding": row.decoding().value(),
        "ccgp": row.ccgp().value(),
        "parallelism": row.parallelism().value(),
        "abstraction_index": row.abstraction_index().value(),
        "abstract": row.is_abstract(ALPHA),
        "orthogonal": report.is_orthogonal(row.dichotomy()),
        "p": per_score(|score| json!(score.p())),
        "p_corrected": per_score(|score| json!(score.p_corrected())),
        "null": per_score(|score| json!(score.null().map(|draws| json!({ "mean": draws.mean(), "sd": draws.sd() })))),
    })
}
