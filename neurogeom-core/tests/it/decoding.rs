use approx::assert_abs_diff_eq;
use neurogeom_core::decoder::{Decoder, Lda, NearestCentroid, Ridge, TrainingSet};
use neurogeom_core::null::CircularShift;
use neurogeom_core::{Decoding, Geometry, Population, Split, synthetic::Synthetic};
use proptest::prelude::*;

use crate::decoders::all_decoders;
use crate::support::{
    assert_fails, assert_rare, gaussian, mean, on_threads, planted, seeded, sign,
};

/// `a` is coded by unit 0 in bins 2 and 3, and by unit 1 in bins 4 and 5.
fn moving_code(strength: f64, seed: u64) -> Population {
    planted([120, 6, 6], seed, |t, unit, bin| {
        strength * sign(t, 0) * f64::from(bin >= 2 && unit == bin / 2 - 1)
    })
}

#[test]
fn a_code_that_moves_generalizes_only_within_its_epochs() {
    let population = moving_code(2.0, 0);
    let report = Decoding::of("a").generalize(true).run(&population).unwrap();
    let (course, map) = (report.accuracy(), report.generalization().unwrap());
    assert_eq!((course.onset(0.05), course.half_rise(0.05)), (Some(2), Some(2)));
    assert_eq!(course, Decoding::of("a").run(&population).unwrap().accuracy());
    for (train, test) in itertools::iproduct!(2..6, 2..6) {
        assert_eq!(
            map.accuracy()[(train, test)] > 0.9,
            train / 2 == test / 2,
            "{}",
            map.accuracy()
        );
    }
    assert!(
        map.clusters()
            .iter()
            .any(|cluster| cluster.p() < 0.02 && cluster.points().contains(&(2 * 6 + 3)))
    );
    let correlation = Decoding::of("a").weights(&population).unwrap().correlation();
    assert!(correlation[(2, 3)] > 0.85 && correlation[(3, 4)].abs() < 0.5, "{correlation}");
}

#[test]
fn confusion_shows_which_classes_are_alike() {
    let population = planted([120, 3, 1], 0, |t, _, _| 9.0 * f64::from(t % 3 == 0))
        .with_trial_variable("x", |t| t.index() % 3)
        .unwrap();
    let report = Decoding::of("x").nulls(0).run(&population).unwrap();
    let confusion = &report.confusion()[0];
    assert!(
        confusion[(0, 0)] > 0.999 && confusion[(1, 0)] == 0.0 && confusion[(1, 2)] > 0.25,
        "{confusion}"
    );
    confusion
        .rows()
        .for_each(|row| assert_abs_diff_eq!(row.iter().sum::<f64>(), 1.0, epsilon = 1e-12));
    assert_abs_diff_eq!(
        mean((0..3).map(|c| confusion[(c, c)])),
        report.accuracy().values()[0],
        epsilon = 1e-12
    );
}

#[test]
fn learning_shows_as_a_cluster_of_the_difference() {
    let course = |strength, seed| {
        Decoding::of("a").seed(seed).run(&moving_code(strength, seed)).unwrap().accuracy().clone()
    };
    let (early, late) = (course(0.0, 1), course(2.0, 2));
    for (difference, sign) in
        [(late.minus(&early).unwrap(), 1.0), (early.minus(&late).unwrap(), -1.0)]
    {
        let found: Vec<_> =
            difference.clusters().iter().filter(|cluster| cluster.p() <= 0.05).collect();
        assert!(
            found.len() == 1 && found[0].points() == [2, 3, 4, 5] && found[0].mass() * sign > 0.0
        );
    }
    assert_fails(
        early.minus(Decoding::of("a").nulls(9).run(&moving_code(0.0, 0)).unwrap().accuracy()),
        "expected 100, found 9",
    );
}

#[test]
fn a_reversed_code_fails_across_contexts() {
    let population =
        planted([160, 4, 1], 0, |t, unit, _| 2.0 * sign(t, 0) * sign(t, 1) * f64::from(unit == 0));
    let accuracy =
        |analysis: Decoding| analysis.nulls(0).run(&population).unwrap().accuracy().values()[0];
    let trained = Decoding::of("a").train_where("b", [0]);
    assert!(accuracy(trained.clone().test_where("b", [0])) > 0.9);
    assert!(accuracy(trained.clone().test_where("b", [1])) < 0.1);
    assert_eq!(accuracy(trained.clone()), accuracy(trained.test_where("b", [1])));
}

