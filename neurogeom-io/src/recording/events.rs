//! The times that trials are aligned to, and the signs that they are on another clock.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Window};

use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

/// A row of the trial table, and its event's time in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Event {
    pub(crate) row: usize,
    pub(crate) time: f64,
}

/// A trial table beside activity on a running clock.
#[derive(Debug)]
pub struct Timetable<'a> {
    pub(crate) path: &'a Path,
    pub(crate) trials: &'a Table,
    pub(crate) per_second: f64,
    /// The first and last time of the activity.
    pub(crate) recorded: Option<(f64, f64)>,
}

impl Timetable<'_> {
    fn refusal(&self, problem: impl Into<String>) -> Error {
        Error::format(self.path, problem)
    }

    /// Each row's time in the column `name`, or in the sum `A+B`; NaN where there is none.
    pub(crate) fn times(&self, name: &str) -> Result<Vec<f64>> {
        if self.trials.nrows() == 0 {
            return Err(self.refusal(
                "the activity is on a running clock, and there is no trial \
             table with event times; give one",
            ));
        }
        let terms = if self.trials.column(name).is_ok() {
            vec![name]
        } else {
            name.split('+').map(str::trim).collect()
        };
        let mut times = vec![0.0; self.trials.nrows()];
        for term in terms {
            for (time, value) in times.iter_mut().zip(self.trials.column(term).in_file(self.path)?)
            {
                if value.as_number().is_none() && !value.is_missing() {
                    return Err(self.refusal(format!(
                        "the trial table's `{term}` must hold event times, but has `{value}`"
                    )));
                }
                *time += value.as_number().unwrap_or(f64::NAN) / self.per_second;
            }
        }
        Ok(times)
    }

    /// The trials that have a time, once those times are known to be on the activity's clock.
    pub(crate) fn events(
        &self,
        name: &str,
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<Vec<Event>> {
        let times = self.times(name)?;
        let timed = times.iter().enumerate().filter(|(_, time)| time.is_finite());
        let events = timed.map(|(row, &time)| Event { row, time }).collect_vec();
        if events.is_empty() {
            return Err(self.refusal(format!("no trial has a time in `{name}`")));
        }
        if events.len() < times.len() {
            warnings.add(
                self.path,
                format!(
                    "left out {} trial(s) without a time in `{name}`",
                    times.len() - events.len()
                ),
            );
        }
        if self.counts_from_start(&times) {
            return Err(self.refusal(format!(
                "`{name}` seems to count from each trial's start, not on the recording's clock; \
                 align to `start_time+{name}`‹align›"
            )));
        }
        let times = events.iter().map(|event| event.time).collect_vec();
        if times.len() > 1 && times.iter().all_equal() {
            return Err(self.refusal(format!(
                "`{name}` is {} on every trial, so every trial would get the same activity: the clock restarts on each \
                 trial, or the column is no event time. Align to times on one running clock‹align›",
                times[0]
            )));
        }
        if self.are_crowded(&times, window) {
            return Err(self.refusal(format!(
                "the times in `{name}` are in no order and all close together, so they seem to count from each trial's \
                 start; align to the sum of the two columns, as `START+{name}`‹align›"
            )));
        }
        if self.restarts(&times) {
            let doubt = format!(
                "the times in `{name}` go back and trials then overlap, as if the clock \
                 restarted; read each run by itself"
            );
            warnings.add(self.path, doubt);
        }
        Ok(events)
    }

    /// Whether most of `times` are about the size of their trials' lengths, but lie long before their starts.
    fn counts_from_start(&self, times: &[f64]) -> bool {
        let Ok(starts) = self.times("start_time") else { return false };
        let stops = self.times("stop_time").unwrap_or_default();
        let mut relative = 0;
        for (row, (&time, &start)) in times.iter().zip(&starts).enumerate() {
            let ends = [stops.get(row), starts.get(row + 1)];
            let length = ends.into_iter().flatten().map(|end| end - start).fold(0.0, f64::max);
            relative += usize::from(time.abs() <= 3.0 * length && time < start - length);
        }
        2 * relative > times.iter().filter(|time| time.is_finite()).count()
    }

    /// Whether unordered events take up so little of the recording that all their windows overlap.
    fn are_crowded(&self, times: &[f64], window: Window) -> bool {
        let (Some((first, last)), Some((earliest, latest))) =
            (self.recorded, times.iter().minmax().into_option())
        else {
            return false;
        };
        let span = latest - earliest;
        let is_unordered = 5 * descents(times) > times.len();
        is_unordered
            && span < 0.05 * (last - first)
            && span < 0.2 * times.len() as f64 * window.duration()
    }

    /// Whether the times come in a few rising runs, which put trials far closer together than any one run does.
    /// A table that was sorted by condition has such runs too, but its trials do not overlap.
    fn restarts(&self, times: &[f64]) -> bool {
        if !(1..=times.len() / 5).contains(&descents(times)) {
            return false;
        }
        let steps = times.windows(2).map(|pair| pair[1] - pair[0]);
        let least_step = steps.filter(|&step| step >= 0.0).fold(f64::INFINITY, f64::min);
        let sorted = times.iter().copied().sorted_by(f64::total_cmp).collect_vec();
        let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect_vec();
        let usual_gap = (sorted[sorted.len() - 1] - sorted[0]) / gaps.len() as f64;
        let close = gaps.iter().filter(|&&gap| gap < 0.25 * least_step.min(usual_gap)).count();
        10 * close >= times.len()
    }

    /// What could be aligned to: columns of times within the recording, and sums for those that count from
    /// `start_time`.
    pub(crate) fn candidates(&self) -> Vec<String> {
        let Some((first, last)) = self.recorded else { return Vec::new() };
        let mut names = Vec::new();
        for name in self.trials.names().filter(|name| !["trial", "id", "session"].contains(name)) {
            let Ok(times) = self.times(name) else { continue };
            let known = times.iter().copied().filter(|time| time.is_finite()).collect_vec();
            let distinct = known.iter().map(|time| time.to_bits()).unique().count();
            if 2 * distinct <= times.len() {
                continue;
            }
            let inside = known.iter().filter(|&time| (first..=last).contains(time)).count();
            if self.counts_from_start(&times) {
                names.push(format!("start_time+{name}"));
            } else if 2 * inside > known.len() && 5 * descents(&known) <= known.len() {
                names.push(name.into());
            }
        }
        names
    }
}

fn descents(times: &[f64]) -> usize {
    times.windows(2).filter(|pair| pair[1] < pair[0]).count()
}
