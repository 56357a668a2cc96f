use approx::assert_abs_diff_eq;
use neurogeom_core::decoding::{Regression, RegressionReport};
use neurogeom_core::null::{CircularShift, LabelShuffle, Null};
use neurogeom_core::stats::Sharding;
use neurogeom_core::{Decoding, Matrix, Population, Split, Table};
use proptest::prelude::*;

use crate::support::{assert_fails, fixture, gaussian, matrix, mean, numbers, on_threads, seeded};

/// `y` is Gaussian, and the first three units follow it with this gain.
fn recording(trials: usize, gain: f64, seed: u64, label: impl Fn(f64) -> f64) -> Population {
    let noise = gaussian(trials, 9, seed);
    let activity = Matrix::from_fn(trials, 8, |t, unit| {
        noise[(t, unit)] + gain * f64::from(unit < 3) * noise[(t, 8)]
    });
    let table = Table::new().with("y", noise.column(8).into_iter().map(label)).unwrap();
    Population::new(&activity.unwrap(), table).unwrap()
}

/// The predictions in the order of the trials.
fn predictions(report: &RegressionReport) -> Vec<f64> {
    let held_out = report.predictions().unwrap();
    let mut ordered = vec![0.0; held_out.folds().len()];
    for (row, value) in
        held_out.trials().column("row").unwrap().iter().zip(&held_out.predicted()[0])
    {
        ordered[row.as_number().unwrap() as usize] = value.as_number().unwrap();
    }
    ordered
}

#[test]
fn predictions_match_ridge_cv() {
    let case = &fixture("tuning")["regression"];
    let mut table = Table::new();
    for name in ["fold", "speed", "direction"] {
        table = table.with(name, numbers(&case[name])).unwrap();
    }
    let population = Population::new(&matrix(&case["activity"]), table).unwrap();
    let run = |analysis: Regression| {
        analysis
            .split(Split::grouped("fold", 4))
            .nulls(0)
            .predictions(true)
            .run(&population)
            .unwrap()
    };

    let speed = run(Regression::of("speed"));
    let (truth, expected) = (numbers(&case["speed"]), numbers(&case["predicted_speed"]));
    for (own, expected) in predictions(&speed).iter().zip(&expected) {
        assert_abs_diff_eq!(own, expected, epsilon = 1e-8);
    }
    let centre = mean(truth.iter().copied());
    let error = mean(truth.iter().zip(&expected).map(|(y, fit)| (y - fit).powi(2)));
    let r2 = 1.0 - error / mean(truth.iter().map(|y| (y - centre).powi(2)));
    assert_abs_diff_eq!(speed.r2().values()[0], r2, epsilon = 1e-9);

    let direction = run(Regression::of("direction").period(360.0));
    for (own, circle) in
        predictions(&direction).iter().zip(matrix(&case["predicted_circle"]).rows())
    {
        assert_abs_diff_eq!(
            *own,
            circle[1].atan2(circle[0]).to_degrees().rem_euclid(360.0),
            epsilon = 1e-6
        );
    }
    assert!(direction.mean_error()[0] < 45.0, "guessing is 90° off");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn r2_ignores_the_origin_and_scale_of_the_label(
        seed in 0..1000_u64,
        shift in -1e4..1e4_f64,
        scale in 0.01..100.0_f64,
    ) {
        let r2 = |analysis: Regression, label: &dyn Fn(f64) -> f64| {
            analysis.nulls(0).run(&recording(40, 0.7, seed, label)).unwrap().r2().values()[0]
        };
        let plain = r2(Regression::of("y"), &|y| y);
        prop_assert!(plain <= 1.0);
        prop_assert!((r2(Regression::of("y"), &|y| shift - scale * y) - plain).abs() < 1e-7);
        let circular = r2(Regression::of("y").period(5.0), &|y| y);
        prop_assert!(
            (r2(Regression::of("y").period(5.0), &|y| (y + shift).rem_euclid(5.0)) - circular)
                .abs()
                < 1e-7
        );
    }
}

