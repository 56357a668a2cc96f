//! Each shortcut must succeed by itself. From outside, the exact solver that takes over would hide its failure.

use approx::assert_abs_diff_eq;

use super::large::{Outcome, Passes};
use super::*;

use crate::decoder::test_trials::{centred_trials, side};

fn problem(costs: &[f64], bit: usize) -> Problem<'_> {
    Problem { sides: (0..costs.len()).map(|trial| side(trial, bit)).collect(), costs }
}

fn costs(trials: usize) -> Vec<f64> {
    (0..trials).map(|trial| 0.5 + (trial % 3) as f64 / 4.0).collect()
}

fn squared_hinge_solver(trials: &Matrix) -> squared_hinge::Solver {
    squared_hinge::Solver::new(trials, &vec![0.0; trials.ncols()])
}

/// The trials that are inside the margin but not guessed to be, or the reverse.
fn misplaced(trials: &Matrix, problem: &Problem<'_>, guessed: &[usize]) -> usize {
    let plane = squared_hinge_solver(trials).solve(problem, None).unwrap();
    let scores = crate::numerics::row_scores(trials, &plane.weights);
    let is_inside = |trial: usize| problem.sides[trial] * (scores[trial] + plane.intercept) < 1.0;
    (0..scores.len()).filter(|trial| is_inside(*trial) != guessed.contains(trial)).count()
}

fn guess<'a>(trials: &Matrix, problem: Problem<'a>, hinge: bool) -> Guess<'a> {
    let recipe = Recipe::new(trials, 0.75, hinge).unwrap();
    let searches = std::iter::once(Guess::new(problem, recipe));
    recipe.smoother(trials).unwrap().run(searches, Ok).unwrap().remove(0)
}

fn shared_passes(solver: &squared_hinge::Solver, problems: &[Problem<'_>]) -> Vec<Outcome> {
    let (rough, exact) = solver.trials();
    let recipe = Recipe::nearly_separable(rough.mean_squared_length(), 0.75);
    let products = crate::numerics::gram(rough.columns().as_ref());
    Passes::new(rough, exact, products, recipe).unwrap().run(problems)
}

#[test]
fn the_search_in_32_bits_reaches_the_optimum() {
    // Over units, over trials, and with only some of the inner products.
    for (count, units, gap) in [(200, 20, 0.0), (60, 80, 0.5), (2100, 120, 2.2)] {
        let costs = costs(count);
        let mut solver = squared_hinge_solver(&centred_trials(count, units, gap));
        let refined = solver.solve_roughly(&problem(&costs, 0), None);
        assert!(refined.is_some_and(|refined| refined.is_optimal), "{count} × {units}");
    }
}

#[test]
fn the_squared_hinges_guess_is_nearly_right() {
    for (count, units) in [(120, 100), (120, 50)] {
        let trials = centred_trials(count, units, 0.5);
        let costs = costs(count);
        let guess = guess(&trials, problem(&costs, 0), false);
        assert!(misplaced(&trials, &guess.problem, &guess.free_trials().unwrap()) <= 6, "{units}");
    }
}

#[test]
fn the_hinge_is_finished_from_its_guess() {
    for (count, units) in [(60, 90), (150, 40)] {
        let trials = centred_trials(count, units, 0.5);
        let costs = costs(count);
        let guess = guess(&trials, problem(&costs, 0), true);
        let solver = hinge::Solver::new(trials);
        let finished = solver.solve_from(&guess).unwrap();
        let plain = solver.solve(&guess.problem).unwrap();
        assert_abs_diff_eq!(&finished.weights[..], &plain.weights[..], epsilon = 1e-4);
        assert_abs_diff_eq!(finished.intercept, plain.intercept, epsilon = 1e-4);
    }
}

#[test]
fn shared_passes_solve_what_overlaps_and_guess_what_is_separable() {
    let trials = centred_trials(400, 60, 2.0);
    let costs = costs(400);
    let problems = [problem(&costs, 0), problem(&costs, 1)];
    let mut solver = squared_hinge_solver(&trials);
    let plain = solver.solve(&problems[1], None).unwrap();
    let outcomes = shared_passes(&solver, &problems);
    let [Outcome::Guessed(Some(inside)), Outcome::Solved(point)] = &outcomes[..] else {
        panic!("another route was taken");
    };
    assert!(misplaced(&trials, &problems[0], inside) <= 3);
    assert_abs_diff_eq!(&point.weights[..60], &plain.weights[..], epsilon = 1e-7);
}

#[test]
fn a_problems_outcome_does_not_depend_on_those_that_share_its_passes() {
    let solver = squared_hinge_solver(&centred_trials(400, 60, 2.0));
    let costs = costs(400);
    // More than fit in one round.
    let problems: Vec<_> = (0..50).map(|place| problem(&costs, place % 7)).collect();
    for (place, outcome) in shared_passes(&solver, &problems).iter().enumerate() {
        match (outcome, &shared_passes(&solver, &problems[place..=place])[0]) {
            (Outcome::Solved(own), Outcome::Solved(alone)) => {
                assert_eq!(own.weights, alone.weights)
            }
            (Outcome::Guessed(own), Outcome::Guessed(alone)) => assert_eq!(own, alone),
            _ => panic!("problem {place} took another route"),
        }
    }
}

#[test]
fn full_steps_reach_a_hard_margins_optimum_from_a_soft_ones_trials() {
    let trials = centred_trials(400, 60, 2.5);
    let (soft, hard) = (costs(400), vec![1e5; 400]);
    let Outcome::Guessed(Some(inside)) =
        shared_passes(&squared_hinge_solver(&trials), &[problem(&soft, 0)]).remove(0)
    else {
        panic!("the classes are not separable");
    };
    let hard = problem(&hard, 0);
    let plain = squared_hinge_solver(&trials).solve(&hard, None).unwrap();
    let point = squared_hinge_solver(&trials).take_full_steps(&hard, inside[2..].to_vec()).unwrap();
    assert!(plain.converged);
    assert_abs_diff_eq!(&point.weights[..60], &plain.weights[..], epsilon = 1e-7);
}

#[test]
fn any_huge_cost_gives_the_widest_margin() {
    for (count, units, gap) in [(60, 80, 1.0), (200, 40, 3.0)] {
        let trials = centred_trials(count, units, gap);
        let solve = |cost| {
            squared_hinge_solver(&trials).solve(&problem(&vec![cost; count], 0), None).unwrap()
        };
        let nearly_hard = solve(1e3);
        for cost in [1e6, 1e8, 1e10, 1e12] {
            let plane = solve(cost);
            assert!(plane.converged, "{count} × {units}, C = {cost}");
            assert_abs_diff_eq!(&plane.weights[..], &nearly_hard.weights[..], epsilon = 1e-3);
        }
    }
}

#[test]
fn the_line_search_ends_where_the_slope_vanishes() {
    let lines = centred_trials(30, 8, 0.0).transpose();
    for line in 0..4 {
        let margins = lines.row(line);
        let shifts: Vec<f64> =
            margins.iter().zip(lines.row(4 + line)).map(|(m, s)| s - m).collect();
        let length = squared_hinge::line_search(&costs(30), -0.4, 0.3, margins, &shifts);
        let mut slope = -0.4 + 0.3 * length;
        for (margin, shift, cost) in itertools::izip!(margins, shifts, costs(30)) {
            slope += 2.0 * cost * shift * (margin + length * shift - 1.0).min(0.0);
        }
        assert_abs_diff_eq!(slope, 0.0, epsilon = 1e-4);
    }
}
