//! Notices windows that reach beyond trials between which nothing was recorded.

use neurogeom_core::{Table, Window};

/// A silence in which this many spikes were due is no accident.
const DUE: f64 = 20.0;
/// Spikes outside the trials at less than this share of the rate inside are strays.
const STRAYS: f64 = 0.02;
/// A window that overhangs by less than this share of its length still counts as inside.
const NEGLIGIBLE: f64 = 0.005;
/// Spikes this close to a trial's bound, in seconds, may belong to either side.
const ROUNDING: f64 = 1e-6;

/// The periods from each trial's `start_time` to its `stop_time`, sorted and merged, in seconds.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct TrialBounds(Vec<(f64, f64)>);

/// The part of each trial's window that was recorded, in seconds from its event.
pub(crate) struct Coverage {
    window: Window,
    parts: Vec<(f64, f64)>,
}

impl TrialBounds {
    /// None unless the table has both columns, with a period on every row.
    pub(crate) fn new(trials: &Table, events_per_second: f64) -> Self {
        let (Ok(starts), Ok(stops)) = (trials.column("start_time"), trials.column("stop_time"))
        else {
            return Self::default();
        };
        let mut periods = Vec::new();
        for (start, stop) in starts.iter().zip(stops) {
            if let (Some(start), Some(stop)) = (start.as_number(), stop.as_number())
                && start < stop
            {
                periods.push((start / events_per_second, stop / events_per_second));
            }
        }
        Self(merged(periods))
    }

    /// What was recorded of `window` around each event. Time outside the trials counts as recorded
    /// unless the units are silent in it; before and after the trials are judged separately.
    pub(crate) fn coverage(&self, trains: &[Vec<f64>], events: &[f64], window: Window) -> Coverage {
        let whole = (window.start(), window.end());
        let mut parts: Vec<_> =
            events.iter().map(|&event| self.part_inside(event, window).unwrap_or(whole)).collect();
        let around = || events.iter().zip(&parts);
        let before: Vec<_> =
            around().map(|(event, part)| (event + window.start(), event + part.0)).collect();
        let after: Vec<_> =
            around().map(|(event, part)| (event + part.1, event + window.end())).collect();
        let lacks_before = self.is_silent(trains, &before);
        let lacks_after = self.is_silent(trains, &after);
        for part in &mut parts {
            part.0 = if lacks_before { part.0 } else { whole.0 };
            part.1 = if lacks_after { part.1 } else { whole.1 };
        }
        Coverage { window, parts }
    }

    /// The part of the window in the period that holds `event`, if one does.
    fn part_inside(&self, event: f64, window: Window) -> Option<(f64, f64)> {
        let begun = self.0.partition_point(|period| period.0 <= event + ROUNDING);
        let &(start, stop) =
            self.0[..begun].last().filter(|period| event <= period.1 + ROUNDING)?;
        let relative =
            |time: f64| super::clock::nanoseconds(time - event).clamp(window.start(), window.end());
        Some((relative(start), relative(stop)))
    }

    /// Whether `overhangs`, less the trials in them, hold next to none of the spikes that were due.
    fn is_silent(&self, trains: &[Vec<f64>], overhangs: &[(f64, f64)]) -> bool {
        let outside: Vec<_> =
            overhangs.iter().flat_map(|&overhang| self.gaps_in(overhang)).collect();
        if outside.is_empty() {
            return false;
        }
        let rate = spikes_in(trains, &self.0) / duration(&self.0);
        let due = rate * duration(&outside);
        due >= DUE && spikes_in(trains, &outside) < STRAYS * due
    }

    fn gaps_in(&self, (mut from, to): (f64, f64)) -> Vec<(f64, f64)> {
        let mut gaps = Vec::new();
        let first = self.0.partition_point(|period| period.1 <= from);
        for &(start, stop) in self.0[first..].iter().take_while(|period| period.0 < to) {
            gaps.push((from, start));
            from = stop;
        }
        gaps.push((from, to));
        gaps.retain(|(from, to)| to - from > 2.0 * ROUNDING);
        gaps
    }
}

impl Coverage {
    /// Whether the window of trial number `index` was recorded throughout.
    pub(crate) fn is_whole(&self, index: usize) -> bool {
        self.is_near(self.parts[index], (self.window.start(), self.window.end()))
    }

    /// Whether every trial lacks the same part, so that what is lacking cannot pass for coding.
    pub(crate) fn is_even(&self) -> bool {
        self.parts.iter().all(|&part| self.is_near(part, self.parts[0]))
    }

    /// The part of the window that was recorded on every trial, if there is one.
    pub(crate) fn shared(&self) -> Option<Window> {
        let start = self.parts.iter().map(|part| part.0).fold(self.window.start(), f64::max);
        let end = self.parts.iter().map(|part| part.1).fold(self.window.end(), f64::min);
        Window::new(start, end).ok()
    }

    fn is_near(&self, a: (f64, f64), b: (f64, f64)) -> bool {
        (a.0 - b.0).abs().max((a.1 - b.1).abs()) <= NEGLIGIBLE * self.window.duration()
    }
}

/// The periods in order, with those that touch or overlap joined.
pub(crate) fn merged(mut periods: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    periods.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut joined: Vec<(f64, f64)> = Vec::new();
    for (start, end) in periods {
        match joined.last_mut() {
            Some(last) if super::clock::nanoseconds(start - last.1) <= 0.0 => {
                last.1 = last.1.max(end)
            }
            _ => joined.push((start, end)),
        }
    }
    joined
}

fn duration(periods: &[(f64, f64)]) -> f64 {
    periods.iter().map(|(from, to)| to - from).sum()
}

fn spikes_in(trains: &[Vec<f64>], periods: &[(f64, f64)]) -> f64 {
    let mut count = 0;
    for train in trains {
        let before = |edge: f64| train.partition_point(|&time| time < edge);
        for &(from, to) in periods {
            count += before(to - ROUNDING).saturating_sub(before(from + ROUNDING));
        }
    }
    count as f64
}
