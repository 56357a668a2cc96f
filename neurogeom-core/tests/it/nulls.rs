//! The default null fits the design, and nothing leaks between the sides of a split.

use neurogeom_core::decoder::{Classifier, Ridge};
use neurogeom_core::null::{LabelShuffle, Null};
use neurogeom_core::{Decoding, Geometry, Matrix, Population, PseudoTrials, Split, Table};
use proptest::prelude::*;

use crate::support::{assert_fails, assert_rare, gaussian, labelled, mean, planted, seeded, sign};

fn ridge(label: &str) -> Decoding {
    Decoding::of(label).decoder(Ridge::new()).nulls(39)
}

fn null_name(analysis: &Decoding, population: &Population) -> String {
    analysis.run(population).unwrap().null_model().unwrap().name().into()
}

fn p_value(analysis: &Decoding, population: &Population) -> f64 {
    analysis.run(population).unwrap().accuracy().p().unwrap()[0]
}

fn has_note(notes: &[neurogeom_core::Note], words: &str) -> bool {
    notes.iter().any(|note| note.to_string().contains(words))
}

/// Noise whose first `drifting` units keep 90% of their value from trial to trial.
pub(crate) fn drifting_noise(trials: usize, units: usize, drifting: usize, seed: u64) -> Matrix {
    let fresh = gaussian(trials, units, seed);
    let mut state = vec![0.0; units];
    Matrix::from_fn(trials, units, |trial, unit| {
        state[unit] = if unit < drifting { 0.9 * state[unit] } else { 0.0 } + fresh[(trial, unit)];
        state[unit]
    })
    .unwrap()
}

/// Two labels in blocks of 10 to 22 trials.
pub(crate) fn blocks(trials: usize) -> Vec<usize> {
    (0..).flat_map(|block| vec![block % 2; 10 + block * 7 % 13]).take(trials).collect()
}

#[test]
fn blocks_with_drift_get_the_shift_and_its_error_rate() {
    let sham = |seed| labelled(&drifting_noise(160, 10, 10, seed), &blocks(160));
    assert_eq!(null_name(&ridge("c"), &sham(0)), "shift");
    assert_rare("default", 200, 0.05, |seed| p_value(&ridge("c").seed(seed), &sham(seed)) <= 0.05);

    let shuffled = ridge("c").null(Null::Shuffle);
    assert!((0..40).filter(|&seed| p_value(&shuffled, &sham(seed)) <= 0.05).count() > 20);
    let report = ridge("c").label_null(LabelShuffle::new()).run(&sham(0)).unwrap();
    assert!(
        !report.null_model().unwrap().is_automatic() && has_note(report.notes(), "far too small")
    );
}

#[test]
fn blocks_that_only_bias_the_label_count_and_streaks_change_only_the_null() {
    let chance = gaussian(600, 1, 7).column(0);
    let noise = drifting_noise(600, 10, 10, 0);
    // Blocks of 50 trials favour one label seven times in ten.
    let biased: Vec<usize> =
        (0..600).map(|trial| usize::from(chance[trial] < 0.524) ^ (trial / 50 % 2)).collect();
    assert_eq!(null_name(&ridge("c").nulls(1), &labelled(&noise, &biased)), "shift");

    // A label is repeated six times in ten.
    let mut streaks = vec![0];
    for trial in 1..600 {
        streaks.push(streaks[trial - 1] ^ usize::from(chance[trial] > 0.253));
    }
    let report = ridge("c").run(&labelled(&noise, &streaks)).unwrap();
    assert_eq!(report.null_model().unwrap().name(), "shift");
    let shuffled = ridge("c").null(Null::Shuffle).run(&labelled(&noise, &streaks)).unwrap();
    assert_eq!(report.accuracy().values(), shuffled.accuracy().values());
    assert!(has_note(shuffled.notes(), "somewhat too small"));
}

#[test]
fn one_drifting_unit_among_many_is_noticed() {
    let population = labelled(&drifting_noise(200, 300, 1, 0), &blocks(200));
    assert_eq!(null_name(&ridge("c").nulls(1), &population), "shift");
}

