//! Ridge regression and the linear discriminant, by forming each one's matrix and solving with it.
//!
//! Each takes centred trials with weights whose mean is 1, and gives a row of weights and an intercept for each class.

use faer::Mat;
use neurogeom_stats::memory;

use crate::Result;
use crate::algebra::{Cholesky, LedoitWolf, add_gram, add_to_diagonal, gram};
use crate::numerics::{Rows, axpy, dot};

/// The weighted mean of each class, as a row.
pub(crate) fn class_means(
    trials: &Rows,
    weights: &[f64],
    labels: &[usize],
    classes: usize,
) -> Rows {
    let mut sizes = vec![0.0; classes];
    for (&class, weight) in labels.iter().zip(weights) {
        sizes[class] += weight;
    }
    let mut means = Rows::zeros(classes, trials.ncols());
    for (trial, &class) in labels.iter().enumerate() {
        axpy(means.row_mut(class), weights[trial] / sizes[class], trials.row(trial));
    }
    means
}

/// With K classes of n / K trials each, and their means mₖ measured from the mean m̄ of those:
///
/// ```text
/// wₖ = (2n / K) (within-class scatter + (n / K) Σ mₖ mₖᵀ + α I)⁻¹ mₖ,     bₖ = 2 / K − 1 − wₖ · m̄
/// ```
pub(crate) fn ridge(
    trials: &Rows,
    weights: &[f64],
    labels: &[usize],
    means: &Rows,
    penalty: f64,
) -> Result<(Rows, Vec<f64>)> {
    let classes = means.nrows() as f64;
    let class_size = trials.nrows() as f64 / classes;
    let middle = means.mean_row();
    let deviations = means.minus(&middle);
    let mut scatter = within_scatter(&residuals(trials, labels, means), weights)?;
    add_gram(scatter.as_mut(), class_size, deviations.as_faer().transpose());
    add_to_diagonal(&mut scatter, |_| penalty);

    let rules = solve_rows(scatter / (2.0 * class_size), deviations)?;
    let intercepts = rules.rows().map(|rule| 2.0 / classes - 1.0 - dot(rule, &middle)).collect();
    Ok((rules, intercepts))
}

/// With the pooled covariance S of N units, and Σ = (1 − γ) S + γ (tr S / N) I:
///
/// ```text
/// wₖ = Σ⁻¹ mₖ,     bₖ = −½ wₖ · mₖ
/// ```
pub(crate) fn lda(
    trials: &Rows,
    weights: &[f64],
    labels: &[usize],
    means: &Rows,
    shrinkage: Option<f64>,
) -> Result<(Rows, Vec<f64>)> {
    let count = trials.nrows() as f64;
    let residuals = residuals(trials, labels, means);
    let mut covariance = within_scatter(&residuals, weights)? / count;
    let fourth_powers: Vec<f64> = residuals.rows().map(|row| dot(row, row).powi(2)).collect();
    let effective_count = count * count / dot(weights, weights);
    let estimate =
        LedoitWolf::of(&covariance, effective_count, dot(weights, &fourth_powers) / count);
    if estimate.trace > 1e-12 * trials.mean_squared_length() {
        estimate.shrink(&mut covariance, shrinkage.unwrap_or_else(|| estimate.shrinkage()));
    } else {
        covariance = Mat::identity(trials.ncols(), trials.ncols());
    }

    let rules = solve_rows(covariance, means.clone())?;
    let intercepts = rules.rows().zip(means.rows()).map(|(rule, mean)| -0.5 * dot(rule, mean));
    let intercepts = intercepts.collect();
    Ok((rules, intercepts))
}

/// Each trial less its class's mean.
fn residuals(trials: &Rows, labels: &[usize], means: &Rows) -> Rows {
    let mut residuals = trials.clone();
    for (trial, &class) in labels.iter().enumerate() {
        axpy(residuals.row_mut(trial), -1.0, means.row(class));
    }
    residuals
}

fn within_scatter(residuals: &Rows, weights: &[f64]) -> Result<Mat<f64>> {
    let units = residuals.ncols();
    memory::require(
        &[units, units, 2],
        "the reference solver's scatter",
        "use the default solver",
    )?;
    Ok(gram(residuals.weighted(weights.iter().copied().enumerate()).as_faer().transpose()))
}

fn solve_rows(lower: Mat<f64>, mut rows: Rows) -> Result<Rows> {
    let factor = Cholesky::new(lower)?;
    for row in 0..rows.nrows() {
        factor.solve(rows.row_mut(row));
    }
    Ok(rows)
}
