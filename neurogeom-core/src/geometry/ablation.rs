//! CCGP as units are removed.

use neurogeom_stats::{Silent, Tracker, parallel};

use super::Geometry;
use super::scorer::{Scorer, Which};
use crate::Population;
use crate::decoder::Fitter;
use crate::error::{Error, Result, check_size};

impl Geometry {
    /// The CCGP of the dichotomy called `name` after removing each number of units in `removed`,
    /// those of highest `priority` first (Bernardi et al., S2 and Fig. S5).
    ///
    /// `priority` has a value per unit, such as
    /// [`pure_selectivity`](crate::axes::UnitWeights::pure_selectivity) or
    /// [`total`](crate::axes::UnitWeights::total). If it comes from the same trials, the curve falls
    /// faster than it would on new ones.
    ///
    /// # Errors
    /// As for [`run`](Self::run); or if no dichotomy has that name, `priority` is not one finite value
    /// per unit, or a step would leave no units.
    pub fn ablation(
        &self,
        population: &Population,
        name: &str,
        priority: &[f64],
        removed: &[usize],
    ) -> Result<Vec<f64>> {
        let units = population.unit_count();
        check_size("priorities, one per unit", units, priority.len())?;
        if let Some(bad) = priority.iter().find(|value| !value.is_finite()) {
            return Err(Error::option("a priority", bad, "finite"));
        }
        let mut order: Vec<usize> = (0..units).collect();
        order.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
        let population = population.sum_bins();
        let fitter = Fitter::new(&self.readout, Tracker::new(&Silent, 0));
        let without = |&count: &usize| {
            if count >= units {
                return Err(Error::option(
                    "the number of units removed",
                    count,
                    format!("below {units}"),
                ));
            }
            let scorer =
                Scorer::new(self, &population.select_columns(&order[count..])?, Which::Only(name))?;
            Ok(scorer.score(&fitter, &scorer.observed(), 0)?.ccgp[0])
        };
        parallel::try_map(removed, without)
    }
}
