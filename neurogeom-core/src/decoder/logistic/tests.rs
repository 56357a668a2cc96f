//! Each shortcut must succeed by itself. From outside, the plain minimiser that takes over would hide its failure.

use approx::assert_abs_diff_eq;

use super::anchor::Anchor;
use super::class_blocks::ClassBlocks;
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
