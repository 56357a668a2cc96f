//! The Mann-Whitney U test.

use statrs::function::factorial::ln_binomial;

use super::ranks::{RankMethod, check_effort, exact_p, mid_ranks};
use super::{Df, TestResult};
use crate::Tail;
use crate::distribution::normal_upper;
use crate::error::{Result, check_sample};

/// The Mann-Whitney U test. U counts the pairs in which the value from `first` is the larger, with
/// ties as a half; the upper tail means that `first` tends to be larger.
///
/// [`RankMethod::Auto`] is exact when there are no ties and a sample has at most 8 values. The
/// normal approximation has a continuity correction of 0.5. If all values are equal, p is 1.
///
/// ```
/// use neurogeom_stats::Tail;
/// use neurogeom_stats::classical::{RankMethod, mann_whitney};
///
/// let test = mann_whitney(&[4.0, 5.0, 6.0], &[1.0, 2.0, 3.0], Tail::Upper, RankMethod::Auto)?;
/// assert_eq!((test.statistic(), test.p()), (9.0, 1.0 / 20.0));
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, a sample is empty, or an exact count was asked for and would take more
/// than a few seconds.
pub fn mann_whitney(
    first: &[f64],
    second: &[f64],
    tail: Tail,
    method: RankMethod,
) -> Result<TestResult> {
    check_sample("the first sample", first, 1)?;
    check_sample("the second sample", second, 1)?;
    let ranked = mid_ranks(&[first, second].concat());
    let m = first.len() as f64;
    let n = second.len() as f64;
    let u = ranked.ranks[..first.len()].iter().sum::<f64>() - m * (m + 1.0) / 2.0;
    let fewer = first.len().min(second.len());
    let more = first.len().max(second.len());
    let countable = !ranked.has_ties() && ln_binomial((fewer + more) as u64, fewer as u64) < 88.0;
    let exact =
        method == RankMethod::Exact || (method == RankMethod::Auto && countable && fewer <= 8);
    let p = if !exact {
        let total = m + n;
        let tied = ranked.tie_sum(|t| t * t * t - t) / (total * (total - 1.0));
        let sd = (m * n / 12.0 * (total + 1.0 - tied).max(0.0)).sqrt();
        let beyond = |u: f64| normal_upper((u - m * n / 2.0 - 0.5) / sd);
        tail.p_value(beyond(m * n - u), beyond(u))
    } else if countable {
        exact_p(&counts_without_ties(fewer, more), u as usize, tail)
    } else {
        let mut counts = counts_with_ties(&ranked.ties, fewer, more)?;
        if first.len() > fewer {
            counts.reverse();
        }
        exact_p(&counts, (2.0 * u) as usize, tail)
    };
    Ok(TestResult { symbol: "U", statistic: u, df: Df::None, p, exact })
}

/// How many arrangements give each U: the coefficients of Π (1 − q^(n+i)) / (1 − q^i). The
/// subtractions would cancel in floating point, so this counts in integers, which must fit 127 bits.
fn counts_without_ties(fewer: usize, more: usize) -> Vec<f64> {
    let mut counts = vec![0_u128; fewer * more + 1];
    counts[0] = 1;
    for i in 1..=fewer {
        for u in (more + i..counts.len()).rev() {
            counts[u] = counts[u].wrapping_sub(counts[u - more - i]);
        }
        for u in i..counts.len() {
            counts[u] = counts[u].wrapping_add(counts[u - i]);
        }
    }
    counts.into_iter().map(|count| count as f64).collect()
}

/// How many arrangements give each value of twice the smaller sample's U, adding one group of equal
/// values at a time.
fn counts_with_ties(ties: &[usize], fewer: usize, more: usize) -> Result<Vec<f64>> {
    let cells = (fewer * fewer) as f64 * more as f64;
    check_effort(cells * ties.iter().map(|&size| size.min(fewer) as f64).sum::<f64>().max(100.0))?;
    let mut counts: Vec<Vec<f64>> =
        (0..=fewer).map(|taken| vec![0.0; 2 * taken * more + 1]).collect();
    counts[0][0] = 1.0;
    let mut seen = 0;
    for &size in ties {
        for taken in (1..=fewer).rev() {
            let (earlier, later) = counts.split_at_mut(taken);
            let mut ways = 1.0;
            for here in 1..=size.min(taken) {
                ways = ways * (size + 1 - here) as f64 / here as f64;
                let before = taken - here;
                if before > seen || seen - before + size - here > more {
                    continue;
                }
                let others_below = seen - before;
                let sums = later[0][here * (2 * others_below + size - here)..].iter_mut();
                for (sum, count) in sums.zip(&earlier[before][..=2 * before * others_below]) {
                    *sum += ways * count;
                }
            }
        }
        seen += size;
    }
    Ok(counts.swap_remove(fewer))
}
