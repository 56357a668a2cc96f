//! The result of a classical test.

use std::fmt;

use crate::Tail;
use crate::distribution::{f_upper, t_p};

/// The degrees of freedom of a test's reference distribution.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(untagged))]
#[non_exhaustive]
pub enum Df {
    /// A normal or exact distribution has none.
    None,
    /// Those of a t distribution.
    One(f64),
    /// Those of an F distribution's numerator and denominator.
    Two(f64, f64),
}

/// A statistic with its degrees of freedom and p-value. `Display` gives `t(9) = 2.310, p = 0.0462`.
///
/// ```
/// use neurogeom_stats::{Tail, classical::{Df, one_sample_t}};
///
/// let result = one_sample_t(&[1.0, 3.0], 1.0, Tail::Both)?;
/// assert_eq!(result.df(), Df::One(1.0));
/// assert!((result.statistic() - 1.0).abs() < 1e-12 && (result.p() - 0.5).abs() < 1e-9);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TestResult {
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::symbol::deserialize"))]
    pub(super) symbol: crate::symbol::Symbol,
    #[cfg_attr(feature = "serde", serde(with = "crate::symbol::unbounded"))]
    pub(super) statistic: f64,
    pub(super) df: Df,
    pub(super) p: f64,
    pub(super) exact: bool,
}

impl TestResult {
    pub(super) fn t(t: f64, df: f64, tail: Tail) -> Self {
        Self { symbol: "t", statistic: t, df: Df::One(df), p: t_p(t, df, tail), exact: false }
    }

    pub(super) fn f(f: f64, numerator: f64, denominator: f64) -> Self {
        let df = Df::Two(numerator, denominator);
        let p = f_upper(f, numerator, denominator);
        Self { symbol: "F", statistic: f, df, p, exact: false }
    }

    /// The statistic; for a correlation, the coefficient.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The degrees of freedom.
    pub fn df(&self) -> Df {
        self.df
    }

    /// The p-value, for the tail that was asked for.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// Whether p was counted over all arrangements of the ranks.
    pub fn is_exact(&self) -> bool {
        self.exact
    }
}

/// One row: `symbol`, `statistic`, `df`, `df_denominator`, `p` and `exact`.
impl crate::ToTable for TestResult {
    fn to_table(&self) -> crate::Tidy {
        let (df, denominator) = match self.df {
            Df::None => (None, None),
            Df::One(df) => (Some(df), None),
            Df::Two(numerator, denominator) => (Some(numerator), Some(denominator)),
        };
        crate::Tidy::new()
            .with_all("symbol", self.symbol)
            .with_all("statistic", self.statistic)
            .with_all("df", df)
            .with_all("df_denominator", denominator)
            .with_all("p", self.p)
            .with_all("exact", self.exact)
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol)?;
        match self.df {
            Df::None => {}
            Df::One(df) => write!(f, "({})", (df * 100.0).round() / 100.0)?,
            Df::Two(numerator, denominator) => write!(f, "({numerator}, {denominator})")?,
        }
        write!(f, " = {:.3}, p = ", self.statistic)?;
        if self.p < 1e-3 { write!(f, "{:.1e}", self.p) } else { write!(f, "{:.4}", self.p) }
    }
}
