//! Spikes on a running clock, and cutting them into trials.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Value, Window};

use super::clock::{Clock, nanoseconds};
use super::sessions::Tables;
use crate::error::{Error, InFile, Result};
use crate::loaded::{Loaded, Warnings};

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
    path: PathBuf,
    trains: Vec<Vec<f64>>,
    /// Each unit's observation intervals, sorted and merged.
    observed: Option<Vec<Vec<(f64, f64)>>>,
    invalid: Vec<(f64, f64)>,
    units: Table,
    trials: Table,
    events_per_second: f64,
}

impl ContinuousSpikes {
    pub(super) fn new(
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
        if units.levels("session").is_ok_and(|sessions| sessions.len() > 1) {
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
            train.iter_mut().for_each(|time| *time /= clock.spikes_per_second());
            train.sort_unstable_by(f64::total_cmp);
        }
        warnings.extend(path, clock.doubt(trains.iter().flatten().copied(), 1e5));
        Ok(Self {
            path: path.into(),
            trains,
            observed: None,
            invalid: Vec::new(),
            units,
            trials,
            events_per_second: clock.events_per_second(),
        })
    }

    /// Takes each unit's starts and ends in turn.
    pub(super) fn observed_during(self, edges: Option<Vec<Vec<f64>>>) -> Self {
        let merged = |edges: Vec<f64>| {
            let sorted =
                edges.into_iter().tuples().sorted_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
            sorted
                .coalesce(|a, b| {
                    if nanoseconds(b.0 - a.1) <= 0.0 {
                        Ok((a.0, a.1.max(b.1)))
                    } else {
                        Err((a, b))
                    }
                })
                .collect()
        };
        Self { observed: edges.map(|edges| edges.into_iter().map(merged).collect()), ..self }
    }

    pub(super) fn invalid_during(self, invalid: Vec<(f64, f64)>) -> Self {
        Self { invalid, ..self }
    }

    /// Each unit's sorted spike times, in seconds.
    pub fn trains(&self) -> &[Vec<f64>] {
        &self.trains
    }

    /// The units' variables.
    pub fn units(&self) -> &Table {
        &self.units
    }

    /// The trials' variables. There are none if no trial table was found.
    pub fn trials(&self) -> &Table {
        &self.trials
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
        mut self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        let rows = self.matching(&self.units, variable, values)?;
        self.trains = rows.iter().map(|&row| std::mem::take(&mut self.trains[row])).collect();
        self.observed =
            self.observed.map(|observed| rows.iter().map(|&row| observed[row].clone()).collect());
        self.units = self.units.select_rows(&rows);
        Ok(self)
    }

    /// Keeps the trials whose variable has one of these values.
    ///
    /// # Errors
    /// If the variable or a value does not occur.
    pub fn select_trials(
        mut self,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        self.trials = self.trials.select_rows(&self.matching(&self.trials, variable, values)?);
        Ok(self)
    }

    /// Cuts out a window, both ends included, around each trial's `event`. Times are rounded to nanoseconds, so
    /// that a spike on a bin's edge falls on the same side whatever the clock's origin.
    ///
    /// A trial is left out, with a warning, if its event is missing or any unit was not observed throughout its window.
    ///
    /// # Errors
    /// If there is no trial table, `event` is not a column of numbers, no trial is left, or no window meets the spikes.
    pub fn align(&self, event: &str, window: Window) -> Result<Loaded<SpikeRecording>> {
        Loaded::collect(|warnings| {
            let (rows, events): (Vec<_>, Vec<_>) =
                self.events(event, window, warnings)?.into_iter().unzip();
            let spans =
                itertools::iproduct!(events.iter().enumerate(), self.trains.iter().enumerate())
                    .map(|((trial, &event), (unit, train))| {
                        let first = train
                            .partition_point(|time| nanoseconds(time - event) < window.start());
                        (
                            trial,
                            unit,
                            &train[first
                                ..train.partition_point(|time| {
                                    nanoseconds(time - event) <= window.end()
                                })],
                        )
                    });
            if spans.clone().map(|span| span.2.len()).sum::<usize>() > 1 << 28 {
                return Err(Error::format(
                    &self.path,
                    format!(
                        "the windows {window} hold over 268 million spikes in all; are they in seconds?"
                    ),
                ));
            }
            let events = &events;
            let spikes = spans
                .flat_map(|(trial, unit, times)| {
                    times.iter().map(move |time| Spike {
                        trial,
                        unit,
                        time: nanoseconds(time - events[trial]),
                    })
                })
                .collect_vec();
            let session =
                SpikeSession::new(&spikes, self.trains.len(), self.trials.select_rows(&rows));
            session
                .and_then(|session| session.with_units(self.units.clone()))
                .map(SpikeRecording::from)
                .in_file(&self.path)
        })
    }