#[test]
fn interleaved_and_merely_sorted_tables_keep_the_shuffle() {
    let interleaved: Vec<usize> =
        gaussian(160, 1, 9).as_slice().iter().map(|&x| usize::from(x > 0.0)).collect();
    let analysis = |label| ridge(label).nulls(1);
    assert_eq!(
        null_name(&analysis("c"), &labelled(&drifting_noise(160, 10, 10, 0), &interleaved)),
        "shuffle"
    );

    // Sorted by two variables with large effects, which make neighbouring rows alike without any drift.
    let sorted = |seed| {
        let noise = gaussian(120, 10, seed);
        let means = gaussian(6, 10, 1000 + seed);
        let activity = Matrix::from_fn(120, 10, |trial, unit| {
            noise[(trial, unit)] + 2.0 * means[(trial / 20, unit)]
        });
        let trials = Table::new().with("a", (0..120).map(|trial| trial / 60)).unwrap();
        Population::new(
            &activity.unwrap(),
            trials.with("b", (0..120).map(|trial| trial / 20 % 3)).unwrap(),
        )
        .unwrap()
    };
    for label in ["a", "b"] {
        assert_rare(label, 300, 0.01, |seed| {
            null_name(&analysis(label), &sorted(seed)) != "shuffle"
        });
    }
}

#[test]
fn a_blocked_context_does_not_make_an_interleaved_label_blocked() {
    let trials = Table::new().with("context", blocks(160)).unwrap();
    let cue = gaussian(160, 1, 9).column(0).into_iter().map(|x| x > 0.0);
    let population =
        Population::new(&drifting_noise(160, 10, 10, 0), trials.with("cue", cue).unwrap()).unwrap();
    assert_eq!(null_name(&ridge("cue").balance(["context"]), &population), "shuffle");
    assert_eq!(null_name(&ridge("cue").train_where("context", [0]), &population), "shuffle");
    let geometry =
        Geometry::by(["context", "cue"]).decoder(Ridge::new()).nulls(2).run(&population).unwrap();
    assert_eq!(geometry.null_model().unwrap().name(), "shift");
}

/// Groups of unequal size with offsets of their own, in shuffled rows. `c` is a property of the group.
fn groups(count: usize, effect: f64, seed: u64) -> Population {
    let group: Vec<usize> =
        (0..14 * count).map(|trial| (trial * trial / 3 + trial / 5) % count).collect();
    let noise = gaussian(group.len(), 8, seed);
    let offsets = gaussian(count, 8, 5000 + seed);
    let activity = Matrix::from_fn(group.len(), 8, |trial, unit| {
        noise[(trial, unit)] + offsets[(group[trial], unit)] + effect * (group[trial] % 2) as f64
    });
    let trials =
        Table::new().with("c", group.iter().map(|group| group % 2)).unwrap().with("g", group);
    Population::new(&activity.unwrap(), trials.unwrap()).unwrap()
}

#[test]
fn a_label_per_group_is_exchanged_between_whole_groups() {
    let grouped = ridge("c").split(Split::grouped("g", 5));
    assert_eq!(null_name(&grouped, &groups(10, 0.0, 0)), "groups");
    assert_rare("groups", 200, 0.05, |seed| p_value(&grouped, &groups(10, 0.0, seed)) <= 0.05);
    assert!(p_value(&grouped.clone().nulls(199), &groups(14, 4.0, 0)) <= 0.02);

    let ungrouped = ridge("c").run(&groups(10, 0.0, 0)).unwrap();
    assert!(has_note(ungrouped.notes(), "constant within each `g`"));
    assert_fails(ridge("c").null(Null::Groups).run(&groups(10, 0.0, 0)), "needs a grouped split");
}

#[test]
fn six_groups_cannot_give_a_small_p_and_say_so() {
    let report =
        ridge("c").split(Split::grouped("g", 3)).nulls(1999).run(&groups(6, 20.0, 0)).unwrap();
    // Three against three can be divided in ten ways.
    approx::assert_abs_diff_eq!(report.accuracy().p().unwrap()[0], 0.1, epsilon = 0.025);
    assert!(has_note(report.notes(), "only 10 way(s)"));
}

