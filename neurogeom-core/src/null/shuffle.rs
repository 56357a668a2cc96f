//! Trials shuffled against their labels.

use neurogeom_stats::DrawRng;
use rand::seq::SliceRandom;

use super::NullModel;
use crate::engine::drift::drift_note_within;
use crate::sampling::members;
use crate::{Conditions, Matrix, Note, Population, Result};

/// The null that activity does not depend on the condition: trials are shuffled against their
/// labels within each session, the same way in every time bin.
///
/// It assumes that trials are exchangeable. With conditions in blocks and slow drift they are not;
/// use [`CircularShift`](super::CircularShift) then.
///
/// ```
/// use neurogeom_core::null::{LabelShuffle, NullModel};
/// use neurogeom_core::{Conditions, Population, Table, stats::Streams};
///
/// let trials = Table::new().with("side", [0, 1, 0, 1])?.with("block", [1, 1, 2, 2])?;
/// let population = Population::new(&[[1.0], [2.0], [10.0], [20.0]], trials)?;
/// let sides = Conditions::new(&population, ["side"])?;
/// let mut rng = Streams::new(0, "example").draw(0);
/// let drawn = LabelShuffle::new().within("block").draw(&population, &sides, &mut rng)?;
/// let activity = drawn.sessions()[0].bins()[0].column(0);
/// assert_eq!(activity[0] + activity[1], 3.0); // no trial has left its block
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct LabelShuffle {
    per_unit: bool,
    within: Vec<String>,
}

impl LabelShuffle {
    /// Shuffles whole trials, which keeps noise correlations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether each unit is shuffled by itself, as in Bernardi et al. (Methods M6). With units recorded
    /// together this also removes their noise correlations, and the null can be too narrow.
    #[must_use]
    pub fn per_unit(mut self, per_unit: bool) -> Self {
        self.per_unit = per_unit;
        self
    }

    /// Shuffles only among trials that share the value of `variable`. Repeat for more variables.
    #[must_use]
    pub fn within(mut self, variable: impl Into<String>) -> Self {
        self.within.push(variable.into());
        self
    }

    pub(crate) fn note_if_per_unit(&self, population: &Population) -> Option<Note> {
        let together = population.sessions().iter().any(|session| session.unit_count() > 1);
        let caution = "shuffling each unit by itself removes the noise correlations of units recorded together, so \
                       p can be far too small; shuffle whole trials";
        (self.per_unit && together).then(|| Note::Caution(caution.into()))
    }
}

impl NullModel for LabelShuffle {
    fn name(&self) -> &str {
        if self.per_unit { "unit-shuffle" } else { "shuffle" }
    }

    fn cautions(&self, population: &Population, conditions: &Conditions) -> Vec<Note> {
        let drift = drift_note_within(population, conditions, &self.within);
        drift.into_iter().chain(self.note_if_per_unit(population)).collect()
    }

    fn draw(
        &self,
        population: &Population,
        _: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        let strata = (!self.within.is_empty())
            .then(|| Conditions::new(population, &self.within))
            .transpose()?;
        population.map_activity(|index, session| {
            let trials = session.trial_count();
            let units = session.unit_count();
            let strata =
                members((0..trials).map(|trial| strata.as_ref().map(|s| s.labels(index)[trial])));
            let mut order = || {
                let mut order = vec![0; trials];
                for stratum in &strata {
                    let mut shuffled = stratum.clone();
                    shuffled.shuffle(rng);
                    for (&to, from) in stratum.iter().zip(shuffled) {
                        order[to] = from;
                    }
                }
                order
            };
            let orders: Vec<_> =
                (0..if self.per_unit { units } else { 1 }).map(|_| order()).collect();
            let shuffle = |bin: &Matrix| match &orders[..] {
                [order] => bin.select_rows(order),
                _ => Matrix::build(trials, units, |trial, unit| bin[(orders[unit][trial], unit)]),
            };
            Ok(session.bins().iter().map(shuffle).collect())
        })
    }
}
