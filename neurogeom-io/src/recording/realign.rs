//! Moves the time 0 of trials that are already cut out to a second event.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{
    Matrix, Population, Session, Spike, SpikeRecording, SpikeSession, Table, Window,
};

use super::clock::{Clock, nanoseconds};
use super::events::Timetable;
use super::trial_bounds::{Coverage, Unrecorded};
use super::{IncompleteActivity, TimeUnit, epochs};
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};

/// The trial variables that say from when to when each trial's spikes were recorded.
pub(crate) const RECORDED: [&str; 2] = ["recorded_from", "recorded_to"];
/// How the names of events begin that count bins from 1, as in the TrialData format.
const BIN_NUMBER: &str = "idx_";
/// How far a time may be from a bin's edge, in bins, and still be on it.
const ON_EDGE: f64 = 1e-4;

/// Realigns trials to a second event, and keeps a window within what each of them recorded.
///
/// The event is a trial variable, or a sum `A+B`, of times on the trials' own axis. A trial without it is left out,
/// with a warning. So is one that was not recorded throughout the window, if at most a fifth of the trials are.
///
/// ```
/// use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table};
/// use neurogeom_io::Realignment;
///
/// let spikes = [Spike { trial: 0, unit: 0, time: 1.25 }, Spike { trial: 1, unit: 0, time: 2.25 }];
/// let recording = SpikeRecording::from(SpikeSession::new(&spikes, 1, Table::new().with("go", [1.0, 2.0])?)?);
/// let ((realigned, _window), _warnings) = Realignment::to("go").spikes(recording)?.into_parts();
/// assert_eq!(realigned.sessions()[0].train(1, 0), [0.25]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Realignment {
    name: PathBuf,
    event: Option<String>,
    window: Option<Window>,
    clock: Clock,
    recorded: Option<Window>,
    shared_window: bool,
    assume_observed: bool,
}

/// A trial that has its event.
struct Trial {
    session: usize,
    row: usize,
    /// The event's time, in seconds.
    event: f64,
    /// What was recorded, in seconds from the event.
    span: (f64, f64),
}

impl Default for Realignment {
    /// Leaves time 0 where it is, and only checks the window.
    fn default() -> Self {
        Self {
            name: "the data".into(),
            event: None,
            window: None,
            clock: Clock::default(),
            recorded: None,
            shared_window: false,
            assume_observed: false,
        }
    }
}

impl Realignment {
    /// To this event. One whose name starts with `idx_` counts an array's bins from 1.
    pub fn to(event: impl Into<String>) -> Self {
        Self { event: Some(event.into()), ..Self::default() }
    }

    /// Sets what messages call the recording.
    pub fn named(self, name: impl AsRef<Path>) -> Self {
        Self { name: name.as_ref().into(), ..self }
    }

