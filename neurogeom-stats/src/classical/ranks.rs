//! Ranks, and what the rank tests share.

use crate::Tail;
use crate::error::{Error, Result, check_finite};

/// How a rank test finds its p-value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum RankMethod {
    /// Exact for small samples, by SciPy's rules, which each test states.
    #[default]
    Auto,
    /// Counted over all arrangements of the observed ranks, ties included.
    Exact,
    /// The normal approximation, corrected for ties.
    Normal,
}

/// Ranks from 1, with tied values sharing the mean of theirs.
///
/// ```
/// assert_eq!(neurogeom_stats::classical::ranks(&[0.3, 0.1, 0.3])?, [2.5, 1.0, 2.5]);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite.
pub fn ranks(values: &[f64]) -> Result<Vec<f64>> {
    check_finite("the sample", values)?;
    Ok(mid_ranks(values).ranks)
}

pub(crate) struct Ranked {
    pub(crate) ranks: Vec<f64>,
    /// How often each distinct value occurs, from the smallest.
    pub(super) ties: Vec<usize>,
}

impl Ranked {
    pub(super) fn has_ties(&self) -> bool {
        self.ties.len() < self.ranks.len()
    }

    /// The sum of `term` over the sizes of the groups of equal values.
    pub(super) fn tie_sum(&self, term: impl Fn(f64) -> f64) -> f64 {
        self.ties.iter().map(|&size| term(size as f64)).sum()
    }
}

pub(crate) fn mid_ranks(values: &[f64]) -> Ranked {
    let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut ranks = vec![0.0; values.len()];
    let mut ties = Vec::new();
    let mut below = 0;
    for group in order.chunk_by(|a, b| a.0 == b.0) {
        for &(_, index) in group.iter() {
            ranks[index] = below as f64 + (group.len() + 1) as f64 / 2.0;
        }
        ties.push(group.len());
        below += group.len();
    }
    Ranked { ranks, ties }
}

/// The p-value of outcome `observed`, given each outcome's weight.
pub(super) fn exact_p(weights: &[f64], observed: usize, tail: Tail) -> f64 {
    let share = |part: &[f64]| part.iter().sum::<f64>() / weights.iter().sum::<f64>();
    tail.p_value(share(&weights[..=observed]), share(&weights[observed..]))
}

/// Refuses an exact count of more than a few seconds' `steps`.
pub(super) fn check_effort(steps: f64) -> Result<()> {
    if steps <= 5e9 {
        return Ok(());
    }
    Err(Error::TooLarge(
        "the samples are too large for an exact count; use the normal approximation".into(),
    ))
}