#[test]
fn a_decoder_fitted_to_noise_does_not_generalize_significantly() {
    let population =
        |seed| planted([80, 6, 1], seed, |t, _, _| sign(t, 0) * f64::from(sign(t, 1) > 0.0));
    for repeats in [1, 2] {
        let analysis = Decoding::of("a")
            .train_where("b", [0])
            .decoder(Ridge::new())
            .split(Split::k_fold(4).repeats(repeats))
            .nulls(39);
        assert_rare("noise to signal", 300, 0.05, |seed| {
            analysis.clone().seed(seed).run(&population(seed)).unwrap().accuracy().p().unwrap()[0]
                <= 0.05
        });
    }
}

#[test]
fn the_circular_shift_warns_of_alternating_labels() {
    let report = Decoding::of("a")
        .label_null(CircularShift::new())
        .nulls(5)
        .run(&moving_code(1.0, 0))
        .unwrap();
    assert!(report.to_string().contains("100% of circular shifts"));
}

#[test]
fn drift_is_noted_only_when_conditions_come_in_blocks() {
    for (drift, block, noted) in [(2.0, 10, true), (0.0, 10, false), (2.0, 1, false)] {
        let population =
            planted([160, 4, 1], 0, |t, unit, _| drift * (t as f64 / 15.0 + unit as f64).sin())
                .with_trial_variable("side", |t| t.index() / block % 2)
                .unwrap();
        let report = Decoding::of("side").nulls(1).run(&population).unwrap();
        assert_eq!(report.to_string().contains("activity drifts"), noted, "{drift}, {block}");
    }
}

#[test]
fn balancing_stops_a_correlated_variable_from_standing_in() {
    let only_b = planted([1600, 3, 1], 0, |t, _, _| 2.0 * sign(t, 1));
    let skewed = only_b
        .filter_trials(|trial| trial.get("a") == trial.get("b") || trial.index() < 240)
        .unwrap();
    let run = |analysis: Decoding| analysis.nulls(39).run(&skewed).unwrap().accuracy().clone();
    assert!(run(Decoding::of("a")).values()[0] > 0.8);
    let balanced = run(Decoding::of("a").balance(["b"]));
    assert!((balanced.values()[0] - 0.5).abs() < 0.08 && balanced.onset(0.05).is_none());
}

#[test]
fn weights_have_a_column_for_every_unit() {
    let population = Synthetic::clustered().units(4).sessions(2).trials(5).generate().unwrap();
    let mut session = 0;
    let tagged = population.with_trial_variable("late", |trial| {
        session += usize::from(trial.index() == 0);
        session == 2
    });
    let weights = Decoding::of("a").train_where("late", [true]).weights(&tagged.unwrap()).unwrap();
    assert_eq!(
        weights.weights()[0].row(0).iter().map(|&weight| weight != 0.0).collect::<Vec<_>>(),
        [false, false, true, true]
    );
}

#[test]
fn noise_gives_clusters_no_more_often_than_it_should() {
    let quick = |seed: u64| Decoding::of("a").decoder(Ridge::new()).nulls(39).seed(seed);
    let unequal = |seed: u64| {
        planted([60, 4, 5], seed, |_, _, _| 0.0)
            .filter_trials(|t| t.index() % 2 == 0 || t.index() < 24)
            .unwrap()
    };
    let found = |analysis: Decoding, population: &Population| {
        analysis.run(population).unwrap().accuracy().onset(0.05).is_some()
    };
    let rate = assert_rare("within folds", 600, 0.05, |seed| found(quick(seed), &unequal(seed)));
    assert!(rate > 0.02);
    assert_rare("repeated hold-out", 200, 0.05, |seed| {
        found(quick(seed).split(Split::hold_out(0.7).repeats(3)), &unequal(seed))
    });
    assert_rare("pseudo-trials", 200, 0.05, |seed| {
        let sessions = [unequal(seed), planted([20, 3, 5], !seed, |_, _, _| 0.0)]
            .map(|part| part.sessions()[0].clone());
        found(quick(seed), &Population::from_sessions(sessions).unwrap())
    });
    assert_rare("difference of equal signals", 300, 0.05, |seed| {
        let course = |seed: u64| {
            quick(seed)
                .run(&planted([60, 4, 5], seed, |t, _, _| 0.3 * sign(t, 0)))
                .unwrap()
                .accuracy()
                .clone()
        };
        course(seed).minus(&course(!seed)).unwrap().onset(0.05).is_some()
    });
}

