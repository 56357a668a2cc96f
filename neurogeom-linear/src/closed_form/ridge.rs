//! Ridge regression of many labellings, on axes along which the penalised scatter is diagonal.

use faer::MatRef;
use nalgebra::DMatrix;

use super::class_means::ClassMeans;
use super::woodbury::{solve_classes, solve_pair};
use crate::basis::Basis;
use crate::numerics::{Rows, dot, product};
use crate::route::Route;
use crate::stack::Stack;
use crate::{Classified, Labellings, Result, Trials, reference};

pub(crate) fn ridge(
    penalty: f64,
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    let centred = trials.centred();
    let weights = trials.weights();
    let classes = labellings.class_count();
    if routes.contains(&Route::Reference) {
        let mut stack = Stack::new(labellings, trials.units());
        for labels in labellings.iter() {
            let means = reference::class_means(&centred, weights, labels, classes);
            let (rules, intercepts) = reference::ridge(&centred, weights, labels, &means, penalty)?;
            for (rule, intercept) in
                rules.rows().zip(intercepts).skip(classes - labellings.scores())
            {
                stack.push(rule, intercept);
            }
        }
        return Ok(stack);
    }

    let (basis, inverse) = diagonalise(penalty, routes, &centred, weights)?;
    let mut stack = Stack::new(labellings, inverse.len());
    let count = trials.count() as f64;
    if labellings.is_single() {
        // A few means are cheaper to rotate than all the trials.
        ClassMeans::for_each(routes, &centred, weights, labellings, |_, fit| {
            let means = basis.coordinates(fit.means.clone());
            push_rule(&mut stack, &ClassMeans { means, sizes: fit.sizes.clone() }, &inverse, count)
        })?;
    } else {
        ClassMeans::for_each(
            routes,
            &basis.coordinates(centred),
            weights,
            labellings,
            |_, fit| push_rule(&mut stack, fit, &inverse, count),
        )?;
    }
    Ok(stack.in_basis(basis))
}

/// With two classes of equal weight the boundary passes through the mean, and a test trial's side is that of its
/// summed inner products with one class. No weights need be formed.
pub(crate) fn classify_halves(
    penalty: f64,
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
    test: MatRef<'_, f64>,
) -> Result<Classified> {
    let centred = trials.centred();
    let (basis, inverse) = diagonalise(penalty, routes, &centred, trials.weights())?;
    let mut test = basis.coordinates(Rows::centred(test, trials.centre(), trials.units()));
    for trial in 0..test.nrows() {
        for (value, inverse) in test.row_mut(trial).iter_mut().zip(&inverse) {
            *value *= inverse;
        }
    }
    let overlaps = product(centred.as_faer(), basis.unit_weights(test).as_faer().transpose());
    Ok(Classified { classes: labellings.subsets().signs(&overlaps), ..Classified::default() })
}

/// Axes along which the scatter plus `penalty` times the identity is diagonal, and the inverse of that diagonal.
fn diagonalise(
    penalty: f64,
    routes: &[Route],
    centred: &Rows,
    weights: &[f64],
) -> Result<(Basis, Vec<f64>)> {
    if routes.contains(&Route::SharedFactor) {
        return Ok((Basis::whitened(centred, weights, penalty)?, vec![1.0; centred.ncols()]));
    }
    let (basis, scatter) = Basis::principal(centred, weights)?;
    Ok((basis, scatter.iter().map(|value| (value + penalty).recip()).collect()))
}

/// Adds the rule of one labelling of `count` trials.
fn push_rule(stack: &mut Stack, fit: &ClassMeans, inverse: &[f64], count: f64) -> Result<()> {
    let classes = fit.sizes.len();
    let share = count / classes as f64;
    if let [first, second] = fit.sizes[..] {
        let mut direction = vec![0.0; inverse.len()];
        let update = count / 4.0 - first * second / count;
        let intercept = solve_pair(fit, inverse, update, share, &mut direction);
        stack.push(&direction, intercept);
        return Ok(());
    }
    let update = DMatrix::from_fn(classes, classes, |a, b| {
        f64::from(a == b) * (share - fit.sizes[a]) - share / classes as f64
    });
    let solved = solve_classes(fit, inverse, &update)?;
    let middle = fit.means.mean_row();
    for row in solved.minus(&solved.mean_row()).rows() {
        let rule: Vec<f64> = row.iter().map(|value| 2.0 * share * value).collect();
        stack.push(&rule, 2.0 / classes as f64 - 1.0 - dot(&rule, &middle));
    }
    Ok(())
}
