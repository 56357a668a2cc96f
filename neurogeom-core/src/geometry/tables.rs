//! The geometry reports as tidy tables.

use itertools::Itertools;
use neurogeom_stats::{NullDistribution, Tidy, ToTable};

use super::{DichotomyReport, GeometryCourse, GeometryReport, Score};

type ScoreOf = fn(&DichotomyReport) -> &Score;

const SCORES: [(&str, ScoreOf); 4] = [
    ("decoding", DichotomyReport::decoding),
    ("ccgp", DichotomyReport::ccgp),
    ("parallelism", DichotomyReport::parallelism),
    ("abstraction_index", DichotomyReport::abstraction_index),
];

/// A row per dichotomy: its `name`, `names`, `left` and `right` conditions, the four scores, `abstract`, and
/// for each score its `p_…`, `p_corrected_…`, `null_…_mean` and `null_…_sd`.
impl ToTable for GeometryReport {
    fn to_table(&self) -> Tidy {
        let rows = || self.dichotomies().iter();
        let mut table = Tidy::new()
            .with("name", rows().map(DichotomyReport::name))
            .with("names", rows().map(|row| row.names().join(" ")))
            .with("left", rows().map(|row| row.dichotomy().left().iter().join(" ")))
            .with("right", rows().map(|row| row.dichotomy().right().iter().join(" ")));
        for (name, score) in SCORES {
            table = table.with(name, rows().map(|row| score(row).value()));
        }
        table = table.with("abstract", rows().map(|row| row.is_abstract(0.05)));
        for (name, score) in SCORES {
            table = table.with(format!("p_{name}"), rows().map(|row| score(row).p()));
        }
        for (name, score) in SCORES {
            table = table
                .with(format!("p_corrected_{name}"), rows().map(|row| score(row).p_corrected()));
        }
        for (name, score) in SCORES {
            let nulls = || rows().map(|row| score(row).null());
            table = table
                .with(
                    format!("null_{name}_mean"),
                    nulls().map(|null| null.map(NullDistribution::mean)),
                )
                .with(
                    format!("null_{name}_sd"),
                    nulls().map(|null| null.map(NullDistribution::sd)),
                );
        }
        table
    }
}

/// The rows of each score's time course, under the dichotomy's `name` (else its sides) and the `score`.
impl ToTable for GeometryCourse {
    fn to_table(&self) -> Tidy {
        let mut parts = Vec::new();
        for row in self.dichotomies() {
            let name = row.name().map_or_else(|| row.dichotomy().to_string(), String::from);
            let courses = [row.decoding(), row.ccgp(), row.parallelism(), row.abstraction_index()];
            for ((score, _), course) in SCORES.into_iter().zip(courses) {
                parts.push(course.to_table().labelled("score", score).labelled("name", &name));
            }
        }
        parts.into_iter().collect()
    }
}