#[test]
fn the_circular_shift_curbs_drift_that_fools_the_shuffle() {
    let drifting = |seed: u64| {
        let steps = gaussian(160, 4, !seed);
        let walk = planted([160, 4, 1], seed, |t, unit, _| {
            0.5 * (0..t).map(|step| steps[(step, unit)]).sum::<f64>()
        });
        walk.with_trial_variable("block", |t| t.index() / 20)
            .and_then(|p| p.with_trial_variable("x", |t| t.index() / 20 % 2))
            .unwrap()
    };
    let analysis = |seed| Decoding::of("x").decoder(NearestCentroid::new()).nulls(39).seed(seed);
    let found = |analysis: Decoding, seed| {
        analysis.run(&drifting(seed)).unwrap().accuracy().p().unwrap()[0] <= 0.05
    };
    assert!(
        (0..40)
            .filter(|&seed| found(analysis(seed).null(neurogeom_core::null::Null::Shuffle), seed))
            .count()
            > 15
    );
    // A random walk is not stationary, so even the shift is somewhat liberal.
    assert_rare("drift", 200, 0.1, |seed| {
        found(
            analysis(seed).split(Split::grouped("block", 4)).label_null(CircularShift::new()),
            seed,
        )
    });
}

#[test]
fn geometry_over_time_matches_each_bin_alone() {
    let population =
        planted(
            [80, 8, 3],
            0,
            |t, unit, bin| if unit < 3 && bin > 0 { 2.0 * sign(t, unit) } else { 0.0 },
        );
    // Two of four conditions a side is Stroud et al.'s cross-generalized decoding.
    let analysis = Geometry::by(["a", "b", "c"]).decoder(Lda::new()).ccgp_training(2);
    let course = analysis.clone().nulls(39).run_over_time(&population).unwrap();
    let last = population.sessions()[0].bins()[2].clone();
    let alone = analysis
        .nulls(0)
        .run(&Population::new(&last, population.sessions()[0].trials().clone()).unwrap())
        .unwrap();
    let (over_time, alone) = (course.named("b").unwrap(), alone.named("b").unwrap());
    for (course, score) in [
        (over_time.decoding(), alone.decoding()),
        (over_time.ccgp(), alone.ccgp()),
        (over_time.parallelism(), alone.parallelism()),
    ] {
        assert_abs_diff_eq!(course.values()[2], score.value(), epsilon = 1e-12);
        assert_eq!(course.onset(0.05), Some(1));
    }
    assert_eq!(
        (course.dichotomies().len(), course.named("a XOR b").unwrap().ccgp().onset(0.05)),
        (7, None)
    );
}

proptest! {
    #![proptest_config(seeded(12))]

    /// With unequal classes, more units than trials, and several classes.
    #[test]
    fn shared_shuffles_equal_refitting_each(
        classes in 2..4_usize,
        units in prop_oneof![3..12_usize, 12..110_usize],
        seed: u64,
    ) {
        let population = planted([if units < 12 { 431 } else { 47 }, units, 2], seed, |t, _, _| {
            0.2 * sign(t, 0)
        });
        let population =
            population.with_trial_variable("x", |trial| (trial.index() % 7).min(classes - 1))?;
        let analysis =
            Decoding::of("x").generalize(true).nulls(if classes == 2 { 17 } else { 3 }).seed(seed);
        for (shared, separate) in all_decoders().into_iter().zip(all_decoders()) {
            let refit = move |training: &TrainingSet<'_>| separate.fit(training);
            let slow = on_threads(1, || analysis.clone().decoder(refit).run(&population))?;
            let fast = analysis.clone().decoder(shared).run(&population)?;
            prop_assert_eq!(results(&fast), results(&slow));
        }
    }
}

/// Equal and unequal classes take different short cuts through the shuffles.
#[test]
fn ridge_gives_the_same_nulls_as_fitting_each_shuffle_alone() {
    use neurogeom_core::decoder::{Decoder, TrainingSet};

    for shape in [[40, 12, 2], [41, 12, 2], [20, 50, 1], [200, 3, 1]] {
        let population = planted(shape, 3, |t, _, _| 0.3 * sign(t, 0));
        let analysis = Decoding::of("a").nulls(20);
        let plain =
            analysis.clone().decoder(|training: &TrainingSet<'_>| Ridge::new().fit(training));
        let fast = analysis.decoder(Ridge::new()).run(&population).unwrap();
        let slow = plain.run(&population).unwrap();
        assert_eq!(results(&fast), results(&slow));
    }
}

/// A report without its notes: a closure has no default penalty to be warned of.
fn results(report: &neurogeom_core::decoding::DecodingReport) -> impl PartialEq + std::fmt::Debug {
    (report.accuracy(), report.confusion(), report.generalization())
}

#[test]
fn tied_decision_values_count_half_in_the_area_under_the_curve() {
    use neurogeom_core::decoder::{Classifier, TrainingSet};

    let blind = |_: &TrainingSet<'_>| Classifier::linear(&[[0.0, 0.0]], &[1.0]);
    let analysis = Decoding::of("a").decoder(blind).nulls(0);
    let analysis = analysis.score(neurogeom_core::decoding::DecodingScore::Auc);
    let report = analysis.run(&planted([40, 2, 1], 0, |_, _, _| 0.0)).unwrap();
    assert!((report.accuracy().values()[0] - 0.5).abs() < 1e-12);
}
