//! From keywords to a job and its outcome.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use neurogeom::decoder::Decoder;
use neurogeom::io::{Array, Square};
use neurogeom::jobs::{Given, JobKind, Merge, Runner, ShardFile, Side};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use crate::callbacks::{PythonDecoder, call};
use crate::convert::{self, Columns, Floats};
use crate::errors::{OrRaise, refusal};
use crate::network::Network;
use crate::outcome::Outcome;
use crate::recording::Recording;
use crate::work::Watch;

/// Data in memory, as the value of an option.
#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Held(Arc<dyn Any + Send + Sync>);

impl Held {
    pub(crate) fn side(name: &str, value: impl Into<Side>) -> Self {
        Self(Arc::new(value.into().named(name)))
    }

    fn data<T: Send + Sync + 'static>(value: T) -> Self {
        Self(Arc::new(Arc::new(value)))
    }
}

#[pymethods]
impl Held {
    #[staticmethod]
    fn table(name: &str, columns: Columns<'_>) -> PyResult<Self> {
        Ok(Self::side(name, convert::table(columns)?))
    }

    #[staticmethod]
    fn array(name: &str, values: Floats<'_>) -> PyResult<Self> {
        Ok(Self::side(name, convert::array(&values)?))
    }

    #[staticmethod]
    fn square(
        name: &str,
        values: Floats<'_>,
        rows: Vec<String>,
        columns: Vec<String>,
    ) -> PyResult<Self> {
        let square = Square::new(convert::array(&values)?, Some(rows), Some(columns));
        Ok(Self::side(
            name,
            square.ok_or_else(|| refusal(format!("`{name}` must be a square matrix")))?,
        ))
    }

    #[staticmethod]
    fn arrays(name: &str, arrays: Vec<(String, Floats<'_>)>) -> PyResult<Self> {
        Ok(Self::side(name, Side::arrays(named_arrays(arrays)?)))
    }

    /// `draw` returns what `arrays` takes.
    #[staticmethod]
    fn batches(draw: Py<PyAny>) -> Self {
        let watch = Watch::default();
        Self(Arc::new(Side::batches(move || {
            call(&watch, |py| named_arrays(draw.call0(py)?.extract(py)?))
        })))
    }

    #[staticmethod]
    fn recording(recording: &Recording) -> Self {
        Self(Arc::new(Side::from(recording.inner.clone())))
    }

    #[staticmethod]
    fn network(name: &str, network: &Network) -> Self {
        Self::side(name, (*network.checkpoint).clone())
    }

    #[staticmethod]
    fn groups(arrays: Vec<Floats<'_>>) -> PyResult<Self> {
        Ok(Self::data(arrays.iter().map(convert::array).collect::<PyResult<Vec<_>>>()?))
    }

    #[staticmethod]
    fn trains(trains: Vec<Floats<'_>>) -> Self {
        Self::data(trains.iter().map(convert::values).collect::<Vec<_>>())
    }
}

fn named_arrays(arrays: Vec<(String, Floats<'_>)>) -> PyResult<Vec<(String, Array)>> {
    arrays.into_iter().map(|(name, values)| Ok((name, convert::array(&values)?))).collect()
}

/// The package has turned everything into Python's own types, or into those of this module.
fn given(value: &Bound<'_, PyAny>) -> PyResult<Given> {
    Ok(if value.is_none() {
        Given::Missing
    } else if value.is_instance_of::<PyBool>() {
        Given::Switch(value.extract()?)
    } else if value.is_instance_of::<PyInt>() {
        value
            .extract()
            .map(Given::Integer)
            .or_else(|_| value.str().map(|text| Given::Text(text.to_string())))?
    } else if value.is_instance_of::<PyFloat>() {
        Given::Number(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        value.extract().map(Given::Text).or_else(|_| value.extract().map(Given::Path))?
    } else if let Ok(items) = value.cast::<PyList>() {
        Given::List(items.iter().map(|item| given(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(entries) = value.cast::<PyDict>() {
        Given::Named(named(entries)?)
    } else if let Ok(recording) = value.cast::<Recording>() {
        Given::Held(Arc::new(recording.get().inner.clone()))
    } else if let Ok(decoder) = value.cast::<crate::decoder::Decoder>() {
        Given::Held(Arc::new(decoder.get().inner.clone()))
    } else if let Ok(network) = value.cast::<Network>() {
        Given::Held(Arc::new(network.get().checkpoint.clone()))
    } else {
        Given::Held(value.cast::<Held>()?.get().0.clone())
    })
}

fn named(entries: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Given)>> {
    entries.iter().map(|(name, value)| Ok((name.extract()?, given(&value)?))).collect()
}

/// How a job is run: on so many threads, saving these outputs, and perhaps in parts.
#[derive(FromPyObject)]
pub(crate) struct Running {
    threads: usize,
    outputs: Vec<PathBuf>,
    panel: Option<usize>,
    plot_size: Option<(u32, u32)>,
    dpi: Option<u32>,
    /// The part's number, the number of parts, and its file.
    shard: Option<(usize, usize, PathBuf)>,
    checkpoint: Option<PathBuf>,
}

impl Running {
    fn runner(&self, watch: &Watch) -> Runner {
        let listener = watch.clone();
        let finish = neurogeom::plot::Finish {
            panel: self.panel,
            size: self.plot_size,
            resolution: self.dpi,
        };
        let runner =
            Runner::new().strict(true).keep_unsaved(true).finish(finish).progress(watch.clone());
        self.outputs
            .iter()
            .fold(runner.on_message(move |warning| listener.warn(warning)), Runner::save)
    }
}

/// Runs the job `name`, or saves one of its shards. `observer` hears of its progress and warnings.
#[pyfunction]
pub(crate) fn run(
    name: &str,
    keywords: &Bound<'_, PyDict>,
    fit: Option<Py<PyAny>>,
    running: Running,
    observer: &Bound<'_, PyAny>,
) -> PyResult<Option<Outcome>> {
    let Some(kind) = JobKind::ALL.iter().find(|kind| kind.name() == name) else {
        return Err(refusal(format!("there is no analysis `{name}`")));
    };
    let watch = Watch::default();
    let mut options = named(keywords)?;
    if let Some(fit) = fit {
        let decoder: Arc<dyn Decoder> = Arc::new(PythonDecoder { fit, watch: watch.clone() });
        options.push(("own_decoder".into(), Given::Held(Arc::new(decoder))));
    }
    let job = kind.job(options).or_raise()?;
    let runner = running.runner(&watch);
    observer.setattr("steps", job.steps())?;
    let Running { threads, shard, checkpoint, .. } = running;
    let task = move || match (shard, checkpoint) {
        (Some((number, count, path)), _) => {
            ShardFile::compute_any(&job, number, count, path, &runner).map(|()| None)
        }
        (None, Some(folder)) => job.run_with_checkpoints(&folder, &runner).map(Some),
        (None, None) => job.run(&runner).map(Some),
    };
    Ok(watch.run(observer.py(), threads, Some(observer), task)?.map(Into::into))
}

/// Joins the shards of a run.
#[pyfunction]
pub(crate) fn merge(
    shards: Vec<PathBuf>,
    running: Running,
    observer: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    let watch = Watch::default();
    let runner = running.runner(&watch);
    Ok(watch
        .run(observer.py(), running.threads, Some(observer), move || {
            Merge::of(shards).run(&runner)
        })?
        .into())
}
