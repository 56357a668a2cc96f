//! Traces sampled in frames, such as those of calcium imaging.

use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::stats::memory;
use neurogeom_core::{Matrix, Session, Table, Window};

use super::clock::{Clock, nanoseconds};
use super::events::{Event, Timetable};
use super::sessions::Tables;
use crate::Array;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;

/// A pause of more than so many usual intervals between frames is time that was not observed.
const LONGEST_PAUSE: f64 = 3.5;

/// One session's traces on a running clock, with a table of trials whose event times are on that clock.
/// A reader gives them as [`Sessions`](crate::Sessions), which selects and aligns them.
#[derive(Debug, Clone, PartialEq)]
pub struct Traces {
    pub(crate) path: PathBuf,
    pub(crate) values: Vec<Vec<f64>>,
    /// The frames' times in each plane; none if they are not known.
    plane_times: Vec<Vec<f64>>,
    /// Each unit's place in `plane_times`.
    pub(crate) planes: Vec<usize>,
    pub(crate) invalid: Vec<(f64, f64)>,
    pub(crate) tables: Tables,
    events_per_second: f64,
}

impl Traces {
    /// `values` is units × frames, and `times` are in seconds.
    pub(crate) fn new(
        path: &Path,
        values: Array,
        times: Option<Vec<f64>>,
        mut tables: Tables,
        clock: Clock,
    ) -> Result<Self> {
        let fail = |problem: String| Err(Error::format(path, problem));
        let [units @ (1..), frames @ (2..)] = values.shape[..] else {
            return fail(format!(
                "traces must be units × frames, but the shape is {}",
                values.describe_shape()
            ));
        };
        if tables.units.nrows() == 0 {
            tables.units = Table::new().with("unit", 0..units).in_file(path)?;
        }
        if tables.units.nrows() != units {
            return fail(format!(
                "there are {units} traces, but the unit table has {} rows",
                tables.units.nrows()
            ));
        }
        if let Some(times) = &times {
            if times.len() != frames {
                return fail(format!("there are {frames} frames, but {} frame times", times.len()));
            }
            if let Some(frame) = times
                .windows(2)
                .position(|pair| !(pair[0] < pair[1] && (pair[1] - pair[0]).is_finite()))
            {
                return fail(format!(
                    "the frame times do not rise after frame {frame}, counting from 0; did the clock restart?"
                ));
            }
        }
        let values = values.values.chunks(frames).map(<[f64]>::to_vec).collect();
        Ok(Self {
            path: path.into(),
            values,
            plane_times: times.into_iter().collect(),
            planes: vec![0; units],
            invalid: Vec::new(),
            tables,
            events_per_second: clock.events_per_second(),
        })
    }

    /// Adds the traces of a plane that was imaged at the same time, but leaves the tables alone.
    pub(crate) fn add_plane(&mut self, plane: Self) {
        self.planes.extend(plane.planes.iter().map(|own| own + self.plane_times.len()));
        let are_timed = !self.plane_times.is_empty() && !plane.plane_times.is_empty();
        self.plane_times.extend(plane.plane_times);
        if !are_timed {
            self.plane_times.clear();
        }
        self.values.extend(plane.values);
        self.invalid.extend(plane.invalid);
    }

    /// Each unit's value in each frame.
    pub fn values(&self) -> &[Vec<f64>] {
        &self.values
    }

    /// Each frame's time in seconds, unless the files do not say and no frame rate was given. Where planes
    /// were imaged in turn, these are the first plane's.
    pub fn times(&self) -> Option<&[f64]> {
        self.plane_times.first().map(Vec::as_slice)
    }

    /// The units' variables.
    pub fn units(&self) -> &Table {
        &self.tables.units
    }

    /// The trials' variables. There are none if no trial table was found.
    pub fn trials(&self) -> &Table {
        &self.tables.trials
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        let recorded = self.times().map(|times| (times[0], times[times.len() - 1]));
        Timetable {
            path: &self.path,
            trials: self.trials(),
            per_second: self.events_per_second,
            recorded,
        }
    }

