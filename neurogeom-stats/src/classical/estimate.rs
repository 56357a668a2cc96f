//! Intervals, pooled estimates and effect sizes.

use std::fmt;

use super::means::two_samples;
use super::{Df, TestResult};
use crate::Digits;
use crate::Tail;
use crate::distribution::{beta_lower, bisect, normal_p};
use crate::error::{Error, Result, check_count, check_level, check_sample, check_size};

/// Clopper and Pearson's exact interval for a proportion. It covers at least as often as `level`.
///
/// ```
/// let (low, high) = neurogeom_stats::classical::clopper_pearson(0, 10, 0.95)?;
/// assert!(low == 0.0 && (high - (1.0 - 0.025_f64.powf(0.1))).abs() < 1e-12);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If there are no trials, more successes than trials, or `level` is not between 0 and 1.
pub fn clopper_pearson(successes: usize, trials: usize, level: f64) -> Result<(f64, f64)> {
    check_count("trials", trials, 1)?;
    check_level(level)?;
    if successes > trials {
        return Err(Error::option(
            "the number of successes",
            successes,
            format!("at most the {trials} trials"),
        ));
    }
    let hits = successes as f64;
    let misses = (trials - successes) as f64;
    let outside = (1.0 - level) / 2.0;
    let quantile = |a: f64, b: f64, share: f64| bisect(1.0, |x| beta_lower(a, b, x) >= share);
    let low = if successes == 0 { 0.0 } else { quantile(hits, misses + 1.0, outside) };
    Ok((low, if successes == trials { 1.0 } else { quantile(hits + 1.0, misses, 1.0 - outside) }))
}

/// Cohen's d: the mean of `first` minus that of `second`, over the pooled standard deviation.
///
/// # Errors
/// As for [`student_t`](super::student_t).
pub fn cohens_d(first: &[f64], second: &[f64]) -> Result<f64> {
    let (a, b) = two_samples(first, second, 1)?;
    Ok((a.mean - b.mean) / a.pooled_variance(&b).sqrt())
}

/// Independent estimates of one quantity, combined.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pooled {
    estimate: f64,
    variance: f64,
    weights: Vec<f64>,
}

impl Pooled {
    /// The weighted mean.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Its variance.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The weight of each estimate. They sum to 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The z-test of the pooled estimate against 0.
    pub fn z_test(&self, tail: Tail) -> TestResult {
        let z = self.estimate / self.variance.sqrt();
        TestResult { symbol: "z", statistic: z, df: Df::None, p: normal_p(z, tail), exact: false }
    }
}

impl fmt::Display for Pooled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = [self.estimate, self.variance.sqrt()];
        let [estimate, error] = numbers.map(Digits::among(numbers));
        write!(f, "{estimate:.4} ± {error:.4}")
    }
}

/// The fixed-effect mean Σ (xᵢ/vᵢ) / Σ (1/vᵢ), whose variance is 1 / Σ (1/vᵢ).
///
/// The variances must not depend on the estimates' own errors, or the mean is biased.
///
/// # Errors
/// If there are no estimates, a value is not finite, the lengths differ, or a variance is not
/// positive.
pub fn inverse_variance_pool(estimates: &[f64], variances: &[f64]) -> Result<Pooled> {
    check_size("variances, one per estimate", estimates.len(), variances.len())?;
    check_sample("the estimates", estimates, 1)?;
    check_sample("the variances", variances, 1)?;
    let least = variances.iter().copied().fold(f64::INFINITY, f64::min);
    if least <= 0.0 {
        return Err(Error::option("a variance", least, "positive"));
    }
    let total: f64 = variances.iter().map(|variance| least / variance).sum();
    let weights: Vec<f64> = variances.iter().map(|variance| least / variance / total).collect();
    Ok(Pooled {
        estimate: crate::moments::dot(&weights, estimates),
        variance: least / total,
        weights,
    })
}

/// One row: `estimate` and `variance`.
impl crate::ToTable for Pooled {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new().with_all("estimate", self.estimate).with_all("variance", self.variance)
    }
}
