//! Pseudo-trials: rows made of trials of the same condition from different sessions.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use rand::seq::SliceRandom;

use super::confounds::Removal;
use crate::{Matrix, Population};

/// How separately recorded units are joined into trials of one population.
///
/// Trials are split into training and test sets first, and each set is resampled by itself, so no
/// unit's trial reaches both. Within a set, all of a session's trials are used before any is
/// used again. By default each condition gets as many pseudo-trials as the session with the most.
///
/// ```
/// use neurogeom_core::{Decoding, PseudoTrials, synthetic::Synthetic};
///
/// let three_sessions = Synthetic::cube().units(30).sessions(3).trials(10).noise(0.2).generate()?;
/// let analysis = Decoding::of("a").pseudo_trials(PseudoTrials::per_session().count(50)).nulls(0);
/// assert!(analysis.run(&three_sessions)?.accuracy().values()[0] > 0.9);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct PseudoTrials {
    pub(crate) per_unit: bool,
    pub(crate) count: Option<usize>,
}

impl PseudoTrials {
    /// Draws whole trials from each session, keeping the noise correlations of units recorded
    /// together. This is the default, and leaves a single session as it is.
    pub fn per_session() -> Self {
        Self::default()
    }

    /// Draws each unit's trials independently, as Bernardi et al. do. This removes noise correlations,
    /// also within a single session. Units recorded together still share one split, or the noise that
    /// they share on a trial would reach both sides.
    pub fn per_unit() -> Self {
        Self { per_unit: true, count: None }
    }

    /// Fixes the number of training pseudo-trials per condition. Test sets grow in proportion.
    #[must_use]
    pub fn count(self, per_condition: usize) -> Self {
        Self { count: Some(per_condition), ..self }
    }
}

/// Units that are drawn together: a session's, or a single one.
#[derive(Debug, Clone)]
pub(super) struct Source {
    pub(super) session: usize,
    units: Range<usize>,
}

impl PseudoTrials {
    pub(super) fn sources(&self, population: &Population) -> Vec<Source> {
        let per_session = population.sessions().iter().enumerate().flat_map(|(session, own)| {
            let width = if self.per_unit { 1 } else { own.unit_count() };
            (0..own.unit_count())
                .step_by(width)
                .map(move |first| Source { session, units: first..first + width })
        });
        per_session.collect()
    }
}

/// A recipe for rows of activity, sorted by condition. It applies to any time bin and to any
/// surrogate of the population.
#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub(crate) conditions: Vec<usize>,
    /// Each source with the trial it contributes to each row.
    sources: Vec<(Source, Vec<usize>)>,
    /// For each session, if confounds are regressed out.
    pub(crate) removal: Option<Arc<[Removal]>>,
}

impl Sample {
    /// Draws `sizes[c]` rows of each condition `c` from `available[source][c]`.
    pub(super) fn draw(
        sources: &[Source],
        available: Vec<Vec<Vec<usize>>>,
        sizes: &[usize],
        rng: &mut impl Rng,
    ) -> Self {
        let sources = sources.iter().zip(available).map(|(source, by_condition)| {
            let mut trials = Vec::new();
            for (mut pool, size) in by_condition.into_iter().zip(sizes) {
                let end = trials.len() + size;
                while trials.len() < end {
                    pool.shuffle(rng);
                    trials.extend(pool.iter().take(end - trials.len()));
                }
            }
            (source.clone(), trials)
        });
        let rows = sizes.iter().enumerate().flat_map(|(c, &size)| std::iter::repeat_n(c, size));
        Self { conditions: rows.collect(), sources: sources.collect(), removal: None }
    }

    /// Only the rows of the conditions that `keep` accepts.
    pub(crate) fn only(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept = |values: &[usize]| {
            values
                .iter()
                .zip(&self.conditions)
                .filter(|(_, c)| keep(**c))
                .map(|(v, _)| *v)
                .collect()
        };
        let sources = self.sources.iter().map(|(source, trials)| (source.clone(), kept(trials)));
        Self {
            conditions: kept(&self.conditions),
            sources: sources.collect(),
            removal: self.removal.clone(),
        }
    }

    /// The trial that the first unit contributes to each row.
    pub(crate) fn trials(&self) -> &[usize] {
        &self.sources[0].1
    }

    /// The trials that any unit of a session contributes.
    pub(super) fn trials_in(&self, session: usize) -> Vec<usize> {
        let own = self.sources.iter().filter(|(source, _)| source.session == session);
        own.flat_map(|(_, trials)| trials).copied().collect()
    }

    /// The rows × units activity in one time bin.
    pub(crate) fn gather(&self, population: &Population, bin: usize) -> Matrix {
        let mut rows = Matrix::zeros(self.conditions.len(), population.unit_count());
        let removals = self.removal.iter().flat_map(|each| each.iter().zip(population.sessions()));
        let cleared: Vec<Matrix> =
            removals.map(|(removal, session)| removal.apply(&session.bins()[bin])).collect();
        let mut first = 0;
        for (Source { session, units }, trials) in &self.sources {
            let activity =
                cleared.get(*session).unwrap_or(&population.sessions()[*session].bins()[bin]);
            for (row, &trial) in rows.rows_mut().zip(trials) {
                row[first..][..units.len()].copy_from_slice(&activity.row(trial)[units.clone()]);
            }
            first += units.len();
        }
        rows
    }
}
