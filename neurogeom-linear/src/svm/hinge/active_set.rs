//! The exact hinge solution, from a guess at each trial's place.
//!
//! Once it is known which trials lie on the margin, their multipliers and the intercept solve a linear system.
//! If that leaves every trial in its place, it is the optimum. Otherwise the trials at fault change places, and it is
//! solved again.

use super::products::PlainHinge;
use crate::algebra::{Cholesky, add_to_diagonal};
use crate::loss::{Candidate, Problem};
use crate::numerics::{axpy, dot};
use crate::svm::progress::Progress;

const MOST_ROUNDS: usize = 6;
/// A trial this close to the margin stays in its place.
const ON_MARGIN: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// Beyond the margin, so α is 0.
    Outside,
    /// On the margin.
    Free,
    /// Inside the margin, so α is the trial's cost.
    Capped,
}

pub(crate) fn active_set(solver: &PlainHinge<'_>, progress: &mut Progress) {
    let Some(multipliers) = progress.guess.take() else { return };
    let problem = &progress.problem;
    let trials = &solver.svm.trials;
    let place = |(&multiplier, &cost): (&f64, &f64)| match multiplier {
        ..=0.0 => Place::Outside,
        _ if multiplier >= cost => Place::Capped,
        _ => Place::Free,
    };
    let mut places: Vec<Place> = multipliers.iter().zip(&problem.costs).map(place).collect();
    let signed = multipliers.iter().zip(&problem.sides).map(|(alpha, side)| alpha * side);
    let mut rule =
        Candidate { weights: trials.combine(signed.enumerate()), intercept: 0.0, multipliers };

    for _ in 0..MOST_ROUNDS {
        if put_on_margin(solver, problem, &places, &mut rule).is_none() {
            return;
        }
        if move_trials(solver, problem, &mut places, &mut rule) {
            continue;
        }
        let plane = solver.svm.certify(problem, rule.clone());
        if plane.converged() {
            progress.plane = Some(plane);
            return;
        }
    }
}

/// Changes the free trials' multipliers and the intercept, so that those trials lie on the margin and Σ α y is 0.
/// Gives `None` if they do not determine that.
fn put_on_margin(
    solver: &PlainHinge<'_>,
    problem: &Problem,
    places: &[Place],
    rule: &mut Candidate,
) -> Option<()> {
    let trials = &solver.svm.trials;
    let free: Vec<usize> =
        (0..places.len()).filter(|&trial| places[trial] == Place::Free).collect();
    if free.is_empty() {
        return None;
    }
    // The sum of the changes is known, so a constant in the matrix only moves the intercept. It makes the
    // matrix definite when there is one more free trial than there are units.
    let constant = solver.svm.squared_length / free.len() as f64;
    let mut system = solver.inner_products(&free);
    add_to_diagonal(&mut system, |_| solver.damping());
    for column in 0..free.len() {
        for entry in &mut system.col_as_slice_mut(column)[column..] {
            *entry += constant;
        }
    }
    let factor = Cholesky::new(system).ok()?;

    let scores = trials.scores_of(&free, &rule.weights);
    let miss = |(&trial, score): (&usize, f64)| problem.sides[trial] - score - rule.intercept;
    let mut changes: Vec<f64> = free.iter().zip(scores).map(miss).collect();
    factor.solve(&mut changes);
    let mut per_intercept = vec![1.0; free.len()];
    factor.solve(&mut per_intercept);
    let imbalance = dot(&rule.multipliers, &problem.sides);
    let shift = (changes.iter().sum::<f64>() + imbalance) / per_intercept.iter().sum::<f64>();
    axpy(&mut changes, -shift, &per_intercept);

    for (&trial, change) in free.iter().zip(&changes) {
        rule.multipliers[trial] += problem.sides[trial] * change;
    }
    // The weights follow the changes. Summed afresh from huge multipliers, they would lose their last digits.
    axpy(&mut rule.weights, 1.0, &trials.combine(free.into_iter().zip(changes)));
    rule.intercept += shift - constant * imbalance;
    Some(())
}

/// Gives each trial at fault its new place, and says whether there were any.
fn move_trials(
    solver: &PlainHinge<'_>,
    problem: &Problem,
    places: &mut [Place],
    rule: &mut Candidate,
) -> bool {
    let trials = &solver.svm.trials;
    let mut has_moved = false;
    for (trial, score) in trials.scores(&rule.weights).into_iter().enumerate() {
        let (side, cost) = (problem.sides[trial], problem.costs[trial]);
        let multiplier = rule.multipliers[trial];
        let excess = side * (score + rule.intercept) - 1.0;
        places[trial] = match places[trial] {
            Place::Free if multiplier < 0.0 => Place::Outside,
            Place::Free if multiplier > cost => Place::Capped,
            Place::Outside if excess < -ON_MARGIN => Place::Free,
            Place::Capped if excess > ON_MARGIN => Place::Free,
            _ => continue,
        };
        has_moved = true;
        rule.multipliers[trial] = multiplier.clamp(0.0, cost);
        axpy(&mut rule.weights, side * (rule.multipliers[trial] - multiplier), trials.row(trial));
    }
    has_moved
}
