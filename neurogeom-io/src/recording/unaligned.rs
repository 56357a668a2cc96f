//! Sessions that each have a running clock: their selection, and their alignment into one population.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Population, Row, SpikeRecording, Table, Value, Window};

use super::events::Timetable;
use super::sessions::Tables;
use super::{ContinuousSpikes, Traces};
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};

/// One or more sessions of [`ContinuousSpikes`] or [`Traces`], each on its own clock.
///
/// ```
/// use neurogeom_core::Window;
/// use neurogeom_io::{Reader, Recording, write_npy};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = |name: &str| folder.path().join(name);
/// write_npy(path("traces.npy"), &[1, 6], &[0.0, 2.0, 4.0, 0.0, 5.0, 7.0])?;
/// std::fs::write(path("trials.csv"), "cue,onset\nA,0.1\nB,0.4\n")?;
/// let reader = Reader::new(path("traces.npy")).trials(path("trials.csv")).frame_rate(10.0);
/// let (Recording::Traces(traces), _) = reader.read()?.into_parts() else { panic!() };
/// let population = traces.align("onset", &[Window::new(0.0, 0.2)?])?;
/// assert_eq!(population.value().sessions()[0].bins()[0].as_slice(), [3.0, 6.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Sessions<T> {
    /// Never empty.
    pub(crate) sessions: Vec<T>,
}

/// What selection needs of a session. It cannot be named outside this crate.
pub trait Unaligned {
    fn path(&self) -> &Path;
    fn tables(&self) -> &Tables;
    fn tables_mut(&mut self) -> &mut Tables;
    fn timetable(&self) -> Timetable<'_>;
    /// Keeps the activity of these units, but leaves the tables alone.
    fn keep_activity(&mut self, units: &[usize]);
}

fn keep<T: Default>(all: &mut Vec<T>, rows: &[usize]) {
    *all = rows.iter().map(|&row| std::mem::take(&mut all[row])).collect();
}

macro_rules! unaligned {
    ($type:ty, |$own:ident, $units:ident| $keep:block) => {
        impl Unaligned for $type {
            fn path(&self) -> &Path {
                &self.path
            }

            fn tables(&self) -> &Tables {
                &self.tables
            }

            fn tables_mut(&mut self) -> &mut Tables {
                &mut self.tables
            }

            fn timetable(&self) -> Timetable<'_> {
                <$type>::timetable(self)
            }

            fn keep_activity(&mut self, $units: &[usize]) {
                let $own = self;
                $keep
            }
        }

        impl From<$type> for Sessions<$type> {
            fn from(session: $type) -> Self {
                Self { sessions: vec![session] }
            }
        }
    };
}

unaligned!(Traces, |traces, units| {
    keep(&mut traces.values, units);
    keep(&mut traces.planes, units);
});
unaligned!(ContinuousSpikes, |spikes, units| {
    keep(&mut spikes.trains, units);
    if let Some(observed) = &mut spikes.observed {
        keep(observed, units);
    }
});

impl<T: Unaligned> Sessions<T> {
    /// The sessions.
    pub fn sessions(&self) -> &[T] {
        &self.sessions
    }

    /// What the first session could be aligned to: the trial variables that look like times on its clock, and
    /// `start_time+NAME` for those that count from each trial's start.
    pub fn event_names(&self) -> Vec<String> {
        self.sessions[0].timetable().candidates()
    }

