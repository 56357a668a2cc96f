//! Tests that relabel trials, for matrices of spike timing.

use neurogeom_core::rsa::{ModelReport, ModelTest, Rdm, Stretching, StretchingReport};
use neurogeom_core::{Conditions, SpikeRecording, SpikeSession, Value, Window};
use neurogeom_stats::numerics::{axpy, vectorised};
use neurogeom_stats::{PermutationResult, Progress};

use crate::error::Result;
use crate::{Pairs, Span, SpikeTrain, TimingRsa};

impl TimingRsa {
    /// [`Stretching::test_trials`] for these matrices: each draw relabels the tasks of a session's
    /// trials, so units may share their noise. The first variable is relevant where the
    /// trial variable `task` is `first_task`.
    ///
    /// Each pair of trials is measured once, and the permutations only average those distances anew.
    ///
    /// # Errors
    /// As for [`run`](Self::run) on each task's trials, and for [`Stretching::test_trials`]; or if a session's
    /// table of trials × trials would not fit in memory.
    pub fn test_stretching(
        &self,
        stretching: &Stretching<impl Progress>,
        recording: &SpikeRecording,
        window: Window,
        task: &str,
        first_task: impl Into<Value>,
    ) -> Result<StretchingReport<PermutationResult>> {
        let stimuli = Conditions::of_spikes(recording, &self.variables)?;
        let distances = self.trial_distances(recording, &[window])?;
        let rdm_of = |kept: &[bool]| self.average(recording, &stimuli, &distances[0], kept);
        Ok(stretching.test_trials_of(&recording.count(window)?, task, first_task, rdm_of)?)
    }

    /// A [`ModelTest`] of the `rdms` that [`run_over_time`](Self::run_over_time) gave for these `windows`. If it
    /// relabels trials, each pair of them is measured once more.
    ///
    /// # Errors
    /// As for [`ModelTest::run`], or if the tables of trials × trials would not fit in memory.
    pub fn test_model(
        &self,
        test: &ModelTest,
        recording: &SpikeRecording,
        windows: &[Window],
        rdms: &[Rdm],
    ) -> Result<ModelReport> {
        test.run_with(&recording.bin(windows)?, rdms, || {
            let distances = self.trial_distances(recording, windows)?;
            let all = vec![true; recording.trial_count()];
            Ok(move |labels: &Conditions| {
                distances.iter().map(|bin| self.average(recording, labels, bin, &all)).collect()
            })
        })
    }

    /// For each window and session, its [summed distances](Self::summed_distances).
    fn trial_distances(
        &self,
        recording: &SpikeRecording,
        windows: &[Window],
    ) -> Result<Vec<Vec<Vec<f64>>>> {
        let spans =
            windows.iter().map(|&window| Span::try_from(window)).collect::<Result<Vec<_>>>()?;
        let observed = self.observed_span(recording, &spans)?;
        let squares = recording.sessions().iter().map(|session| session.trial_count().pow(2));
        crate::matrix::check_fits([squares.sum(), spans.len()])?;
        let in_span = |&span: &Span| {
            recording
                .sessions()
                .iter()
                .map(|session| self.summed_distances(session, observed, span))
                .collect()
        };
        spans.iter().map(in_span).collect()
    }

    /// For trials a and b, the dissimilarity summed over the units, at a × trials + b.
    fn summed_distances(
        &self,
        session: &SpikeSession,
        observed: Span,
        window: Span,
    ) -> Result<Vec<f64>> {
        let trials = session.trial_count();
        let is_similarity = self.metric.is_similarity();
        let mut sums = vec![0.0; trials * trials];
        for unit in 0..session.unit_count() {
            let mut trains = Vec::new();
            for trial in 0..trials {
                trains.push(SpikeTrain::cleaned(session.train(trial, unit), observed)?.0);
            }
            let matrix = self.metric.matrices(&trains, &[window])?.remove(0);
            for (sum, &value) in sums.iter_mut().zip(matrix.as_slice()) {
                *sum += if is_similarity { 1.0 - value } else { value };
            }
        }
        Ok(sums)
    }

    /// The RDM of the `kept` trials, which are numbered through all sessions.
    fn average(
        &self,
        recording: &SpikeRecording,
        stimuli: &Conditions,
        distances: &[Vec<f64>],
        mut kept: &[bool],
    ) -> neurogeom_core::Result<Rdm> {
        let count = stimuli.count();
        let mut entries = vec![0.0; count * count.saturating_sub(1) / 2];
        for (index, session) in recording.sessions().iter().enumerate() {
            let labels = stimuli.labels(index);
            let (own, later) = kept.split_at(labels.len());
            kept = later;
            let (sums, pairs) = cell_totals(&distances[index], labels, own, count);
            let triangle = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
            for (entry, (a, b)) in entries.iter_mut().zip(triangle) {
                if pairs[a * count + b] == 0.0 {
                    return Err(neurogeom_core::Error::InvalidData(format!(
                        "in session `{}`, a task has no trial of {} or of {}",
                        session.name(),
                        stimuli[a],
                        stimuli[b]
                    )));
                }
                let cells = [a * count + b, a * count + a, b * count + b];
                let cells = if self.pairs == Pairs::Pooled { &cells[..] } else { &cells[..1] };
                let total = |table: &[f64]| cells.iter().map(|&cell| table[cell]).sum::<f64>();
                *entry += total(&sums) / total(&pairs) / recording.unit_count() as f64;
            }
        }
        Rdm::new(stimuli.as_slice(), entries)
    }
}

/// For each two of `count` stimuli, the lower first: the summed distance of their `kept` trials, and how many pairs
/// those are.
fn cell_totals(
    distances: &[f64],
    labels: &[usize],
    kept: &[bool],
    count: usize,
) -> (Vec<f64>, Vec<f64>) {
    let trials = labels.len();
    let used = || (0..trials).filter(|&trial| kept[trial]);
    // Each trial's distance to the earlier trials of each stimulus. Whole rows are added faster than single pairs.
    let mut to_earlier = vec![0.0; count * trials];
    vectorised(
        #[inline(always)]
        || {
            for a in used() {
                let row = &mut to_earlier[labels[a] * trials..][..trials];
                axpy(&mut row[a + 1..], 1.0, &distances[a * trials + a + 1..]);
            }
        },
    );
    let mut sums = vec![0.0; count * count];
    let mut pairs = vec![0.0; count * count];
    let mut earlier = vec![0.0; count];
    for b in used() {
        for stimulus in 0..count {
            let cell = stimulus.min(labels[b]) * count + stimulus.max(labels[b]);
            sums[cell] += to_earlier[stimulus * trials + b];
            pairs[cell] += earlier[stimulus];
        }
        earlier[labels[b]] += 1.0;
    }
    (sums, pairs)
}