    /// The usable trials' rows and event times.
    fn events(
        &self,
        name: &str,
        window: Window,
        warnings: &mut Warnings,
    ) -> Result<Vec<(usize, f64)>> {
        let fail = |problem: String| Err(Error::format(&self.path, problem));
        if self.trials.nrows() == 0 {
            return fail("the spikes are on a running clock, and there is no trial table with event times; give one".into());
        }
        let column = self.trials.column(name).in_file(&self.path)?;
        if let Some(text) =
            column.iter().find(|value| !value.is_missing() && value.as_number().is_none())
        {
            return fail(format!(
                "the trial table's `{name}` must hold event times, but has `{text}`"
            ));
        }
        let time = |(row, value): (usize, &Value)| {
            Some((row, value.as_number().filter(|time| time.is_finite())? / self.events_per_second))
        };
        let mut events = column.iter().enumerate().filter_map(time).collect_vec();
        let timed = events.len();
        let covers = |intervals: &Vec<(f64, f64)>, event: f64| {
            let begun = intervals
                .partition_point(|interval| nanoseconds(interval.0 - event) <= window.start());
            begun > 0 && nanoseconds(intervals[begun - 1].1 - event) >= window.end()
        };
        events.retain(|&(_, event)| {
            self.observed.iter().flatten().all(|intervals| covers(intervals, event))
        });
        let overlaps = |event: f64, (start, end): (f64, f64)| {
            nanoseconds(start - event) < window.end() && nanoseconds(end - event) > window.start()
        };
        events
            .retain(|&(_, event)| !self.invalid.iter().any(|&interval| overlaps(event, interval)));
        if timed < column.len() {
            warnings.add(
                &self.path,
                format!("left out {} trial(s) without a time in `{name}`", column.len() - timed),
            );
        }
        if events.is_empty() {
            return fail(if timed == 0 {
                format!("no trial has a time in `{name}`")
            } else {
                format!(
                    "on no trial were all units validly observed throughout {window}; shorten the window, or select units"
                )
            });
        }
        if events.len() < timed {
            warnings.add(
                &self.path,
                format!(
                    "left out {} trial(s) whose window is outside a unit's observation intervals, or in the file's invalid times",
                    timed - events.len()
                ),
            );
        }
        let Some((first, last)) = self.time_range() else {
            return fail("there are no spikes".into());
        };
        let beyond = events
            .iter()
            .filter(|(_, event)| event + window.end() < first || event + window.start() > last)
            .count();
        let doubt = format!(
            "{beyond} of {} trials lie wholly outside the spikes, which run from {first} to {last} s; check that `{name}` has the same clock and time unit",
            events.len()
        );
        if 2 * beyond > events.len() {
            return fail(doubt);
        }
        warnings.extend(&self.path, (beyond > 0).then_some(doubt));
        Ok(events)
    }

    fn matching(
        &self,
        table: &Table,
        variable: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Vec<usize>> {
        let (column, values) = (
            table.column(variable).in_file(&self.path)?,
            values.into_iter().map(Into::into).collect_vec(),
        );
        if let Some(absent) = values.iter().find(|value| !column.contains(value)) {
            return Err(Error::format(
                &self.path,
                format!(
                    "`{variable}` is never `{absent}`; its values include: {}",
                    column.iter().sorted().dedup().take(20).join(", ")
                ),
            ));
        }
        Ok(column.iter().positions(|value| values.contains(value)).collect())
    }
}
