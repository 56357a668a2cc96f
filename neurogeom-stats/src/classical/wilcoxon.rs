//! The Wilcoxon signed-rank test.

use super::ranks::{RankMethod, check_effort, exact_p, mid_ranks};
use super::{Df, TestResult};
use crate::Tail;
use crate::distribution::normal_p;
use crate::error::{Error, Result, check_sample};

/// The Wilcoxon signed-rank test that `differences` are symmetric about 0. Zeros are dropped.
///
/// The statistic is the sum of the positive differences' ranks; for a two-tailed test, the smaller
/// of that and the negative ones' sum. [`RankMethod::Auto`] is exact for up to 50 differences, or up
/// to 13 if there are ties or zeros. The normal approximation has no continuity correction.
///
/// ```
/// use neurogeom_stats::Tail;
/// use neurogeom_stats::classical::{RankMethod, wilcoxon};
///
/// let test = wilcoxon(&[0.5, 1.1, 0.8, 2.0, 0.3], Tail::Upper, RankMethod::Auto)?;
/// assert_eq!((test.statistic(), test.p()), (15.0, 1.0 / 32.0));
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, none differs from 0, or an exact count was asked for and would take
/// more than a few seconds.
pub fn wilcoxon(differences: &[f64], tail: Tail, method: RankMethod) -> Result<TestResult> {
    check_sample("the differences", differences, 1)?;
    let signed: Vec<f64> =
        differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    if signed.is_empty() {
        return Err(Error::Undefined("every difference is 0, so there are no signed ranks".into()));
    }
    let ranked = mid_ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let n = signed.len() as f64;
    let total = n * (n + 1.0) / 2.0;
    let positive =
        signed.iter().zip(&ranked.ranks).map(|(&d, rank)| f64::from(d > 0.0) * rank).sum::<f64>();
    let plain = !ranked.has_ties() && signed.len() == differences.len();
    let small = differences.len() <= if plain { 50 } else { 13 };
    let exact = method == RankMethod::Exact || (method == RankMethod::Auto && small);
    let p = if exact {
        check_effort(n * n * n)?;
        exact_p(&chances(&ranked.ranks), (2.0 * positive) as usize, tail)
    } else {
        let variance = total * (2.0 * n + 1.0) / 12.0 - ranked.tie_sum(|t| t * t * t - t) / 48.0;
        normal_p((positive - total / 2.0) / variance.sqrt(), tail)
    };
    let statistic = if tail == Tail::Both { positive.min(total - positive) } else { positive };
    Ok(TestResult { symbol: "W", statistic, df: Df::None, p, exact })
}

/// The probability of each value of twice the rank sum, when each rank counts with chance ½.
fn chances(ranks: &[f64]) -> Vec<f64> {
    let mut chances = vec![1.0];
    for rank in ranks {
        let shift = (2.0 * rank) as usize;
        let mut next = vec![0.0; chances.len() + shift];
        for start in [0, shift] {
            for (sum, chance) in next[start..].iter_mut().zip(&chances) {
                *sum += chance / 2.0;
            }
        }
        chances = next;
    }
    chances
}
