//! RDMs from spike timing.

use std::sync::Arc;

use neurogeom_core::rsa::Rdm;
use neurogeom_core::{Conditions, Note, SpikeRecording, SpikeSession, Window};
use neurogeom_stats::{Progress, Silent, Tracker, parallel};

use crate::error::{Error, Result};
use crate::{Cleaning, IsiDistance, PairVisitor, Span, SpikeMetric, SpikeTrain};

impl TryFrom<Window> for Span {
    type Error = Error;

    fn try_from(window: Window) -> Result<Self> {
        Self::new(window.start(), window.end())
    }
}

/// Which pairs of trials make the entry of two conditions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Pairs {
    /// One trial of each condition.
    #[default]
    Between,
    /// Any two of both conditions' trials, as in Zhang et al.'s code. About half of these pairs show the same
    /// stimulus, which halves the signal and leaves the noise floor.
    Pooled,
}

/// Builds RDMs from the timing of spikes (Zhang et al., 2025).
///
/// For each unit, an entry is the mean of a metric over pairs of its trials; units are never compared with
/// each other. The RDM is the mean over units. A similarity s counts as 1 − s. Trains span the whole
/// observed time, and a profile is then averaged over the window, so spikes outside it still matter.
///
/// Trials of one condition also differ, so entries lie on a floor well above the diagonal's 0.
///
/// ```
/// use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
/// use neurogeom_spike::{Span, SpikeDistance, TimingRsa};
///
/// // One spike per trial: early for A, a little later for B, late for C.
/// let spikes: Vec<_> = (0..6).map(|trial| Spike { trial, unit: 0, time: [0.2, 0.25, 0.8][trial % 3] }).collect();
/// let trials = Table::new().with("stimulus", ["A", "B", "C", "A", "B", "C"])?;
/// let recording = SpikeRecording::from(SpikeSession::new(&spikes, 1, trials)?);
///
/// let analysis = TimingRsa::by(["stimulus"]).metric(SpikeDistance::new()).observed(Span::new(0.0, 1.0)?);
/// let rdm = analysis.run(&recording, Window::new(0.0, 1.0)?)?;
/// assert!(rdm.values()[0] < rdm.values()[1]);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TimingRsa {
    pub(crate) variables: Vec<String>,
    pub(crate) metric: Arc<dyn SpikeMetric>,
    pub(crate) pairs: Pairs,
    observed: Option<Span>,
    progress: Arc<dyn Progress>,
}

/// The most distances of one unit that are held at once: 128 MB.
const MOST_HELD: usize = 1 << 24;

/// Each window's upper triangle, and what had to be changed in the trains.
type Entries = (Vec<Vec<f64>>, Cleaning);