    /// Sets the times around the event that are needed. By default they are those that all trials share.
    pub fn window(self, window: Window) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Sets the unit of the events' times. By default they are seconds.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.clock.unit = Some(unit);
        self
    }

    /// Sets when every trial's spikes were recorded, unless the trial variables `recorded_from` and `recorded_to` say.
    /// Without either, realigned trials are taken to reach from the earliest spike of all to the latest.
    pub fn recorded(self, recorded: Window) -> Self {
        Self { recorded: Some(recorded), ..self }
    }

    /// Sets whether the window is shortened to the part that all trials share.
    pub fn shared_window(self, shared_window: bool) -> Self {
        Self { shared_window, ..self }
    }

    /// Sets whether time in which no spikes were recorded counts as silence.
    pub fn assume_observed(self, assume_observed: bool) -> Self {
        Self { assume_observed, ..self }
    }

    /// The realigned spikes, and the window to use if one is known.
    ///
    /// # Errors
    /// If the event is no variable of times, or over a fifth of the trials, but not all alike, lack a part of the
    /// window.
    pub fn spikes(
        &self,
        recording: SpikeRecording,
    ) -> Result<Loaded<(SpikeRecording, Option<Window>)>> {
        Loaded::collect(|warnings| {
            let sessions = recording.sessions();
            let tables = sessions.iter().map(SpikeSession::trials).collect_vec();
            let states_spans = tables.iter().any(|table| table.column(RECORDED[1]).is_ok());
            if self.event.is_none() && !states_spans {
                return Ok((recording, self.window));
            }
            let recorded = self.recorded.map(|span| (span.start(), span.end()));
            let (first, last) = recorded
                .or(recording.time_range())
                .ok_or_else(|| self.refusal("there are no spikes"))?;
            let per_second = self.clock.events_per_second();
            let mut trials = self.trials(&tables, |time| time / per_second, warnings)?;
            for trial in &mut trials {
                let stated = |name: &str| {
                    Some(
                        tables[trial.session].column(name).ok()?[trial.row].as_number()?
                            / per_second,
                    )
                };
                let from_event = |time: f64| nanoseconds(time - trial.event);
                trial.span = (
                    from_event(stated(RECORDED[0]).unwrap_or(first)),
                    from_event(stated(RECORDED[1]).unwrap_or(last)),
                );
            }
            let is_known = states_spans || recorded.is_some();
            let beyond = if is_known {
                "the time that was recorded"
            } else {
                "the earliest or latest spike of any trial"
            };
            let unrecorded =
                if self.assume_observed { Unrecorded::Silence } else { Unrecorded::SilenceIfEven };
            let mut window = None;
            let is_alike =
                self.event.is_none() && trials.iter().map(|trial| trial.span).all_equal();
            if self.window.is_some() || (is_known && !is_alike) {
                window = Some(self.fit(&mut trials, unrecorded, beyond, warnings)?);
            }
            let mut realigned = Vec::new();
            for own in trials.chunk_by(|a, b| a.session == b.session) {
                realigned.push(shifted_spikes(&sessions[own[0].session], own).in_file(&self.name)?);
            }
            Ok((SpikeRecording::from_sessions(realigned).in_file(&self.name)?, window))
        })
    }

    /// The bins in the window, with each trial moved by the whole number of bins that is nearest to its event.
    ///
    /// # Errors
    /// If the bins have no times or are uneven, the event is no variable of times, or over a fifth of the trials lack
    /// a part of the window.
    pub fn bins(&self, population: &Population) -> Result<Loaded<Population>> {
        Loaded::collect(|warnings| {
            let shift = self.shift(population, |_, _| 0..population.bin_count(), warnings)?;
            shift.apply(population).in_file(&self.name)
        })
    }

    /// As [`bins`](Self::bins). A trial reaches from its first bin that has a value to its last.
    ///
    /// # Errors
    /// As that method.
    pub fn incomplete_bins(
        &self,
        activity: IncompleteActivity,
    ) -> Result<Loaded<IncompleteActivity>> {
        Loaded::collect(|warnings| {
            let filled = |session: usize, row: usize| {
                let has_value = |gaps: &Matrix| gaps.row(row).contains(&0.0);
                let bins = activity.gaps.sessions()[session].bins();
                let first = bins.iter().position(has_value).unwrap_or(0);
                first..bins.iter().rposition(has_value).map_or(0, |last| last + 1)
            };
            let shift = self.shift(&activity.values, filled, warnings)?;
            activity.select(|population| shift.apply(&population).in_file(&self.name))
        })
    }

    /// `filled` gives the bins that a session's trial has.
    fn shift(
        &self,
        population: &Population,
        filled: impl Fn(usize, usize) -> std::ops::Range<usize>,
        warnings: &mut Warnings,
    ) -> Result<Shift> {
        let times = population.times().ok_or_else(|| {
            self.refusal("the bins have no times to realign; give their start and width‹time-axis›")
        })?;
        let start = times[0].start();
        let width = (times[times.len() - 1].end() - start) / times.len() as f64;
        let is_in_place = |(bin, own): (usize, &Window)| {
            ((own.start() - start) / width - bin as f64).abs() < 0.01
                && (own.duration() / width - 1.0).abs() < 0.01
        };
        if !times.iter().enumerate().all(is_in_place) {
            return Err(self.refusal("only adjoining bins of one width can be realigned"));
        }
        let counts_bins = self.event.as_deref().is_some_and(|name| name.starts_with(BIN_NUMBER));
        let bin_of = |time: f64| {
            if counts_bins {
                time - 1.0
            } else {
                (time / self.clock.events_per_second() - start) / width
            }
        };
        let tables = population.sessions().iter().map(Session::trials).collect_vec();
        let mut trials = self.trials(&tables, |time| bin_of(time).round() * width, warnings)?;
        for trial in &mut trials {
            let bins = filled(trial.session, trial.row);
            let edge = |bin: usize| nanoseconds(bin as f64 * width - trial.event);
            trial.span = (edge(bins.start), edge(bins.end));
        }
        // The window takes the bins that lie within it.
        let snapped = |window: Window| {
            let first = (window.start() / width - ON_EDGE).ceil();
            Window::new(
                nanoseconds(first * width) + 0.0,
                nanoseconds((window.end() / width + ON_EDGE).floor() * width) + 0.0,
            )
        };
        let own = Self {
            window: self.window.map(snapped).transpose().in_file(&self.name)?,
            ..self.clone()
        };
        let window =
            own.fit(&mut trials, Unrecorded::Missing, "the bins that were recorded", warnings)?;
        let count = (window.duration() / width).round() as usize;
        let first_bins = trials
            .iter()
            .map(|trial| ((trial.event + window.start()) / width).round() as usize)
            .collect();
        Ok(Shift {
            trials,
            first_bins,
            times: epochs::bins(window.start(), width, count).in_file(&self.name)?,
        })
    }

    fn refusal(&self, problem: &str) -> Error {
        Error::format(&self.name, problem)
    }

    /// The trials that have the event. `seconds` converts its value.
    fn trials(
        &self,
        tables: &[&Table],
        seconds: impl Fn(f64) -> f64,
        warnings: &mut Warnings,
    ) -> Result<Vec<Trial>> {
        let mut trials = Vec::new();
        for (session, table) in tables.iter().enumerate() {
            let events = match &self.event {
                Some(name) => {
                    Timetable { path: &self.name, trials: table, per_second: 1.0, recorded: None }
                        .times(name)?
                }
                None => vec![0.0; table.nrows()],
            };
            for (row, &time) in events.iter().enumerate().filter(|(_, time)| time.is_finite()) {
                trials.push(Trial { session, row, event: seconds(time), span: (0.0, 0.0) });
            }
        }
        let name = self.event.as_deref().unwrap_or_default();
        let without = tables.iter().map(|table| table.nrows()).sum::<usize>() - trials.len();
        if trials.is_empty() {
            return Err(self.refusal(&format!("no trial has a time in `{name}`")));
        }
        if without > 0 {
            warnings
                .add(&self.name, format!("left out {without} trial(s) without a time in `{name}`"));
        }
        Ok(trials)
    }

    /// Chooses the window, and leaves out the trials that are too short for it.
    fn fit(
        &self,
        trials: &mut Vec<Trial>,
        unrecorded: Unrecorded,
        beyond: &str,
        warnings: &mut Warnings,
    ) -> Result<Window> {
        let spans = trials.iter().map(|trial| trial.span).collect_vec();
        if let Some(window) = self.window.filter(|_| !self.shared_window) {
            if spans.iter().all(|span| span.1 <= window.start() || span.0 >= window.end()) {
                return Err(self.refusal(&format!(
                    "on every trial the window {window} lies wholly beyond {beyond}; the event must count from the \
                     trial's own time 0, in its time unit‹time-unit›"
                )));
            }
            let usable = Coverage::of_spans(&spans, window)
                .usable(unrecorded, beyond, &self.name, warnings)?;
            let all = std::mem::take(trials).into_iter().enumerate();
            trials.extend(
                all.filter(|(index, _)| usable.binary_search(index).is_ok())
                    .map(|(_, trial)| trial),
            );
            return Ok(window);
        }
        let asked = self.window.map(|window| (window.start(), window.end()));
        let (start, end) = spans
            .into_iter()
            .chain(asked)
            .reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)))
            .unwrap_or_default();
        let shared = Window::new(start + 0.0, end + 0.0)
            .map_err(|_| self.refusal("no part of the window was recorded on every trial"))?;
        if Some(shared) != self.window {
            warnings.add(&self.name, format!("the window is {shared}, which all trials share"));
        }
        Ok(shared)
    }
}

