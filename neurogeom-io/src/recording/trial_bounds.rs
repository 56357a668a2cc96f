//! Notices windows that reach beyond trials between which nothing was recorded.

use std::path::Path;

use neurogeom_core::{Table, Window};

use crate::error::{Error, Result};
use crate::loaded::Warnings;

/// A silence in which this many spikes were due is no accident.
const DUE: f64 = 20.0;
/// Spikes outside the trials at less than this share of the rate inside are strays.
const STRAYS: f64 = 0.02;
/// A window that overhangs by less than this share of its length still counts as inside.
const NEGLIGIBLE: f64 = 0.005;
/// Spikes this close to a trial's bound, in seconds, may belong to either side.
const ROUNDING: f64 = 1e-6;
/// Up to one trial in so many may be left out for ending too soon. More would change the experiment.
const TRIALS_PER_SHORT_ONE: usize = 5;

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

/// What time that was not recorded may be taken for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unrecorded {
    /// Silence, as the user asked.
    Silence,
    /// Silence, if every trial lacks the same time.
    SilenceIfEven,
    /// Nothing: sampled activity has no value there.
    Missing,
}

impl Coverage {
    /// Of trials that were each recorded during one span.
    pub(crate) fn of_spans(spans: &[(f64, f64)], window: Window) -> Self {
        let within = |time: f64| time.clamp(window.start(), window.end());
        Self { window, parts: spans.iter().map(|span| (within(span.0), within(span.1))).collect() }
    }

    /// The trials to keep. `beyond` names what the windows of the others reach beyond.
    pub(crate) fn usable(
        &self,
        unrecorded: Unrecorded,
        beyond: &str,
        path: &Path,
        warnings: &mut Warnings,
    ) -> Result<Vec<usize>> {
        let all = 0..self.parts.len();
        let is_whole = |&trial: &usize| match unrecorded {
            Unrecorded::Missing => self.parts[trial] == (self.window.start(), self.window.end()),
            _ => self.is_whole(trial),
        };
        let whole: Vec<usize> = all.clone().filter(is_whole).collect();
        let short = all.len() - whole.len();
        if short == 0 {
            return Ok(whole);
        }
        let finding = format!(
            "on {short} of {} trials the window {} reaches beyond {beyond}",
            all.len(),
            self.window
        );
        let advice = match self.shared() {
            Some(shared) => {
                format!("use the window that all trials share, {shared}‹shared-window›")
            }
            None => "use another window".into(),
        };
        if unrecorded == Unrecorded::Silence
            || (unrecorded == Unrecorded::SilenceIfEven && self.is_even())
        {
            warnings.add(path, format!("{finding}; that time counts as silence, so {advice}"));
            return Ok(all.collect());
        }
        if TRIALS_PER_SHORT_ONE * short <= all.len() {
            warnings.add(path, format!("{finding}; those trials were left out"));
            return Ok(whole);
        }
        Err(Error::format(
            path,
            match unrecorded {
                Unrecorded::Missing => format!("{finding}; {advice}, or select the long trials"),
                _ => format!(
                    "{finding}, so a trial's length could pass for coding; {advice}, select the long trials, or, if \
                 the silence is real, ask to assume that it was observed‹assume-observed›"
                ),
            },
        ))
    }

    /// Whether the window of trial number `index` was recorded throughout.
    fn is_whole(&self, index: usize) -> bool {
        self.is_near(self.parts[index], (self.window.start(), self.window.end()))
    }

    /// Whether every trial lacks the same part, so that what is lacking cannot pass for coding.
    fn is_even(&self) -> bool {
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
