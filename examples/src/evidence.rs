//! What was measured for a claim or for its control, and whether it passes the claim's test.

use std::fmt::Display;

use neurogeom_stats::Tail;
use neurogeom_stats::classical::{RankMethod, TestResult, mann_whitney, one_sample_t, spearman};

use crate::mean;

/// The level of the tests in the studies.
pub const LEVEL: f64 = 0.05;

/// The level of a row whose control differs from nothing but by chance. At [`LEVEL`], one such control in twenty would
/// pass, and a study has up to a dozen.
pub(crate) const STRICT_LEVEL: f64 = 0.005;

/// A measurement in words, and whether it passes.
#[derive(Debug, Clone)]
pub struct Evidence {
    text: String,
    passes: bool,
    /// The largest p of the tests that had to be significant.
    p: f64,
}

impl Evidence {
    /// A measurement that the study has judged itself.
    pub fn new(text: impl Display, passes: bool) -> Self {
        Self { text: text.to_string(), passes, p: 0.0 }
    }

    /// A measurement that passes if `p` is significant.
    pub fn with_p(text: impl Display, p: f64) -> Self {
        let shown = if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") };
        Self { text: format!("{text}, {shown}"), passes: p <= LEVEL, p }
    }

    /// Whether `after` is above `before`, by a one-tailed Mann-Whitney test.
    pub fn rises(before: &[f64], after: &[f64]) -> Self {
        Self::changes(before, after, Tail::Upper)
    }

    /// Whether `after` is below `before`, likewise.
    pub fn falls(before: &[f64], after: &[f64]) -> Self {
        Self::changes(before, after, Tail::Lower)
    }

    /// Whether a two-tailed Mann-Whitney test finds no difference.
    pub fn stays(before: &[f64], after: &[f64]) -> Self {
        let changed = Self::changes(before, after, Tail::Both);
        Self::new(changed.text, !changed.passes)
    }

    /// Whether the mean of `values` is above `level`, by a one-tailed t-test.
    pub fn above(values: &[f64], level: f64) -> Self {
        Self::beyond(values, level, Tail::Upper)
    }

    /// Whether it is below, likewise.
    pub fn below(values: &[f64], level: f64) -> Self {
        Self::beyond(values, level, Tail::Lower)
    }

    /// Whether Spearman's correlation is significant in the direction of `tail`.
    pub fn correlates(x: &[f64], y: &[f64], tail: Tail) -> Self {
        match spearman(x, y, tail) {
            Ok(test) => Self::with_p(format!("Spearman {:.2}", test.statistic()), test.p()),
            Err(_) => Self::new("no correlation is defined", false),
        }
    }

    /// Both measurements, which pass only together.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            text: format!("{}; {}", self.text, other.text),
            passes: self.passes && other.passes,
            p: self.p.max(other.p),
        }
    }

    /// Says what was measured.
    #[must_use]
    pub fn of(self, subject: impl Display) -> Self {
        Self { text: format!("{subject}: {}", self.text), ..self }
    }

    /// Whether it passes.
    pub fn passes(&self) -> bool {
        self.passes
    }

    pub(crate) fn passes_at(&self, level: f64) -> bool {
        self.passes && self.p <= level
    }

    fn changes(before: &[f64], after: &[f64], tail: Tail) -> Self {
        let text = format!("{} to {}", rounded_mean(before), rounded_mean(after));
        Self::tested(text, mann_whitney(after, before, tail, RankMethod::Auto).ok())
    }

    fn beyond(values: &[f64], level: f64, tail: Tail) -> Self {
        // Equal values have no t, but the sign test still applies.
        if let [first, ..] = *values
            && values.iter().all(|&value| value == first)
        {
            let is_beyond = if tail == Tail::Upper { first > level } else { first < level };
            let p = if is_beyond { 0.5_f64.powi(values.len() as i32) } else { 1.0 };
            return Self::with_p(rounded_mean(values), p);
        }
        Self::tested(rounded_mean(values), one_sample_t(values, level, tail).ok())
    }

    /// Too few values, or values that are all equal, give no test and do not pass.
    fn tested(text: String, test: Option<TestResult>) -> Self {
        match test {
            Some(test) => Self::with_p(text, test.p()),
            None => Self::new(text, false),
        }
    }
}

fn rounded_mean(values: &[f64]) -> String {
    let value = mean(values.iter().copied());
    if value.abs() < 0.2 { format!("{value:.3}") } else { format!("{value:.2}") }
}

impl Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weakest_part_decides_at_a_stricter_level() {
        let both = Evidence::with_p("", 0.001).and(Evidence::with_p("", 0.02));
        assert!(both.passes_at(LEVEL) && !both.passes_at(STRICT_LEVEL));
        assert!(Evidence::with_p("", 0.001).and(Evidence::new("", true)).passes_at(STRICT_LEVEL));
        assert!(Evidence::stays(&[1.0, 3.0], &[2.0, 4.0]).passes_at(STRICT_LEVEL));
    }
}
