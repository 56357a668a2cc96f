//! A trained network.

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom::rnn::{Checkpoint, Weights};
use numpy::PyArrayDyn;
use pyo3::prelude::*;

use crate::convert::{self, Floats, matrix_to_numpy};
use crate::errors::{OrRaise, refusal};
use crate::work::quietly;

const GROUPS: [(&str, Weights); 8] = [
    ("input", Weights::Input),
    ("recurrent", Weights::Recurrent),
    ("m", Weights::M),
    ("n", Weights::N),
    ("bias", Weights::Bias),
    ("output", Weights::Output),
    ("output_bias", Weights::OutputBias),
    ("initial_state", Weights::InitialState),
];

type NumPy<'py> = Bound<'py, PyArrayDyn<f64>>;

#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Network {
    pub(crate) checkpoint: Arc<Checkpoint>,
}

impl From<Checkpoint> for Network {
    fn from(checkpoint: Checkpoint) -> Self {
        Self { checkpoint: Arc::new(checkpoint) }
    }
}

#[pymethods]
impl Network {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        quietly(py, move || Ok(Checkpoint::load(path)?.into()))
    }

    #[staticmethod]
    fn from_bytes(saved: &[u8]) -> PyResult<Self> {
        Checkpoint::from_bytes(saved).map(Self::from).or_raise()
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        self.checkpoint.to_bytes().or_raise()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let checkpoint = self.checkpoint.clone();
        quietly(py, move || Ok(checkpoint.save(path)?))
    }

    /// The groups of weights that the network has.
    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&'static str, NumPy<'py>)>> {
        let mut groups = Vec::new();
        for (name, group) in GROUPS {
            let weights = self.checkpoint.network().weights(group);
            if !weights.as_slice().is_empty() {
                groups.push((name, matrix_to_numpy(py, &weights)?));
            }
        }
        Ok(groups)
    }

    fn with_weights(&self, name: &str, weights: Floats<'_>) -> PyResult<Self> {
        let Some(&(_, group)) = GROUPS.iter().find(|(own, _)| *own == name) else {
            let names = GROUPS.map(|(name, _)| name).join(", ");
            return Err(refusal(format!("there are no weights `{name}`; the groups are: {names}")));
        };
        let checkpoint = Checkpoint::clone(&self.checkpoint);
        Ok(checkpoint.with_weights(group, &convert::matrix(&weights, name)?).or_raise()?.into())
    }

    fn connectivity<'py>(&self, py: Python<'py>) -> PyResult<NumPy<'py>> {
        let checkpoint = self.checkpoint.clone();
        let matrix = quietly(py, move || Ok(checkpoint.network().effective_connectivity()?))?;
        matrix_to_numpy(py, &matrix)
    }
}
