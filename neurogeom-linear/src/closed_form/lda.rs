//! The linear discriminant of many labellings, on the trials' principal axes.

use nalgebra::DMatrix;

use super::class_means::ClassMeans;
use super::woodbury::{solve_classes, solve_pair};
use crate::algebra::LedoitWolf;
use crate::basis::Basis;
use crate::numerics::{Rows, dot, vectorised};
use crate::route::Route;
use crate::stack::Stack;
use crate::{Labellings, Result, Trials, reference};

pub(crate) fn lda(
    shrinkage: Option<f64>,
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    let centred = trials.centred();
    let weights = trials.weights();
    if routes.contains(&Route::Reference) {
        let mut stack = Stack::new(labellings, trials.units());
        for labels in labellings.iter() {
            let means = reference::class_means(&centred, weights, labels, labellings.class_count());
            let (rules, intercepts) = reference::lda(&centred, weights, labels, &means, shrinkage)?;
            stack.push_per_class(&rules, &intercepts);
        }
        return Ok(stack);
    }

    let (basis, scatter) = Basis::principal(&centred, weights)?;
    let coordinates = basis.coordinates(centred);
    let count = trials.count() as f64;
    let units = trials.units() as f64;
    let total: f64 = scatter.iter().sum();
    let lengths: Vec<f64> = coordinates.rows().map(|row| dot(row, row)).collect();
    let mut stack = Stack::new(labellings, scatter.len());
    let mut direction = vec![0.0; scatter.len()];
    ClassMeans::for_each(routes, &coordinates, weights, labellings, |labels, fit| {
        let between: f64 = fit.means.rows().zip(&fit.sizes).map(|(m, size)| size * dot(m, m)).sum();
        let within = total - between;
        let estimate = || {
            let (fourth_moment, samples) =
                fourth_moment(weights, &coordinates, &lengths, labels, fit);
            let squared_norm = within_norm_squared(&scatter, fit) / (count * count);
            LedoitWolf { samples, units, trace: within / count, squared_norm, fourth_moment }
        };
        let (gamma, target) = if within <= 1e-12 * total {
            (1.0, count)
        } else {
            (shrinkage.unwrap_or_else(|| estimate().shrinkage()), within / units)
        };
        let invert = |value: &f64| ((1.0 - gamma) * value + gamma * target).recip();
        let inverse: Vec<f64> = scatter.iter().map(invert).collect();
        if let [first, second] = fit.sizes[..] {
            let update = (gamma - 1.0) * first * second / count;
            let intercept = solve_pair(fit, &inverse, update, count, &mut direction);
            stack.push(&direction, intercept);
            return Ok(());
        }
        let update = DMatrix::from_diagonal(&fit.sizes.clone().into()) * (gamma - 1.0);
        let solved = solve_classes(fit, &inverse, &update)?;
        for (row, mean) in solved.rows().zip(fit.means.rows()) {
            let rule: Vec<f64> = row.iter().map(|value| count * value).collect();
            stack.push(&rule, -0.5 * dot(&rule, mean));
        }
        Ok(())
    })?;
    Ok(stack.in_basis(basis))
}

/// The sum of squared entries of the within-class scatter, diag(`scatter`) − Σ nₖ mₖ mₖᵀ.
fn within_norm_squared(scatter: &[f64], fit: &ClassMeans) -> f64 {
    let classes = || fit.means.rows().zip(&fit.sizes);
    let mut sum = dot(scatter, scatter);
    for (mean, size) in classes() {
        sum -= 2.0 * size * mean.iter().zip(scatter).map(|(m, s)| m * m * s).sum::<f64>();
        sum += classes().map(|(other, its)| size * its * dot(mean, other).powi(2)).sum::<f64>();
    }
    sum
}

/// The weighted mean of |trial − its class mean|⁴, and the effective number of trials.
fn fourth_moment(
    weights: &[f64],
    coordinates: &Rows,
    lengths: &[f64],
    labels: &[usize],
    fit: &ClassMeans,
) -> (f64, f64) {
    let mean_lengths: Vec<f64> = fit.means.rows().map(|mean| dot(mean, mean)).collect();
    let sum = vectorised(
        #[inline(always)]
        || {
            let mut sum = 0.0;
            for (trial, &class) in labels.iter().enumerate() {
                let overlap = dot(coordinates.row(trial), fit.means.row(class));
                let squared = lengths[trial] - 2.0 * overlap + mean_lengths[class];
                sum += weights[trial] * squared * squared;
            }
            sum
        },
    );
    let trials = labels.len() as f64;
    (sum / trials, trials * trials / dot(weights, weights))
}
