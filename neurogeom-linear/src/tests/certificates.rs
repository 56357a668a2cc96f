//! The tests of optimality pass what is known to be optimal, and nothing near it.

use crate::loss::{Candidate, Hinge, Objective, Problem, Svm};
use crate::numerics::Rows;

const COSTS: [f64; 7] = [1e-12, 1e-6, 0.1, 1.0, 1e3, 1e8, 1e12];

/// One unit, with trials at −1 and 1 on their own sides.
fn trials() -> Rows {
    Rows::from_fn(2, 1, |trial, _| [-1.0, 1.0][trial])
}

#[test]
fn either_hinge_passes_its_optimum_and_fails_a_rule_beside_it() {
    for (hinge, cost) in itertools::iproduct!([Hinge::Squared, Hinge::Plain], COSTS) {
        let svm = Svm::new(hinge, trials());
        let problem = Problem { sides: vec![-1.0, 1.0], costs: vec![cost; 2] };
        let passes = |weight: f64, alpha: f64| {
            let rule =
                Candidate { weights: vec![weight], intercept: 0.0, multipliers: vec![alpha; 2] };
            svm.certify(&problem, rule).converged()
        };
        let best = match hinge {
            Hinge::Squared => 4.0 * cost / (1.0 + 4.0 * cost),
            Hinge::Plain => f64::min(2.0 * cost, 1.0),
        };
        assert!(passes(best, best / 2.0), "{hinge:?} at {cost}");
        let error = if hinge == Hinge::Plain && cost < 1e-9 { 0.1 } else { 1e-4 };
        for wrong in [0.0, best * (1.0 - error), best * (1.0 + error), f64::NAN, f64::INFINITY] {
            assert!(!passes(wrong, best / 2.0), "{hinge:?} at {cost}: {wrong}");
            assert!(!passes(wrong, wrong / 2.0), "{hinge:?} at {cost}: {wrong}, in the dual too");
        }
    }
}

#[test]
fn the_plain_hinge_fails_multipliers_that_do_not_balance() {
    // Both trials are on the margin, and w = Σ α y x.
    let problem = Problem { sides: vec![-1.0, 1.0], costs: vec![5.0; 2] };
    let rule = Candidate { weights: vec![1.0], intercept: 0.0, multipliers: vec![0.2, 0.8] };
    assert!(!Svm::new(Hinge::Plain, trials()).certify(&problem, rule).converged());
}

#[test]
fn logistic_regression_passes_its_optimum_and_fails_a_rule_beside_it() {
    let trials = trials();
    for best in [1e-12_f64, 1e-6, 0.5, 5.0, 24.0] {
        // The weight solves w = 2 C / (1 + eʷ).
        let cost = best * (1.0 + best.exp()) / 2.0;
        let objective = Objective {
            trials: &trials,
            squared_length: 1.0,
            labels: &[0, 1],
            costs: vec![cost; 2],
            scores: 1,
        };
        let passes =
            |weight: f64, intercept: f64| objective.certify(vec![weight, intercept]).converged();
        assert!(passes(best, 0.0), "C = {cost}");
        for wrong in [0.0, best * 0.9999, best * 1.0001, f64::NAN, f64::INFINITY] {
            assert!(!passes(wrong, 0.0), "C = {cost}: {wrong}");
        }
        assert!(!passes(best, 0.05 * best.min(1.0)), "C = {cost}, with a wrong intercept");
    }
}
