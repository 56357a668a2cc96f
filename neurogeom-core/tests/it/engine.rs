//! A score of one's own gets the null that fits the design.

use itertools::Itertools;
use neurogeom_core::engine::{Combine, Labelled, Parts, TrialDesign};
use neurogeom_core::null::Null;
use neurogeom_core::stats::Sharding;
use neurogeom_core::{Matrix, Population, Result, ScoreTest, Session, Table};
use proptest::prelude::*;

use crate::nulls::{blocks, drifting_noise};
use crate::support::{assert_fails, assert_rare, gaussian, labelled, planted, seeded, sign};

fn difference(activity: &Matrix, conditions: &[usize]) -> Result<Vec<f64>> {
    let means = activity.group_means(conditions)?;
    Ok(means.row(0).iter().zip(means.row(1)).map(|(a, b)| a - b).collect())
}

fn separation(activity: &Matrix, conditions: &[usize]) -> Result<f64> {
    Ok(difference(activity, conditions)?.iter().map(|own| own * own).sum())
}

fn agreement(train: &Labelled, test: &Labelled) -> Result<f64> {
    let learnt = difference(&train.activity, &train.conditions)?;
    Ok(difference(&test.activity, &test.conditions)?.iter().zip(learnt).map(|(a, b)| a * b).sum())
}

fn in_blocks_of(lengths: &[usize]) -> Vec<usize> {
    lengths.iter().enumerate().flat_map(|(block, &length)| vec![block % 2; length]).collect()
}

#[test]
fn each_design_gets_its_null() {
    let noise = drifting_noise(240, 20, 20, 0);
    for (labels, expected) in [
        ((0..240).map(|trial| trial % 2).collect(), "shuffle"),
        (blocks(240), "shift"),
        (in_blocks_of(&[10; 24]), "blocks"),
        (in_blocks_of(&[40, 55, 45, 50, 50]), "block-lengths"),
        (in_blocks_of(&[70, 90, 80]), "none"),
    ] {
        let decision = TrialDesign::by(["c"]).decide(&labelled(&noise, &labels)).unwrap();
        assert_eq!(decision.choice().name(), expected);
        assert_eq!(decision.has_drift(), expected != "shuffle");
    }
}

#[test]
fn the_reason_names_which_of_several_variables_comes_in_blocks() {
    let table = Table::new().with("cue", (0..240).map(|trial| trial % 2)).unwrap();
    let table = table.with("rule", blocks(240)).unwrap();
    let session = Session::new(&drifting_noise(240, 20, 20, 0), table).unwrap();
    let decision = TrialDesign::by(["cue", "rule"]).decide(&session.into()).unwrap();
    assert!(decision.choice().reason().starts_with("`rule` comes in blocks"));
}

#[test]
fn bins_of_noise_beside_an_effect_join_its_cluster_but_are_rarely_significant_by_themselves() {
    let course = |seed| {
        let signal = |trial, _, bin| sign(trial, 0) * f64::from(bin % 2 == 0);
        let population = planted([40, 3, 12], seed, signal);
        ScoreTest::by(["a"])
            .nulls(39)
            .seed(seed)
            .run(&population, separation)
            .unwrap()
            .course()
            .clone()
    };
    let takes_noise = |p: &[f64]| p.iter().skip(1).step_by(2).any(|&p| p <= 0.05);
    assert_rare("single bins", 200, 0.05, |seed| takes_noise(&course(seed).bin_p().unwrap()));
    assert!((0..100).filter(|&seed| takes_noise(course(seed).cluster_p().unwrap())).count() > 15);
    assert!(course(0).bin_p().unwrap().iter().step_by(2).all(|&p| p <= 0.05));
}

#[test]
fn sham_blocks_are_rarely_significant_unless_the_shuffle_is_named() {
    let sham = |seed| labelled(&drifting_noise(160, 10, 10, seed), &blocks(160));
    let test = |seed| ScoreTest::by(["c"]).nulls(39).seed(seed);
    let rejects = |report: Result<neurogeom_core::engine::ScoreReport>| {
        report.unwrap().course().p().unwrap()[0] <= 0.05
    };
    assert_rare("plain", 200, 0.05, |seed| rejects(test(seed).run(&sham(seed), separation)));
    assert_rare("in folds", 200, 0.05, |seed| {
        rejects(test(seed).run_cross_validated(&sham(seed), agreement))
    });
    let fooled = (0..40)
        .filter(|&seed| rejects(test(seed).null(Null::Shuffle).run(&sham(seed), separation)));
    assert!(fooled.count() > 30);
}

#[test]
fn a_trend_gets_its_score_and_a_reason_but_no_p() {
    let population = labelled(&drifting_noise(160, 10, 10, 0), &in_blocks_of(&[80, 80]));
    let report = ScoreTest::by(["c"]).run(&population, separation).unwrap();
    assert!(report.course().values()[0] > 0.0 && report.course().p().is_none());
    assert!(report.to_string().contains("pseudo-sessions"), "{report}");
}

#[test]
fn shards_give_the_single_run() {
    let population = labelled(&drifting_noise(160, 10, 10, 0), &blocks(160));
    let run = |sharding: &Sharding| {
        ScoreTest::by(["c"])
            .nulls(10)
            .sharding(sharding)
            .run_cross_validated(&population, agreement)
            .unwrap()
    };
    let parts = (1..=3).map(|number| run(&Sharding::part(number, 3, "").unwrap())).collect_vec();
    assert_eq!(
        Combine::combined(&parts.iter().collect_vec(), Parts::Shards).ok(),
        Some(run(&Sharding::default()))
    );
}

#[test]
fn no_trial_of_a_pseudo_population_reaches_both_sides() {
    // Each unit's activity is its trial's number.
    let session = |trials: usize| {
        let table = Table::new().with("c", (0..trials).map(|trial| trial % 2)).unwrap();
        Session::new(&Matrix::from_fn(trials, 1, |trial, _| trial as f64).unwrap(), table).unwrap()
    };
    let population = Population::from_sessions([session(20), session(34)]).unwrap();
    let folds = ScoreTest::by(["c"]).folds(&population).unwrap();
    assert_eq!(folds.in_bin(0).count(), 5);
    for ((train, test), unit) in folds.in_bin(0).collect_vec().iter().cartesian_product(0..2) {
        let trained = train.activity.column(unit);
        assert!(test.activity.column(unit).iter().all(|trial| !trained.contains(trial)));
    }
}

#[test]
fn a_score_that_is_not_finite_is_named() {
    let population = labelled(&gaussian(20, 2, 0), &[0, 1].repeat(10));
    assert_fails(
        ScoreTest::by(["c"]).name("ratio").run(&population, |_, _| f64::NAN),
        "the ratio is NaN",
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn draws_keep_each_conditions_trials(lengths in prop::collection::vec(1..12_usize, 2..12), draw in 0..50_usize) {
        let labels = in_blocks_of(&lengths);
        let population = labelled(&gaussian(labels.len(), 3, 0), &labels);
        for null in [Null::Shuffle, Null::Shift, Null::Blocks, Null::BlockLengths] {
            let drawn = TrialDesign::by(["c"]).null(null).exchange(&population).unwrap().draw(1, draw).unwrap();
            prop_assert_eq!(drawn.labels(0).iter().counts(), labels.iter().counts());
            if null == Null::BlockLengths {
                prop_assert!(drawn.labels(0).iter().dedup().eq(labels.iter().dedup()));
            }
        }
    }
}
