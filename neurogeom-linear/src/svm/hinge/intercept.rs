//! The choice among intercepts that are all optimal.

use crate::loss::{Candidate, Plane, Problem, Svm};

/// A multiplier this near a bound, as a share of the cost, counts as at it.
const AT_BOUND: f64 = 1e-6;

/// A trial on the margin fixes the intercept. At a small cost there may be none, and the loss is then level over a
/// range of intercepts. This takes the middle, so that the rule does not depend on the solver.
pub(crate) fn centre_intercept(svm: &Svm, problem: &Problem, plane: Plane) -> Plane {
    let Candidate { weights, multipliers, .. } = &plane.rule;
    let share = |trial: usize| multipliers[trial] / problem.costs[trial];
    let is_free = |trial: usize| (AT_BOUND..1.0 - AT_BOUND).contains(&share(trial));
    if !plane.converged() || (0..multipliers.len()).any(is_free) {
        return plane;
    }
    let mut lowest = f64::NEG_INFINITY;
    let mut highest = f64::INFINITY;
    for (trial, score) in svm.trials.scores(weights).into_iter().enumerate() {
        let on_margin = problem.sides[trial] - score;
        let is_outside = share(trial) < AT_BOUND;
        // Raising the intercept moves the trials of side 1 outwards, and the others inwards.
        if is_outside == (problem.sides[trial] > 0.0) {
            lowest = lowest.max(on_margin);
        } else {
            highest = highest.min(on_margin);
        }
    }
    let intercept = (lowest + highest) / 2.0;
    let centred = svm.certify(problem, Candidate { intercept, ..plane.rule.clone() });
    if centred.converged() { centred } else { plane }
}
