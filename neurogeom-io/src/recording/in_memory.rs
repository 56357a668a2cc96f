//! Recordings from values in memory, under the same checks as those from files.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Window};

use super::clock::Clock;
use super::sessions::Tables;
use super::{ContinuousSpikes, Reader, Recording, Traces, incomplete, layouts};
use crate::Array;
use crate::error::{Error, Result};
use crate::loaded::Loaded;

/// Stands where a message would name the file.
const NAME: &str = "the data";

/// Makes a [`Recording`] of values in memory. Times are in seconds. As in a file, a column `session` in both
/// tables divides the recording into sessions.
///
/// ```
/// use neurogeom_core::{Table, Window};
/// use neurogeom_io::{InMemory, Recording};
///
/// let trials = Table::new().with("onset", [10.0, 20.0])?;
/// let loaded = InMemory::new().trials(trials).continuous_spikes(vec![vec![10.1, 20.2, 20.3]], None)?;
/// let Recording::Continuous(spikes) = loaded.value() else { unreachable!() };
/// let aligned = spikes.align("onset", Window::new(0.0, 0.5)?)?;
/// assert_eq!(aligned.value().sessions()[0].train(1, 0), [0.2, 0.3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct InMemory {
    trials: Table,
    units: Table,
    bins: Option<Vec<Window>>,
}

impl InMemory {
    /// A recording without variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// The trials' variables, with a row per trial.
    pub fn trials(self, trials: Table) -> Self {
        Self { trials, ..self }
    }

    /// The units' variables, with a row per unit.
    pub fn units(self, units: Table) -> Self {
        Self { units, ..self }
    }

    /// The time bins of [`activity`](Self::activity).
    pub fn bins(self, bins: Vec<Window>) -> Self {
        Self { bins: Some(bins), ..self }
    }

    fn tables(&self) -> Tables {
        Tables { trials: self.trials.clone(), units: self.units.clone() }
    }

    /// From an array of trials × units, or trials × units × time bins. NaN makes it
    /// [incomplete](Recording::Incomplete).
    ///
    /// # Errors
    /// If it has another shape, or the tables or bins do not fit it.
    pub fn activity(&self, array: Array) -> Result<Loaded<Recording>> {
        let path = Path::new(NAME);
        Loaded::collect(|warnings| {
            let recording = incomplete::recording(path, array, self.tables(), warnings)?;
            let Some(bins) = &self.bins else { return Ok(recording) };
            recording.with_times(bins, path)
        })
    }

    /// From spike times that count from an event in each trial: `trains[trial][unit]`.
    ///
    /// # Errors
    /// If the trials differ in their number of units, a time is not finite, or the tables do not fit.
    pub fn trial_spikes(&self, trains: Vec<Vec<Vec<f64>>>) -> Result<Loaded<Recording>> {
        let units = trains.first().map_or(0, Vec::len);
        if let Some((trial, own)) = trains.iter().find_position(|own| own.len() != units) {
            let problem = format!(
                "trial 0 has {units} spike trains, but trial {trial} has {}; a silent unit needs an empty train",
                own.len()
            );
            return Err(Error::format(Path::new(NAME), problem));
        }
        let counts = [trains.len(), units];
        let flat = trains.into_iter().flatten().collect_vec();
        Loaded::collect(|warnings| {
            let spikes =
                Reader::new(NAME).aligned_trains(&flat, counts, self.tables(), warnings)?;
            Ok(Recording::Spikes(spikes))
        })
    }

    /// From each unit's spike times on a running clock. `observed` lists, for each unit, the start and end of each
    /// stretch in which it was recorded.
    ///
    /// # Errors
    /// If a time is not finite, a stretch does not end after it starts, or the unit table or `observed` does not fit.
    pub fn continuous_spikes(
        &self,
        trains: Vec<Vec<f64>>,
        observed: Option<Vec<Vec<(f64, f64)>>>,
    ) -> Result<Loaded<Recording>> {
        let path = Path::new(NAME);
        let mut edges = None;
        if let Some(observed) = observed {
            let are_stretches = observed.iter().flatten().all(|(start, end)| start < end);
            if observed.len() != trains.len() || !are_stretches {
                let problem = "each unit needs observed stretches, which end after they start";
                return Err(Error::format(path, problem));
            }
            let in_turn =
                |own: Vec<(f64, f64)>| own.into_iter().flat_map(<[f64; 2]>::from).collect();
            edges = Some(observed.into_iter().map(in_turn).collect());
        }
        Loaded::collect(|warnings| {
            let spikes =
                ContinuousSpikes::new(path, trains, self.tables(), Clock::default(), warnings)?;
            Ok(Recording::Continuous(spikes.observed_during(edges)))
        })
    }

    /// From an array of units × frames, and each frame's time.
    ///
    /// # Errors
    /// If it has another shape, the times do not rise, or they or the unit table do not fit it.
    pub fn traces(&self, values: Array, times: Vec<f64>) -> Result<Loaded<Recording>> {
        let path = Path::new(NAME);
        let traces = Traces::new(path, values, Some(times), self.tables(), Clock::default())?;
        Loaded::collect(|_| Ok(Recording::Traces(traces.into())))
    }

    /// Named recordings as the sessions of one population, as [`Reader::and`] joins files.
    ///
    /// # Errors
    /// If there are none, they differ in kind or in their bins, a name repeats, or one has gaps or no activity.
    pub fn sessions(
        named: impl IntoIterator<Item = (String, Recording)>,
    ) -> Result<Loaded<Recording>> {
        let sessions = Self::whole(named)?;
        Loaded::collect(|warnings| layouts::pooled(Path::new(NAME), sessions, warnings))
    }

    /// Named recordings as the probes or planes of one session, as [`Reader::simultaneous`] joins files.
    ///
    /// # Errors
    /// As [`sessions`](Self::sessions), or if their trials differ.
    pub fn simultaneous(
        named: impl IntoIterator<Item = (String, Recording)>,
    ) -> Result<Loaded<Recording>> {
        Loaded::collect(|_| layouts::as_one_session(Path::new(NAME), Self::whole(named)?))
    }

    fn whole(
        named: impl IntoIterator<Item = (String, Recording)>,
    ) -> Result<Vec<(String, Recording)>> {
        let path = Path::new(NAME);
        let mut sessions: Vec<(String, Recording)> = Vec::new();
        for (name, recording) in named {
            let refused = |problem| Error::format(path, format!("session `{name}` {problem}"));
            if sessions.iter().any(|(other, _)| *other == name) {
                return Err(refused("is given twice"));
            }
            let whole = match recording {
                Recording::Trials(_) => return Err(refused("has no activity")),
                Recording::Incomplete(activity) => Recording::Activity(
                    activity.complete().map_err(|_| refused("has NaN or infinite values"))?,
                ),
                other => other,
            };
            sessions.push((name, whole));
        }
        if sessions.is_empty() {
            return Err(Error::format(path, "there are no sessions"));
        }
        Ok(sessions)
    }
}
