use approx::assert_abs_diff_eq;
use neurogeom_core::axes::{
    Encoding, OutputGating, SelectionAxes, Selectivity, Specialization, SubpopulationTest, angle,
    orthonormalize, subpopulations,
};
use neurogeom_core::decoder::Lda;
use neurogeom_core::nalgebra::DMatrix;
use neurogeom_core::time::psth;
use neurogeom_core::{Geometry, Population};
use proptest::prelude::*;

use crate::support::{assert_fails, assert_rare, gaussian, mean, planted, seeded, sign};

#[test]
fn planted_strengths_and_overlap_are_recovered_from_an_unbalanced_design() {
    // Δa = (2, 0, 0, 0) and Δb = (-0.6, 0.8, 0, 0).
    let signal =
        |t, unit: usize, _| 5.0 + [sign(t, 0) - 0.3 * sign(t, 1), 0.4 * sign(t, 1), 0.0, 0.0][unit];
    let population = planted([40_000, 4, 1], 0, signal)
        .filter_trials(|t| t.index() % 4 != 1 || t.index() < 10_000)
        .unwrap();
    let report = Encoding::by(["a", "b", "c"]).alpha(0.001).run(&population).unwrap();
    let (a, b) = (report.vector("a").unwrap(), report.vector("b").unwrap());
    assert_abs_diff_eq!(
        [a.strength(), b.strength(), a.overlap(b).unwrap()][..],
        [1.0, 0.5, 0.6][..],
        epsilon = 0.02
    );
    assert_abs_diff_eq!(report.intercepts(), &[5.0; 4][..], epsilon = 0.03);
    assert_eq!(
        report.selectivity(),
        [
            Selectivity::Mixed(vec!["a", "b"]),
            Selectivity::Pure("b"),
            Selectivity::None,
            Selectivity::None
        ]
    );
}

#[test]
fn noise_has_no_coding_strength_and_few_tuned_units() {
    let noise = planted([40, 4000, 1], 0, |_, _, _| 0.0)
        .with_trial_variable("x", |t| ["p", "q", "r"][t.index() % 3])
        .unwrap();
    let report = Encoding::by(["a", "b", "x"]).run(&noise).unwrap();
    let a = report.vector("a").unwrap();
    assert!(
        a.strength() > 0.3
            && a.unbiased_squared_strength().abs() < 0.008
            && a.overlap(report.vector("b").unwrap()).unwrap() < 0.05
    );
    for variable in ["a", "x"] {
        assert_abs_diff_eq!(
            mean(report.p(variable).unwrap().iter().map(|&p| f64::from(p <= 0.05))),
            0.05,
            epsilon = 0.012
        );
    }
    assert_fails(report.vector("x"), "no single coding vector");
    let copy = noise.with_trial_variable("copy", |t| t.index() % 2).unwrap();
    assert_fails(Encoding::by(["a", "copy"]).run(&copy), "predictors a, copy: predictor 1");
}

#[test]
fn sensory_and_selection_axes_are_recovered() {
    // Unit 0 always carries the stimulus `a`; unit 1 carries it as strongly, but only when b = 1.
    let signal =
        |t, unit, _| 0.7 * sign(t, 0) * f64::from(unit == 0 || (unit == 1 && sign(t, 1) > 0.0));
    let axes = SelectionAxes::of("a")
        .relevant_when("b", 1)
        .run(&planted([4000, 5, 2], 0, signal))
        .unwrap();
    assert!(axes.sensory()[0] > 0.99 && axes.selection()[1] > 0.99);
    assert_abs_diff_eq!(axes.angle().to_degrees(), 45.0, epsilon = 5.0);
    let paths =
        psth(&planted([4000, 5, 2], 1, signal), ["b", "a"]).unwrap().project(axes.axes()).unwrap();
    assert_abs_diff_eq!(
        paths.iter().map(|path| path[(1, 1)]).collect::<Vec<_>>()[..],
        [0.0, 0.0, -0.7, 0.7][..],
        epsilon = 0.15
    );
    let ungated = planted([4000, 5, 2], 0, |t, unit, _| 0.7 * sign(t, 0) * f64::from(unit == 0));
    assert!(
        SelectionAxes::of("a").relevant_when("b", 1).run(&ungated).unwrap().angle().to_degrees()
            < 8.0
    );
}