fn shifted_spikes(
    session: &SpikeSession,
    trials: &[Trial],
) -> neurogeom_core::Result<SpikeSession> {
    let mut spikes = Vec::new();
    for (trial, own) in trials.iter().enumerate() {
        for unit in 0..session.unit_count() {
            for &time in session.train(own.row, unit) {
                let time = if own.event == 0.0 { time } else { nanoseconds(time - own.event) };
                spikes.push(Spike { trial, unit, time });
            }
        }
    }
    let table = session.trials().select_rows(&trials.iter().map(|trial| trial.row).collect_vec());
    SpikeSession::new(&spikes, session.unit_count(), table)?
        .with_name(session.name())
        .with_units(session.units().clone())
}

/// Which bins of which trials make the realigned activity.
struct Shift {
    trials: Vec<Trial>,
    first_bins: Vec<usize>,
    times: Vec<Window>,
}

impl Shift {
    fn apply(&self, population: &Population) -> neurogeom_core::Result<Population> {
        let mut sessions = Vec::new();
        for (index, session) in population.sessions().iter().enumerate() {
            let own = self
                .trials
                .iter()
                .zip(&self.first_bins)
                .filter(|(trial, _)| trial.session == index)
                .collect_vec();
            if own.is_empty() {
                continue;
            }
            let mut bins = Vec::new();
            for bin in 0..self.times.len() {
                let values = own
                    .iter()
                    .flat_map(|&(trial, first)| session.bins()[first + bin].row(trial.row));
                bins.push(Matrix::new(
                    own.len(),
                    session.unit_count(),
                    values.copied().collect_vec(),
                )?);
            }
            let table =
                session.trials().select_rows(&own.iter().map(|(trial, _)| trial.row).collect_vec());
            sessions.push(
                Session::from_bins(bins, table)?
                    .with_name(session.name())
                    .with_units(session.units().clone())?,
            );
        }
        Population::from_sessions(sessions)?.with_times(self.times.clone())
    }
}
