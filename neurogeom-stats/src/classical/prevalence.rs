//! The share of a population that has an effect.

use std::fmt;

use crate::distribution::{beta_lower, bisect};
use crate::error::{Error, Result, check_count, check_level};

/// The share of subjects that have a true effect, from how many of their own tests were significant (Ince et al.,
/// 2021).
///
/// If k of n tests are significant at level a, a test's chance θ of being so follows Beta(k + 1, n − k + 1) cut to
/// [a, 1], and the prevalence is (θ − a) / (1 − a). That takes each test as certain to find a true effect, so it errs
/// low.
///
/// ```
/// let prevalence = neurogeom_stats::classical::Prevalence::new(64, 132, 0.05)?;
/// assert!((prevalence.mode() - 0.457735).abs() < 1e-6 && (prevalence.lower_bound() - 0.383593).abs() < 1e-6);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Prevalence {
    significant: usize,
    tests: usize,
    mode: f64,
    lower_bound: f64,
}

impl Prevalence {
    /// From the number of `tests`, and of those that were `significant` at the level `alpha`.
    ///
    /// # Errors
    /// If there are no tests or fewer than were significant, or the level is not between 0 and 1.
    pub fn new(significant: usize, tests: usize, alpha: f64) -> Result<Self> {
        check_count("tests", tests, 1)?;
        check_level(alpha)?;
        if significant > tests {
            return Err(Error::option(
                "the number that were significant",
                significant,
                format!("at most {tests}"),
            ));
        }
        // By symmetry, which keeps its precision where the cut leaves only a far tail.
        let above = |theta: f64| {
            beta_lower((tests - significant) as f64 + 1.0, significant as f64 + 1.0, 1.0 - theta)
        };
        let bound = bisect(1.0, |theta| above(theta) <= 0.95 * above(alpha));
        let prevalence = |theta: f64| ((theta - alpha) / (1.0 - alpha)).max(0.0);
        Ok(Self {
            significant,
            tests,
            mode: prevalence(significant as f64 / tests as f64),
            lower_bound: prevalence(bound),
        })
    }

    /// The most likely prevalence.
    pub fn mode(&self) -> f64 {
        self.mode
    }

    /// What the prevalence exceeds with a probability of 95%.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }
}

impl fmt::Display for Prevalence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { significant, tests, mode, lower_bound } = self;
        write!(
            f,
            "{significant} of {tests}; prevalence {mode:.2}, and above {lower_bound:.2} with 95% probability"
        )
    }
}
