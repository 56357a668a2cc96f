//! Python functions as a decoder and as a test statistic.

use std::sync::Arc;

use neurogeom::decoder::{Batch, Classifier, Decoder, Predictions, TrainingSet};
use neurogeom::stats::{self, Statistic, UserError};
use neurogeom::{CoreResult, Matrix};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::convert::{matrix_to_numpy, to_numpy};
use crate::work::Watch;

/// Calls into Python, unless the work was stopped: the interpreter may then be shutting down.
pub(crate) fn call<T>(
    watch: &Watch,
    work: impl FnOnce(Python<'_>) -> PyResult<T>,
) -> Result<T, UserError> {
    let result = if watch.is_stopped() { None } else { Python::try_attach(work) };
    match result {
        Some(result) => result.map_err(UserError::new),
        None => Err(UserError::new("cancelled")),
    }
}

/// `fit(activity, labels, weights)` returns a function from activity to a list of classes.
pub(crate) struct PythonDecoder {
    pub(crate) fit: Py<PyAny>,
    pub(crate) watch: Watch,
}

impl PythonDecoder {
    fn fitted(&self, py: Python<'_>, training: &TrainingSet<'_>) -> PyResult<Py<PyAny>> {
        let activity = matrix_to_numpy(py, training.activity())?;
        let weights = training.balanced_weights().into_pyarray(py);
        self.fit.call1(py, (activity, training.labels(), weights))
    }
}

impl Decoder for PythonDecoder {
    fn fit(&self, training: &TrainingSet<'_>) -> CoreResult<Classifier> {
        let predict = Arc::new(call(&self.watch, |py| self.fitted(py, training))?);
        let watch = self.watch.clone();
        Ok(Classifier::from_fn(training, move |trial| {
            let classes = call(&watch, |py| {
                let activity = to_numpy(py, &[1, trial.len()], trial.to_vec())?;
                predict.call1(py, (activity,))?.extract::<[usize; 1]>(py)
            });
            // A classifier cannot fail, but a class that does not exist is an error.
            classes.map_or(usize::MAX, |[class]| class)
        }))
    }

    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> CoreResult<Predictions> {
        let mut predictions = Predictions::new();
        for training in batch.training_sets() {
            let classes: Vec<usize> = call(&self.watch, |py| {
                let predict = self.fitted(py, &training)?;
                predict.call1(py, (matrix_to_numpy(py, test)?,))?.extract(py)
            })?;
            predictions.push(&classes, true);
        }
        Ok(predictions)
    }
}

/// A function of one array for each sample.
pub(crate) struct PythonStatistic {
    pub(crate) function: Py<PyAny>,
    pub(crate) watch: Watch,
}

impl Statistic for PythonStatistic {
    fn compute(&self, samples: &[&[f64]]) -> f64 {
        self.try_compute(samples).unwrap_or(f64::NAN)
    }

    fn try_compute(&self, samples: &[&[f64]]) -> stats::Result<f64> {
        Ok(call(&self.watch, |py| {
            let arrays = samples.iter().map(|sample| PyArray1::from_slice(py, sample));
            self.function.call1(py, PyTuple::new(py, arrays)?)?.extract(py)
        })?)
    }
}
