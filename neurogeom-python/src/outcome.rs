//! A job's outcome, in each of its forms.

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom::jobs::{self, AnyReport};
use neurogeom::{Table, serde_json};
use numpy::PyArrayDyn;
use pyo3::prelude::*;

use crate::convert::{column_to_python, to_numpy};
use crate::errors::OrRaise;
use crate::network::Network;
use crate::work::quietly;

type Columns<'py> = Vec<(String, Bound<'py, PyAny>)>;

#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Outcome(Arc<jobs::Outcome<AnyReport>>);

impl From<jobs::Outcome<AnyReport>> for Outcome {
    fn from(outcome: jobs::Outcome<AnyReport>) -> Self {
        Self(Arc::new(outcome))
    }
}

fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Columns<'py>> {
    let mut columns = Vec::new();
    for name in table.names() {
        columns.push((name.into(), column_to_python(py, table.column(name).or_raise()?)?));
    }
    Ok(columns)
}

#[pymethods]
impl Outcome {
    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(format!("{outcome:#}")))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(|warning| neurogeom_cli::with_flags(warning)).collect()
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(outcome.to_json()?.to_string()))
    }

    fn table<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        let outcome = self.0.clone();
        let mut converted = Vec::new();
        for (name, cells) in quietly(py, move || outcome.table())?.into_columns() {
            converted.push((name, column_to_python(py, &cells)?));
        }
        Ok(converted)
    }

    fn array<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArrayDyn<f64>>>> {
        let Some(array) = self.0.array() else { return Ok(None) };
        let shape = array.shape().to_vec();
        to_numpy(py, &shape, array.into_values()).map(Some)
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(outcome.figure().to_svg()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let outcome = self.0.clone();
        quietly(py, move || outcome.save(path))
    }

    /// The network that `train` made.
    fn network(&self) -> Option<Network> {
        let AnyReport::Train(report) = self.0.report() else { return None };
        report.checkpoint().cloned().map(Network::from)
    }

    /// The trial and the unit table of what `simulate` recorded.
    fn simulated_tables<'py>(&self, py: Python<'py>) -> PyResult<Option<[Columns<'py>; 2]>> {
        let AnyReport::Simulate(report) = self.0.report() else { return Ok(None) };
        let session = &report.simulated().population().sessions()[0];
        Ok(Some([columns(py, session.trials())?, columns(py, session.units())?]))
    }

    fn dumps(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(serde_json::to_string(&*outcome)?))
    }

    #[staticmethod]
    fn loads(py: Python<'_>, text: String) -> PyResult<Self> {
        quietly(py, move || Ok(Self(Arc::new(serde_json::from_str(&text)?))))
    }
}