    /// Adds a trial variable computed from the others.
    ///
    /// # Errors
    /// If the name is taken.
    pub fn with_trial_variable<V: Into<Value>>(
        mut self,
        name: &str,
        mut value: impl FnMut(Row<'_>) -> V,
    ) -> Result<Self> {
        for session in &mut self.sessions {
            let trials = &session.tables().trials;
            let added = trials.clone().with(name, trials.rows().map(&mut value));
            session.tables_mut().trials = added.in_file(session.path())?;
        }
        Ok(self)
    }

    /// Keeps the units that `keep` accepts, and the sessions that have any.
    ///
    /// # Errors
    /// If none is left.
    pub fn filter_units(self, mut keep: impl FnMut(Row<'_>) -> bool) -> Result<Self> {
        self.narrowed("units", |session| {
            let rows = session.tables().units.rows().positions(&mut keep).collect_vec();
            session.keep_activity(&rows);
            session.tables_mut().units = session.tables().units.select_rows(&rows);
            rows.len()
        })
    }

    /// Keeps the trials that `keep` accepts, and the sessions that have any.
    ///
    /// # Errors
    /// If none is left.
    pub fn filter_trials(self, mut keep: impl FnMut(Row<'_>) -> bool) -> Result<Self> {
        self.narrowed("trials", |session| {
            let rows = session.tables().trials.rows().positions(&mut keep).collect_vec();
            session.tables_mut().trials = session.tables().trials.select_rows(&rows);
            rows.len()
        })
    }

    /// Keeps the units whose variable has one of these values.
    ///
    /// # Errors
    /// If the variable or a value occurs in no session.
    pub fn select_units(
        self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        let wanted = self.known_values(|tables| &tables.units, variable, values)?;
        self.filter_units(|unit| unit.get(variable).is_some_and(|value| wanted.contains(value)))
    }

    /// Keeps the trials whose variable has one of these values.
    ///
    /// # Errors
    /// If the variable or a value occurs in no session.
    pub fn select_trials(
        self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        let wanted = self.known_values(|tables| &tables.trials, variable, values)?;
        self.filter_trials(|trial| trial.get(variable).is_some_and(|value| wanted.contains(value)))
    }

    /// `narrow` changes a session, and says how many rows it has left.
    fn narrowed(mut self, what: &str, mut narrow: impl FnMut(&mut T) -> usize) -> Result<Self> {
        let path = self.sessions[0].path().to_owned();
        self.sessions.retain_mut(|session| narrow(session) > 0);
        if self.sessions.is_empty() {
            return Err(Error::format(&path, format!("the selection leaves no {what}")));
        }
        Ok(self)
    }

    fn known_values(
        &self,
        table: fn(&Tables) -> &Table,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<BTreeSet<Value>> {
        let mut known = BTreeSet::new();
        for session in &self.sessions {
            known.extend(table(session.tables()).column(variable).in_file(session.path())?);
        }
        let wanted: BTreeSet<Value> = values.into_iter().map(Into::into).collect();
        if let Some(absent) = wanted.iter().find(|value| !known.contains(value)) {
            let problem = format!(
                "`{variable}` is never `{absent}`; its values include: {}",
                known.iter().take(20).join(", ")
            );
            return Err(Error::format(self.sessions[0].path(), problem));
        }
        Ok(wanted)
    }

    /// The sessions in which `event` occurs, with their names. If it occurs in none, the first will say why.
    fn with_event(&self, event: &str, warnings: &mut Warnings) -> Vec<(String, &T)> {
        let has_event = |session: &&T| {
            session
                .timetable()
                .times(event)
                .is_ok_and(|times| times.iter().any(|time| time.is_finite()))
        };
        let (mut timed, untimed): (Vec<&T>, Vec<&T>) = self.sessions.iter().partition(has_event);
        if timed.is_empty() {
            timed.push(untimed[0]);
        } else {
            for session in untimed {
                warnings.add(
                    session.path(),
                    format!("left out this session, since no trial has a time in `{event}`"),
                );
            }
        }
        let name = |session: &T| {
            session.tables().units.column("session").ok()?.first().map(Value::to_string)
        };
        timed.into_iter().map(|session| (name(session).unwrap_or("0".into()), session)).collect()
    }
}

impl Sessions<ContinuousSpikes> {
    /// As [`ContinuousSpikes::assume_observed`], for every session.
    #[must_use]
    pub fn assume_observed(self, assume_observed: bool) -> Self {
        Self {
            sessions: self
                .sessions
                .into_iter()
                .map(|session| session.assume_observed(assume_observed))
                .collect(),
        }
    }

    /// The part of `window` that every trial of every session shares; see [`ContinuousSpikes::shared_window`].
    ///
    /// # Errors
    /// As that method.
    pub fn shared_window(&self, event: &str, mut window: Window) -> Result<Window> {
        for (_, session) in self.with_event(event, &mut Warnings::default()) {
            window = session.shared_window(event, window)?;
        }
        Ok(window)
    }

    /// Aligns each session as [`ContinuousSpikes::align`] does. One that lacks the event is left out, with a warning.
    ///
    /// # Errors
    /// As that method.
    pub fn align(&self, event: &str, window: Window) -> Result<Loaded<SpikeRecording>> {
        Loaded::collect(|warnings| {
            let mut aligned = Vec::new();
            for (name, session) in self.with_event(event, warnings) {
                aligned.push(session.aligned(event, window, warnings)?.with_name(name));
            }
            SpikeRecording::from_sessions(aligned).in_file(self.sessions[0].path())
        })
    }
}

impl Sessions<Traces> {
    /// The mean of the frames in each of `bins` around each trial's `event`, which is a trial variable or a sum
    /// `A+B`. A frame belongs to the bins that hold its time.
    ///
    /// A trial is left out, with a warning, if its event is missing or frames were not taken throughout the bins.
    ///
    /// # Errors
    /// If the frames have no times; `event` is not on their clock; there are no bins, or one holds no frame; or
    /// a value in them is NaN.
    pub fn align(&self, event: &str, bins: &[Window]) -> Result<Loaded<Population>> {
        let path = self.sessions[0].path();
        let start = bins.iter().map(Window::start).fold(f64::NAN, f64::min);
        let end = bins.iter().map(Window::end).fold(f64::NAN, f64::max);
        let span = Window::new(start, end).in_file(path)?;
        Loaded::collect(|warnings| {
            let mut aligned = Vec::new();
            for (name, session) in self.with_event(event, warnings) {
                aligned.push(session.aligned(event, bins, span, warnings)?.with_name(name));
            }
            Population::from_sessions(aligned)
                .and_then(|population| population.with_times(bins.to_vec()))
                .in_file(path)
        })
    }
}
