use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use neurogeom_core::decoder::{Classifier, TrainingSet};
use neurogeom_core::null::{CircularShift, LabelShuffle, NullModel, RandomGeometry};
use neurogeom_core::stats::Streams;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{
    Conditions, Geometry, Matrix, Population, PseudoTrials, Session, Split, Table,
};
use proptest::prelude::*;

use crate::support::{assert_fails, labelled, mean, seeded};

/// Two sessions of two units, whose activity is the trial's number.
fn numbered_trials() -> Population {
    let session = |trials: usize| {
        let activity = Matrix::from_fn(trials, 2, |trial, _| trial as f64).unwrap();
        Session::new(&activity, Table::new().with("c", (0..trials).map(|trial| trial % 4)).unwrap())
            .unwrap()
    };
    Population::from_sessions([session(24), session(47)]).unwrap()
}

#[test]
fn no_trial_reaches_both_sides_of_a_split() {
    for (pseudo, whole_trials) in
        [(PseudoTrials::per_session(), true), (PseudoTrials::per_unit().count(50), false)]
    {
        let torn = Arc::new(Mutex::new(false));
        let seen = Arc::clone(&torn);
        let spy = move |training: &TrainingSet<'_>| {
            let known = training.activity().clone();
            *seen.lock().unwrap() |= known.rows().any(|row| row[0] != row[1] || row[2] != row[3]);
            assert!(
                known.rows().all(|row| row.iter().map(|trial| trial % 4.0).all_equal()),
                "conditions are mixed"
            );
            Ok(Classifier::from_fn(training, move |test| {
                assert!(known.rows().all(|row| { (0..4).all(|unit| row[unit] != test[unit]) }));
                0
            }))
        };
        Geometry::by(["c"])
            .decoder(spy)
            .z_score(false)
            .pseudo_trials(pseudo)
            .nulls(0)
            .run(&numbered_trials())
            .unwrap();
        assert_eq!(*torn.lock().unwrap(), !whole_trials);
    }
}

#[test]
fn z_scores_come_from_the_training_trials() {
    let spy = |training: &TrainingSet<'_>| {
        let unit = training.activity().column(0);
        assert!(
            mean(unit.iter().copied()).abs() < 1e-12
                && (mean(unit.iter().map(|z| z * z)) - 1.0).abs() < 1e-12
        );
        Ok(Classifier::from_fn(training, |_| 0))
    };
    Geometry::by(["c"]).decoder(spy).nulls(0).run(&numbered_trials()).unwrap();
}

#[test]
fn a_grouped_split_needs_each_condition_in_several_groups() {
    let trials = Table::new()
        .with("c", (0..40).map(|t| t / 10))
        .unwrap()
        .with("block", (0..40).map(|t| t / 10))
        .unwrap();
    let population = Population::new(&crate::support::gaussian(40, 3, 0), trials).unwrap();
    assert_fails(
        Geometry::by(["c"]).split(Split::grouped("block", 2)).run(&population),
        "several groups",
    );
    assert_fails(
        Geometry::by(["c"]).split(Split::grouped("block", 5)).run(&population),
        "the 4 values of `block`",
    );
}

fn surrogate(model: impl NullModel, population: &Population, by: &[&str]) -> Population {
    model
        .draw(
            population,
            &Conditions::new(population, by).unwrap(),
            &mut Streams::new(0, "test").draw(0),
        )
        .unwrap()
}

