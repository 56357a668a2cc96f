//! Training and test matrices for a score of any kind.

use crate::sampling::{Pool, Sample, SampledFold};
use crate::{Condition, Matrix, Population, Result, Session, Tidy, ToTable};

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

    /// Each fold's training and test trials in all bins, as populations of one session. Their trial variables are those
    /// of the conditions.
    ///
    /// # Errors
    /// If they would not fit in memory.
    pub fn populations(&self) -> Result<Vec<(Population, Population)>> {
        let whole = &self.pool.population;
        let rows: usize = self
            .folds
            .iter()
            .map(|fold| fold.train.conditions.len() + fold.test.conditions.len())
            .sum();
        neurogeom_stats::memory::require(
            &[rows, whole.unit_count(), whole.bin_count()],
            "the folds",
            "use fewer folds or bins",
        )?;
        let units: Tidy =
            whole.sessions().iter().map(|session| session.units().to_table()).collect();
        let side = |sample: &Sample| {
            let bins = (0..whole.bin_count()).map(|bin| sample.gather(whole, bin)).collect();
            let trials =
                Condition::table(sample.conditions.iter().map(|&own| &self.pool.conditions[own]));
            let population = Population::from(
                Session::from_bins(bins, trials.into())?.with_units(units.clone().into())?,
            );
            whole
                .times()
                .map_or(Ok(population.clone()), |times| population.with_times(times.to_vec()))
        };
        self.folds.iter().map(|fold| Ok((side(&fold.train)?, side(&fold.test)?))).collect()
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
