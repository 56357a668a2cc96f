//! Training and test matrices for a score of any kind.

use crate::sampling::{Pool, Sample, SampledFold};
use crate::{Condition, Matrix, Population};

/// Trials with their conditions.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Labelled {
    /// Trials × units, as recorded: nothing is scaled, and no unit is left out.
    pub activity: Matrix,
    /// Each trial's condition, numbered from 0 in sorted order.
    pub conditions: Vec<usize>,
}

/// The folds of a [`ScoreTest`](super::ScoreTest::folds). Each session is split first, and each side then makes its
/// own pseudo-trials, so no trial of any unit reaches both.
#[derive(Debug, Clone)]
pub struct Folds {
    pub(super) pool: Pool,
    pub(super) folds: Vec<SampledFold>,
}

impl Folds {
    /// The conditions that the numbers stand for.
    pub fn conditions(&self) -> &[Condition] {
        self.pool.conditions.as_slice()
    }

    /// Each fold's training and test trials in a time bin. There are none if there is no such bin.
    pub fn in_bin(&self, bin: usize) -> impl Iterator<Item = (Labelled, Labelled)> {
        self.of(&self.pool.population, bin)
    }

    /// The same for other activity on these trials.
    pub(super) fn of(
        &self,
        population: &Population,
        bin: usize,
    ) -> impl Iterator<Item = (Labelled, Labelled)> {
        let side = move |sample: &Sample| Labelled {
            activity: sample.gather(population, bin),
            conditions: sample.conditions.clone(),
        };
        let folds = self.folds.iter().filter(move |_| bin < population.bin_count());
        folds.map(move |fold| (side(&fold.train), side(&fold.test)))
    }
}