#[test]
fn a_label_that_varies_within_groups_is_shifted() {
    let population = planted([64, 6, 1], 0, |_, _, _| 0.0);
    let population = population.with_trial_variable("run", |trial| trial.index() / 16).unwrap();
    assert_eq!(null_name(&ridge("c").split(Split::grouped("run", 4)), &population), "shift");
}

#[test]
fn units_drawn_singly_do_not_leak_the_noise_that_they_share() {
    let accuracy = |seed| {
        let shared = gaussian(40, 1, 100 + seed);
        let population = planted([40, 80, 1], seed, |trial, _, _| 3.0 * shared[(trial, 0)]);
        let analysis = ridge("a").pseudo_trials(PseudoTrials::per_unit()).nulls(0).seed(seed);
        analysis.run(&population).unwrap().accuracy().values()[0]
    };
    approx::assert_abs_diff_eq!(mean((0..60).map(accuracy)), 0.5, epsilon = 0.05);
}

#[test]
fn a_cluster_trained_on_noise_is_never_significant() {
    let mut unsupported = 0;
    for seed in 0..30 {
        // Only the last bins hold a signal, and so strong a one that weights fitted to noise pick it up.
        let population =
            planted(
                [48, 3, 12],
                seed,
                |trial, _, bin| if bin >= 6 { 9.0 * sign(trial, 0) } else { 0.0 },
            );
        let report = ridge("a").generalize(true).nulls(99).run(&population).unwrap();
        let map = report.generalization().unwrap();
        let is_noise = |cluster: &&neurogeom_core::stats::cluster::Cluster| {
            cluster.points().iter().all(|point| point / 12 < 4)
        };
        assert!(map.significant_clusters(0.05).count() > 0);
        if !map.training_bin_decodes()[..4].contains(&true) {
            assert_eq!(map.significant_clusters(0.05).filter(is_noise).count(), 0);
            unsupported += map
                .clusters()
                .iter()
                .filter(is_noise)
                .filter(|cluster| cluster.p() <= 0.05)
                .count();
        }
    }
    assert!(unsupported > 0);
}

#[test]
fn a_small_hold_out_is_pointed_out() {
    let population = planted([40, 3, 1], 0, |_, _, _| 0.0);
    let run = |split| ridge("a").split(split).run(&population).unwrap();
    let (held, trained) = (run(Split::hold_out(0.2)), run(Split::train_fraction(0.2)));
    assert_eq!(held.accuracy(), trained.accuracy());
    assert!(has_note(held.notes(), "trains on 20%") && trained.notes().is_empty());
    assert!(run(Split::hold_out(0.8)).notes().is_empty());
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_row_per_class_picks_the_highest_score(classes in 2_usize..5, seed in 0_u64..1000) {
        let weights = gaussian(classes, 3, seed);
        let intercepts = gaussian(1, classes, seed + 1).column(0).repeat(classes);
        let trials = gaussian(20, 3, seed + 2);
        let best = |trial: &[f64]| {
            let score = |class: usize| {
                weights.row(class).iter().zip(trial).map(|(w, x)| w * x).sum::<f64>()
            };
            (0..classes).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap()
        };
        let predicted =
            Classifier::linear(&weights, &intercepts).unwrap().predict(&trials).unwrap();
        prop_assert_eq!(predicted, trials.rows().map(best).collect::<Vec<_>>());
    }

    #[test]
    fn the_choice_of_null_ignores_the_signal(
        effect in 0.0..20.0_f64,
        drifting in 0_usize..2,
        seed in 0_u64..1000,
    ) {
        let noise = drifting_noise(120, 6, 6 * drifting, seed);
        let labels = blocks(120);
        let coded = Matrix::from_fn(120, 6, |trial, unit| {
            noise[(trial, unit)] + effect * labels[trial] as f64
        })
        .unwrap();
        let analysis = ridge("c").nulls(1);
        prop_assert_eq!(
            null_name(&analysis, &labelled(&coded, &labels)),
            null_name(&analysis, &labelled(&noise, &labels))
        );
    }
}
