//! Decoders that choose inside the training set, and what a decoding reports of single trials.

use approx::assert_abs_diff_eq;
use neurogeom_core::decoder::{
    BestUnits, Decoder, Lda, Logistic, PoissonBayes, Ridge, TrainingSet, Tuned,
};
use neurogeom_core::stats::Sharding;
use neurogeom_core::{Decoding, Matrix, Note, Population, ToTable, Value};

use crate::support::{
    assert_fails, assert_rare, fixture, indices, matrix, mean, on_threads, planted, sign,
};

fn tuned_ridge() -> Tuned {
    Tuned::over(Tuned::ALPHAS, |alpha| Ridge::new().penalty(alpha))
}

#[test]
fn choices_match_scikit_learn_and_scipy() {
    let case = &fixture("tuning")["classes"];
    let (counts, labels) = (matrix(&case["counts"]), indices(&case["labels"]));
    let training = TrainingSet::new(&counts, &labels).unwrap();

    let tuned =
        Tuned::over(Tuned::COSTS, |cost| Logistic::new().cost(cost)).fit(&training).unwrap();
    let fixed = Logistic::new().cost(case["best_cost"].as_f64().unwrap()).fit(&training).unwrap();
    for (own, expected) in
        tuned.weights().unwrap().as_slice().iter().zip(fixed.weights().unwrap().as_slice())
    {
        assert_abs_diff_eq!(own, expected, epsilon = 1e-7);
    }

    let narrow = BestUnits::new(6, Lda::new()).fit(&training).unwrap();
    let used: Vec<usize> =
        (0..25).filter(|&unit| narrow.weights().unwrap()[(0, unit)] != 0.0).collect();
    assert_eq!(used, indices(&case["best_units"]));

    let bayes = PoissonBayes::new().fit(&training).unwrap();
    let leads = bayes.decision_values(&counts).unwrap().unwrap();
    let classes = bayes.predict(&counts).unwrap();
    for (trial, row) in matrix(&case["log_likelihoods"]).rows().enumerate() {
        let mut sorted = row.to_vec();
        sorted.sort_by(f64::total_cmp);
        assert_eq!(row[classes[trial]], sorted[2]);
        assert_abs_diff_eq!(leads[trial], sorted[2] - sorted[1], epsilon = 1e-9);
    }
}

#[test]
fn choosing_leaks_nothing() {
    let noise = |seed| planted([40, 200, 1], seed, |_, _, _| 0.0);
    let accuracy = |analysis: Decoding, population: &Population| {
        analysis.nulls(0).run(population).unwrap().accuracy().values()[0]
    };
    let selecting =
        |seed| accuracy(Decoding::of("a").decoder(BestUnits::new(5, Lda::new())), &noise(seed));
    let tuning = |seed| accuracy(Decoding::of("a").decoder(tuned_ridge()), &noise(seed));
    assert_abs_diff_eq!(mean((0..60).map(selecting)), 0.5, epsilon = 0.04);
    assert_abs_diff_eq!(mean((0..60).map(tuning)), 0.5, epsilon = 0.04);

    // The control chooses its units on all trials.
    let leaking = |seed| {
        let population = noise(seed);
        let labels: Vec<usize> = (0..40).map(|trial| trial % 2).collect();
        let training = TrainingSet::new(&population.sessions()[0].bins()[0], &labels).unwrap();
        let fitted = BestUnits::new(5, Lda::new()).fit(&training).unwrap();
        let chosen =
            population.filter_units(|unit| fitted.weights().unwrap()[(0, unit.index())] != 0.0);
        accuracy(Decoding::of("a").decoder(Lda::new()), &chosen.unwrap())
    };
    assert!(mean((0..20).map(leaking)) > 0.7);
}

