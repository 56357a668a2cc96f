//! Principal component analysis.

use std::fmt;

use crate::error::{Error, Result, check_at_least, check_size};
use crate::numerics::{dot, principal_axes, product, subtract_row, weighted_mean};
use crate::{Matrix, ToMatrix};

/// The principal components of a samples × units matrix: the eigenvectors of its covariance, from the
/// largest variance down. Those without variance are left out.
///
/// ```
/// use neurogeom_core::dimensionality::Pca;
///
/// let pca = Pca::fit(&[[-3.0, 0.0], [3.0, 0.0], [0.0, -1.0], [0.0, 1.0]])?;
/// assert!((pca.explained()[0] - 0.9).abs() < 1e-12);
/// assert!((pca.project(&[[2.0, 5.0]], 1)?[(0, 0)] - 2.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Pca {
    mean: Vec<f64>,
    variances: Vec<f64>,
    components: Matrix,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Pca {
    mean: Vec<f64>,
    variances: Vec<f64>,
    components: Matrix,
});

#[cfg(feature = "serde")]
impl Pca {
    fn is_whole(&self) -> bool {
        self.components.nrows() == self.variances.len()
            && self.components.ncols() == self.mean.len()
    }
}

impl Pca {
    /// Finds the components of `samples`, which are centred but not scaled.
    ///
    /// # Errors
    /// If the samples are not finite, are fewer than 2, or are all equal.
    pub fn fit(samples: &(impl ToMatrix + ?Sized)) -> Result<Self> {
        let samples = samples.to_matrix()?;
        check_at_least("the number of samples", samples.nrows(), 2)?;
        check_at_least("the number of units", samples.ncols(), 1)?;
        let mean = weighted_mean(&samples, &vec![1.0; samples.nrows()]);
        let (scatter, mut components) = principal_axes(&subtract_row(&samples, &mean))?;
        if scatter.is_empty() {
            return Err(Error::InvalidData(
                "all samples are equal, so there are no principal components".into(),
            ));
        }
        components.rows_mut().for_each(super::orient);
        let variances = scatter.iter().map(|sum| sum / (samples.nrows() - 1) as f64).collect();
        Ok(Self { mean, variances, components })
    }

    /// The mean sample.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The components, as orthonormal rows whose largest entry is positive.
    pub fn components(&self) -> &Matrix {
        &self.components
    }

    /// The variance along each component, with divisor n − 1.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// Each component's share of the total variance.
    pub fn explained(&self) -> Vec<f64> {
        let total: f64 = self.variances.iter().sum();
        self.variances.iter().map(|variance| variance / total).collect()
    }

    /// (Σλ)² / Σλ² of the variances λ: the number of equally strong dimensions with the same spread.
    pub fn participation_ratio(&self) -> f64 {
        let shares = self.explained();
        dot(&shares, &shares).recip()
    }

    /// The coordinates of `samples` along the first `count` components.
    ///
    /// # Errors
    /// If the samples are not finite or have other units, or there are fewer components than `count`.
    pub fn project(&self, samples: &(impl ToMatrix + ?Sized), count: usize) -> Result<Matrix> {
        let samples = samples.to_matrix()?;
        check_size("units, as in the fit", self.mean.len(), samples.ncols())?;
        if count > self.variances.len() {
            return Err(Error::option(
                "the number of components",
                count,
                format!("at most {}", self.variances.len()),
            ));
        }
        Ok(product(
            subtract_row(&samples, &self.mean).as_faer(),
            self.components.as_faer().subrows(0, count).transpose(),
        ))
    }
}

impl fmt::Display for Pca {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} components, participation ratio {:.2}; the first explain",
            self.variances.len(),
            self.participation_ratio()
        )?;
        self.explained().iter().take(5).try_for_each(|share| write!(f, " {:.1}%", 100.0 * share))
    }
}

/// The [participation ratio](Pca::participation_ratio) of a samples × units matrix. With few samples it
/// underestimates that of the population.
///
/// # Errors
/// As for [`Pca::fit`].
pub fn participation_ratio(samples: &(impl ToMatrix + ?Sized)) -> Result<f64> {
    Ok(Pca::fit(samples)?.participation_ratio())
}

/// A row per `component`, from 1: its `variance`, and the share `explained`.
impl crate::ToTable for Pca {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("component", 1..=self.variances.len())
            .with("variance", &self.variances)
            .with("explained", self.explained())
    }
}
