//! Trial-aligned spike times, and counting them in windows.

use rayon::prelude::*;

use super::select::{self, Axis, Selectable, selection_methods, session_methods};
use super::{Matrix, Population, Row, Session, Table, Value, Window};
use crate::error::{Error, Result};

/// 8 GB of counts.
const MOST_COUNTS: usize = 1 << 30;

/// One spike of a session.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spike {
    /// The trial's row in the session.
    pub trial: usize,
    /// The unit's index in the session.
    pub unit: usize,
    /// Seconds from the trial's alignment event.
    pub time: f64,
}

/// The spike times of units recorded together, trial by trial.
#[derive(Debug, Clone, PartialEq)]
pub struct SpikeSession {
    name: String,
    trials: Table,
    units: Table,
    trial_count: usize,
    unit_count: usize,
    /// Where each train starts in `times`, trial after trial; the last entry ends the last train.
    offsets: Vec<usize>,
    times: Vec<f64>,
}

impl SpikeSession {
    /// A session from its spikes, in any order. Every unit was observed on every row of `trials`.
    /// Spikes at the same time are all kept.
    ///
    /// # Errors
    /// If there are no trials or units, or a spike's time is not finite or its trial or unit is out
    /// of range.
    pub fn new(spikes: &[Spike], unit_count: usize, trials: Table) -> Result<Self> {
        let trial_count = trials.nrows();
        let trains = trial_count.saturating_mul(unit_count);
        if trains == 0 || trains > MOST_COUNTS {
            return Err(Error::InvalidData(format!(
                "a session of {trial_count} trials and {unit_count} units is empty or too large"
            )));
        }
        let mut offsets = vec![0; trains + 1];
        for &Spike { trial, unit, time } in spikes {
            if trial >= trial_count || unit >= unit_count || !time.is_finite() {
                return Err(Error::InvalidData(format!(
                    "a spike of unit {unit} on trial {trial} at {time} s does not fit a session \
                     of {unit_count} units and {trial_count} trials with finite times"
                )));
            }
            offsets[trial * unit_count + unit + 1] += 1;
        }
        for train in 0..trains {
            offsets[train + 1] += offsets[train];
        }
        let mut next = offsets.clone();
        let mut times = vec![0.0; spikes.len()];
        for spike in spikes {
            let slot = &mut next[spike.trial * unit_count + spike.unit];
            times[*slot] = spike.time;
            *slot += 1;
        }
        for ends in offsets.windows(2) {
            times[ends[0]..ends[1]].sort_by(f64::total_cmp);
        }
        let name = "0".into();
        let units = Table::new();
        Ok(Self { name, trials, units, trial_count, unit_count, offsets, times })
    }

    session_methods!();

    /// The number of trials.
    pub fn trial_count(&self) -> usize {
        self.trial_count
    }

    /// The number of units.
    pub fn unit_count(&self) -> usize {
        self.unit_count
    }

    /// The sorted spike times of one unit on one trial.
    ///
    /// # Panics
    /// If `trial` or `unit` is out of range. The checked form is [`get_train`](Self::get_train).
    pub fn train(&self, trial: usize, unit: usize) -> &[f64] {
        assert!(unit < self.unit_count, "unit {unit} of {}", self.unit_count);
        let train = trial * self.unit_count + unit;
        &self.times[self.offsets[train]..self.offsets[train + 1]]
    }

    /// Each train is searched for several bins in turn, which the processor predicts better than trains of any length.
    fn count(&self, bins: &[Window]) -> Vec<Matrix> {
        let count_in = |bins: &[Window]| {
            let mut counts = vec![Matrix::zeros(self.trial_count, self.unit_count); bins.len()];
            for (place, ends) in self.offsets.windows(2).enumerate() {
                let train = &self.times[ends[0]..ends[1]];
                let before = |edge| train.partition_point(|&time| time < edge);
                for (counts, bin) in counts.iter_mut().zip(bins) {
                    counts.as_mut_slice()[place] = (before(bin.end()) - before(bin.start())) as f64;
                }
            }
            counts
        };
        let bins_per_task = bins.len().div_ceil(rayon::current_num_threads()).clamp(1, 16);
        bins.par_chunks(bins_per_task).flat_map_iter(count_in).collect()
    }
}

impl Selectable for SpikeSession {
    fn table(&self, axis: Axis) -> &Table {
        if axis == Axis::Trials { &self.trials } else { &self.units }
    }

    fn len(&self, axis: Axis) -> usize {
        if axis == Axis::Trials { self.trial_count } else { self.unit_count }
    }

    fn take(&self, axis: Axis, kept: &[usize]) -> Self {
        let rows = |of| if of == axis { kept.to_vec() } else { (0..self.len(of)).collect() };
        let trials = rows(Axis::Trials);
        let units = rows(Axis::Units);
        let mut offsets = vec![0];
        let mut times = Vec::new();
        for (&trial, &unit) in itertools::iproduct!(&trials, &units) {
            times.extend_from_slice(self.train(trial, unit));
            offsets.push(times.len());
        }
        Self {
            name: self.name.clone(),
            trials: self.trials.select_rows(&trials),
            units: self.units.select_rows(&units),
            trial_count: trials.len(),
            unit_count: units.len(),
            offsets,
            times,
        }
    }
}

