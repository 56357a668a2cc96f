//! Each shortcut must succeed by itself. From outside, the plain minimiser that takes over would hide its failure.

use approx::assert_abs_diff_eq;

use super::anchor::Anchor;
use super::belief::{Belief, LEAST_LOG, Reviser};
use super::class_blocks::ClassBlocks;
use super::dual::{Ascent, Blocks};
use super::*;
use crate::decoder::test_trials::centred_trials;
use crate::numerics::{minimise_preconditioned, narrowed, principal_axes};

#[test]
fn conjugate_gradients_reach_the_optimum_in_few_steps() {
    for (count, units) in [(90, 20), (60, 70)] {
        let trials = centred_trials(count, units, 0.5);
        let labels: Vec<usize> = (0..count).map(|trial| usize::from(trial % 3 == 0)).collect();
        let costs = vec![0.8; count];
        let strength = typical_curvature(&trials, 0.8);
        let searches = std::iter::once(Descent::new(&labels, costs.clone(), strength));
        let descent =
            Smoother::new(&trials, strength).unwrap().run(searches, Ok).unwrap().remove(0);
        let plain =
            Objective { trials: &trials, labels: &labels, costs: &costs, scores: 1 }.solve();
        let weights = combine_rows(&trials, &descent.rule.coefficients);
        assert_abs_diff_eq!(&weights[..], &plain.values[..units], epsilon = 1e-6);
        assert_abs_diff_eq!(descent.rule.intercept, plain.values[units], epsilon = 1e-6);
        assert!(descent.steps <= 35, "{} steps", descent.steps);
    }
}

#[test]
fn near_an_anchor_the_objective_is_the_exact_one_and_the_blocks_speed_its_descent() {
    const CLASSES: usize = 8;
    let mixed = centred_trials(120, 12, 1.0)
        .times(&centred_trials(13, 12, 0.0).select_rows(&Vec::from_iter(0..12)))
        .unwrap();
    let (scatter, axes) = principal_axes(&mixed).unwrap();
    let trials = mixed.times(&axes.transpose()).unwrap();
    let labels: Vec<usize> = (0..120).map(|trial| trial % CLASSES).collect();
    let objective =
        Objective { trials: &trials, labels: &labels, costs: &[0.7; 120], scores: CLASSES };
    let narrow = narrowed(trials.as_slice());
    let optimum = objective.solve().values;
    let start: Vec<f64> = optimum.iter().map(|value| 0.8 * value).collect();
    let anchor = Anchor::new(&objective, &narrow, &start);

    let [mut rough, mut exact] = [start.clone(), start.clone()];
    let fall = objective.at(&start, &mut exact) - objective.at(&optimum, &mut exact);
    let rough_fall = anchor.nearby(&start, &mut rough) - anchor.nearby(&optimum, &mut rough);
    assert_abs_diff_eq!(rough_fall, fall, epsilon = 1e-5);
    assert_abs_diff_eq!(&rough[..], &exact[..], epsilon = 1e-4);

    let blocks = ClassBlocks::new(&trials, &scatter, &anchor.curvatures()).unwrap();
    let evaluations = |precondition: &dyn Fn(&mut [f64])| {
        let mut count = 0;
        let limit = 1e-4 * anchor.steepness();
        minimise_preconditioned(start.clone(), limit, 1000, precondition, |x, gradient| {
            count += 1;
            objective.at(x, gradient)
        });
        count
    };
    let with_blocks = evaluations(&|vector| blocks.solve(vector));
    let without = evaluations(&|_| {});
    assert!(3 * with_blocks < without, "{with_blocks} against {without}");
}

#[test]
fn a_revised_belief_is_the_softmax_of_the_scores_that_it_leaves() {
    let all_scores = centred_trials(5, 30, 0.0);
    for (scores, stiffness) in all_scores.rows().zip([1e-3, 1.0, 30.0, 400.0, 1e6]) {
        let mut logs = [LEAST_LOG; 30];
        logs[4] = 0.0;
        let mut shares = logs.map(f64::exp);
        let mut scores = scores.to_vec();
        let mut reviser = Reviser::new(30);
        // Each revision is rough, and the next mends it.
        let mut distances = Vec::new();
        for _ in 0..5 {
            let belief = Belief { shares: &mut shares, logs: &mut logs };
            distances.push(reviser.revise(belief, &scores, stiffness));
            crate::numerics::axpy(&mut scores, stiffness, &reviser.falls);
        }
        let sum: f64 = scores.iter().map(|score| score.exp()).sum();
        for (share, score) in shares.iter().zip(scores) {
            approx::assert_relative_eq!(*share, score.exp() / sum, max_relative = 1e-8);
        }
        // A last step of 0.3 in a logarithm can leave exp(0.3) − 1.3 = 0.05, and distances are squared.
        assert!(distances[1] < 0.0025 && distances[4] < 1e-16, "{stiffness}: {distances:?}");
    }
}

#[test]
fn the_dual_ascent_reaches_the_optimum_or_soon_gives_up() {
    const CLASSES: usize = 25;
    for (units, cost, converges) in [(150, 1.0, true), (150, 0.01, true), (8, 10.0, false)] {
        let trials = centred_trials(410, units, 0.5);
        let labels: Vec<usize> = (0..410).map(|trial| trial % CLASSES).collect();
        let costs: Vec<f64> = (0..410).map(|trial| cost * (1 + trial % 3) as f64).collect();
        let objective =
            Objective { trials: &trials, labels: &labels, costs: &costs, scores: CLASSES };
        let first = objective.steepness(&objective.origin());
        approx::assert_relative_eq!(objective.first_steepness(), first, max_relative = 1e-12);

        let blocks = Blocks::new(&trials);
        let mut ascent = Ascent::new(&objective, &blocks);
        let reached = ascent.run();
        let sweeps = ascent.history.len();
        assert_eq!(reached.converged, converges, "{units} units, C = {cost}, {sweeps} sweeps");
        assert!(sweeps <= if converges { 42 } else { 10 }, "{sweeps} sweeps");
        if converges {
            let plain = objective.solve().values;
            assert_abs_diff_eq!(&reached.values[..], &plain[..], epsilon = 1e-4);
        }
    }
}
