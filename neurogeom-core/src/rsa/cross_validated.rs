//! Dissimilarities that multiply estimates from independent folds, so that noise adds no bias.

use super::folds::cross_validate;
use super::noise::Whitener;
use super::rdm::pairs;
use super::{Dissimilarity, Noise, Patterns, SessionPatterns};
use crate::error::{Error, Result, check_positive};
use crate::sampling::members;
use crate::{Matrix, Note};

/// With more folds than this, neighbouring ones share a noise estimate from outside them all.
const MOST_NOISE_ESTIMATES: usize = 16;
/// The inverse of a variance with fewer degrees of freedom has no mean.
const FEWEST_DEGREES_OF_FREEDOM: usize = 3;

/// The cross-validated Mahalanobis distance (Walther et al., 2016): the mean over folds of
/// δ_restᵀ Σ⁻¹ δ_fold / P, where δ_rest is the difference of the means in all other trials.
///
/// It is 0 on average for conditions that do not differ, so it may be negative. With unequal repeats,
/// each pair uses the folds that hold both conditions. An estimated Σ comes, like δ_rest, from the trials
/// outside the fold, so that δ_fold is independent of both.
///
/// ```
/// use neurogeom_core::rsa::{Crossnobis, Noise, Rsa};
/// use neurogeom_core::{Population, Table};
///
/// let trials = Table::new().with("image", [0, 1, 0, 1])?.with("run", [1, 1, 2, 2])?;
/// let population = Population::new(&[[0.0], [2.0], [0.0], [3.0]], trials)?;
/// let metric = Crossnobis::new().noise(Noise::Identity);
/// let rdm = Rsa::by(["image"]).partition("run").metric(metric).run(&population)?;
/// assert!((rdm.values()[0] - 2.0 * 3.0).abs() < 1e-12); // the product of the runs' differences
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Crossnobis {
    noise: Noise,
    noise_from_all_trials: bool,
}

impl Default for Crossnobis {
    fn default() -> Self {
        Self { noise: Noise::Identity, noise_from_all_trials: false }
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
        Self { noise, ..self }
    }

    /// Sets whether Σ is estimated once from all trials, as rsatoolbox does. That is faster, but biases
    /// the distance upward, the more so the more units there are for the trials; a note says so.
    #[must_use]
    pub fn noise_from_all_trials(self, noise_from_all_trials: bool) -> Self {
        Self { noise_from_all_trials, ..self }
    }
}

impl Dissimilarity for Crossnobis {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        let whiten = |whitener: &Whitener, rest, fold| (whitener.apply(rest), whitener.apply(fold));
        if self.noise.is_estimated() {
            if !self.noise_from_all_trials && patterns.sessions().all(has_noise_outside_folds) {
                // For its checks and its note on silent units.
                Noise::Diagonal.whiteners(patterns)?;
                let estimate = |_, session: SessionPatterns<'_>, held_out: &[usize]| {
                    let others = complement(held_out, session.conditions.len());
                    let labels: Vec<usize> =
                        others.iter().map(|&trial| session.conditions[trial]).collect();
                    self.noise.estimate(&session.activity.select_rows(&others), &labels)
                };
                return cross_validate(patterns, MOST_NOISE_ESTIMATES, estimate, whiten);
            }
            let caution = "the noise was estimated from all trials, which biases crossnobis upward; an unbiased \
                           estimate needs repeats of the conditions outside each fold, or use identity noise";
            patterns.note(Note::Caution(caution.into()));
        }
        let whiteners = self.noise.whiteners(patterns)?;
        let of_session = |session: usize, _: SessionPatterns<'_>, _: &[usize]| Ok(session);
        cross_validate(patterns, usize::MAX, of_session, |&session, rest, fold| {
            whiten(&whiteners[session], rest, fold)
        })
    }
}

/// Whether the trials outside every group of folds are enough to estimate the noise.
fn has_noise_outside_folds(session: SessionPatterns<'_>) -> bool {
    let folds = members(session.folds.iter());
    folds.chunks(folds.len().div_ceil(MOST_NOISE_ESTIMATES)).all(|group| {
        let others = complement(&group.concat(), session.conditions.len());
        let conditions = members(others.iter().map(|&trial| session.conditions[trial])).len();
        others.len() - conditions >= FEWEST_DEGREES_OF_FREEDOM
    })
}

/// The numbers below `count` that are not in `excluded`.
fn complement(excluded: &[usize], count: usize) -> Vec<usize> {
    let mut is_kept = vec![true; count];
    for &index in excluded {
        is_kept[index] = false;
    }
    (0..count).filter(|&index| is_kept[index]).collect()
}

/// The symmetrised Kullback-Leibler divergence between Poisson counts, Σ (λ − λ′)(ln λ − ln λ′) / P.
///
/// Rates are shrunk towards a prior so that none is 0: λ = (mean + weight × rate) / (1 + weight), by
/// default with rate 1 and weight 0.1, as in rsatoolbox.
///
/// ```
/// use neurogeom_core::rsa::{Poisson, Rsa};
/// use neurogeom_core::{Population, Table};
///
/// let population = Population::new(&[[1.0], [12.0]], Table::new().with("image", [0, 1])?)?;
/// let rdm = Rsa::by(["image"]).metric(Poisson::new()).run(&population)?;
/// assert!((rdm.values()[0] - 10.0 * 11_f64.ln()).abs() < 1e-12); // the rates are 1 and 11
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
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
            for mean in rates.as_mut_slice().iter_mut() {
                *mean = shrink(*mean);
            }
            for mean in logs.as_mut_slice().iter_mut() {
                *mean = shrink(*mean).ln();
            }
            (rates, logs)
        };
        if self.cross_validated {
            return cross_validate(
                patterns,
                usize::MAX,
                |_, _, _| Ok(()),
                |(), rest, fold| rates_and_logs(rest, fold),
            );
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
