//! Dissimilarities that multiply estimates from independent folds, so that noise adds no bias.

use rayon::prelude::*;

use super::rdm::pairs;
use super::{Dissimilarity, Noise, Patterns, SessionPatterns};
use crate::Matrix;
use crate::error::{Error, Result, check_positive};
use crate::numerics::{axpy, group_means, product};
use crate::sampling::members;

/// The cross-validated Mahalanobis distance (Walther et al., 2016): the mean over folds of
/// δ_restᵀ Σ⁻¹ δ_fold / P, where δ_rest is the difference of the means in all other trials.
///
/// It is 0 on average for conditions that do not differ, so it may be negative. With unequal repeats,
/// each pair uses the folds that hold both conditions. A Σ estimated from the same trials adds a
/// small positive bias when units are many for the trials.
#[derive(Debug, Clone, PartialEq)]
pub struct Crossnobis {
    noise: Noise,
}

impl Default for Crossnobis {
    fn default() -> Self {
        Self { noise: Noise::Identity }
    }
}

impl Crossnobis {
    /// The distance with identity noise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the noise covariance Σ.
    #[must_use]
    pub fn noise(self, noise: Noise) -> Self {
        Self { noise }
    }
}

impl Dissimilarity for Crossnobis {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        let whiteners = self.noise.whiteners(patterns)?;
        cross_validate(patterns, |session, rest, fold| {
            (whiteners[session].apply(rest), whiteners[session].apply(fold))
        })
    }
}

/// The symmetrised Kullback-Leibler divergence between Poisson counts, Σ (λ − λ′)(ln λ − ln λ′) / P.
///
/// Rates are shrunk towards a prior so that none is 0: λ = (mean + weight × rate) / (1 + weight), by
/// default with rate 1 and weight 0.1, as in rsatoolbox.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Poisson {
    prior_rate: f64,
    prior_weight: f64,
    cross_validated: bool,
}

impl Default for Poisson {
    fn default() -> Self {
        Self { prior_rate: 1.0, prior_weight: 0.1, cross_validated: false }
    }
}

impl Poisson {
    /// The divergence between condition means.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the prior's rate and weight, both positive.
    #[must_use]
    pub fn prior(self, rate: f64, weight: f64) -> Self {
        Self { prior_rate: rate, prior_weight: weight, ..self }
    }

    /// Sets whether to take the logarithms from each fold and the rates from the other trials, as [`Crossnobis`] does.
    #[must_use]
    pub fn cross_validated(self, cross_validated: bool) -> Self {
        Self { cross_validated, ..self }
    }
}

impl Dissimilarity for Poisson {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        check_positive("the prior rate", self.prior_rate)?;
        check_positive("the prior weight", self.prior_weight)?;
        if let Some(negative) = patterns
            .sessions()
            .flat_map(|session| session.activity.as_slice())
            .find(|&&count| count < 0.0)
        {
            return Err(Error::InvalidData(format!(
                "the Poisson measure needs counts or rates, but the activity holds {negative}"
            )));
        }
        let rates_and_logs = |mut rates: Matrix, mut logs: Matrix| {
            let shrink = |mean: f64| {
                (mean.max(0.0) + self.prior_weight * self.prior_rate) / (1.0 + self.prior_weight)
            };
            rates.as_mut_slice().iter_mut().for_each(|mean| *mean = shrink(*mean));
            logs.as_mut_slice().iter_mut().for_each(|mean| *mean = shrink(*mean).ln());
            (rates, logs)
        };
        if self.cross_validated {
            return cross_validate(patterns, |_, rest, fold| rates_and_logs(rest, fold));
        }
        let (rates, logs) = rates_and_logs(patterns.means(), patterns.means());
        let divergence = |(a, b)| {
            let terms = (0..rates.ncols()).map(|unit| {
                (rates[(a, unit)] - rates[(b, unit)]) * (logs[(a, unit)] - logs[(b, unit)])
            });
            terms.sum::<f64>() / rates.ncols() as f64
        };
        Ok(pairs(rates.nrows()).map(divergence).collect())
    }
}

/// Folds whose products are held at once.
const FOLDS_AT_ONCE: usize = 8;

/// For each pair, the mean over folds of the product of its two differences, per unit. `transform`
/// takes a session's index, the means outside a fold and those inside it.
fn cross_validate(
    patterns: &Patterns<'_>,
    transform: impl Fn(usize, Matrix, Matrix) -> (Matrix, Matrix) + Sync,
) -> Result<Vec<f64>> {
    let count = patterns.conditions().len();
    let mut values = vec![0.0; count * (count - 1) / 2];
    for (session, SessionPatterns { activity, conditions: labels, folds }) in
        patterns.sessions().enumerate()
    {
        let means = group_means(activity, labels, count);
        let sizes: Vec<f64> =
            members(labels.iter()).iter().map(|trials| trials.len() as f64).collect();
        let products = |trials: &Vec<usize>| {
            let (mut fold, mut inside) = (Matrix::zeros(count, activity.ncols()), vec![0.0; count]);
            trials.iter().for_each(|&trial| inside[labels[trial]] += 1.0);
            for &trial in trials {
                axpy(
                    fold.row_mut(labels[trial]),
                    f64::recip(inside[labels[trial]]),
                    activity.row(trial),
                );
            }
            let usable: Vec<bool> = inside
                .iter()
                .zip(&sizes)
                .map(|(&inside, &all)| 0.0 < inside && inside < all)
                .collect();
            let mut rest = means.clone();
            for c in (0..count).filter(|&c| usable[c]) {
                let share = inside[c] / (sizes[c] - inside[c]);
                rest.row_mut(c)
                    .iter_mut()
                    .zip(fold.row(c))
                    .for_each(|(mean, own)| *mean += share * (*mean - own));
            }
            let (mut rest, mut fold) = transform(session, rest, fold);
            // Only differences matter, and a baseline would cancel in the products.
            let origin = usable.iter().position(|&usable| usable).unwrap_or(0);
            for side in [&mut rest, &mut fold] {
                let origin = side.row(origin).to_vec();
                side.rows_mut().for_each(|row| axpy(row, -1.0, &origin));
            }
            (product(rest.as_faer(), fold.as_faer().transpose()), usable)
        };
        let mut sums = vec![(0.0, 0.0); values.len()];
        for batch in members(folds.iter()).chunks(FOLDS_AT_ONCE) {
            for (inner, usable) in batch.par_iter().map(products).collect::<Vec<_>>() {
                for ((a, b), sum) in
                    pairs(count).zip(&mut sums).filter(|((a, b), _)| usable[*a] && usable[*b])
                {
                    *sum = (
                        sum.0 + inner[(a, a)] - inner[(a, b)] - inner[(b, a)] + inner[(b, b)],
                        sum.1 + 1.0,
                    );
                }
            }
        }
        for (((a, b), (sum, folds)), value) in pairs(count).zip(sums).zip(&mut values) {
            if folds == 0.0 {
                let (a, b) = (&patterns.conditions()[a], &patterns.conditions()[b]);
                return Err(Error::InvalidData(format!(
                    "conditions {a} and {b} cannot be cross-validated: some fold must hold both, and each needs a trial outside it"
                )));
            }
            *value += sum / folds / patterns.population.unit_count() as f64;
        }
    }
    Ok(values)
}
