//! Tail probabilities that keep their relative precision far out, over statrs.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::beta::checked_beta_reg;

use crate::Tail;

/// P(Z > z). libm's `erfc` is good to the last digit; that of statrs only to about 1e-10.
pub(crate) fn normal_upper(z: f64) -> f64 {
    0.5 * libm::erfc(z * std::f64::consts::FRAC_1_SQRT_2)
}

/// The level at which the percentile interval of a mean of `count` values is as wide as Student's at `level`
/// (Hesterberg, 2015).
pub(crate) fn expanded_level(level: f64, count: usize) -> f64 {
    let df = count as f64 - 1.0;
    1.0 - 2.0 * normal_upper((count as f64 / df).sqrt() * t_critical((1.0 - level) / 2.0, df))
}

pub(crate) fn normal_p(z: f64, tail: Tail) -> f64 {
    tail.p_value(normal_upper(-z), normal_upper(z))
}

/// The z with P(Z ≤ z) = `share`, which must lie in [0, 1].
pub(crate) fn normal_quantile(share: f64) -> f64 {
    Normal::standard().inverse_cdf(share)
}

/// P(Beta(a, b) ≤ x), for positive shapes and x in [0, 1].
pub(crate) fn beta_lower(a: f64, b: f64, x: f64) -> f64 {
    checked_beta_reg(a, b, x).unwrap_or(f64::NAN)
}

pub(crate) fn f_upper(f: f64, numerator: f64, denominator: f64) -> f64 {
    let odds = f * numerator / denominator;
    if f < 1.0 {
        // The other form would lose a small `odds` by adding it to 1.
        return 1.0 - beta_lower(numerator / 2.0, denominator / 2.0, odds / (1.0 + odds));
    }
    beta_lower(denominator / 2.0, numerator / 2.0, (1.0 + odds).recip())
}

pub(crate) fn t_p(t: f64, df: f64, tail: Tail) -> f64 {
    let beyond = f_upper(t * t, 1.0, df) / 2.0;
    if t > 0.0 { tail.p_value(1.0 - beyond, beyond) } else { tail.p_value(beyond, 1.0 - beyond) }
}

/// The F whose upper tail holds `share`.
pub(crate) fn f_critical(share: f64, numerator: f64, denominator: f64) -> f64 {
    bisect(1e300, |f| f_upper(f, numerator, denominator) <= share)
}

/// The t whose upper tail holds `share`, at most one half.
pub(crate) fn t_critical(share: f64, df: f64) -> f64 {
    f_critical(2.0 * share, 1.0, df).sqrt()
}

/// The least number from 0 to `most` at which the monotone `reached` holds, to the last bit.
pub(crate) fn bisect(most: f64, reached: impl Fn(f64) -> bool) -> f64 {
    // Positive floats are ordered like their bits.
    let mut low = 0;
    let mut high = most.to_bits();
    while low < high {
        let middle = low + (high - low) / 2;
        if reached(f64::from_bits(middle)) { high = middle } else { low = middle + 1 }
    }
    f64::from_bits(low)
}