#[test]
fn tuning_helps_where_the_note_says_so() {
    let weak = |seed| planted([120, 100, 1], seed, |trial, _, _| 0.12 * sign(trial, 0));
    let run = |analysis: Decoding, seed| analysis.nulls(0).run(&weak(seed)).unwrap();
    let advises =
        |notes: &[Note]| notes.iter().any(|note| matches!(note, Note::DefaultPenalty { .. }));
    let mut gains = Vec::new();
    for seed in 0..8 {
        let fixed = run(Decoding::of("a").decoder(Ridge::new()), seed);
        let tuned = run(Decoding::of("a").decoder(tuned_ridge()), seed);
        assert!(advises(fixed.notes()) && !advises(tuned.notes()));
        gains.push(tuned.accuracy().values()[0] - fixed.accuracy().values()[0]);
    }
    assert!(mean(gains) > 0.1);
    let few_units = planted([120, 10, 1], 0, |_, _, _| 0.0);
    assert!(!advises(Decoding::of("a").nulls(0).run(&few_units).unwrap().notes()));
}

#[test]
fn tuned_nulls_are_the_same_on_any_threads_and_shards() {
    let population =
        planted([48, 20, 2], 1, |trial, unit, _| 0.5 * sign(trial, 0) * f64::from(unit < 3));
    let analysis = Decoding::of("a").decoder(tuned_ridge()).nulls(41);
    let whole = on_threads(1, || analysis.run(&population).unwrap());
    assert_eq!(on_threads(3, || analysis.run(&population).unwrap()), whole);
    let shard = |number| {
        let part = Sharding::part(number, 3, "").unwrap();
        analysis.clone().sharding(&part).run(&population).unwrap();
        part.shard().unwrap()
    };
    let merged = Sharding::merge((1..=3).map(shard), "").unwrap();
    assert_eq!(analysis.clone().sharding(&merged).run(&population).unwrap(), whole);
}

#[test]
fn the_poisson_decoder_sees_counts_and_refuses_other_values() {
    let signed =
        planted([40, 6, 1], 0, |trial, unit, _| 6.0 + 2.0 * sign(trial, 0) * sign(unit, 0));
    let counts = signed
        .map_activity(|_, session| {
            let bin = &session.bins()[0];
            Ok(vec![Matrix::from_fn(40, 6, |trial, unit| bin[(trial, unit)].round().max(0.0))?])
        })
        .unwrap();
    let analysis = Decoding::of("a").decoder(PoissonBayes::new()).nulls(0);
    assert!(analysis.run(&counts).unwrap().accuracy().values()[0] > 0.95);
    assert_fails(analysis.run(&counts.z_scored()), "needs spike counts");
}

#[test]
fn predictions_add_up_to_the_accuracy() {
    let population = planted([64, 6, 2], 2, |trial, _, bin| 0.4 * sign(trial, 0) * bin as f64);
    for analysis in [Decoding::of("a"), Decoding::of("a").train_where("b", [0]).generalize(true)] {
        let report = analysis.predictions(true).nulls(0).run(&population).unwrap();
        let held_out = report.predictions().unwrap();
        let truth = held_out.trials().column("a").unwrap();
        for (row, class) in held_out.trials().column("row").unwrap().iter().zip(truth) {
            assert_eq!(Value::from(row.as_number().unwrap() % 2.0), *class);
        }
        for bin in 0..2 {
            let predicted = &held_out.predicted()[bin];
            let correct =
                mean(predicted.iter().zip(truth).map(|(own, truth)| f64::from(own == truth)));
            assert_abs_diff_eq!(correct, report.accuracy().values()[bin], epsilon = 1e-12);
            let sides: Vec<Value> = held_out.decision_values()[bin]
                .iter()
                .map(|&value| u8::from(value > 0.0).into())
                .collect();
            assert_eq!(sides, *predicted);
        }
        assert_eq!(held_out.to_table().nrows(), 2 * truth.len());
    }
}