    /// The mean of the frames in each bin around each trial's `event`. `span` holds all the bins.
    pub(crate) fn aligned(
        &self,
        event: &str,
        bins: &[Window],
        span: Window,
        warnings: &mut Warnings,
    ) -> Result<Session> {
        let refusal = |problem: String| Error::format(&self.path, problem);
        let times = self.times().ok_or_else(|| {
            refusal(
                "the files do not say when the frames were taken; give the frame rate‹frame-rate›"
                    .into(),
            )
        })?;
        let events = self.observed_events(event, times, span, warnings)?;
        let units = self.values.len();
        memory::require(
            &[events.len(), units, bins.len()],
            "the aligned traces",
            "use fewer bins or units",
        )
        .map_err(|shortage| refusal(shortage.to_string()))?;
        let mut matrices = Vec::new();
        for &bin in bins {
            let mut means = Vec::with_capacity(events.len() * units);
            for event in &events {
                let frames = self
                    .plane_times
                    .iter()
                    .map(|times| frames_in(times, event.time, bin))
                    .collect_vec();
                if self.planes.iter().any(|&plane| frames[plane].is_empty()) {
                    let row = event.row;
                    let interval = usual_interval(times);
                    return Err(refusal(format!(
                        "no frame falls in {bin} on trial {row}, counting from 0; frames come \
                         every {interval:.4} s, so use wider bins"
                    )));
                }
                for (trace, &plane) in self.values.iter().zip(&self.planes) {
                    let frames = &frames[plane];
                    means.push(trace[frames.clone()].iter().sum::<f64>() / frames.len() as f64);
                }
            }
            if let Some(index) = means.iter().position(|mean| !mean.is_finite()) {
                let id = self
                    .units()
                    .column("unit")
                    .map_or((index % units).into(), |ids| ids[index % units].clone());
                let row = events[index / units].row;
                return Err(refusal(format!(
                    "unit {id} is NaN or infinite in {bin} on trial {row}, counting from 0; \
                     select other units or trials"
                )));
            }
            matrices.push(Matrix::new(events.len(), units, means).in_file(&self.path)?);
        }
        let trials = self.trials().select_rows(&events.iter().map(|event| event.row).collect_vec());
        Session::from_bins(matrices, trials)
            .and_then(|session| session.with_units(self.units().clone()))
            .in_file(&self.path)
    }

    /// The events around which frames were taken throughout `span`.
    fn observed_events(
        &self,
        name: &str,
        times: &[f64],
        span: Window,
        warnings: &mut Warnings,
    ) -> Result<Vec<Event>> {
        let mut unobserved = self.invalid.clone();
        for &plane in self.planes.iter().unique() {
            let times = &self.plane_times[plane];
            let interval = usual_interval(times);
            unobserved.push((f64::NEG_INFINITY, times[0] - interval));
            unobserved.push((times[times.len() - 1] + interval, f64::INFINITY));
            for pair in times.windows(2).filter(|pair| pair[1] - pair[0] > LONGEST_PAUSE * interval)
            {
                unobserved.push((pair[0] + interval, pair[1] - interval));
            }
        }
        let mut events = self.timetable().events(name, span, warnings)?;
        let given = events.len();
        events.retain(|event| {
            let overlaps = |&(start, end): &(f64, f64)| {
                nanoseconds(start - event.time) < span.end()
                    && nanoseconds(end - event.time) > span.start()
            };
            !unobserved.iter().any(overlaps)
        });
        let finding = format!(
            "on {} of {given} trials the window {span} is not all within the valid frames, which run from {} to {} s",
            given - events.len(),
            times[0],
            times[times.len() - 1]
        );
        if 2 * events.len() < given {
            return Err(Error::format(
                &self.path,
                format!(
                    "{finding}; check the window, the frame rate‹frame-rate› and the clock of `{name}`"
                ),
            ));
        }
        if events.len() < given {
            warnings.add(&self.path, format!("{finding}; those trials were left out"));
        }
        Ok(events)
    }
}

/// The median time between frames.
fn usual_interval(times: &[f64]) -> f64 {
    let mut intervals = times.windows(2).map(|pair| pair[1] - pair[0]).collect_vec();
    let middle = (intervals.len() - 1) / 2;
    *intervals.select_nth_unstable_by(middle, f64::total_cmp).1
}

fn frames_in(times: &[f64], event: f64, bin: Window) -> Range<usize> {
    let before =
        |edge: f64| times.partition_point(|time| nanoseconds(time - event) < nanoseconds(edge));
    before(bin.start())..before(bin.end())
}
