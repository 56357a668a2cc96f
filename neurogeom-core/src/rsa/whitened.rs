//! Comparisons that allow for the dependence between an RDM's entries.

use super::RdmComparison;
use super::comparison::{centred, check_direction, check_lists};
use super::rdm::entry;
use crate::Matrix;
use crate::error::{Error, Result, check_size};
use crate::numerics::{Cholesky, cosine, dot, double_centred};

/// The cosine or correlation of two RDMs under the inner product uᵀ V⁻¹ v (Diedrichsen et al., 2021).
///
/// Entries that share a condition have correlated errors. V = (C Σ Cᵀ)∘² is their covariance, for the
/// pairwise contrasts C and the covariance Σ between conditions. It is never formed, so the cost is that
/// of conditions × conditions matrices. With Σ = I, the cosine is that of the double-centred RDMs.
///
/// ```
/// use neurogeom_core::rsa::{Rdm, Whitened};
///
/// let rdm = Rdm::numbered(&[[0.0, 1.0, 4.0], [1.0, 0.0, 1.0], [4.0, 1.0, 0.0]])?;
/// let doubled = Rdm::numbered(&[[0.0, 2.0, 8.0], [2.0, 0.0, 2.0], [8.0, 2.0, 0.0]])?;
/// assert!((rdm.compare(&doubled, Whitened::cosine())? - 1.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Whitened {
    centre: bool,
    covariance: Option<Matrix>,
}

impl Whitened {
    /// The whitened cosine.
    pub fn cosine() -> Self {
        Self { centre: false, covariance: None }
    }

    /// The whitened correlation: each RDM's mean is subtracted first.
    pub fn pearson() -> Self {
        Self { centre: true, covariance: None }
    }

    /// Sets Σ, the covariance of the errors of the conditions' patterns, in the order of the RDM that
    /// [`compare`](super::Rdm::compare) is called on. By default it is the identity.
    #[must_use]
    pub fn condition_covariance(self, covariance: Matrix) -> Self {
        Self { covariance: Some(covariance), ..self }
    }

    /// Coordinates in which the inner product is the plain one.
    fn features(&self, values: &[f64]) -> Result<Matrix> {
        let count = (2 * values.len()).isqrt() + 1;
        check_size("dissimilarities of a whole RDM", count * (count - 1) / 2, values.len())?;
        let values = if self.centre { centred(values) } else { values.to_vec() };
        check_direction(&values)?;
        let square = Matrix::build(count, count, |a, b| entry(&values, count, a, b));
        let Some(covariance) = &self.covariance else { return Ok(double_centred(&square)) };
        check_size("rows of the covariance, one per condition", count, covariance.nrows())?;
        check_size("columns of the covariance, one per condition", count, covariance.ncols())?;
        let against_first = |of: &Matrix| {
            Matrix::build(count - 1, count - 1, |a, b| {
                of[(a + 1, b + 1)] - of[(a + 1, 0)] - of[(0, b + 1)] + of[(0, 0)]
            })
        };
        let factor =
            Cholesky::new(against_first(covariance).as_faer().to_owned()).map_err(|_| {
                Error::InvalidData(
                    "the covariance between conditions is not positive definite".into(),
                )
            })?;
        let mut features = against_first(&square);
        factor.whiten(&mut features);
        features = features.transpose();
        factor.whiten(&mut features);
        Ok(features)
    }
}

impl RdmComparison for Whitened {
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64> {
        check_lists(a, b)?;
        Ok(cosine(self.features(a)?.as_slice(), self.features(b)?.as_slice()))
    }

    fn normalize(&self, values: &[f64]) -> Result<Vec<f64>> {
        let features = self.features(values)?;
        let length = dot(features.as_slice(), features.as_slice()).sqrt();
        Ok(values.iter().map(|value| value / length).collect())
    }

    fn needs_every_pair(&self) -> bool {
        true
    }
}
