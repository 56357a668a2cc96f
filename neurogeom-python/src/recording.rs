//! A recording in memory.

use std::sync::Arc;

use neurogeom::io::{self, Array, InMemory, Loaded};
use neurogeom::{
    Matrix, Population, PseudoTrials, ScoreTest, Session, Split, Table, Tidy, ToTable, Window,
};
use numpy::PyArrayDyn;
use pyo3::prelude::*;

use crate::convert::{self, Columns, Floats, PythonColumns, array_to_numpy, table_to_python};
use crate::errors::{OrRaise, refusal};

type NumPy<'py> = Bound<'py, PyArrayDyn<f64>>;

/// Activity or spikes with their tables, and the warnings from putting them together.
#[pyclass(frozen, module = "neurogeom._native")]
pub(crate) struct Recording {
    pub(crate) inner: Arc<io::Recording>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl From<Population> for Recording {
    fn from(population: Population) -> Self {
        Self { inner: Arc::new(io::Recording::Activity(population)), warnings: Vec::new() }
    }
}

impl Recording {
    /// The activity, which must have no gaps.
    pub(crate) fn population(&self) -> PyResult<Population> {
        match &*self.inner {
            io::Recording::Incomplete(activity) => activity.clone().complete().or_raise(),
            _ => self.with_any_gaps().cloned(),
        }
    }

    fn with_any_gaps(&self) -> PyResult<&Population> {
        match &*self.inner {
            io::Recording::Activity(population) => Ok(population),
            io::Recording::Incomplete(activity) => Ok(activity.values()),
            _ => Err(refusal("this needs binned activity; make it with `neurogeom.load`")),
        }
    }

    /// Each session's trials and units.
    fn tables_of_sessions(&self) -> Vec<[&Table; 2]> {
        macro_rules! each {
            ($recording:expr) => {
                $recording.sessions().iter().map(|own| [own.trials(), own.units()]).collect()
            };
        }
        match &*self.inner {
            io::Recording::Activity(population) => each!(population),
            io::Recording::Incomplete(activity) => each!(activity.values()),
            io::Recording::Spikes(spikes) => each!(spikes),
            io::Recording::Traces(traces) => each!(traces),
            io::Recording::Continuous(spikes) => vec![[spikes.trials(), spikes.units()]],
            _ => Vec::new(),
        }
    }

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
            let windows = bins.into_iter().map(|(start, end)| Window::new(start, end));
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

    /// The trials and the units, session after session.
    fn tables<'py>(&self, py: Python<'py>) -> PyResult<[PythonColumns<'py>; 2]> {
        let sessions = self.tables_of_sessions();
        let stacked = |which: usize| {
            table_to_python(py, sessions.iter().map(|own| own[which].to_table()).collect::<Tidy>())
        };
        Ok([stacked(0)?, stacked(1)?])
    }

    /// Each session's name, with its numbers of trials, units and bins.
    fn shapes(&self) -> PyResult<Vec<(&str, [usize; 3])>> {
        let sessions = self.with_any_gaps()?.sessions().iter();
        Ok(sessions
            .map(|own| (own.name(), [own.trial_count(), own.unit_count(), own.bins().len()]))
            .collect())
    }

    fn times(&self) -> PyResult<Option<Vec<(f64, f64)>>> {
        Ok(self
            .with_any_gaps()?
            .times()
            .map(|times| times.iter().map(|bin| (bin.start(), bin.end())).collect()))
    }

    fn split(&self) -> PyResult<Vec<Self>> {
        let population = self.population()?;
        population.sessions().iter().map(|own| timed_like(&population, own.clone())).collect()
    }

    /// The first session's trials × units × bins, with NaN in any gaps.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<NumPy<'py>> {
        let array = Array::from(&self.with_any_gaps()?.sessions()[0]);
        let io::Recording::Incomplete(activity) = &*self.inner else {
            return array_to_numpy(py, array);
        };
        let gaps = Array::from(&activity.gaps().sessions()[0]);
        let values = array
            .values()
            .iter()
            .zip(gaps.values())
            .map(|(&value, &gap)| if gap > 0.0 { f64::NAN } else { value });
        convert::to_numpy(py, array.shape(), values.collect())
    }

    /// The conditions, and their means and standard errors as conditions × units × bins.
    fn condition_means<'py>(
        &self,
        py: Python<'py>,
        by: Vec<String>,
    ) -> PyResult<(PythonColumns<'py>, [NumPy<'py>; 2])> {
        let means = neurogeom::time::psth(&self.population()?, by).or_raise()?;
        let array = |bins: &[Matrix]| {
            array_to_numpy(
                py,
                Array::from(&Session::from_bins(bins.to_vec(), Table::new()).or_raise()?),
            )
        };
        Ok((
            table_to_python(py, neurogeom::Condition::table(means.conditions()))?,
            [array(means.means())?, array(means.standard_errors())?],
        ))
    }

    /// Each fold's training and test pseudo-trials.
    fn folds(
        &self,
        by: Vec<String>,
        folds: usize,
        pseudo_trials: Option<usize>,
        seed: u64,
    ) -> PyResult<Vec<[Self; 2]>> {
        let population = self.population()?;
        let joining =
            pseudo_trials.into_iter().fold(PseudoTrials::per_session(), PseudoTrials::count);
        let test = ScoreTest::by(by).split(Split::k_fold(folds)).pseudo_trials(joining).seed(seed);
        let split = test.folds(&population).or_raise()?;
        split
            .populations()
            .or_raise()
            .map(|all| all.into_iter().map(|(train, test)| [train.into(), test.into()]).collect())
    }
}

fn timed_like(population: &Population, session: Session) -> PyResult<Recording> {
    let alone = Population::from(session);
    Ok(match population.times() {
        Some(times) => alone.with_times(times.to_vec()).or_raise()?.into(),
        None => alone.into(),
    })
}
