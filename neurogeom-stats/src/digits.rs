//! Numbers that keep their digits in any unit of measure.

use std::fmt;

/// Shows a number with the decimals of its format, three by default. Where those would leave it under two digits, as
/// in volts or tesla, or where it is huge, it gets three digits and an exponent instead.
///
/// ```
/// use neurogeom_stats::Digits;
///
/// assert_eq!(format!("{:.4}, {}", Digits::of(0.25), Digits::of(3e-13)), "0.2500, 3.00e-13");
/// // In a table the largest number decides, so rounding errors stay zeros.
/// let digits = Digits::among([0.25, 3e-13]);
/// assert_eq!(format!("{:>7}", digits(3e-13)), "  0.000");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Digits {
    value: f64,
    scale: f64,
}

impl Digits {
    /// A number that stands alone.
    pub fn of(value: f64) -> Self {
        Self { value, scale: value.abs() }
    }

    /// A function that shows numbers in the notation that suits the largest of `values`.
    pub fn among(values: impl IntoIterator<Item = f64>) -> impl Fn(f64) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let scale = finite.map(f64::abs).fold(0.0, f64::max);
        move |value| Self { value, scale }
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(3);
        let least = 10f64.powf(1.0 - decimals as f64);
        let size = self.value.abs();
        let text = if size == 0.0 || (least..1e6).contains(&self.scale) {
            format!("{size:.decimals$}")
        } else {
            format!("{size:.2e}")
        };
        f.pad_integral(self.value >= 0.0 || self.value.is_nan(), "", &text)
    }
}
