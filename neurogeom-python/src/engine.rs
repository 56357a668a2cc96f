//! A Python function as the score of the engine.

use neurogeom::jobs::{NullKind, TailKind};
use neurogeom::plot::Plot;
use neurogeom::{CoreResult, Matrix, ScoreTest, Split, serde_json};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::callbacks::call;
use crate::convert::matrix_to_numpy;
use crate::plain::chosen;
use crate::recording::Recording;
use crate::work::Watch;

#[derive(FromPyObject)]
pub(crate) struct Settings {
    by: Vec<String>,
    nulls: usize,
    seed: u64,
    null: Option<String>,
    group: Option<String>,
    tail: String,
    /// For a score of training and test trials.
    folds: Option<usize>,
}

impl Settings {
    fn test(&self) -> PyResult<ScoreTest> {
        let mut test = ScoreTest::by(&self.by)
            .nulls(self.nulls)
            .seed(self.seed)
            .tail(chosen::<TailKind>("tail", &self.tail)?.into());
        if let Some(name) = &self.null {
            test = test.null(neurogeom::null::Null::from(chosen::<NullKind>("null", name)?));
        }
        if let Some(variable) = &self.group {
            test = test.group(variable);
        }
        Ok(test.split(Split::k_fold(self.folds.unwrap_or(2))))
    }
}

/// The JSON of the report's keys, null draws, warnings, summary and figure.
#[pyfunction]
pub(crate) fn score_test(
    recording: &Recording,
    score: Py<PyAny>,
    settings: Settings,
    observer: &Bound<'_, PyAny>,
) -> PyResult<String> {
    let watch = Watch::default();
    let test = settings.test()?.progress(watch.clone());
    let population = recording.population()?;
    let listener = watch.clone();
    // The function is given the activity and the conditions of each side in turn.
    let of_sides = move |sides: &[(&Matrix, &[usize])]| -> CoreResult<f64> {
        Ok(call(&listener, |py| {
            let mut arguments = Vec::new();
            for &(activity, conditions) in sides {
                arguments.push(matrix_to_numpy(py, activity)?.into_any());
                arguments.push(
                    conditions
                        .iter()
                        .map(|&own| own as i64)
                        .collect::<Vec<_>>()
                        .into_pyarray(py)
                        .into_any(),
                );
            }
            score.call1(py, pyo3::types::PyTuple::new(py, arguments)?)?.extract(py)
        })?)
    };
    watch.run(observer.py(), 1, Some(observer), move || {
        let report = match settings.folds {
            Some(_) => test.run_cross_validated(&population, |train, test| {
                of_sides(&[
                    (&train.activity, &train.conditions),
                    (&test.activity, &test.conditions),
                ])
            }),
            None => {
                test.run(&population, |activity, conditions| of_sides(&[(activity, conditions)]))
            }
        }?;
        let draws = report.course().null_maps().map(|maps| maps.nulls().rows().collect::<Vec<_>>());
        let described = serde_json::json!({
            "keys": neurogeom::jobs::Report::to_json(&report),
            "cluster_p": report.course().cluster_p(),
            "null_draws": draws,
            "warnings": report.notes().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "summary": format!("{report:#}"),
            "figure": report.figure(),
        });
        Ok(described.to_string())
    })
}