/// The spike times of one or more sessions. Counting them gives a [`Population`].
///
/// ```
/// use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
///
/// let spikes = [0.05, 0.1, 0.25, 0.3].map(|time| Spike { trial: 0, unit: 0, time });
/// let session = SpikeSession::new(&spikes, 1, Table::new().with("cue", ["A", "B"])?)?;
/// let counts = SpikeRecording::from(session).count(Window::new(0.1, 0.3)?)?;
/// assert_eq!(counts.sessions()[0].bins()[0].column(0), [2.0, 0.0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SpikeRecording {
    sessions: Vec<SpikeSession>,
}

impl SpikeRecording {
    /// A recording of separately recorded sessions.
    ///
    /// # Errors
    /// If there are none.
    pub fn from_sessions(sessions: impl IntoIterator<Item = SpikeSession>) -> Result<Self> {
        let sessions: Vec<_> = sessions.into_iter().collect();
        if sessions.is_empty() {
            return Err(Error::InvalidData("there are no sessions".into()));
        }
        Ok(Self { sessions })
    }

    /// The sessions.
    pub fn sessions(&self) -> &[SpikeSession] {
        &self.sessions
    }

    /// The number of spikes.
    pub fn spike_count(&self) -> usize {
        self.sessions.iter().map(|session| session.times.len()).sum()
    }

    /// The times of the earliest and the latest spike, if there are any.
    pub fn time_range(&self) -> Option<(f64, f64)> {
        let mut range = (f64::INFINITY, f64::NEG_INFINITY);
        for session in &self.sessions {
            for ends in session.offsets.windows(2).filter(|ends| ends[0] < ends[1]) {
                range.0 = range.0.min(session.times[ends[0]]);
                range.1 = range.1.max(session.times[ends[1] - 1]);
            }
        }
        (range.0 <= range.1).then_some(range)
    }

    selection_methods!();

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
            session.trials =
                session.trials.clone().with(name, session.trials.rows().map(&mut value))?;
        }
        Ok(self)
    }

    /// The shortest window that holds every spike, if there are any.
    pub fn extent(&self) -> Option<Window> {
        let (first, last) = self.time_range()?;
        Window::new(first, last.next_up()).ok()
    }

    /// The spike counts in one window.
    ///
    /// # Errors
    /// If the counts would take more than 8 GB.
    pub fn count(&self, window: Window) -> Result<Population> {
        self.bin(&[window])
    }

    /// The spike counts in each of `bins`, which may overlap; see [`Window::bins`]. A spike that misses an
    /// edge only by rounding counts as on it, and so belongs to the bin that starts there.
    ///
    /// # Errors
    /// If there are no bins, they are out of order, or the counts would take more than 8 GB.
    pub fn bin(&self, bins: &[Window]) -> Result<Population> {
        // The extent ends a rounding error after the last spike, on purpose.
        let extent = self.extent();
        let edges = bins.iter().map(|&bin| {
            let holds_all =
                extent.is_some_and(|all| bin.start() <= all.start() && bin.end() == all.end());
            if holds_all { bin } else { bin.with_slack() }
        });
        let edges = Vec::from_iter(edges);
        self.measure(bins, |session| session.count(&edges))
    }

    /// As [`bin`](Self::bin), but with no allowance for rounding. Release 0.1.0 counted so, and
    /// merging its shards takes the same counts.
    ///
    /// # Errors
    /// As for [`bin`](Self::bin).
    pub fn bin_literally(&self, bins: &[Window]) -> Result<Population> {
        self.measure(bins, |session| session.count(bins))
    }

    /// A population whose activity in the bins is `measure` of the session's spikes.
    pub(crate) fn measure(
        &self,
        bins: &[Window],
        measure: impl Fn(&SpikeSession) -> Vec<Matrix>,
    ) -> Result<Population> {
        let trains: usize = self.sessions.iter().map(|session| session.offsets.len() - 1).sum();
        if trains.saturating_mul(bins.len()) > MOST_COUNTS {
            return Err(Error::TooLarge(format!(
                "{} bins of {trains} spike trains would take more than 8 GB; use a longer step, a \
                 shorter window or fewer units",
                bins.len()
            )));
        }
        let what = format_args!("{} bins of {trains} spike trains", bins.len());
        neurogeom_stats::memory::require(
            &[trains, bins.len()],
            what,
            "use a longer step, a shorter window or fewer units",
        )?;
        let sessions = self.sessions.iter().map(|session| {
            Session::from_bins(measure(session), session.trials.clone())?
                .with_name(&session.name)
                .with_units(session.units.clone())
        });
        Population::from_sessions(sessions.collect::<Result<Vec<_>>>()?)?.with_times(bins.to_vec())
    }

    fn holding(&self, sessions: Vec<SpikeSession>) -> Self {
        Self { sessions }
    }
}

impl From<SpikeSession> for SpikeRecording {
    fn from(session: SpikeSession) -> Self {
        Self { sessions: vec![session] }
    }
}
