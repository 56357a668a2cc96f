//! The principal axes of trials, and their covariance shrunk towards a multiple of the identity.

use faer::{Mat, MatRef, Scale, Side};

use super::products::{add_to_diagonal, gram};
use crate::numerics::{Rows, dot, normalise, product};
use crate::{Error, Result};

/// The eigenvalues of Xᵀ X that are not zero to rounding, largest first, and their eigenvectors as rows. X is
/// `rows`, and is not centred here. The work is over its rows or its columns, whichever are fewer.
///
/// ```
/// use neurogeom_linear::{algebra::principal_axes, faer::mat};
///
/// let (scatter, axes) = principal_axes(mat![[3.0, 0.0], [-4.0, 0.0]].as_ref())?;
/// assert!(scatter.len() == 1 && (scatter[0] - 25.0).abs() < 1e-12 && axes[(0, 0)].abs() == 1.0);
/// # Ok::<(), neurogeom_linear::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite.
pub fn principal_axes(rows: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let is_wide = rows.ncols() > rows.nrows();
    let products = gram(if is_wide { rows } else { rows.transpose() });
    if !products.is_all_finite() {
        return Err(Error::Eigenvalues);
    }
    let eigen = products.self_adjoint_eigen(Side::Lower).map_err(|_| Error::Eigenvalues)?;
    let mut scatter: Vec<f64> = eigen.S().column_vector().iter().rev().copied().collect();
    let rank = scatter.iter().filter(|&&value| value > 1e-13 * scatter[0]).count();
    scatter.truncate(rank);

    let mut axes = Rows::from_faer(eigen.U().reverse_cols().subcols(0, rank).transpose());
    if is_wide {
        axes = product(axes.as_faer(), rows);
        for axis in 0..rank {
            normalise(axes.row_mut(axis));
        }
    }
    Ok((scatter, axes.as_faer().to_owned()))
}

/// The lower triangle of (1 − γ) S + γ (tr S / N) I, where S is the covariance of the `residuals`' N columns, with
/// the number of rows as its divisor. The residuals must have a mean of 0, and γ is the estimate of Ledoit and Wolf
/// (2004).
///
/// ```
/// use neurogeom_linear::{algebra::shrunk_covariance, faer::mat};
///
/// let covariance = shrunk_covariance(mat![[2.0, 2.0], [-2.0, -2.0], [0.0, 0.0], [0.0, 0.0]].as_ref());
/// assert_eq!((covariance[(0, 0)], covariance[(1, 0)]), (2.0, 1.0)); // γ is ½
/// ```
pub fn shrunk_covariance(residuals: MatRef<'_, f64>) -> Mat<f64> {
    let samples = residuals.nrows().max(1) as f64;
    let fourth_powers = residuals.row_iter().map(|row| row.squared_norm_l2().powi(2));
    let mut covariance = gram(residuals.transpose()) / samples;
    let estimate = LedoitWolf::of(&covariance, samples, fourth_powers.sum::<f64>() / samples);
    estimate.shrink(&mut covariance, estimate.shrinkage());
    covariance
}

/// The sums from which Ledoit and Wolf (2004) choose a shrinkage, for a covariance S with divisor n.
pub(crate) struct LedoitWolf {
    pub(crate) samples: f64,
    pub(crate) units: f64,
    pub(crate) trace: f64,
    /// The sum of S's squared entries.
    pub(crate) squared_norm: f64,
    /// The mean of |residual|⁴.
    pub(crate) fourth_moment: f64,
}

impl LedoitWolf {
    /// From the lower triangle of S.
    pub(crate) fn of(covariance: &Mat<f64>, samples: f64, fourth_moment: f64) -> Self {
        let variances: Vec<f64> = covariance.diagonal().column_vector().iter().copied().collect();
        Self {
            samples,
            units: variances.len() as f64,
            trace: variances.iter().sum(),
            squared_norm: 2.0 * covariance.squared_norm_l2() - dot(&variances, &variances),
            fourth_moment,
        }
    }

    /// The weight of the identity. It is never quite 0, so the result can be inverted.
    pub(crate) fn shrinkage(&self) -> f64 {
        let error = (self.fourth_moment - self.squared_norm) / self.samples;
        let distance = self.squared_norm - self.trace * self.trace / self.units;
        if distance > 0.0 { (error / distance).clamp(1e-6, 1.0) } else { 1.0 }
    }

    pub(crate) fn shrink(&self, covariance: &mut Mat<f64>, shrinkage: f64) {
        *covariance *= Scale(1.0 - shrinkage);
        add_to_diagonal(covariance, |_| shrinkage * self.trace / self.units);
    }
}
