//! A rank correlation over observations that are few, or that follow one another.

use itertools::Itertools;

use super::{LeastSquares, TestResult, partial_correlation, ranks};
use crate::Tail;
use crate::error::{Result, check_size};
use crate::moments::dot;

/// Up to so many observations, every order of them is tried.
const MOST_ORDERED: usize = 8;
/// Fewer observations than this say nothing of how much one resembles the last.
const FEWEST_SERIAL: usize = 7;
/// A variable that is correlated more than this with its previous value is slow.
const SLOW: f64 = 0.3;
/// The number of serial correlations that are tried, evenly spaced from 0 to 1.
const STEPS: u8 = 20;

/// The partial Spearman correlation of `y` with `x`, and its two-tailed p, for observations such as days of training.
///
/// `series` numbers the series, such as the animal, that each observation is in. Those of one series must be adjacent
/// and in order. Each series has a level of its own, so only changes within them count.
///
/// With at most eight observations, p is counted over all their orders. If `x` changes slowly, `y` may follow it only
/// because each value resembles the last. So p is then at least that of a regression whose errors have a serial
/// correlation ρ, averaged over ρ from 0 to 1 by its restricted likelihood.
///
/// ```
/// let none: [&[f64]; 0] = [];
/// let test = neurogeom_stats::classical::rank_trend(&[1.0, 2.0, 3.0, 4.0], &[0.1, 0.4, 0.5, 0.9], &none, &[0; 4])?;
/// assert!(test.is_exact() && (test.p() - 1.0 / 12.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// As for [`partial_correlation`], where each series after the first counts as a control.
pub fn rank_trend(
    x: &[f64],
    y: &[f64],
    controls: &[impl AsRef<[f64]>],
    series: &[usize],
) -> Result<TestResult> {
    check_size("numbers of the series, one per observation", x.len(), series.len())?;
    let x = ranks(x)?;
    let y = ranks(y)?;
    let mut fixed: Vec<Vec<f64>> =
        controls.iter().map(|control| ranks(control.as_ref())).try_collect()?;
    for later in series.iter().unique().skip(1) {
        fixed.push(series.iter().map(|own| f64::from(own == later)).collect());
    }
    let mut test = partial_correlation(&x, &y, &fixed, Tail::Both)?;
    let model = LeastSquares::new(x.len(), &fixed)?;
    let free_x = model.fit(&x)?.residuals().to_vec();
    if x.len() <= MOST_ORDERED {
        let counted = share_as_extreme(&free_x, model.fit(&y)?.residuals(), series);
        // What controls leave is not quite exchangeable.
        test.exact = controls.is_empty();
        test.p = if test.exact { counted } else { counted.max(test.p) };
    } else {
        test.p = test.p.max(2.0 * (-libm::lgamma(x.len() as f64 + 1.0)).exp());
    }
    let with_previous: f64 = (1..x.len())
        .filter(|&at| series[at] == series[at - 1])
        .map(|at| free_x[at] * free_x[at - 1])
        .sum();
    if x.len() >= FEWEST_SERIAL && with_previous > SLOW * dot(&free_x, &free_x) {
        let predictors = [vec![x, vec![1.0; y.len()]], fixed].concat();
        let serial = serial_p(&predictors, &y, series)?;
        test.exact &= serial <= test.p;
        test.p = test.p.max(serial);
    }
    Ok(test)
}

/// The share of the orders of `y`, within each series, that are at least as correlated with `x`.
fn share_as_extreme(x: &[f64], y: &[f64], series: &[usize]) -> f64 {
    let observed = dot(x, y).abs() - 1e-9;
    let mut extreme = 0_u32;
    let mut orders = 0_u32;
    for order in (0..y.len()).permutations(y.len()) {
        if order.iter().zip(series).all(|(&from, &own)| series[from] == own) {
            let product: f64 = order.iter().zip(x).map(|(&from, x)| y[from] * x).sum();
            extreme += u32::from(product.abs() >= observed);
            orders += 1;
        }
    }
    f64::from(extreme) / f64::from(orders)
}

/// The p of the first predictor's coefficient, averaged over the serial correlations of the errors.
fn serial_p(predictors: &[Vec<f64>], y: &[f64], series: &[usize]) -> Result<f64> {
    let df = (y.len() - predictors.len()) as f64;
    let starts = series.iter().dedup().count() as f64;
    let mut tried = Vec::new();
    for step in 0..STEPS {
        let rho = (f64::from(step) + 0.5) / f64::from(STEPS);
        let fresh = 1.0 - rho * rho;
        let whitened = |values: &[f64]| {
            let innovation = |at: usize| {
                let follows = at > 0 && series[at] == series[at - 1];
                if follows { values[at] - rho * values[at - 1] } else { fresh.sqrt() * values[at] }
            };
            (0..values.len()).map(innovation).collect_vec()
        };
        let columns = predictors.iter().map(|column| whitened(column)).collect_vec();
        let fit = LeastSquares::without_intercept(y.len(), &columns)?.fit(&whitened(y))?;
        let scatter = nalgebra::DMatrix::from_fn(columns.len(), columns.len(), |a, b| {
            dot(&columns[a], &columns[b])
        });
        let unexplained = dot(fit.residuals(), fit.residuals()).max(1e-20);
        let likelihood =
            0.5 * (starts * fresh.ln() - scatter.determinant().ln() - df * unexplained.ln());
        // Short series underestimate ρ, so the prior leans to large values.
        tried.push((likelihood - 0.25 * fresh.ln(), fit.t_tests(Tail::Both)[0].p()));
    }
    let best = tried.iter().map(|&(weight, _)| weight).fold(f64::MIN, f64::max);
    let total: f64 = tried.iter().map(|(weight, _)| (weight - best).exp()).sum();
    Ok(tried.iter().map(|(weight, p)| (weight - best).exp() * p).sum::<f64>() / total)
}
