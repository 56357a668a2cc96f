//! Scores of how alike two RDMs are.

use itertools::iproduct;
use neurogeom_stats::classical::{kendall_tau_a, ranks};

use crate::error::{Error, Result, check_at_least, check_size};
use crate::numerics::{cosine, dot, normalise};

/// A score of how alike two RDMs are; larger is more alike. Use it through
/// [`Rdm::compare`](super::Rdm::compare), which matches the conditions.
///
/// A closure on the two upper triangles is a comparison too.
///
/// ```
/// use neurogeom_core::rsa::{Rdm, RdmComparison};
///
/// struct LargestGap;
///
/// impl RdmComparison for LargestGap {
///     fn compare(&self, a: &[f64], b: &[f64]) -> neurogeom_core::Result<f64> {
///         Ok(-a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max))
///     }
/// }
///
/// let [a, b] = [1.0, 3.0].map(|d| Rdm::numbered(&[[0.0, d], [d, 0.0]]));
/// assert_eq!(a?.compare(&b?, LargestGap)?, -2.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait RdmComparison: Sync {
    /// The score of two lists of dissimilarities of the same pairs.
    ///
    /// # Errors
    /// If the lists differ in length or the score does not exist, as for a constant list.
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64>;

    /// The form in which subjects' RDMs are averaged for a [noise ceiling](super::noise_ceiling), so
    /// that the average scores best against them. By default they are left as they are.
    ///
    /// # Errors
    /// If there is no such form.
    fn normalize(&self, values: &[f64]) -> Result<Vec<f64>> {
        Ok(values.to_vec())
    }

    /// Whether it needs whole upper triangles, rather than any list of pairs. By default not.
    fn needs_every_pair(&self) -> bool {
        false
    }

    /// The score of each of `models` against each of `data`, model after model. Implement it to prepare each list once.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare).
    fn compare_each(&self, data: &[Vec<f64>], models: &[Vec<f64>]) -> Result<Vec<f64>> {
        iproduct!(models, data).map(|(model, own)| self.compare(own, model)).collect()
    }
}

impl<F: Fn(&[f64], &[f64]) -> f64 + Sync> RdmComparison for F {
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64> {
        check_lists(a, b)?;
        Some(self(a, b)).filter(|score| score.is_finite()).ok_or_else(|| {
            crate::Error::Custom("the comparison gave a score that is not finite".into())
        })
    }
}

/// The standard comparisons; see also [`Whitened`](super::Whitened).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// Pearson's correlation.
    Pearson,
    /// Spearman's rank correlation. It favours models with many ties.
    Spearman,
    /// The expected Spearman correlation when ties are broken at random (Schütt et al., 2023).
    RhoA,
    /// Kendall's τ-a, which does not favour ties either.
    TauA,
    /// The cosine, for measures with a meaningful zero such as crossnobis.
    Cosine,
}

impl Comparison {
    fn of_normalised(self, a: &[f64], b: &[f64]) -> Result<f64> {
        if self != Self::RhoA {
            return Ok(cosine(check_direction(a)?, check_direction(b)?));
        }
        check_at_least("the number of dissimilarities", a.len(), 2)?;
        let count = a.len() as f64;
        Ok(12.0 * dot(a, b) / (count.powi(3) - count))
    }
}

impl RdmComparison for Comparison {
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64> {
        check_lists(a, b)?;
        match self {
            Self::TauA => Ok(kendall_tau_a(a, b)?),
            _ => self.of_normalised(&self.normalize(a)?, &self.normalize(b)?),
        }
    }

    fn compare_each(&self, data: &[Vec<f64>], models: &[Vec<f64>]) -> Result<Vec<f64>> {
        if *self == Self::TauA {
            return iproduct!(models, data).map(|(model, own)| self.compare(own, model)).collect();
        }
        let prepared = |lists: &[Vec<f64>]| {
            lists.iter().map(|list| self.normalize(list)).collect::<Result<Vec<_>>>()
        };
        let (data, models) = (prepared(data)?, prepared(models)?);
        iproduct!(&models, &data)
            .map(|(model, own)| {
                check_lists(own, model).and_then(|()| self.of_normalised(own, model))
            })
            .collect()
    }

    fn normalize(&self, values: &[f64]) -> Result<Vec<f64>> {
        let mut values = match self {
            Self::Spearman | Self::RhoA | Self::TauA => return Ok(centred(&ranks(values)?)),
            Self::Pearson => centred(values),
            Self::Cosine => values.to_vec(),
        };
        normalise(&mut values);
        Ok(values)
    }
}

pub(super) fn check_lists(a: &[f64], b: &[f64]) -> Result<()> {
    check_size("dissimilarities, as in the other RDM", a.len(), b.len())?;
    check_at_least("the number of dissimilarities", a.len(), 1)?;
    match a.iter().chain(b).find(|value| !value.is_finite()) {
        Some(bad) => Err(Error::option("a dissimilarity", bad, "finite")),
        None => Ok(()),
    }
}

pub(super) fn check_direction(values: &[f64]) -> Result<&[f64]> {
    if values.iter().any(|&value| value != 0.0) {
        return Ok(values);
    }
    Err(Error::InvalidData(
        "all dissimilarities of an RDM are equal, so this comparison does not exist".into(),
    ))
}

/// Deviations from the mean, which are exactly 0 for equal values.
pub(super) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = neurogeom_stats::statistic::mean(&[values]);
    values.iter().map(|value| value - mean).collect()
}
