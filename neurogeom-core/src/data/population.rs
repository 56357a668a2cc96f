//! One or more sessions, analysed as one population.

use super::select::{self, Axis, selection_methods};
use super::{Matrix, Row, Session, Table, ToMatrix, Value, Window};
use crate::Note;
use crate::error::{Error, Result, check_size};

/// The input of every analysis: one session, or several that were recorded separately.
///
/// The units of all sessions, in order, are the population's units. Analyses join separate
/// sessions into pseudo-trials; see [`PseudoTrials`](crate::PseudoTrials).
///
/// ```
/// use neurogeom_core::{Population, Table};
///
/// let counts = [[3, 0], [5, 1], [0, 7]];
/// let trials = Table::new().with("correct", [true, false, true])?;
/// let correct = Population::new(&counts, trials)?.select_trials("correct", [true])?;
/// assert_eq!((correct.trial_count(), correct.unit_count()), (2, 2));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Population {
    sessions: Vec<Session>,
    times: Option<Vec<Window>>,
}

impl Population {
    /// Adds the activity and the trial variables to the fingerprint of [sharded
    /// draws](neurogeom_stats::Sharding::draws).
    pub fn describe(&self, fingerprint: &mut neurogeom_stats::Fingerprint) {
        for session in &self.sessions {
            session
                .bins()
                .iter()
                .fold(&mut *fingerprint, |fingerprint, bin| fingerprint.numbers(bin.as_slice()));
            for name in session.trials().names() {
                let column = session.trials().column(name).unwrap_or_default();
                column.iter().fold(fingerprint.text(name), |fingerprint, value| {
                    fingerprint.text(&value.to_string())
                });
            }
        }
    }

    /// A population of one session, from a trials × units matrix.
    ///
    /// # Errors
    /// If the activity is empty or not finite, or `trials` does not have a row per row of it.
    pub fn new(activity: &(impl ToMatrix + ?Sized), trials: Table) -> Result<Self> {
        Session::new(activity, trials).map(Self::from)
    }

    /// A population of separately recorded sessions.
    ///
    /// # Errors
    /// If there are none, or they differ in their number of time bins.
    pub fn from_sessions(sessions: impl IntoIterator<Item = Session>) -> Result<Self> {
        let sessions: Vec<Session> = sessions.into_iter().collect();
        let first = sessions.first().ok_or(Error::InvalidData("there are no sessions".into()))?;
        for session in &sessions {
            check_size("time bins in every session", first.bins().len(), session.bins().len())?;
        }
        Ok(Self { sessions, times: None })
    }

    /// Says which span of time each bin covers.
    ///
    /// # Errors
    /// Unless there is one window per bin, in order of their starts.
    pub fn with_times(mut self, times: Vec<Window>) -> Result<Self> {
        check_size("time windows, one per bin", self.bin_count(), times.len())?;
        if !times.is_sorted_by_key(Window::start) {
            return Err(Error::InvalidData("time bins must be in order of their starts".into()));
        }
        self.times = Some(times);
        Ok(self)
    }

