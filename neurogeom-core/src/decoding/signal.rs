//! The distance between the classes, which no ceiling or floor distorts.

use super::Decoding;
use super::plan::Plan;
use crate::numerics::{column_squares, group_means, residuals};
use crate::{Population, Result};

impl Decoding {
    /// In each bin, the variance between the classes' means in units of each unit's noise, less what noise adds to it,
    /// as a mean over the units. It is 0 on average without a code, and grows with the square of the code's strength.
    ///
    /// An accuracy levels off, so a stronger code reaches half of its own accuracy sooner. This course has the same
    /// shape at any strength, so it is the one to take a [latency](crate::time::latency) from. It follows the
    /// balanced variables and the confounds, and is `None` if some trials are only trained on or only tested.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn signal(&self, population: &Population) -> Result<Option<Vec<f64>>> {
        if self.target.has_sides() {
            return Ok(None);
        }
        let plan = Plan::new(&self.target, population, self.sampling.min_trials.max(2))?;
        let confounds = &self.sampling.confounds;
        let recorded = &plan.pool.population;
        let activity = if confounds.is_empty() {
            recorded.clone()
        } else {
            recorded.regress_out(confounds)?
        };
        let classes = plan.classes.len();
        let strata = plan.strata() as f64;
        let mut signal = vec![0.0; population.bin_count()];
        for (index, session) in activity.sessions().iter().enumerate() {
            let labels = plan.pool.conditions.labels(index);
            let sizes: Vec<usize> =
                plan.pool.conditions.trials(index).iter().map(Vec::len).collect();
            let df = (labels.len() - sizes.len()) as f64;
            let noise: Vec<Vec<f64>> = session
                .bins()
                .iter()
                .map(|bin| column_squares(&residuals(bin, labels, sizes.len())))
                .collect();
            // One scale for all bins, or the course would follow the noise.
            let scales = crate::numerics::mean_of_rows(&noise)?;
            for (sum, bin) in signal.iter_mut().zip(session.bins()) {
                let means = group_means(bin, labels, sizes.len());
                let between =
                    column_squares(&group_means(&means, &plan.class_of, classes).centred());
                // Counts are noisier where they are higher, so each condition has its own variance.
                let mut errors = vec![0.0; bin.ncols()];
                for (row, &label) in residuals(bin, labels, sizes.len()).rows().zip(labels) {
                    let weight = ((sizes[label] * (sizes[label] - 1)) as f64
                        * strata
                        * strata
                        * classes as f64)
                        .recip();
                    for (error, value) in errors.iter_mut().zip(row) {
                        *error += weight * value * value;
                    }
                }
                for unit in (0..bin.ncols()).filter(|&unit| scales[unit] > 0.0) {
                    let unbiased = between[unit] / (classes - 1) as f64 - errors[unit];
                    *sum += unbiased * df / scales[unit] / activity.unit_count() as f64;
                }
            }
        }
        Ok(Some(signal))
    }
}
