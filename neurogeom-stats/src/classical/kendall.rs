//! Kendall's rank correlation, in O(n log n) time (Knight, 1966).

use super::ranks::{RankMethod, Ranked, check_effort, mid_ranks};
use super::{Df, TestResult};
use crate::Tail;
use crate::distribution::normal_p;
use crate::error::{Error, Result, check_pairs};

/// Kendall's τ-b: (concordant − discordant pairs) / √(pairs untied in x × pairs untied in y).
///
/// [`RankMethod::Auto`] is exact without ties, for up to 33 values or an order that is at most one
/// swap from perfect.
///
/// ```
/// use neurogeom_stats::Tail;
/// use neurogeom_stats::classical::{RankMethod, kendall};
///
/// let test = kendall(&[1.0, 2.0, 3.0, 4.0], &[1.0, 3.0, 2.0, 4.0], Tail::Upper, RankMethod::Auto)?;
/// assert_eq!(test.to_string(), "tau = 0.667, p = 0.1667");
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, the lengths differ or are below 2, a sample is constant, or an exact
/// count was asked for with ties or would take more than a few seconds.
pub fn kendall(x: &[f64], y: &[f64], tail: Tail, method: RankMethod) -> Result<TestResult> {
    let Pairs { all, discordant, surplus, x, y } = Pairs::count(x, y)?;
    let untied = (all - tied_pairs(&x)) * (all - tied_pairs(&y));
    if untied == 0.0 {
        return Err(super::correlation::constant());
    }
    let n = x.ranks.len() as f64;
    let has_ties = x.has_ties() || y.has_ties();
    let fewer = discordant.min(all - discordant);
    let exact = method == RankMethod::Exact
        || (method == RankMethod::Auto && !has_ties && (n <= 33.0 || fewer <= 1.0));
    let p = if !exact {
        let twos = |t: f64| t * (t - 1.0);
        let threes = |t: f64| t * (t - 1.0) * (t - 2.0);
        let spread = |t: f64| t * (t - 1.0) * (2.0 * t + 5.0);
        let variance = (spread(n) - x.tie_sum(spread) - y.tie_sum(spread)) / 18.0
            + x.tie_sum(twos) * y.tie_sum(twos) / (2.0 * twos(n))
            + x.tie_sum(threes) * y.tie_sum(threes) / (9.0 * threes(n).max(1.0));
        normal_p(surplus / variance.sqrt(), tail)
    } else if has_ties {
        return Err(Error::Undefined(
            "Kendall's exact p needs untied values; use the normal \
         approximation or a permutation test"
                .into(),
        ));
    } else {
        check_effort(4.0 * n * fewer)?;
        let chances = inversion_chances(x.ranks.len(), fewer as usize);
        let near: f64 = chances.iter().sum();
        let far = 1.0 - chances[..fewer as usize].iter().sum::<f64>();
        if surplus > 0.0 { tail.p_value(far, near) } else { tail.p_value(near, far) }
    };
    Ok(TestResult {
        symbol: "tau",
        statistic: (surplus / untied.sqrt()).clamp(-1.0, 1.0),
        df: Df::None,
        p,
        exact,
    })
}

/// Kendall's τ-a: (concordant − discordant pairs) / all pairs. Ties lower it.
///
/// # Errors
/// If a value is not finite, or the lengths differ or are below 2.
pub fn kendall_tau_a(x: &[f64], y: &[f64]) -> Result<f64> {
    Pairs::count(x, y).map(|pairs| pairs.surplus / pairs.all)
}

struct Pairs {
    all: f64,
    discordant: f64,
    /// Concordant minus discordant pairs.
    surplus: f64,
    x: Ranked,
    y: Ranked,
}

fn pairs_of(count: f64) -> f64 {
    count * (count - 1.0) / 2.0
}

fn tied_pairs(ranked: &Ranked) -> f64 {
    ranked.tie_sum(pairs_of)
}

impl Pairs {
    fn count(x: &[f64], y: &[f64]) -> Result<Self> {
        check_pairs(x, y, 2)?;
        let x = mid_ranks(x);
        let y = mid_ranks(y);
        let mut points: Vec<(usize, usize)> =
            x.ranks.iter().zip(&y.ranks).map(|(&x, &y)| (x as usize, y as usize)).collect();
        points.sort_unstable();
        let tied_in_both: f64 =
            points.chunk_by(|a, b| a == b).map(|group| pairs_of(group.len() as f64)).sum();
        // A Fenwick tree counts, for each point, the earlier ones that are no higher.
        let mut tree = vec![0_usize; points.len() + 1];
        let mut discordant = 0;
        for (earlier, &(_, height)) in points.iter().enumerate() {
            let down =
                std::iter::successors(Some(height), |&at| Some(at & (at - 1)).filter(|&at| at > 0));
            discordant += earlier - down.map(|at| tree[at]).sum::<usize>();
            let up = std::iter::successors(Some(height), |&at| Some(at + (at & at.wrapping_neg())));
            for at in up.take_while(|&at| at <= points.len()) {
                tree[at] += 1;
            }
        }
        let all = pairs_of(points.len() as f64);
        let discordant = discordant as f64;
        let surplus = all - tied_pairs(&x) - tied_pairs(&y) + tied_in_both - 2.0 * discordant;
        Ok(Self { all, discordant, surplus, x, y })
    }
}

/// The probability that a random order of `n` items has 0, 1, … `most` inversions.
fn inversion_chances(n: usize, most: usize) -> Vec<f64> {
    let mut chances = vec![0.0; most + 1];
    chances[0] = 1.0;
    for items in 2..=n {
        for k in 1..=most {
            chances[k] += chances[k - 1];
        }
        for k in (items..=most).rev() {
            chances[k] -= chances[k - items];
        }
        for chance in chances.iter_mut() {
            *chance /= items as f64;
        }
    }
    chances
}