impl TimingRsa {
    /// The analysis of the conditions that `variables` form, by the ISI-distance.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect();
        Self {
            variables,
            metric: Arc::new(IsiDistance::new()),
            pairs: Pairs::Between,
            observed: None,
            progress: Arc::new(Silent),
        }
    }

    /// Sets the metric.
    #[must_use]
    pub fn metric(self, metric: impl SpikeMetric + 'static) -> Self {
        Self { metric: Arc::new(metric), ..self }
    }

    /// Sets which pairs of trials are averaged.
    #[must_use]
    pub fn pairs(self, pairs: Pairs) -> Self {
        Self { pairs, ..self }
    }

    /// Sets the span in which every trial was observed. By default it is the shortest that holds all
    /// spikes and windows.
    #[must_use]
    pub fn observed(self, observed: Span) -> Self {
        Self { observed: Some(observed), ..self }
    }

    /// Reports progress, counted in units, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// The RDM in one window. Spikes at the same time are merged, with a note.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values, there is one condition, a session lacks one, the
    /// window reaches beyond the observed span, the metric fails, or the observer cancels.
    pub fn run(&self, recording: &SpikeRecording, window: Window) -> Result<Rdm> {
        Ok(self.run_over_time(recording, &[window])?.remove(0))
    }

    /// An RDM per window.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_time(
        &self,
        recording: &SpikeRecording,
        windows: &[Window],
    ) -> Result<Vec<Rdm>> {
        let mut sums: Vec<Vec<f64>> = Vec::new();
        let (conditions, notes) = self.each_unit(recording, windows, |entries| {
            sums.resize(entries.len(), vec![0.0; entries.first().map_or(0, Vec::len)]);
            for (sum, entry) in sums.iter_mut().flatten().zip(entries.iter().flatten()) {
                *sum += entry;
            }
        })?;
        for sum in sums.iter_mut().flatten() {
            *sum /= recording.unit_count() as f64;
        }
        sums.into_iter()
            .map(|values| Ok(Rdm::new(conditions.as_slice(), values)?.with_notes(notes.clone())))
            .collect()
    }

    /// Each unit's RDM in one window, as [`Stretching::test_units`](neurogeom_core::rsa::Stretching::test_units) takes
    /// them.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_per_unit(&self, recording: &SpikeRecording, window: Window) -> Result<Vec<Rdm>> {
        let mut units = Vec::new();
        let (conditions, notes) =
            self.each_unit(recording, &[window], |entries| units.extend(entries))?;
        units
            .into_iter()
            .map(|values| Ok(Rdm::new(conditions.as_slice(), values)?.with_notes(notes.clone())))
            .collect()
    }

    /// The span that was set, or else the shortest that holds all spikes and `windows`.
    pub(crate) fn observed_span(
        &self,
        recording: &SpikeRecording,
        windows: &[Span],
    ) -> Result<Span> {
        let spans =
            windows.iter().map(|window| (window.start, window.end)).chain(recording.time_range());
        let (start, end) =
            spans.fold((f64::MAX, f64::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
        self.observed.map_or_else(|| Span::new(start, end), Ok)
    }

    /// Hands each unit's entries to `take`, in order.
    fn each_unit(
        &self,
        recording: &SpikeRecording,
        windows: &[Window],
        mut take: impl FnMut(Vec<Vec<f64>>),
    ) -> Result<(Conditions, Vec<Note>)> {
        let conditions = Conditions::of_spikes(recording, &self.variables)?;
        crate::matrix::check_fits([conditions.count(), conditions.count(), windows.len(), 16])?;
        let windows: Vec<Span> =
            windows.iter().map(|&window| window.try_into()).collect::<Result<_>>()?;
        let observed = self.observed_span(recording, &windows)?;
        let mut units = Vec::new();
        for (index, session) in recording.sessions().iter().enumerate() {
            if let Some(absent) = conditions.trials(index).iter().position(Vec::is_empty) {
                let problem = format!(
                    "session `{}` has no trial of condition {}; leave out the one or the other",
                    session.name(),
                    conditions[absent]
                );
                return Err(neurogeom_core::Error::InvalidData(problem).into());
            }
            units.extend(
                (0..session.unit_count()).map(|unit| (session, conditions.labels(index), unit)),
            );
        }
        if conditions.count() < 2 {
            return Err(Error::option(
                "the number of conditions",
                conditions.count(),
                "at least 2",
            ));
        }
        let tracker = Tracker::new(&*self.progress, units.len());
        let mut changed = Cleaning::default();
        // A few units at a time bounds memory, and taking them in order keeps the sums repeatable.
        for batch in units.chunks(8 * rayon::current_num_threads()) {
            let results = parallel::try_map(batch, |&(session, labels, unit)| -> Result<_> {
                let entries =
                    self.entries(session, unit, labels, conditions.count(), observed, &windows)?;
                tracker.advance(1)?;
                Ok(entries)
            })?;
            for (entries, cleaning) in results {
                take(entries);
                changed += cleaning;
            }
        }
        let mut notes: Vec<Note> =
            changed.warnings(observed).into_iter().map(Note::Caution).collect();
        let start = windows.iter().map(Span::start).fold(f64::INFINITY, f64::min);
        let end = windows.iter().map(Span::end).fold(f64::NEG_INFINITY, f64::max);
        if let Ok(analysed) = Window::new(start, end) {
            notes.extend(recording.coverage_notes(analysed));
        }
        Ok((conditions, notes))
    }

    /// Visits every two trains. Whole matrices are many times faster than single pairs, so they serve while they fit.
    fn each_pair(
        &self,
        trains: &[SpikeTrain],
        windows: &[Span],
        visit: &mut PairVisitor<'_>,
    ) -> Result<()> {
        if trains.len().pow(2).saturating_mul(windows.len()) > MOST_HELD {
            return self.metric.visit_pairs(trains, 0..trains.len(), windows, visit);
        }
        let matrices = self.metric.matrices(trains, windows)?;
        let mut values = vec![0.0; windows.len()];
        for a in 0..trains.len() {
            for b in a + 1..trains.len() {
                for (value, matrix) in values.iter_mut().zip(&matrices) {
                    *value = matrix[(a, b)];
                }
                visit(a, b, &values);
            }
        }
        Ok(())
    }

    fn entries(
        &self,
        session: &SpikeSession,
        unit: usize,
        labels: &[usize],
        count: usize,
        observed: Span,
        windows: &[Span],
    ) -> Result<Entries> {
        let mut trains = Vec::new();
        let mut changed = Cleaning::default();
        for trial in 0..session.trial_count() {
            let (train, cleaning) = SpikeTrain::cleaned(session.train(trial, unit), observed)?;
            trains.push(train);
            changed += cleaning;
        }
        // For each two conditions, the lower first: the sum in each window, and the number of pairs.
        let mut cells = vec![(vec![0.0; windows.len()], 0.0); count * count];
        self.each_pair(&trains, windows, &mut |a, b, values| {
            let (sums, pairs) =
                &mut cells[labels[a].min(labels[b]) * count + labels[a].max(labels[b])];
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += value;
            }
            *pairs += 1.0;
        })?;
        let entry =
            |window: usize, a: usize, b: usize| {
                let parts = [(a, b), (a, a), (b, b)]
                    .into_iter()
                    .take(if self.pairs == Pairs::Pooled { 3 } else { 1 });
                let (sum, pairs) = parts
                    .map(|(a, b)| &cells[a * count + b])
                    .fold((0.0, 0.0), |all, cell| (all.0 + cell.0[window], all.1 + cell.1));
                if self.metric.is_similarity() { 1.0 - sum / pairs } else { sum / pairs }
            };
        let triangle = |window| {
            (0..count).flat_map(|a| (a + 1..count).map(move |b| entry(window, a, b))).collect()
        };
        Ok(((0..windows.len()).map(triangle).collect(), changed))
    }
}
