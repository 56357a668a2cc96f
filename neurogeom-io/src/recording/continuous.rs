//! Spikes on a running clock, with their tables.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::Sessions;
use super::clock::Clock;
use super::events::Timetable;
use super::sessions::Tables;
use super::trial_bounds::{TrialBounds, merged};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

/// Spike times on a running clock, with a table of trials whose event times are on the same clock.
///
/// ```
/// use neurogeom_core::Window;
/// use neurogeom_io::{Reader, Recording};
///
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// std::fs::write(folder.join("spikes.csv"), "unit,time\n7,10.1\n7,20.2\n7,20.3\n")?;
/// std::fs::write(folder.join("trials.csv"), "cue,onset\nA,10\nB,20\n")?;
/// let (Recording::Continuous(spikes), _) = Reader::new(folder).read()?.into_parts() else { panic!() };
/// let trials = spikes.align("onset", Window::new(0.0, 0.5)?)?;
/// assert_eq!(trials.value().sessions()[0].train(1, 0), [0.2, 0.3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ContinuousSpikes {
    pub(crate) path: PathBuf,
    pub(crate) trains: Vec<Vec<f64>>,
    /// Each unit's observation intervals, sorted and merged.
    pub(crate) observed: Option<Vec<Vec<(f64, f64)>>>,
    pub(crate) invalid: Vec<(f64, f64)>,
    /// Of all trials in the file, selected or not.
    pub(crate) bounds: TrialBounds,
    pub(crate) assume_observed: bool,
    pub(crate) tables: Tables,
    pub(crate) events_per_second: f64,
}

impl ContinuousSpikes {
    pub(crate) fn new(
        path: &Path,
        mut trains: Vec<Vec<f64>>,
        Tables { trials, mut units }: Tables,
        clock: Clock,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if units.nrows() == 0 {
            units = Table::new().with("unit", 0..trains.len()).in_file(path)?;
        }
        if units.nrows() != trains.len() {
            return Err(Error::format(
                path,
                format!(
                    "there are {} spike trains, but the unit table has {} rows",
                    trains.len(),
                    units.nrows()
                ),
            ));
        }
        if units
            .levels("session")
            .is_ok_and(|sessions| sessions.iter().filter(|name| !name.is_missing()).count() > 1)
        {
            return Err(Error::format(
                path,
                "the units come from several sessions, which share no clock; read one at a time",
            ));
        }
        for (unit, train) in trains.iter_mut().enumerate() {
            if let Some(time) = train.iter().find(|time| !time.is_finite()) {
                return Err(Error::format(
                    path,
                    format!("unit {unit} (counting from 0) has a spike at time {time}"),
                ));
            }
            for time in train.iter_mut() {
                *time /= clock.spikes_per_second();
            }
            train.sort_unstable_by(f64::total_cmp);
        }
        warnings
            .extend(path, clock.doubt(trains.iter().flatten().copied(), longest_session(&trains)));
        Ok(Self {
            path: path.into(),
            trains,
            observed: None,
            invalid: Vec::new(),
            bounds: TrialBounds::new(&trials, clock.events_per_second()),
            assume_observed: false,
            tables: Tables { trials, units },
            events_per_second: clock.events_per_second(),
        })
    }

    /// Takes each unit's starts and ends in turn.
    pub(crate) fn observed_during(self, edges: Option<Vec<Vec<f64>>>) -> Self {
        let intervals = |edges: Vec<f64>| {
            merged(edges.into_iter().map(|edge| edge / self.events_per_second).tuples().collect())
        };
        Self { observed: edges.map(|edges| edges.into_iter().map(intervals).collect()), ..self }
    }

    pub(crate) fn invalid_during(self, invalid: Vec<(f64, f64)>) -> Self {
        Self { invalid, ..self }
    }

    /// Each unit's sorted spike times, in seconds.
    pub fn trains(&self) -> &[Vec<f64>] {
        &self.trains
    }

    /// The units' variables.
    pub fn units(&self) -> &Table {
        &self.tables.units
    }

    /// The trials' variables. There are none if no trial table was found.
    pub fn trials(&self) -> &Table {
        &self.tables.trials
    }

    /// The first and last spike's time, if there are spikes.
    pub fn time_range(&self) -> Option<(f64, f64)> {
        self.trains
            .iter()
            .flat_map(|train| train.first().into_iter().chain(train.last()))
            .copied()
            .minmax()
            .into_option()
    }

    /// Keeps the units whose variable has one of these values.
    ///
    /// # Errors
    /// If the variable or a value does not occur.
    pub fn select_units(
        self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        Ok(Sessions::from(self).select_units(variable, values)?.sessions.remove(0))
    }

    /// Keeps the trials whose variable has one of these values.
    ///
    /// # Errors
    /// If the variable or a value does not occur.
    pub fn select_trials(
        self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        Ok(Sessions::from(self).select_trials(variable, values)?.sessions.remove(0))
    }

    /// Sets whether a silence outside the trials' `start_time` and `stop_time` is real, so that
    /// [`align`](Self::align) only warns of it. By default it is taken as not observed.
    #[must_use]
    pub fn assume_observed(self, assume_observed: bool) -> Self {
        Self { assume_observed, ..self }
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        Timetable {
            path: &self.path,
            trials: self.trials(),
            per_second: self.events_per_second,
            recorded: self.time_range(),
        }
    }
}

/// The longest span, in seconds, that does not suggest milliseconds: a day, or less if even the busiest
/// unit would fire only once in five seconds.
fn longest_session(trains: &[Vec<f64>]) -> f64 {
    let most_spikes = trains.iter().map(Vec::len).max().unwrap_or(0);
    (5.0 * most_spikes as f64).clamp(1e4, 1e5)
}