#[test]
fn shuffles_keep_what_they_promise() {
    let population = numbered_trials();
    let drawn = |surrogate: Population| surrogate.sessions()[1].bins()[0].clone();
    let in_order: Vec<f64> = (0..47).map(f64::from).collect();
    let whole = drawn(surrogate(LabelShuffle::new(), &population, &["c"]));
    assert!(whole.column(0) == whole.column(1) && whole.column(0) != in_order);
    let per_unit = drawn(surrogate(LabelShuffle::new().per_unit(true), &population, &["c"]));
    assert_ne!(per_unit.column(0), per_unit.column(1));
    assert_eq!(per_unit.column(1).into_iter().sorted_by(f64::total_cmp).collect_vec(), in_order);
    let within = drawn(surrogate(LabelShuffle::new().within("c"), &population, &["c"])).column(0);
    assert!(
        within != in_order && within.iter().zip(&in_order).all(|(new, old)| new % 4.0 == old % 4.0)
    );
    let shifted = drawn(surrogate(CircularShift::new(), &population, &["c"])).column(0);
    assert!(
        shifted != in_order && shifted.windows(2).all(|pair| pair[1] == (pair[0] + 1.0) % 47.0)
    );
}

#[test]
fn the_random_geometry_keeps_signal_and_noise_variance() {
    let population = Synthetic::cube().units(12).trials(9).sessions(2).generate().unwrap();
    let drawn = surrogate(RandomGeometry::new().z_score(false), &population, &["a", "b", "c"]);
    let means = |of: &Population| {
        Conditions::new(of, ["a", "b", "c"]).unwrap().means(of).unwrap().to_nalgebra()
    };
    let total = |of: &Population| {
        of.sessions().iter().map(|s| s.bins()[0].to_nalgebra().row_variance().sum()).sum::<f64>()
    };
    approx::assert_relative_eq!(
        means(&drawn).row_variance().sum(),
        means(&population).row_variance().sum(),
        epsilon = 1e-12
    );
    approx::assert_relative_eq!(total(&drawn), total(&population), epsilon = 1e-12);
    assert!((means(&drawn) - means(&population)).norm() > 1.0);
}

#[test]
fn a_null_model_may_not_change_the_shape() {
    let shrinking = |_: &Population, _: &Conditions, _: &mut _| {
        Ok(labelled(&crate::support::gaussian(2, 2, 0), &[0, 1]))
    };
    assert_fails(
        Geometry::by(["c"]).label_null(shrinking).run(&numbered_trials()),
        "must keep the number",
    );
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn k_fold_tests_each_trial_once_and_evenly(
        conditions in prop::collection::vec(0..4_usize, 8..80),
        k in 2..8_usize,
        seed: u64,
    ) {
        let folds = Split::k_fold(k).folds(
            &conditions,
            &Table::new(),
            &mut Streams::new(seed, "").draw(0),
        )?;
        prop_assert!(
            folds.iter().flat_map(|fold| fold.test()).copied().sorted().eq(0..conditions.len())
        );
        prop_assert!(
            folds.iter().all(|fold| fold
                .train()
                .iter()
                .merge(fold.test())
                .copied()
                .eq(0..conditions.len()))
        );
        for condition in 0..4 {
            let counts = folds
                .iter()
                .map(|fold| fold.test().iter().filter(|&&t| conditions[t] == condition).count());
            let (least, most) = counts.minmax().into_option().unwrap();
            prop_assert!(most - least <= 1);
        }
    }

    #[test]
    fn groups_stay_on_one_side(
        trials in prop::collection::vec((0..3_usize, 0..9_usize), 60..120),
        seed: u64,
    ) {
        let (conditions, blocks): (Vec<_>, Vec<_>) = trials.into_iter().unzip();
        let table = Table::new().with("block", blocks.clone())?;
        let folds = Split::grouped("block", 4).folds(
            &conditions,
            &table,
            &mut Streams::new(seed, "").draw(0),
        )?;
        prop_assert!(
            folds.iter().flat_map(|fold| fold.test()).copied().sorted().eq(0..blocks.len())
        );
        for fold in folds {
            let of = |side: &[usize]| side.iter().map(|&t| blocks[t]).collect::<BTreeSet<_>>();
            prop_assert!(!fold.test().is_empty() && of(fold.test()).is_disjoint(&of(fold.train())));
        }
    }
}
