//! An estimate whose variance comes from one or more sources.

use std::fmt;

use super::TestResult;
use crate::distribution::t_critical;
use crate::error::{Error, Result, check_count, check_finite, check_level};
use crate::moments::ratio;
use crate::{Digits, Tail, Tidy, ToTable};

/// A value with its standard error, and the degrees of freedom of that error.
///
/// ```
/// use neurogeom_stats::{Tail, classical::Estimate};
///
/// // Two independent sources of variance, each known from 9 degrees of freedom.
/// let estimate = Estimate::new(1.5, &[(0.125, 9.0), (0.125, 9.0)])?;
/// assert_eq!(estimate.standard_error(), 0.5);
/// assert!((estimate.df() - 18.0).abs() < 1e-12 && estimate.t_test(Tail::Both).p() < 0.01);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Estimate {
    value: f64,
    standard_error: f64,
    df: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    range: Option<(f64, f64)>,
}

#[cfg(feature = "serde")]
crate::deserialize_if_whole!(Estimate { value: f64, standard_error: f64, df: f64, range: Option<(f64, f64)> });

#[cfg(feature = "serde")]
impl Estimate {
    fn is_whole(&self) -> bool {
        self.standard_error >= 0.0 && self.df > 0.0
    }
}

impl Estimate {
    /// From independent `(variance, degrees of freedom)` sources. The variances v add, and the degrees of
    /// freedom are (Σ v)² / Σ (v² / df) (Satterthwaite, 1946).
    ///
    /// # Errors
    /// If there is no source, a number is not finite, a variance is negative or a df is not positive.
    pub fn new(value: f64, sources: &[(f64, f64)]) -> Result<Self> {
        check_count("sources of variance", sources.len(), 1)?;
        check_finite("the estimate", &[value])?;
        for &(variance, df) in sources {
            check_finite("a variance and its degrees of freedom", &[variance, df])?;
            if variance < 0.0 || df <= 0.0 {
                return Err(Error::Undefined(format!(
                    "a variance of {variance} with {df} degrees of freedom is impossible"
                )));
            }
        }
        let total: f64 = sources.iter().map(|(variance, _)| variance).sum();
        let df = if total > 0.0 {
            let shares = sources.iter().map(|(variance, df)| (variance / total).powi(2) / df);
            shares.sum::<f64>().recip()
        } else {
            sources[0].1
        };
        Ok(Self { value, standard_error: total.sqrt(), df, range: None })
    }

    /// The same, for a quantity that cannot leave a range, such as an accuracy. Its intervals stop at the range's ends.
    #[must_use]
    pub fn within(self, least: f64, most: f64) -> Self {
        Self { range: Some((least.max(f64::MIN), most.min(f64::MAX))), ..self }
    }

    /// The least and the most that the quantity [can be](Self::within).
    pub fn range(&self) -> (f64, f64) {
        self.range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
    }

    /// The value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its standard error.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The degrees of freedom, which need not be whole.
    pub fn df(&self) -> f64 {
        self.df
    }

    /// Student's interval at a confidence `level` such as 0.95.
    ///
    /// # Errors
    /// Unless the level is between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<(f64, f64)> {
        check_level(level)?;
        Ok(self.ends(level))
    }

    /// The 95% [interval](Self::interval).
    pub fn interval_95(&self) -> (f64, f64) {
        self.ends(0.95)
    }

    fn ends(&self, level: f64) -> (f64, f64) {
        let reach = t_critical((1.0 - level) / 2.0, self.df) * self.standard_error;
        let (least, most) = self.range();
        ((self.value - reach).max(least), (self.value + reach).min(most))
    }

    /// The t-test of the value against 0.
    pub fn t_test(&self, tail: Tail) -> TestResult {
        TestResult::t(ratio(self.value, self.standard_error), self.df, tail)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = self.interval_95();
        let [value, low, high] =
            [self.value, low, high].map(Digits::among([self.value, low, high]));
        write!(f, "{value:.3} ({low:.3} to {high:.3})")
    }
}

/// One row: `estimate`, `standard_error`, and the 95% interval's `low` and `high`.
impl ToTable for Estimate {
    fn to_table(&self) -> Tidy {
        let (low, high) = self.interval_95();
        Tidy::new()
            .with_all("estimate", self.value)
            .with_all("standard_error", self.standard_error)
            .with_all("low", low)
            .with_all("high", high)
    }
}
