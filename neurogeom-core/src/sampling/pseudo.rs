//! Pseudo-trials: rows made of trials of the same condition from different sessions.

use std::ops::Range;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::{Matrix, Population};

/// How separately recorded units are joined into trials of one population.
///
/// Trials are split into training and test sets first, and each set is resampled by itself, so no
/// recorded trial reaches both. Within a set, all of a session's trials are used before any is
/// used again. By default each condition gets as many pseudo-trials as the session with the most.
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

    /// Draws a trial for each unit independently, as Bernardi et al. do. This removes noise
    /// correlations, also within a single session.
    pub fn per_unit() -> Self {
        Self { per_unit: true, count: None }
    }

    /// Fixes the number of training pseudo-trials per condition. Test sets grow in proportion.
    #[must_use]
    pub fn count(self, per_condition: usize) -> Self {
        Self { count: Some(per_condition), ..self }
    }
}

/// Units that are drawn together, and the trial they contribute to each row.
#[derive(Debug, Clone)]
struct Source {
    session: usize,
    units: Range<usize>,
    trials: Vec<usize>,
}

/// A recipe for rows of activity, sorted by condition. It applies to any time bin and to any
/// surrogate of the population.
#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub(crate) conditions: Vec<usize>,
    sources: Vec<Source>,
}

impl Sample {
    /// Draws `sizes[c]` rows of each condition `c` from `available[session][c]`.
    pub(super) fn draw(
        population: &Population,
        available: &[Vec<Vec<usize>>],
        sizes: &[usize],
        per_unit: bool,
        rng: &mut impl Rng,
    ) -> Self {
        let mut sources = Vec::new();
        for (session, by_condition) in available.iter().enumerate() {
            let units = population.sessions()[session].unit_count();
            let width = if per_unit { 1 } else { units };
            for first in (0..units).step_by(width) {
                let mut trials = Vec::new();
                for (pool, size) in by_condition.iter().zip(sizes) {
                    let (mut pool, end) = (pool.clone(), trials.len() + size);
                    while trials.len() < end {
                        pool.shuffle(rng);
                        trials.extend(pool.iter().take(end - trials.len()));
                    }
                }
                sources.push(Source { session, units: first..first + width, trials });
            }
        }
        let rows = sizes.iter().enumerate().flat_map(|(c, &size)| std::iter::repeat_n(c, size));
        Self { conditions: rows.collect(), sources }
    }

    /// The rows × units activity in one time bin.
    pub(crate) fn gather(&self, population: &Population, bin: usize) -> Matrix {
        let mut rows = Matrix::zeros(self.conditions.len(), population.unit_count());
        let mut first = 0;
        for Source { session, units, trials } in &self.sources {
            let activity = &population.sessions()[*session].bins()[bin];
            for (row, &trial) in rows.rows_mut().zip(trials) {
                row[first..][..units.len()].copy_from_slice(&activity.row(trial)[units.clone()]);
            }
            first += units.len();
        }
        rows
    }
}
