//! Covariance shrunk towards a multiple of the identity.

use faer::Mat;

use super::{dot, gram};
use crate::Matrix;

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
    /// The weight of the identity. It is never quite 0, so the result can be inverted.
    pub(crate) fn shrinkage(&self) -> f64 {
        let error = (self.fourth_moment - self.squared_norm) / self.samples;
        let distance = self.squared_norm - self.trace * self.trace / self.units;
        if distance > 0.0 { (error / distance).clamp(1e-6, 1.0) } else { 1.0 }
    }
}

/// The lower triangle of the Ledoit-Wolf covariance of centred rows, with divisor n.
pub(crate) fn shrunk_covariance(residuals: &Matrix) -> Mat<f64> {
    let samples = residuals.nrows() as f64;
    let units = residuals.ncols();
    let mut covariance = gram(residuals.as_faer().transpose()) / samples;
    let diagonal: Vec<f64> = (0..units).map(|unit| covariance[(unit, unit)]).collect();
    let trace: f64 = diagonal.iter().sum();
    let shrinkage = LedoitWolf {
        samples,
        units: units as f64,
        trace,
        squared_norm: 2.0 * covariance.squared_norm_l2() - dot(&diagonal, &diagonal),
        fourth_moment: residuals.rows().map(|row| dot(row, row).powi(2)).sum::<f64>() / samples,
    }
    .shrinkage();
    covariance *= faer::Scale(1.0 - shrinkage);
    for unit in 0..units {
        covariance[(unit, unit)] += shrinkage * trace / units as f64;
    }
    covariance
}
