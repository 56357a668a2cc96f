//! A job's outcome, in each of its forms.

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom::jobs::{self, AnyReport, Report};
use neurogeom::{Spelling, ToTable, serde_json};
use numpy::PyArrayDyn;
use pyo3::prelude::*;

use crate::convert::{
    PythonColumns as Columns, array_to_numpy, column_to_python, table_to_python as columns,
};
use crate::decoder::Decoder;
use crate::errors::{Parts, parts};
use crate::jobs::Held;
use crate::network::Network;
use crate::recording::Recording;
use crate::work::quietly;

/// An array's name, the name and the labels of each axis, and its values.
type Labelled<'py> = (String, Columns<'py>, Bound<'py, PyArrayDyn<f64>>);

#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Outcome(Arc<jobs::Outcome<AnyReport>>);

impl From<jobs::Outcome<AnyReport>> for Outcome {
    fn from(outcome: jobs::Outcome<AnyReport>) -> Self {
        Self(Arc::new(outcome))
    }
}

#[pymethods]
impl Outcome {
    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(outcome.report().summary(Spelling::Keywords)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.messages().iter().map(|warning| warning.spelt(Spelling::Keywords)).collect()
    }

    fn unsaved(&self) -> Vec<Parts> {
        self.0.unsaved().iter().map(parts).collect()
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || {
            let mut text = Vec::new();
            outcome.write_json(&mut text)?;
            Ok(String::from_utf8_lossy(&text).into_owned())
        })
    }

    fn table<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        let outcome = self.0.clone();
        columns(py, quietly(py, move || outcome.table())?)
    }

    fn array<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArrayDyn<f64>>>> {
        self.0.array().map(|array| array_to_numpy(py, array)).transpose()
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Labelled<'py>>> {
        let mut arrays = Vec::new();
        for own in self.0.arrays() {
            let axes = own
                .dimensions()
                .iter()
                .map(|axis| Ok((axis.name().into(), column_to_python(py, axis.labels())?)));
            arrays.push((
                own.name().into(),
                axes.collect::<PyResult<_>>()?,
                array_to_numpy(py, own.array().clone())?,
            ));
        }
        Ok(arrays)
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(outcome.figure().to_svg()))
    }

    /// The figure's description, as JSON.
    fn figure(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = self.0.clone();
        quietly(py, move || Ok(serde_json::to_string(&outcome.figure())?))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let outcome = self.0.clone();
        quietly(py, move || outcome.save(path))
    }

    /// The matrix of `rdm` with its conditions, as the value of an option.
    fn rdm(&self, name: &str) -> Option<Held> {
        let AnyReport::Rdm(report) = self.0.report() else { return None };
        Some(Held::side(name, report.rdm().clone()))
    }

    /// What `fit-decoder` made.
    fn decoder(&self) -> Option<Decoder> {
        let AnyReport::FitDecoder(decoder) = self.0.report() else { return None };
        Some((**decoder).clone().into())
    }

    /// What `export` selected.
    fn recording(&self) -> Option<Recording> {
        let AnyReport::Export(report) = self.0.report() else { return None };
        Some(report.population().clone().into())
    }

    /// The network that `train` or `fit-network` made.
    fn network(&self) -> Option<Network> {
        let checkpoint = match self.0.report() {
            AnyReport::Train(report) => report.checkpoint(),
            AnyReport::FitNetwork(report) => report.checkpoint(),
            _ => None,
        };
        checkpoint.cloned().map(Network::from)
    }

    /// Those of a sweep.
    fn networks(&self) -> Vec<Network> {
        let AnyReport::Train(report) = self.0.report() else { return Vec::new() };
        report.sweep().iter().filter_map(|own| own.checkpoint.clone()).map(Network::from).collect()
    }

    /// The trial and the unit table of what `simulate` recorded.
    fn simulated_tables<'py>(&self, py: Python<'py>) -> PyResult<Option<[Columns<'py>; 2]>> {
        let AnyReport::Simulate(report) = self.0.report() else { return Ok(None) };
        let session = &report.simulated().population().sessions()[0];
        Ok(Some([
            columns(py, session.trials().to_table())?,
            columns(py, session.units().to_table())?,
        ]))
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
