//! Output gating along the paper's axis and over time, half-splits of CCA, and means over a period.

use approx::assert_abs_diff_eq;
use neurogeom_core::axes::{OutputGating, Subpopulations, angle};
use neurogeom_core::decoder::Ridge;
use neurogeom_core::subspace::{AreaPair, Cca};
use neurogeom_core::{Decoding, Population};

use crate::support::{assert_fails, assert_rare, gaussian, mean, on_threads, planted, sign};

/// `a` is the context and `b` is 1 on go trials. In the last bin, a go moves the units one way in context 0 and
/// the other way in context 1: three times as far in the unit's own context, which is its tens digit.
fn gated() -> (Population, Subpopulations) {
    let population = planted([800, 30, 2], 0, |trial, unit, bin| {
        let gain = if trial % 2 == unit / 10 { 3.0 } else { 1.0 };
        gain * sign(trial, 0) * f64::from(trial / 2 % 2 == 1 && bin == 1)
    });
    let own = (0..30).map(|unit| (unit < 20).then_some(unit / 10));
    (population, Subpopulations::from_labels("a", [0, 1], own).unwrap())
}

#[test]
fn gating_along_the_axis_of_the_two_go_responses() {
    let (population, groups) = gated();
    let population = population
        .with_trial_variable("side", |trial| sign(trial.index(), 0) * trial.number("b").unwrap())
        .unwrap();
    let report = OutputGating::of("side").no_go(0).nulls(99).run(&population, &groups).unwrap();
    for (group, expected) in report.populations().iter().zip([3.0, 3.0, 1.0]) {
        assert_abs_diff_eq!(group.ratio(), expected, epsilon = 0.4);
        let [before, during] = group.course() else { panic!("two bins") };
        // Go left and go right lie on opposite sides of no-go.
        assert!(during[0] < 0.0 && during[1] > 0.0 && before[0].abs() < 0.1 * during[0].abs());
    }
    assert_eq!(report.populations()[0].p(), Some(0.01));
    let first = &report.populations()[0];
    let summed = [0, 1].map(|context| first.course().iter().map(|bin| bin[context]).sum::<f64>());
    assert_abs_diff_eq!((summed[0] / summed[1]).abs(), first.ratio(), epsilon = 1e-9);

    assert_fails(
        OutputGating::of("side").no_go("none").run(&population, &groups),
        "is never `none`",
    );
    assert_fails(Subpopulations::from_labels("a", [0, 1], [Some(2)]), "is never `2`");
}

/// Two areas of six units, whose first `shared` units have a signal in common.
fn areas(shared: usize, seed: u64) -> AreaPair {
    let signals = gaussian(300, 6, seed + 10_000);
    let population = planted([300, 12, 1], seed, |trial, unit, _| {
        1.5 * f64::from(unit % 6 < shared) * signals[(trial, unit % 6)]
    });
    let area = |first: bool| population.filter_units(|unit| (unit.index() < 6) == first).unwrap();
    AreaPair::new(&area(true), &area(false)).unwrap()
}

#[test]
fn half_splits_count_the_shared_dimensions() {
    let run = |shared, seed| Cca::new().run_half_splits(&areas(shared, seed), 60, 0).unwrap();
    let report = on_threads(1, || run(2, 0));
    assert_eq!(report, on_threads(3, || run(2, 0)));
    assert_eq!(report.dimensions(), 2);
    assert_abs_diff_eq!(mean(report.held_out()[..2].to_vec()), 2.25 / 3.25, epsilon = 0.06);
    assert_rare("dimensions of independent areas", 150, 0.05, |seed| run(0, seed).dimensions() > 0);

    let truth = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let folds = Cca::new().run(&areas(1, 0)).unwrap();
    assert_eq!(folds.fold_axes().len(), 10);
    let cosine = |axes: &[(neurogeom_core::Matrix, _)]| {
        mean(axes.iter().map(|(source, _)| angle(source.row(0), &truth).unwrap().cos().abs()))
    };
    // Five stray weights, each with a variance of 3.25 (1 − r²) / (r² trials), tilt the axis this much.
    assert_abs_diff_eq!(cosine(run(1, 0).axes()), 0.95, epsilon = 0.04);
    assert_abs_diff_eq!(cosine(folds.fold_axes()), 0.97, epsilon = 0.03);
}

#[test]
fn the_mean_change_over_a_period_is_tested_against_its_null() {
    let course = |gain: f64, seed| {
        let population =
            planted([80, 6, 6], seed, |trial, _, bin| gain * sign(trial, 0) * f64::from(bin >= 3));
        Decoding::of("a")
            .decoder(Ridge::new())
            .nulls(99)
            .seed(seed)
            .run(&population)
            .unwrap()
            .accuracy()
            .clone()
    };
    let change = course(0.6, 0).minus(&course(0.0, 1)).unwrap();
    assert_eq!(change.significant_period(0.05), [3, 4, 5]);
    let late = change.mean_over(3..6).unwrap();
    assert_abs_diff_eq!(late.value(), mean(change.values()[3..].to_vec()), epsilon = 1e-12);
    assert!(late.p() == Some(0.02) && change.mean_over(0..3).unwrap().p() > Some(0.05));
    assert_fails(change.mean_over(5..7), "below 6");
    assert_rare("changes in noise", 100, 0.05, |seed| {
        course(0.0, 2 * seed)
            .minus(&course(0.0, 2 * seed + 1))
            .unwrap()
            .mean_over(0..6)
            .unwrap()
            .p()
            <= Some(0.05)
    });
}