#[test]
fn removing_the_pure_units_removes_generalization() {
    let signal =
        |t, unit: usize, _| [sign(t, 0), sign(t, 0), sign(t, 1), sign(t, 1), 0.0, 0.0][unit];
    let population = planted([800, 6, 1], 0, signal);
    let weights = Specialization::by(["a", "b"]).decoder(Lda::new()).run(&population).unwrap();
    let (purity, angles) =
        (weights.pure_selectivity("a").unwrap(), weights.unit_angles("a", "b").unwrap());
    assert!(purity[0] > 0.98 && purity[2] < 0.2 && angles[1] < 0.2 && angles[3] > 1.37);
    assert_abs_diff_eq!(weights.axis_angle("a", "b").unwrap().to_degrees(), 90.0, epsilon = 8.0);
    assert_abs_diff_eq!(weights.total().iter().sum::<f64>(), 2.0, epsilon = 1e-12);
    let analysis = Geometry::by(["a", "b"]);
    let curve = analysis.ablation(&population, "a", &purity, &[0, 1, 2]).unwrap();
    assert!(curve[0] > curve[1] && curve[1] > 0.5 && curve[2] < 0.5, "{curve:?}");
    assert_fails(analysis.ablation(&population, "z", &purity, &[0]), "one of: ");
    assert_fails(analysis.ablation(&population, "a", &purity, &[6]), "below 6");
}

/// Units 0 to 9 are quieter in context a = 0, and 10 to 19 in a = 1. All respond to `b`; if `gated`,
/// those twenty respond mostly in their quiet context.
fn gating_data(gated: bool, seed: u64) -> (Population, Population) {
    let own = |t: usize, unit: usize| unit / 10 == t % 2;
    let baseline = planted([160, 30, 1], seed, |t, unit, _| -1.5 * f64::from(own(t, unit)));
    let gain = |t, unit| if gated && unit < 20 && !own(t, unit) { 0.1 } else { 0.8 };
    (baseline, planted([160, 30, 1], !seed, |t, unit, _| gain(t, unit) * sign(t, 1)))
}

#[test]
fn planted_populations_gate_their_own_context() {
    let (baseline, stimulus) = gating_data(true, 0);
    let groups = subpopulations(&baseline, "a", 0.01).unwrap();
    assert_eq!(
        [groups.lower_in(0), groups.lower_in(1), groups.unmodulated()],
        [0, 10, 20].map(|first| (first..first + 10).collect::<Vec<_>>())
    );
    for analysis in [OutputGating::of("b"), OutputGating::of("b").decoder(Lda::new())] {
        let report = analysis.nulls(199).run(&stimulus, &groups).unwrap();
        let [first, second, rest] = report.populations() else { panic!("{report}") };
        assert!(
            [first, second].iter().all(|gating| gating.ratio() > 4.0 && gating.p() == Some(0.005)),
            "{report}"
        );
        assert!((rest.ratio() - 1.0).abs() < 0.2 && rest.p() > Some(0.2), "{report}");
    }
}

#[test]
fn the_draws_that_find_the_populations_can_be_stopped() {
    let (baseline, _) = gating_data(true, 0);
    let test = SubpopulationTest::of("a").null(neurogeom_core::null::Null::Shift);
    let stop = |_: usize, _: usize| std::ops::ControlFlow::Break(());
    let stopped = test.run_observed(&baseline, &stop);
    assert!(matches!(stopped, Err(neurogeom_core::Error::Cancelled(_))));
}

#[test]
fn gating_and_populations_are_not_found_in_noise() {
    assert_rare("populations", 300, 0.05, |seed| {
        subpopulations(&planted([60, 20, 1], seed, |_, _, _| 0.0), "a", 0.05)
            .unwrap()
            .unmodulated()
            .len()
            < 20
    });
    assert_rare("gating", 300, 0.05, |seed| {
        let (baseline, stimulus) = gating_data(false, seed);
        let report = OutputGating::of("b")
            .nulls(39)
            .seed(seed)
            .run(&stimulus, &subpopulations(&baseline, "a", 0.05).unwrap());
        report.unwrap().populations()[0].p() <= Some(0.05)
    });
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn qr_gives_orthonormal_axes_in_order(count in 1..6_usize, extra in 0..9_usize, seed: u64) {
        let vectors = gaussian(count, count + extra, seed);
        let axes = orthonormalize(&vectors)?.to_nalgebra();
        assert_abs_diff_eq!(
            &axes * axes.transpose(),
            DMatrix::identity(count, count),
            epsilon = 1e-12
        );
        let r = axes * vectors.to_nalgebra().transpose();
        assert_abs_diff_eq!(r.upper_triangle(), r, epsilon = 1e-12);
        prop_assert!(r.diagonal().min() > 0.0);
    }

    #[test]
    fn angles_are_precise_at_any_size(power in -12.0..0.45_f64, scale in 0.01..100.0) {
        let turn = 10_f64.powf(power);
        approx::assert_relative_eq!(
            angle(&[scale, 0.0], &[turn.cos(), turn.sin()])?,
            turn,
            max_relative = 1e-7
        );
    }
}