    /// The sessions.
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }

    /// The span of each time bin, if known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// The number of time bins; 1 without a time axis.
    pub fn bin_count(&self) -> usize {
        self.sessions[0].bins().len()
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
        self.sessions
            .iter_mut()
            .try_for_each(|session| session.add_trial_variable(name, &mut value))?;
        Ok(self)
    }

    /// The activity summed over all time bins.
    #[must_use]
    pub fn sum_bins(&self) -> Self {
        if self.bin_count() == 1 {
            return self.clone();
        }
        let sum = |session: &Session| session.holding(vec![session.sum(0..self.bin_count())]);
        let span = self.times().and_then(|times| {
            let end = times.iter().map(Window::end).fold(f64::MIN, f64::max);
            Window::new(times[0].start(), end).ok()
        });
        Self { sessions: self.sessions.iter().map(sum).collect(), times: span.map(|all| vec![all]) }
    }

    /// Keeps the time bins whose centres lie in any of `windows`.
    ///
    /// # Errors
    /// If the bins' times are unknown, or there are no such bins.
    pub fn select_bins(&self, windows: &[Window]) -> Result<Self> {
        let times = self.known_times()?;
        let is_wanted =
            |&bin: &usize| windows.iter().any(|window| window.contains(times[bin].centre()));
        let kept: Vec<usize> = (0..times.len()).filter(is_wanted).collect();
        if kept.is_empty() {
            let span = format!("within the bins, from {} to {}", times[0], times[times.len() - 1]);
            return Err(Error::option(
                "the window",
                windows.first().map_or("absent".into(), Window::to_string),
                span,
            ));
        }
        if kept.len() == times.len() {
            return Ok(self.clone());
        }
        let take = |session: &Session| {
            session.holding(kept.iter().map(|&bin| session.bins()[bin].clone()).collect())
        };
        Ok(Self {
            sessions: self.sessions.iter().map(take).collect(),
            times: Some(kept.iter().map(|&bin| times[bin]).collect()),
        })
    }

    /// Sums the present bins into new ones, one per window.
    ///
    /// # Errors
    /// If the bins' times are unknown, or a window is not made up exactly of adjoining bins.
    pub fn rebin(&self, windows: &[Window]) -> Result<Self> {
        let times = self.known_times()?;
        let parts: Vec<_> =
            windows.iter().map(|&w| bins_tiling(times, w)).collect::<Result<_>>()?;
        let per_bin =
            self.sessions.iter().map(|session| session.trial_count() * session.unit_count()).sum();
        let what = format_args!("{} bins of {per_bin} values", windows.len());
        neurogeom_stats::memory::require(
            &[per_bin, windows.len()],
            what,
            "use a longer step or a shorter window",
        )?;
        let sessions = self.sessions.iter().map(|session| {
            session.holding(parts.iter().map(|bins| session.sum(bins.clone())).collect())
        });
        if windows.is_empty() {
            return Err(Error::InvalidData("there are no time bins".into()));
        }
        Self::from_sessions(sessions)?.with_times(windows.to_vec())
    }

    /// The same trials and units with new activity. `transform` is given each session with its
    /// index, and returns a trials × units matrix per time bin.
    ///
    /// # Errors
    /// Those of `transform`, or if it changes the number of trials, units or bins.
    pub fn map_activity(
        &self,
        mut transform: impl FnMut(usize, &Session) -> Result<Vec<Matrix>>,
    ) -> Result<Self> {
        let sessions = self.sessions.iter().enumerate().map(|(index, session)| {
            let bins = transform(index, session)?;
            check_size("time bins of the new activity", self.bin_count(), bins.len())?;
            for bin in &bins {
                check_size("trials of the new activity", session.trial_count(), bin.nrows())?;
                check_size("units of the new activity", session.unit_count(), bin.ncols())?;
            }
            Ok(session.holding(bins))
        });
        Ok(self.holding(sessions.collect::<Result<_>>()?))
    }

    pub(crate) fn holding(&self, sessions: Vec<Session>) -> Self {
        Self { sessions, times: self.times.clone() }
    }

    pub(crate) fn only_bin(&self, bin: usize) -> Self {
        let only = |session: &Session| session.holding(vec![session.bins()[bin].clone()]);
        Self { sessions: self.sessions.iter().map(only).collect(), times: None }
    }

    /// What to call each unit: its `unit` variable, else its column in the population.
    pub fn unit_labels(&self) -> Vec<String> {
        let ids = self.sessions.iter().flat_map(|session| {
            let ids = session.units().get("unit");
            (0..session.unit_count()).map(move |unit| ids.map(|ids| ids[unit].to_string()))
        });
        ids.enumerate().map(|(column, id)| id.unwrap_or_else(|| column.to_string())).collect()
    }

    /// The units of the `wanted` sessions that differ between trials, and their columns in this
    /// population. The other units of those sessions get a note.
    pub(crate) fn varying_units(
        &self,
        wanted: &[bool],
        notes: &mut Vec<Note>,
    ) -> Result<(Self, Vec<usize>)> {
        let flags = self.sessions.iter().zip(wanted).flat_map(|(session, &wanted)| {
            session.varying_units().into_iter().map(move |varies| wanted.then_some(varies))
        });
        let flags: Vec<Option<bool>> = flags.collect();
        let columns =
            |flag| (0..flags.len()).filter(|&unit| flags[unit] == Some(flag)).collect::<Vec<_>>();
        let kept = columns(true);
        let silent = columns(false);
        if kept.is_empty() {
            return Err(Error::InvalidData(
                "every unit is silent or constant; check the time window and the selection".into(),
            ));
        }
        if !silent.is_empty() {
            let labels = self.unit_labels();
            notes.push(Note::SilentUnits {
                units: silent.iter().map(|&unit| labels[unit].clone()).collect(),
            });
        }
        Ok((
            if kept.len() == flags.len() { self.clone() } else { self.select_columns(&kept)? },
            kept,
        ))
    }

    /// The units at these columns, in the population's order.
    pub(crate) fn select_columns(&self, columns: &[usize]) -> Result<Self> {
        let mut kept = vec![false; self.unit_count()];
        for &column in columns.iter() {
            kept[column] = true;
        }
        let mut kept = kept.into_iter();
        self.filter_units(|_| kept.next() == Some(true))
    }
}

impl From<Session> for Population {
    fn from(session: Session) -> Self {
        Self { sessions: vec![session], times: None }
    }
}

/// The adjoining bins that make up `window` exactly.
fn bins_tiling(times: &[Window], window: Window) -> Result<Vec<usize>> {
    let slack = 1e-6 * times[0].duration();
    let mut reached = window.start();
    let mut bins = Vec::new();
    for (index, bin) in times.iter().enumerate() {
        if (bin.start() - reached).abs() <= slack && bin.end() <= window.end() + slack {
            bins.push(index);
            reached = bin.end();
        }
    }
    if !bins.is_empty() && (reached - window.end()).abs() <= slack {
        return Ok(bins);
    }
    let first = times[0];
    let last = times[times.len() - 1];
    Err(Error::option("the window", window, format!("made of whole bins, from {first} to {last}")))
}
