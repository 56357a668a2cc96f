//! Special functions and small sums.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use statrs::distribution::{ContinuousCDF, Normal};

pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// For a share strictly between 0 and 1.
pub(crate) fn normal_quantile(share: f64) -> f64 {
    Normal::standard().inverse_cdf(share)
}

/// The modified Bessel function Iₙ(x) e⁻ˣ, for x ≥ 0. The midpoint rule converges geometrically on its
/// periodic integrand, once the points resolve the peak.
pub(crate) fn scaled_bessel(order: f64, x: f64) -> f64 {
    let points = 32 + (8.0 * x.sqrt()) as u32;
    let angles = (0..points).map(|k| PI * (f64::from(k) + 0.5) / f64::from(points));
    angles.map(|angle| (x * (angle.cos() - 1.0)).exp() * (order * angle).cos()).sum::<f64>()
        / f64::from(points)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    neurogeom_stats::statistic::mean(&[values])
}

/// The variance with divisor n − 1; 0 for one value.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
        / (values.len().max(2) - 1) as f64
}

pub(crate) fn logistic(z: f64) -> f64 {
    (1.0 + (-z).exp()).recip()
}