#[test]
fn the_interval_covers_the_mean_accuracy_of_such_recordings() {
    let recording = |seed| planted([80, 8, 1], seed, |trial, _, _| 0.25 * sign(trial, 0));
    let analysis = Decoding::of("a").decoder(Ridge::new()).nulls(0);
    let truth = mean(
        (1000..1400).map(|seed| analysis.run(&recording(seed)).unwrap().accuracy().values()[0]),
    );
    let interval = |seed| {
        analysis.clone().resamples(10).run(&recording(seed)).unwrap().intervals()[0].interval_95()
    };
    assert_rare("missed accuracies", 200, 0.05, |seed| {
        let (low, high) = interval(seed);
        !(low..=high).contains(&truth)
    });
    assert!(
        mean((0..20).map(|seed| interval(seed).0)) > 0.55,
        "the interval is narrow enough to exclude chance"
    );
}

#[test]
fn pseudo_sessions_are_the_null_draws() {
    let mut population = planted([48, 6, 1], 3, |trial, _, _| 0.6 * sign(trial, 0));
    population = population.with_trial_variable("odd", |trial| trial.index() % 3).unwrap();
    let analysis = Decoding::of("a").decoder(Ridge::new());
    let report = analysis.clone().pseudo_sessions(["b", "c"]).run(&population).unwrap();
    let of = |label| {
        Decoding::of(label)
            .decoder(Ridge::new())
            .nulls(0)
            .run(&population)
            .unwrap()
            .accuracy()
            .values()[0]
    };
    assert_eq!(report.accuracy().null(0).unwrap().values(), [of("b"), of("c")]);
    assert_eq!(report.null_model().unwrap().name(), "pseudo-sessions");
    assert_fails(
        analysis.clone().pseudo_sessions(["odd"]).run(&population),
        "the same values as `a`",
    );
    assert_fails(
        analysis.pseudo_sessions(["b"]).nulls(2).run(&population),
        "at most the 1 pseudo-sessions",
    );
}

#[test]
fn each_cell_across_a_variable_is_its_own_analysis() {
    // The code of `a` turns round with `b`.
    let population = planted([80, 6, 1], 4, |trial, _, _| sign(trial, 0) * sign(trial, 1));
    let analysis = Decoding::of("a").decoder(Lda::new()).nulls(19);
    let report = analysis.run_across("b", &population).unwrap();
    assert!(report.within()[0] > 0.9 && report.across()[0] < 0.1);
    assert_eq!(
        report.cells()[1],
        analysis.clone().train_where("b", [0]).test_where("b", [1]).run(&population).unwrap()
    );
    assert_fails(analysis.run_across("a", &population), "must not be the label");
}

#[test]
fn a_setting_is_dropped_only_once_it_has_clearly_lost() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    // Each setting is the share of the trials that it gets right.
    let fits_of = |settings: [f64; 3]| {
        let counts: Arc<[AtomicUsize; 3]> = Arc::default();
        let make = |share: f64| {
            let counts = counts.clone();
            move |training: &TrainingSet<'_>| {
                counts[settings.iter().position(|&own| own == share).unwrap()]
                    .fetch_add(1, Relaxed);
                let class = move |row: &[f64]| usize::from((row[0] > 0.0) == (row[1] < share));
                Ok(neurogeom_core::decoder::Classifier::from_fn(training, class))
            }
        };
        let labels: Vec<usize> = (0..600).map(|trial| trial % 2).collect();
        let entry = |trial: usize, unit: usize| [(trial % 2) as f64, trial as f64 / 600.0][unit];
        let activity = Matrix::from_fn(600, 2, entry).unwrap();
        Tuned::over(settings, make).fit(&TrainingSet::new(&activity, &labels).unwrap()).unwrap();
        counts.each_ref().map(|count| count.load(Relaxed))
    };
    // A fold has 200 trials. Trailing by 10 is 3.2 standard errors, and by 20 it is 4.5.
    assert_eq!(fits_of([0.8, 0.9, 0.85]), [1, 4, 2]);
    assert_eq!(fits_of([0.88, 0.89, 0.9]), [3, 3, 4]);
}
