//! Cuts spikes on a running clock into trials.

use itertools::Itertools;
use neurogeom_core::stats::memory;
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Window};

use super::ContinuousSpikes;
use super::clock::nanoseconds;
use super::events::Event;
use super::trial_bounds::Unrecorded;
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};

const MOST_SPIKES: usize = 1 << 28;
const MOST_NAMED_TRIALS: usize = 10;

impl ContinuousSpikes {
    /// Cuts out a window, both ends included, around each trial's `event`: a trial variable, or a sum `A+B`.
    /// Times are rounded to nanoseconds, so that a spike on a bin's edge falls on the same side whatever the
    /// clock's origin.
    ///
    /// A trial is left out, with a warning, if its event is missing or any unit was not observed throughout its
    /// window. Where the units are silent between one trial's `stop_time` and the next one's `start_time`, that
    /// time counts as not observed; see [`assume_observed`](Self::assume_observed).
    ///
    /// # Errors
    /// If there is no trial table, `event` is not a column of numbers or is on another clock than the spikes,
    /// no trial is left, or over a fifth of the trials, but not all alike, were recorded for only a part of the window.
    pub fn align(&self, event: &str, window: Window) -> Result<Loaded<SpikeRecording>> {
        Loaded::collect(|warnings| self.aligned(event, window, warnings).map(SpikeRecording::from))
    }

    pub(crate) fn aligned(
        &self,
        event: &str,
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<SpikeSession> {
        let mut events = self.timetable().events(event, window, warnings)?;
        self.keep_observed(&mut events, window, warnings)?;
        self.check_clock(event, &events, window, warnings)?;
        self.keep_recorded(&mut events, window, warnings)?;
        self.cut(&events, window)
    }

    /// The part of `window` around `event` in which every trial was recorded: the intersection of trials of
    /// unequal length, going by their `start_time` and `stop_time`.
    ///
    /// # Errors
    /// If there is no trial table, `event` is not a column of numbers, or there is no such part.
    pub fn shared_window(&self, event: &str, window: Window) -> Result<Window> {
        let times = self
            .timetable()
            .events(event, window, &mut Warnings::default())?
            .iter()
            .map(|event| event.time)
            .collect_vec();
        let shared = self.bounds.coverage(&self.trains, &times, window).shared();
        shared
            .ok_or_else(|| self.refusal(format!("no part of {window} was recorded on every trial")))
    }

    fn refusal(&self, problem: impl Into<String>) -> Error {
        Error::format(&self.path, problem)
    }

    /// Leaves out the trials that the file itself marks as unobserved or invalid.
    fn keep_observed(
        &self,
        events: &mut Vec<Event>,
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let covers = |intervals: &Vec<(f64, f64)>, event: f64| {
            let begun = intervals
                .partition_point(|interval| nanoseconds(interval.0 - event) <= window.start());
            begun > 0 && nanoseconds(intervals[begun - 1].1 - event) >= window.end()
        };
        let overlaps = |event: f64, &(start, end): &(f64, f64)| {
            nanoseconds(start - event) < window.end() && nanoseconds(end - event) > window.start()
        };
        let given = events.len();
        events.retain(|event| {
            self.observed.iter().flatten().all(|intervals| covers(intervals, event.time))
        });
        events.retain(|event| !self.invalid.iter().any(|interval| overlaps(event.time, interval)));
        if events.is_empty() {
            return Err(self.refusal(format!(
                "on no trial were all units validly observed throughout {window}; shorten the window, or select units"
            )));
        }
        if events.len() < given {
            let why = "whose window is outside a unit's observation intervals, or in the file's invalid times";
            warnings.add(&self.path, format!("left out {} trial(s) {why}", given - events.len()));
        }
        Ok(())
    }

    /// Checks that the events fall among the spikes.
    fn check_clock(
        &self,
        name: &str,
        events: &[Event],
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let (first, last) = self.time_range().ok_or_else(|| self.refusal("there are no spikes"))?;
        let is_beyond = |event: &&Event| {
            event.time + window.end() < first || event.time + window.start() > last
        };
        let beyond = events.iter().filter(is_beyond).collect_vec();
        if beyond.is_empty() {
            return Ok(());
        }
        let mut doubt = format!(
            "{} of {} trials lie wholly outside the spikes, which run from {first:.3} to {last:.3} s",
            beyond.len(),
            events.len()
        );
        // A few such trials only mean that the recording began late or ended early.
        if 10 * beyond.len() > events.len() {
            doubt += &format!("; check that `{name}` has the same clock and time unit‹time-unit›");
        }
        if 2 * beyond.len() > events.len() {
            return Err(self.refusal(doubt));
        }
        let shown = beyond.iter().take(MOST_NAMED_TRIALS);
        let which = match self.timetable().trials.column("trial") {
            Ok(ids) => {
                format!("their `trial` is {}", shown.map(|event| &ids[event.row]).join(", "))
            }
            Err(_) => format!("they are the rows {}", shown.map(|event| event.row + 1).join(", ")),
        };
        let more = if beyond.len() > MOST_NAMED_TRIALS { " and so on" } else { "" };
        warnings.add(&self.path, format!("{doubt}. They are kept, without spikes; {which}{more}"));
        Ok(())
    }

    /// Deals with windows that reach beyond their trials, where nothing was recorded.
    fn keep_recorded(
        &self,
        events: &mut Vec<Event>,
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let times = events.iter().map(|event| event.time).collect_vec();
        let coverage = self.bounds.coverage(&self.trains, &times, window);
        let unrecorded =
            if self.assume_observed { Unrecorded::Silence } else { Unrecorded::SilenceIfEven };
        let beyond = "`start_time` or `stop_time`, where no spikes were recorded";
        let usable = coverage.usable(unrecorded, beyond, &self.path, warnings)?;
        *events = usable.into_iter().map(|index| events[index]).collect();
        Ok(())
    }

    fn cut(&self, events: &[Event], window: Window) -> Result<SpikeSession> {
        let around = |train: &'_ [f64], event: f64| {
            let first = train.partition_point(|time| nanoseconds(time - event) < window.start());
            first..train.partition_point(|time| nanoseconds(time - event) <= window.end())
        };
        let cells =
            || itertools::iproduct!(events.iter().enumerate(), self.trains.iter().enumerate());
        let count: usize =
            cells().map(|((_, event), (_, train))| around(train, event.time).len()).sum();
        if count > MOST_SPIKES {
            return Err(self.refusal(format!(
                "the windows {window} hold over 268 million spikes in all; are they in seconds?"
            )));
        }
        // A spike takes three numbers here, and one in the session.
        memory::require(
            &[count, 4],
            format_args!("{count} aligned spikes"),
            "use a shorter window or fewer units",
        )
        .map_err(|shortage| self.refusal(shortage.to_string()))?;
        let mut spikes = Vec::with_capacity(count);
        for ((trial, event), (unit, train)) in cells() {
            let times = &train[around(train, event.time)];
            spikes.extend(times.iter().map(|time| Spike {
                trial,
                unit,
                time: nanoseconds(time - event.time),
            }));
        }
        let rows = events.iter().map(|event| event.row).collect_vec();
        let session =
            SpikeSession::new(&spikes, self.trains.len(), self.trials().select_rows(&rows));
        session.and_then(|session| session.with_units(self.units().clone())).in_file(&self.path)
    }
}
