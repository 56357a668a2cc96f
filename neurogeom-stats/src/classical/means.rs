//! t-tests and one-way analysis of variance.

use super::TestResult;
use crate::Tail;
use crate::error::{Error, Result, check_count, check_finite, check_pairs, check_sample};
use crate::moments::{Moments, mean_squares};
use crate::null::ROUNDING;

/// The one-sample t-test: t = (mean − `expected`) / (s / √n), with n − 1 degrees of freedom.
///
/// ```
/// use neurogeom_stats::{Tail, classical::one_sample_t};
///
/// let test = one_sample_t(&[1.0, 2.0, 3.0], 0.0, Tail::Both)?;
/// assert_eq!(test.to_string(), "t(2) = 3.464, p = 0.0742");
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, there are fewer than 2, or all are equal.
pub fn one_sample_t(values: &[f64], expected: f64, tail: Tail) -> Result<TestResult> {
    check_sample("the sample", values, 2)?;
    check_finite("the expected mean", &[expected])?;
    let sample = Moments::of(values);
    check_spread(sample.uncertainty(), &[])?;
    Ok(TestResult::t(
        (sample.mean - expected) / sample.uncertainty().sqrt(),
        sample.count - 1.0,
        tail,
    ))
}

/// The paired t-test: the one-sample test of `first − second` against 0.
///
/// # Errors
/// If a value is not finite, the lengths differ or are below 2, or all differences are equal.
pub fn paired_t(first: &[f64], second: &[f64], tail: Tail) -> Result<TestResult> {
    check_pairs(first, second, 2)?;
    let differences = differences(first, second);
    check_spread(Moments::of(&differences).squares / first.len() as f64, &[first, second])?;
    one_sample_t(&differences, 0.0, tail)
}

/// Student's t-test of `first` minus `second`, with a pooled variance and n₁ + n₂ − 2 degrees of
/// freedom.
///
/// # Errors
/// If a value is not finite, a sample is empty, there are fewer than 3 values in all, or both
/// samples are constant.
pub fn student_t(first: &[f64], second: &[f64], tail: Tail) -> Result<TestResult> {
    let (a, b) = two_samples(first, second, 1)?;
    Ok(TestResult::t(
        (a.mean - b.mean) / a.pooled_uncertainty(&b).sqrt(),
        a.count + b.count - 2.0,
        tail,
    ))
}

/// Welch's t-test of `first` minus `second`: t = Δmean / √(s₁²/n₁ + s₂²/n₂), with the
/// Welch-Satterthwaite degrees of freedom.
///
/// # Errors
/// If a value is not finite, a sample has fewer than 2, or both are constant.
pub fn welch_t(first: &[f64], second: &[f64], tail: Tail) -> Result<TestResult> {
    let (a, b) = two_samples(first, second, 2)?;
    let total = a.uncertainty() + b.uncertainty();
    let part = |sample: Moments| (sample.uncertainty() / total).powi(2) / (sample.count - 1.0);
    Ok(TestResult::t((a.mean - b.mean) / total.sqrt(), (part(a) + part(b)).recip(), tail))
}

/// One-way analysis of variance: F is the between-group over the within-group mean square.
///
/// ```
/// let test = neurogeom_stats::classical::anova(&[[1.0, 3.0], [2.0, 4.0], [6.0, 8.0]])?;
/// assert_eq!(test.to_string(), "F(2, 3) = 7.000, p = 0.0741");
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, there are fewer than 2 groups, one is empty, none has 2 values, or
/// every group is constant.
pub fn anova(groups: &[impl AsRef<[f64]>]) -> Result<TestResult> {
    check_count("groups", groups.len(), 2)?;
    for (index, group) in groups.iter().enumerate() {
        check_sample(&format!("group {index}"), group.as_ref(), 1)?;
    }
    check_count(
        "values in all",
        groups.iter().map(|group| group.as_ref().len()).sum(),
        groups.len() + 1,
    )?;
    let [(between, numerator), (within, denominator)] = mean_squares(groups);
    check_spread(within, &[])?;
    Ok(TestResult::f(between / within, numerator, denominator))
}

pub(crate) fn differences(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a - b).collect()
}

pub(super) fn two_samples(
    first: &[f64],
    second: &[f64],
    each: usize,
) -> Result<(Moments, Moments)> {
    check_sample("the first sample", first, each)?;
    check_sample("the second sample", second, each)?;
    check_count("values in all", first.len() + second.len(), 3)?;
    let a = Moments::of(first);
    let b = Moments::of(second);
    check_spread(a.squares + b.squares, &[])?;
    Ok((a, b))
}

/// Requires a variance above 0, and above the rounding of the values it was `derived_from`.
fn check_spread(variance: f64, derived_from: &[&[f64]]) -> Result<()> {
    let largest =
        derived_from.iter().copied().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
    if variance.sqrt() > 0.02 * ROUNDING * largest {
        return Ok(());
    }
    Err(Error::Undefined(
        "the values are constant, so there is no variance to test against; use a permutation or rank test".into(),
    ))
}
