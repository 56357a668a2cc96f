//! The products of the units within each condition, formed once for all the training sets that CCGP takes.

use std::sync::OnceLock;

use faer::Mat;
use itertools::Itertools;

use crate::Matrix;
use crate::numerics::{Scaler, add_gram, gram, narrowed};

/// Each condition's scatter is formed when a decoder first asks for it, which most never do.
#[derive(Debug)]
pub(crate) struct Scatters<'a> {
    activity: &'a Matrix,
    conditions: &'a [usize],
    formed: Vec<OnceLock<Scatter>>,
}

#[derive(Debug)]
struct Scatter {
    trials: usize,
    scaler: Scaler,
    /// Of the z-scored trials, so that 32 bits hold it whatever the units' sizes.
    lower: Mat<f32>,
}

impl<'a> Scatters<'a> {
    /// Gives `None` if they would take over twice the memory of the `activity`.
    pub(crate) fn new(activity: &'a Matrix, conditions: &'a [usize]) -> Option<Self> {
        let count = conditions.iter().max()? + 1;
        if count * activity.ncols() > 4 * activity.nrows() {
            return None;
        }
        Some(Self { activity, conditions, formed: (0..count).map(|_| OnceLock::new()).collect() })
    }

    fn of(&self, condition: usize) -> &Scatter {
        self.formed[condition].get_or_init(|| {
            let rows = self.conditions.iter().positions(|&own| own == condition).collect_vec();
            let trials = self.activity.select_rows(&rows);
            let scaler = Scaler::fit(&trials);
            let values = narrowed::<f32>(scaler.apply(trials).as_slice());
            let units = self.activity.ncols();
            let lower = gram(faer::MatRef::from_column_major_slice(&values, units, rows.len()));
            Scatter { trials: rows.len(), scaler, lower }
        })
    }
}

/// A training set that is all the trials of some conditions, z-scored if there is a scaler.
#[derive(Debug, Clone, Copy)]
pub(super) struct WholeConditions<'a> {
    pub(super) scatters: &'a Scatters<'a>,
    pub(super) conditions: &'a [usize],
    pub(super) scaler: Option<&'a Scaler>,
}

impl WholeConditions<'_> {
    /// The lower triangle of Σ x xᵀ, where x is a trial less the `centre`, followed by a 1.
    pub(super) fn products(&self, centre: &[f64]) -> Mat<f32> {
        let units = centre.len();
        let mut lower = Mat::zeros(units + 1, units + 1);
        let mut means = Mat::zeros(units + 1, self.conditions.len());
        for (place, &condition) in self.conditions.iter().enumerate() {
            let scatter = self.scatters.of(condition);
            let root = (scatter.trials as f64).sqrt();
            let mut spreads = Vec::new();
            for unit in 0..units {
                let (origin, scale) = match self.scaler {
                    Some(scaler) => (scaler.mean[unit], scaler.inverse_sd[unit]),
                    None => (0.0, 1.0),
                };
                let mean = (scatter.scaler.mean[unit] - origin) * scale - centre[unit];
                means[(unit, place)] = (root * mean) as f32;
                let own_scale = scatter.scaler.inverse_sd[unit];
                spreads.push(if own_scale > 0.0 { (scale / own_scale) as f32 } else { 0.0 });
            }
            means[(units, place)] = root as f32;
            add_rescaled(&mut lower, &scatter.lower, &spreads);
        }
        add_gram(lower.as_mut(), 1.0, means.as_ref());
        lower
    }
}

/// Adds a lower triangle whose rows and columns are multiplied by the `spreads`.
fn add_rescaled(sum: &mut Mat<f32>, lower: &Mat<f32>, spreads: &[f32]) {
    for (unit, own_spread) in spreads.iter().enumerate() {
        let terms = lower.col_as_slice(unit)[unit..].iter().zip(&spreads[unit..]);
        for (sum, (product, spread)) in sum.col_as_slice_mut(unit)[unit..].iter_mut().zip(terms) {
            *sum += own_spread * spread * product;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decoder::test_trials::centred_trials;

    #[test]
    fn the_conditions_add_up_to_the_training_sets_own_products() {
        let conditions: Vec<usize> = (0..50).map(|trial| trial % 4).collect();
        let noise = centred_trials(50, 5, 1.0);
        // The last two units are constant: in each condition, and in all.
        let activity = Matrix::build(50, 5, |trial, unit| match unit {
            3 => conditions[trial] as f64,
            4 => 7.0,
            _ => 3.0 + noise[(trial, unit)] * (1 + unit + conditions[trial]) as f64,
        });
        let scatters = Scatters::new(&activity, &conditions).unwrap();
        let rows = conditions.iter().positions(|&condition| condition != 1).collect_vec();
        let raw = activity.select_rows(&rows);
        let scaler = Scaler::fit(&raw);
        let centre = [0.1, -0.2, 0.3, 0.0, 0.5];
        for (scaler, trials) in [(Some(&scaler), scaler.apply(raw.clone())), (None, raw)] {
            let columns = Mat::from_fn(6, rows.len(), |unit, trial| match centre.get(unit) {
                Some(centre) => (trials[(trial, unit)] - centre) as f32,
                None => 1.0,
            });
            let expected = gram(columns.as_ref());
            let training = WholeConditions { scatters: &scatters, conditions: &[0, 2, 3], scaler };
            let error = training.products(&centre) - &expected;
            assert!(error.norm_max() < 1e-6 * expected.norm_max(), "{error:?}");
        }
    }
}
