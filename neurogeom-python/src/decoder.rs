//! A fitted decoder.

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom::decoding::FittedDecoder;
use neurogeom::{Matrix, Value};
use numpy::PyArrayDyn;
use pyo3::prelude::*;

use crate::convert::{self, Floats, column_to_python, matrix_to_numpy};
use crate::errors::OrRaise;
use crate::recording::Recording;

type NumPy<'py> = Bound<'py, PyArrayDyn<f64>>;

#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Decoder {
    pub(crate) inner: Arc<FittedDecoder>,
}

impl From<FittedDecoder> for Decoder {
    fn from(decoder: FittedDecoder) -> Self {
        Self { inner: Arc::new(decoder) }
    }
}

#[pymethods]
impl Decoder {
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        FittedDecoder::load(path).map(Self::from).or_raise()
    }

    #[staticmethod]
    fn from_bytes(saved: &[u8]) -> PyResult<Self> {
        FittedDecoder::from_bytes(saved).map(Self::from).or_raise()
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        self.inner.to_bytes().or_raise()
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.inner.save(path).or_raise()
    }

    fn summary(&self) -> String {
        format!("{:#}", self.inner)
    }

    fn label(&self) -> &str {
        self.inner.label()
    }

    fn classes<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.inner.classes().map(|classes| column_to_python(py, classes)).transpose()
    }

    fn units<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        column_to_python(
            py,
            &self.inner.units().iter().map(|id| Value::from_label(id)).collect::<Vec<_>>(),
        )
    }

    /// The weights and the patterns.
    fn matrices<'py>(&self, py: Python<'py>) -> PyResult<[NumPy<'py>; 2]> {
        Ok([
            matrix_to_numpy(py, self.inner.weights())?,
            matrix_to_numpy(py, self.inner.patterns())?,
        ])
    }

    /// The centres, the scales and the intercepts.
    fn vectors(&self) -> [&[f64]; 3] {
        let (centre, scale) = self.inner.scaling();
        [centre, scale, self.inner.intercepts()]
    }

    /// A population's trials with the decoder's units, and any warning.
    fn matched<'py>(
        &self,
        py: Python<'py>,
        recording: &Recording,
    ) -> PyResult<(NumPy<'py>, Option<String>)> {
        let population = recording.population()?;
        let warning = self.inner.note_if_other_duration(&population).map(|note| note.to_string());
        Ok((matrix_to_numpy(py, &self.inner.matched(&population).or_raise()?)?, warning))
    }

    fn predict<'py>(&self, py: Python<'py>, activity: Floats<'_>) -> PyResult<Bound<'py, PyAny>> {
        column_to_python(py, &self.inner.predict(&trials(&activity)?).or_raise()?)
    }

    fn scores<'py>(&self, py: Python<'py>, activity: Floats<'_>) -> PyResult<NumPy<'py>> {
        matrix_to_numpy(py, &self.inner.scores(&trials(&activity)?).or_raise()?)
    }
}

fn trials(activity: &Floats<'_>) -> PyResult<Matrix> {
    convert::matrix(activity, "activity")
}
