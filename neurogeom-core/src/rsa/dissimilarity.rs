//! Dissimilarities between condition means.

use std::fmt;

use super::rdm::pairs;
use super::{Noise, Patterns};
use crate::error::{Error, Result};
use crate::numerics::{axpy, distances_squared, dot, group_means, normalise};

/// A measure of how different two conditions' activity is.
///
/// A closure on two condition means is a dissimilarity too.
///
/// ```
/// use neurogeom_core::rsa::{Dissimilarity, Patterns, Rsa};
/// use neurogeom_core::{Result, synthetic::Synthetic};
///
/// /// Ignores the pattern, and compares only the summed activity.
/// struct TotalRate;
///
/// impl Dissimilarity for TotalRate {
///     fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
///         let totals: Vec<f64> = patterns.means().rows().map(|mean| mean.iter().sum()).collect();
///         let later = |a: usize| totals[a + 1..].iter().map(|other| (totals[a] - other).abs()).collect::<Vec<_>>();
///         Ok((0..totals.len()).flat_map(later).collect())
///     }
/// }
///
/// let population = Synthetic::cube().generate()?;
/// let total = |a: &[f64], b: &[f64]| (a.iter().sum::<f64>() - b.iter().sum::<f64>()).abs();
/// let from_type = Rsa::by(["a", "b"]).metric(TotalRate).run(&population)?;
/// assert_eq!(from_type, Rsa::by(["a", "b"]).metric(total).run(&population)?);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait Dissimilarity: Send + Sync {
    /// The value for each pair of conditions: the RDM's upper triangle, row after row.
    ///
    /// # Errors
    /// If the measure does not exist for these data.
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>>;
}

impl<F: Fn(&[f64], &[f64]) -> f64 + Send + Sync> Dissimilarity for F {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        let means = patterns.means();
        Ok(pairs(means.nrows()).map(|(a, b)| self(means.row(a), means.row(b))).collect())
    }
}

impl fmt::Debug for dyn Dissimilarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Dissimilarity")
    }
}

/// The measures that need only the condition means. δ is their difference, and P the number of units.
///
/// Noise inflates them all; [`Crossnobis`](super::Crossnobis) is unbiased.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// ‖δ‖, as in SciPy.
    Euclidean,
    /// ‖δ‖² / P, which rsatoolbox calls `euclidean`.
    SquaredEuclidean,
    /// 1 − the cosine between the means.
    Cosine,
    /// 1 − the Pearson correlation between the means, across units.
    Correlation,
}

impl Dissimilarity for Metric {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        patterns.note_if_unequal();
        let mut means = patterns.means();
        let units = means.ncols() as f64;
        if matches!(self, Self::Cosine | Self::Correlation) {
            for (mean, condition) in means.rows_mut().zip(patterns.conditions()) {
                let size = dot(mean, mean);
                let centre =
                    if *self == Self::Correlation { mean.iter().sum::<f64>() / units } else { 0.0 };
                for value in mean.iter_mut() {
                    *value -= centre;
                }
                if dot(mean, mean) <= 1e-28 * size {
                    return Err(Error::InvalidData(format!(
                        "all units have the same mean in condition {condition}, so it has no \
                         direction; use a Euclidean measure or a longer window"
                    )));
                }
                normalise(mean);
            }
        }
        let squared = distances_squared(&means);
        let value = |pair| match self {
            Self::Euclidean => f64::sqrt(squared[pair]),
            Self::SquaredEuclidean => squared[pair] / units,
            Self::Cosine | Self::Correlation => squared[pair] / 2.0,
        };
        Ok(pairs(means.nrows()).map(value).collect())
    }
}

/// The squared Mahalanobis distance per unit, δᵀ Σ⁻¹ δ / P.
#[derive(Debug, Clone, PartialEq)]
pub struct Mahalanobis {
    noise: Noise,
}

impl Default for Mahalanobis {
    fn default() -> Self {
        Self { noise: Noise::ShrinkToDiagonal }
    }
}

impl Mahalanobis {
    /// The distance with [`Noise::ShrinkToDiagonal`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the noise covariance Σ.
    #[must_use]
    pub fn noise(self, noise: Noise) -> Self {
        Self { noise }
    }
}

impl Dissimilarity for Mahalanobis {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        patterns.note_if_unequal();
        let count = patterns.conditions().len();
        let mut total = crate::Matrix::zeros(count, count);
        for (whitener, super::SessionPatterns { activity, conditions: labels, .. }) in
            self.noise.whiteners(patterns)?.iter().zip(patterns.sessions())
        {
            let means = whitener.apply(group_means(activity, labels, count));
            axpy(total.as_mut_slice(), 1.0, distances_squared(&means).as_slice());
        }
        Ok(pairs(count).map(|pair| total[pair] / patterns.population.unit_count() as f64).collect())
    }
}