#[test]
fn batched_nulls_agree_with_whole_refits() {
    let population = recording(60, 0.0, 1, |y| y);
    let null =
        |analysis: Regression| analysis.nulls(300).run(&population).unwrap().r2().null(0).unwrap();
    let pairs = [
        (
            Regression::of("y").null(Null::Shuffle),
            Regression::of("y").label_null(LabelShuffle::new()),
        ),
        (
            Regression::of("y").null(Null::Shift),
            Regression::of("y").label_null(CircularShift::new()),
        ),
    ];
    // The one moves the labels and the other the activity, so the folds differ but not the distribution.
    for (batched, whole) in pairs {
        let (batched, whole) = (null(batched), null(whole));
        assert_abs_diff_eq!(batched.mean(), whole.mean(), epsilon = 0.025);
        assert_abs_diff_eq!(batched.sd(), whole.sd(), epsilon = 0.025);
    }
    let other = population.with_trial_variable("z", |trial| trial.index() * 7 % 11).unwrap();
    let drawn =
        Regression::of("y").pseudo_sessions(["z"]).run(&other).unwrap().r2().null(0).unwrap();
    let refit = Regression::of("z").nulls(0).run(&other).unwrap();
    assert_abs_diff_eq!(drawn.values()[0], refit.r2().values()[0], epsilon = 1e-10);
}

#[test]
fn nulls_are_the_same_on_any_threads_and_shards() {
    let population = recording(50, 0.5, 2, |y| y);
    let analysis = Regression::of("y").nulls(37);
    let whole = on_threads(1, || analysis.run(&population).unwrap());
    assert_eq!(on_threads(3, || analysis.run(&population).unwrap()), whole);
    let shard = |number| {
        let part = Sharding::part(number, 5, "").unwrap();
        analysis.clone().sharding(&part).run(&population).unwrap();
        part.shard().unwrap()
    };
    let merged = Sharding::merge((1..=5).map(shard), "").unwrap();
    assert_eq!(analysis.clone().sharding(&merged).run(&population).unwrap(), whole);
}

#[test]
fn sessions_are_joined_by_the_values_that_they_share() {
    let joined = |label: fn(f64) -> f64| {
        let sessions = (0..3).map(|seed| recording(200, 1.0, seed, label).sessions()[0].clone());
        Regression::of("y").nulls(19).run(&Population::from_sessions(sessions).unwrap())
    };
    let report = joined(|y| y.round().clamp(-1.0, 1.0)).unwrap();
    assert!(report.r2().values()[0] > 0.8 && report.r2().p().unwrap()[0] == 0.05);
    let by_rank = joined(|y| y).unwrap();
    assert!(
        by_rank.r2().values()[0] > 0.8
            && by_rank.to_string().contains("ranked and cut into 8 levels"),
        "{by_rank}"
    );
}

#[test]
fn a_quantity_is_not_taken_for_classes() {
    let population = recording(300, 1.0, 0, |y| y);
    assert_fails(Decoding::of("y").run(&population), "decode it by regression");
    let words =
        population.with_trial_variable("word", |trial| ["a", "b"][trial.index() % 2]).unwrap();
    assert_fails(Regression::of("word").run(&words), "has the value `a`");
    assert_fails(Regression::of("y").period(0.0).run(&words), "the period");
}

#[test]
fn a_fitted_decoders_agreement_is_r_squared() {
    let decoder = Regression::of("y").fit(&recording(30, 1.0, 0, |y| y)).unwrap();
    let values = |numbers: [f64; 3]| numbers.map(neurogeom_core::Value::from);
    assert_eq!(decoder.agreement(&values([1.0, 2.0, 5.0]), &values([1.0, 2.0, 3.0])), Some(-1.0));
}

#[test]
fn a_summary_names_the_best_bin_only_if_there_are_several() {
    let names_it = |bins: usize| {
        let population = crate::support::planted([30, 3, bins], 0, |_, _, _| 0.0);
        let population = population.with_trial_variable("y", |trial| trial.index() % 7).unwrap();
        Regression::of("y").nulls(0).run(&population).unwrap().to_string().contains("best bin")
    };
    assert!(!names_it(1) && names_it(2));
}
