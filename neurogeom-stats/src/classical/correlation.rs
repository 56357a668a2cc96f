//! Pearson, Spearman and partial correlation.

use super::ranks::mid_ranks;
use super::{LeastSquares, TestResult};
use crate::Tail;
use crate::error::{Error, Result, check_pairs};
use crate::moments::{Moments, dot, standardised};

/// Pearson's r, tested by t = r √(df / (1 − r²)) with df = n − 2.
///
/// ```
/// use neurogeom_stats::{Tail, classical::pearson};
///
/// let test = pearson(&[1.0, 2.0, 3.0, 4.0], &[1.0, 3.0, 2.0, 4.0], Tail::Both)?;
/// assert_eq!(test.to_string(), "r(2) = 0.800, p = 0.2000");
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, the lengths differ or are below 3, or a sample is constant.
pub fn pearson(x: &[f64], y: &[f64], tail: Tail) -> Result<TestResult> {
    check_pairs(x, y, 3)?;
    correlate("r", x, y, x.len() - 2, tail)
}

/// Spearman's ρ: [`pearson`] on the ranks, with the same t approximation. For few values, a
/// [`Permutation`](crate::Permutation) test of [`statistic::spearman`](crate::statistic::spearman)
/// is exact.
///
/// # Errors
/// As for [`pearson`].
pub fn spearman(x: &[f64], y: &[f64], tail: Tail) -> Result<TestResult> {
    check_pairs(x, y, 3)?;
    correlate("rho", &mid_ranks(x).ranks, &mid_ranks(y).ranks, x.len() - 2, tail)
}

/// The Pearson correlation of what is left of `x` and `y` after regressing each on `controls`, with
/// n − 2 − k degrees of freedom for k controls. Pass [`ranks`](super::ranks()) for a partial Spearman.
///
/// # Errors
/// If a value is not finite, the lengths differ or are below k + 3, the controls are collinear, or
/// they explain `x` or `y` completely.
pub fn partial_correlation(
    x: &[f64],
    y: &[f64],
    controls: &[impl AsRef<[f64]>],
    tail: Tail,
) -> Result<TestResult> {
    check_pairs(x, y, controls.len() + 3)?;
    let model = LeastSquares::new(x.len(), controls)?;
    let remainder = |values: &[f64]| {
        let residuals = model.fit(values)?.residuals().to_vec();
        if dot(&residuals, &residuals) <= 1e-20 * Moments::of(values).squares {
            return Err(Error::Undefined(
                "the controls leave no variance in one of the variables".into(),
            ));
        }
        Ok(residuals)
    };
    correlate("r", &remainder(x)?, &remainder(y)?, x.len() - 2 - controls.len(), tail)
}

fn correlate(
    symbol: &'static str,
    x: &[f64],
    y: &[f64],
    df: usize,
    tail: Tail,
) -> Result<TestResult> {
    let (x, y) = standardised(x).zip(standardised(y)).ok_or_else(constant)?;
    let r = dot(&x, &y).clamp(-1.0, 1.0);
    // The residual's length gives 1 − r² without cancellation when r is near ±1.
    let unexplained: f64 = x.iter().zip(&y).map(|(x, y)| (y - r * x).powi(2)).sum();
    let t = TestResult::t(r * (df as f64 / unexplained).sqrt(), df as f64, tail);
    Ok(TestResult { symbol, statistic: r, ..t })
}

pub(super) fn constant() -> Error {
    Error::Undefined("one of the samples is constant, so there is no correlation".into())
}
