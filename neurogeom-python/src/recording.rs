//! A recording in memory.

use std::sync::Arc;

use neurogeom::io::{self, InMemory, Loaded};
use pyo3::prelude::*;

use crate::convert::{self, Columns, Floats};
use crate::errors::OrRaise;

/// Activity or spikes with their tables, and the warnings from putting them together.
#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Recording {
    pub(crate) inner: Arc<io::Recording>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Recording {
    fn of(loaded: io::Result<Loaded<io::Recording>>) -> PyResult<Self> {
        let (recording, warnings) = loaded.or_raise()?.into_parts();
        Ok(Self { inner: Arc::new(recording), warnings })
    }
}

fn with_tables(trials: Columns<'_>, units: Columns<'_>) -> PyResult<InMemory> {
    Ok(InMemory::new().trials(convert::table(trials)?).units(convert::table(units)?))
}

#[pymethods]
impl Recording {
    /// `bins` has the start and the end of each time bin, if they are known.
    #[staticmethod]
    fn activity(
        values: Floats<'_>,
        trials: Columns<'_>,
        units: Columns<'_>,
        bins: Option<Vec<(f64, f64)>>,
    ) -> PyResult<Self> {
        let mut given = with_tables(trials, units)?;
        if let Some(bins) = bins {
            let windows = bins.into_iter().map(|(start, end)| neurogeom::Window::new(start, end));
            given = given.bins(windows.collect::<Result<Vec<_>, _>>().or_raise()?);
        }
        Self::of(given.activity(convert::array(&values)?))
    }

    #[staticmethod]
    fn trial_spikes(
        trains: Vec<Vec<Floats<'_>>>,
        trials: Columns<'_>,
        units: Columns<'_>,
    ) -> PyResult<Self> {
        let by_trial = trains.iter().map(|trial| trial.iter().map(convert::values).collect());
        Self::of(with_tables(trials, units)?.trial_spikes(by_trial.collect()))
    }

    #[staticmethod]
    fn continuous_spikes(
        trains: Vec<Floats<'_>>,
        trials: Columns<'_>,
        units: Columns<'_>,
        observed: Option<Vec<Vec<(f64, f64)>>>,
    ) -> PyResult<Self> {
        let trains = trains.iter().map(convert::values).collect();
        Self::of(with_tables(trials, units)?.continuous_spikes(trains, observed))
    }

    #[staticmethod]
    fn traces(
        values: Floats<'_>,
        times: Floats<'_>,
        trials: Columns<'_>,
        units: Columns<'_>,
    ) -> PyResult<Self> {
        let given = with_tables(trials, units)?;
        Self::of(given.traces(convert::array(&values)?, convert::values(&times)))
    }

    #[staticmethod]
    fn trials_alone(trials: Columns<'_>) -> PyResult<Self> {
        let recording = io::Recording::Trials(convert::table(trials)?);
        Ok(Self { inner: Arc::new(recording), warnings: Vec::new() })
    }

    #[staticmethod]
    fn sessions(named: Vec<(String, PyRef<'_, Self>)>, simultaneous: bool) -> PyResult<Self> {
        let sessions = named.into_iter().map(|(name, own)| (name, (*own.inner).clone()));
        Self::of(if simultaneous {
            InMemory::simultaneous(sessions)
        } else {
            InMemory::sessions(sessions)
        })
    }
}
