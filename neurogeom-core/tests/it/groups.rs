use std::collections::BTreeSet;

use approx::assert_abs_diff_eq;
use neurogeom_core::decoder::NearestCentroid;
use neurogeom_core::groups::{GroupComparison, Resampled, Size, Subset, p_over_members};
use neurogeom_core::stats::classical::{one_sample_t, paired_t, spearman, welch_t};
use neurogeom_core::stats::{Silent, Tail};
use neurogeom_core::{Decoding, Population, Result, Session, Table};
use proptest::prelude::*;

use crate::support::{assert_fails, assert_rare, mean, on_threads, planted, seeded, sign};

/// The units before `first` are in area 0, and the rest in area 1.
fn with_areas(population: &Population, first: usize) -> Population {
    let areas = (0..population.unit_count()).map(|unit| usize::from(unit >= first));
    let units =
        Table::new().with("area", areas).unwrap().with("unit", 0..population.unit_count()).unwrap();
    population.sessions()[0].clone().with_units(units).unwrap().into()
}

fn mean_activity(population: &Population, _seed: u64) -> Result<Vec<f64>> {
    Ok(vec![mean(
        population.sessions().iter().flat_map(|session| session.bins()[0].as_slice()).copied(),
    )])
}

fn accuracy(population: &Population, seed: u64) -> Result<Vec<f64>> {
    let analysis = Decoding::of("a").decoder(NearestCentroid::new()).nulls(0).seed(seed);
    Ok(analysis.run(population)?.accuracy().values().to_vec())
}

#[test]
fn halving_units_alone_gives_one_and_a_half_times_the_variance_of_a_mean() {
    let population = with_areas(&planted([10, 12, 1], 0, |_, _, _| 0.0), 12);
    let comparison = GroupComparison::whole().resample([Resampled::Units]).resamples(5000);
    let estimate = comparison.run(&population, mean_activity).unwrap().groups()[0].estimates()[0];
    let units = population.sessions()[0].bins()[0].column_means();
    let variance =
        units.as_slice().iter().map(|unit| (unit - estimate.value()).powi(2)).sum::<f64>() / 11.0;
    approx::assert_relative_eq!(
        estimate.standard_error(),
        (1.5 * variance / 12.0).sqrt(),
        max_relative = 0.03
    );
    assert_abs_diff_eq!(estimate.df(), 11.0, epsilon = 0.03);
}

#[test]
fn halving_trials_gives_the_standard_error_of_a_mean() {
    let population = planted([400, 1, 1], 1, |_, _, _| 0.0);
    let report = GroupComparison::whole().resamples(2000).run(&population, mean_activity).unwrap();
    assert_eq!(report.resampled(), [Resampled::Trials]);
    assert_abs_diff_eq!(report.groups()[0].estimates()[0].standard_error(), 0.05, epsilon = 0.005);
}

fn sessions(count: usize) -> Population {
    let session = |index: usize| -> Session {
        let own = planted([16, 3, 1], index as u64, |trial, _, _| {
            0.2 * sign(trial, 0) + index as f64 / 10.0
        });
        let own = own.with_trial_variable("stage", |_| index * 2 / count).unwrap();
        let own = own.with_trial_variable("day", |_| index).unwrap();
        own.sessions()[0].clone().with_name(index.to_string())
    };
    Population::from_sessions((0..count).map(session)).unwrap()
}

#[test]
fn resampling_sessions_is_the_t_test_over_them() {
    let population = sessions(8);
    let each = |variable: &str, value: usize| -> Vec<f64> {
        let group = population.select_trials(variable, [value]).unwrap();
        group
            .sessions()
            .iter()
            .map(|session| mean(session.bins()[0].as_slice().iter().copied()))
            .collect()
    };
    let contrast = |variable: &str| {
        let report = GroupComparison::by(variable)
            .resample([Resampled::Sessions])
            .run(&population, mean_activity);
        report.unwrap().contrasts()[0].clone()
    };
    let paired = paired_t(&each("a", 0), &each("a", 1), Tail::Both).unwrap();
    assert_abs_diff_eq!(contrast("a").p()[0], paired.p(), epsilon = 1e-10);
    let separate = welch_t(&each("stage", 0), &each("stage", 1), Tail::Both).unwrap();
    assert_abs_diff_eq!(contrast("stage").p()[0], separate.p(), epsilon = 1e-10);
}

#[test]
fn a_trend_is_spearmans_correlation_and_a_control_can_remove_it() {
    let population = sessions(30)
        .with_trial_variable("twin", |trial| trial.number("day").map(|day| day + 1.5 * (day % 2.0)))
        .unwrap();
    let trend = |comparison: GroupComparison| {
        comparison.resamples(0).run(&population, mean_activity).unwrap()
    };
    let report = trend(GroupComparison::by("session").against("twin"));
    let scores: Vec<f64> = report.groups().iter().map(|group| group.scores()[0]).collect();
    let found = report.trend().unwrap();
    let expected = spearman(found.values(), &scores, Tail::Both).unwrap();
    assert_abs_diff_eq!(found.tests()[0].statistic(), expected.statistic(), epsilon = 1e-12);
    assert!(found.p_corrected()[0] < 0.01);
    let controlled = trend(GroupComparison::by("session").against("twin").controls(["day"]));
    assert!(controlled.trend().unwrap().p_corrected()[0] > 0.05);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn every_subset_has_the_sizes_asked_for(
        units in 1..=4_usize,
        trials in 1..=10_usize,
        seed in 0..100_u64,
    ) {
        let population = with_areas(&planted([30, 13, 1], 0, |_, _, _| 0.0), 4);
        let comparison =
            GroupComparison::by("area").conditions(["a"]).units(units).trials(trials).seed(seed);
        let groups = comparison.groups(&population).unwrap();
        let mut seen = BTreeSet::new();
        for (group, draw) in itertools::iproduct!(0..2, 0..groups.draw_count()) {
            let part = groups.draw(group, draw).of(&population).unwrap();
            prop_assert_eq!(part.select_units("area", [group]).unwrap().unit_count(), units);
            prop_assert_eq!((part.unit_count(), part.trial_count()), (units, 2 * trials));
            prop_assert_eq!(part.select_trials("a", [0]).unwrap().trial_count(), trials);
            seen.insert(part.unit_labels());
        }
        prop_assert!(seen.len() > 2);
    }
}

#[test]
fn a_larger_group_wins_only_if_sizes_are_not_matched() {
    let recording =
        |seed| with_areas(&planted([200, 32, 1], seed, |trial, _, _| 0.22 * sign(trial, 0)), 8);
    let differs = |comparison: GroupComparison, seed| {
        let report = comparison
            .conditions(["a"])
            .draws(3)
            .resamples(6)
            .seed(seed)
            .run(&recording(seed), accuracy)
            .unwrap();
        report.contrasts()[0].p_corrected()[0] <= 0.05
    };
    assert_rare("matched areas", 60, 0.05, |seed| differs(GroupComparison::by("area"), seed));
    let unmatched = |seed| {
        differs(GroupComparison::by("area").match_units(false).resample([Resampled::Trials]), seed)
    };
    assert!(mean((0..20).map(|seed| f64::from(unmatched(seed)))) > 0.4);
}

#[test]
fn more_subsets_do_not_shrink_the_error() {
    let population = with_areas(&planted([60, 40, 1], 3, |_, unit, _| (unit % 7) as f64), 20);
    let error = |draws| {
        let comparison = GroupComparison::by("area")
            .units(10)
            .draws(draws)
            .resample([Resampled::Units])
            .resamples(100);
        comparison.run(&population, mean_activity).unwrap().groups()[0].estimates()[0]
            .standard_error()
    };
    // Twenty units with a spread of 2 fix their mean to 2 / √20, and units alone are widened by √1.5.
    assert_abs_diff_eq!(error(30) / 1.5_f64.sqrt(), 0.45, epsilon = 0.1);
    assert_abs_diff_eq!(error(300) / 1.5_f64.sqrt(), 0.45, epsilon = 0.06);
}

#[test]
fn the_mean_over_bins_is_contrasted_as_one_score() {
    let population = with_areas(
        &planted([40, 12, 3], 0, |trial, unit, _| sign(trial, 0) * f64::from(unit < 5)),
        5,
    );
    let comparison = GroupComparison::by("area").conditions(["a"]).draws(2);
    let groups = comparison.groups(&population).unwrap().over_bins(3);
    let courses = groups
        .compare(&|subset| accuracy(&subset.of(&population)?, subset.seed()), &Silent)
        .unwrap();
    let means =
        comparison.run(&population, |part, seed| Ok(vec![mean(accuracy(part, seed)?)])).unwrap();
    let [own, expected] = [&courses.mean_contrasts()[0], &means.contrasts()[0]]
        .map(|contrast| contrast.differences()[0]);
    assert_abs_diff_eq!(own.value(), expected.value(), epsilon = 1e-12);
    assert_abs_diff_eq!(own.standard_error(), expected.standard_error(), epsilon = 1e-12);
}

#[test]
fn results_are_the_same_on_any_threads() {
    let population = with_areas(&planted([40, 12, 2], 0, |trial, _, _| 0.3 * sign(trial, 0)), 5);
    let run = || {
        GroupComparison::by("area").conditions(["a"]).draws(3).run(&population, accuracy).unwrap()
    };
    assert_eq!(on_threads(1, run), on_threads(3, run));
}

#[test]
fn a_small_group_is_named_with_the_size_that_would_do() {
    let population = with_areas(&planted([40, 12, 1], 0, |_, _, _| 0.0), 7);
    let by_area = || GroupComparison::by("area").conditions(["a"]);
    assert_fails(
        by_area().units(6).groups(&population),
        "area=1 has only 5 unit(s), so 6 cannot be drawn; the largest number that would do is 5",
    );
    assert_fails(by_area().trials(21).groups(&population), "only 20 trial(s) of a=0");
    assert_eq!(by_area().groups(&population).unwrap().unit_count(Size::Match).unwrap(), 5);
    assert_fails(GroupComparison::by("aera").groups(&population), "area, unit, a, b, c, session");
    assert_fails(
        by_area().resample([Resampled::Sessions]).run(&population, mean_activity),
        "needs 2",
    );
    assert_fails(by_area().run(&population, |_, _| Ok(vec![f64::NAN])), "not a finite number");
}

fn in_mice(count: usize) -> Population {
    sessions(count)
        .with_trial_variable("mouse", |trial| trial.number("day").map(|day| (day / 2.0).floor()))
        .unwrap()
}

#[test]
fn the_default_is_the_coarsest_level_at_which_the_groups_differ() {
    let population = in_mice(12);
    let run = |comparison: GroupComparison| comparison.run(&population, mean_activity).unwrap();
    assert_eq!(run(GroupComparison::by("a")).resampled(), [Resampled::Trials]);
    let unnamed = run(GroupComparison::by("stage"));
    assert_eq!(unnamed.resampled(), [Resampled::Sessions]);
    assert!(
        unnamed
            .notes()
            .iter()
            .any(|note| note.to_string().contains("constant within each `mouse`"))
    );

    let named = run(GroupComparison::by("stage").subject("mouse").match_trials(false));
    assert_eq!(named.resampled(), [Resampled::Subjects]);
    let of_mice = |mice: [usize; 3]| {
        mice.map(|mouse| {
            mean_activity(&population.select_trials("mouse", [mouse]).unwrap(), 0).unwrap()[0]
        })
    };
    let expected = welch_t(&of_mice([0, 1, 2]), &of_mice([3, 4, 5]), Tail::Both).unwrap();
    assert_abs_diff_eq!(named.contrasts()[0].p()[0], expected.p(), epsilon = 1e-10);
}

#[test]
fn sessions_with_too_few_units_for_the_size_are_halved_whole() {
    let report = GroupComparison::by("stage").units(6).run(&sessions(12), mean_activity).unwrap();
    assert_eq!(report.resampled(), [Resampled::Sessions]);
    assert!(
        report.groups()[0].members().is_empty() && report.groups()[0].estimates()[0].df() < 5.0
    );
}

#[test]
fn a_trend_counts_subjects_or_stays_within_them() {
    let population = in_mice(12);
    let trend = |variable: &str| {
        let comparison =
            GroupComparison::by("session").subject("mouse").against(variable).resamples(0);
        comparison.run(&population, mean_activity).unwrap().trend().unwrap().clone()
    };
    // Three mice against three can be arranged in 20 ways, of which two are the extremes.
    assert!(
        trend("stage").observations().contains("6 subjects")
            && trend("stage").p_corrected()[0] >= 0.1 - 1e-12
    );
    assert!(trend("day").observations().contains("within each of 6"));
}

#[test]
fn a_session_that_cannot_be_scored_is_named_and_left_out() {
    let score = |part: &Population, seed| match part.sessions()[0].name() {
        "2" => Err(neurogeom_core::Error::InvalidData("it is silent".into())),
        _ => mean_activity(part, seed),
    };
    let report =
        GroupComparison::whole().resample([Resampled::Sessions]).run(&sessions(5), score).unwrap();
    assert_eq!(report.groups()[0].members().len(), 4);
    assert!(
        report.notes()[0].to_string().contains("`2` in the population is left out: it is silent")
    );
}

#[test]
fn the_mean_over_members_gets_the_t_test_in_one_bin_and_clusters_in_several() {
    let effects = [0.3, 0.1, 0.25, -0.05];
    let p = p_over_members(&effects.map(|own| vec![own])).unwrap();
    assert_abs_diff_eq!(
        p[0],
        one_sample_t(&effects, 0.0, Tail::Both).unwrap().p(),
        epsilon = 1e-10
    );

    let noise = crate::support::gaussian(4, 30, 0);
    let course = |own: &[f64]| (0..30).map(|bin| own[bin] + 4.0 * f64::from(bin >= 15)).collect();
    let p = p_over_members(&noise.rows().map(course).collect::<Vec<_>>()).unwrap();
    assert!(p[..14].iter().all(|&p| p > 0.05) && p[15..].iter().all(|&p| p <= 0.05), "{p:?}");

    assert_fails(p_over_members(&[vec![1.0]]), "at least 2");
    assert!(p_over_members(&[vec![1.0], vec![1.0, 2.0]]).is_err());
    assert!(p_over_members(&[vec![1.0], vec![f64::NAN]]).is_err());
}

#[test]
fn a_rare_jump_of_a_summary_does_not_set_its_interval() {
    let population = with_areas(&planted([20, 40, 1], 0, |_, _, _| 0.0), 0);
    let comparison = GroupComparison::whole().resample([Resampled::Units]).resamples(400);
    let groups = comparison.groups(&population).unwrap();
    let error = |rare_units: usize, is_summary: bool| {
        // It jumps in the halves that lack all of the first few units.
        let score = |subset: &Subset| {
            let part = subset.of(&population)?;
            let first = part.sessions()[0].units().column("unit")?[0].as_number().unwrap();
            Ok(vec![mean_activity(&part, 0)?[0] + 100.0 * f64::from(first >= rare_units as f64)])
        };
        let report = if is_summary {
            groups.compare_summaries(&score, &Ok, &Silent)
        } else {
            groups.compare(&score, &Silent)
        };
        report.unwrap().groups()[0].estimates()[0].standard_error()
    };
    let without_jumps = error(40, false);
    assert!(error(6, false) > 50.0 * without_jumps);
    assert_abs_diff_eq!(error(6, true) / without_jumps, 1.0, epsilon = 0.1);
    // One half in eight is no longer rare.
    assert!(error(3, true) > 50.0 * without_jumps);
}

#[test]
fn courses_are_contrasted_by_clusters_and_intervals_keep_to_their_range() {
    let signal = |trial, unit, bin| sign(trial, 0) * f64::from(unit < 10 && (3..6).contains(&bin));
    let population = with_areas(&planted([80, 20, 8], 0, signal), 10);
    let groups = GroupComparison::by("area")
        .conditions(["a"])
        .groups(&population)
        .unwrap()
        .over_bins(8)
        .ranges([(0.0, 1.0)]);
    let report = groups
        .compare(&|subset| accuracy(&subset.of(&population)?, subset.seed()), &Silent)
        .unwrap();
    let p = report.contrasts()[0].p_corrected();
    assert!(p[3] < 0.01 && p[3] == p[5] && p[0] > 0.05 && p[7] > 0.05, "{p:?}");
    assert_eq!(report.groups()[0].estimates()[4].interval_95().1, 1.0);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_latency_ignores_the_height_and_follows_the_time(
        rise in prop::collection::vec(0.0..1.0_f64, 3..20),
        gain in 0.01..100.0_f64,
        start in -5.0..5.0_f64,
    ) {
        let bins = |start: f64| {
            (0..rise.len())
                .map(|bin| {
                    neurogeom_core::Window::new(start + bin as f64, start + bin as f64 + 1.0)
                        .unwrap()
                })
                .collect::<Vec<_>>()
        };
        let scaled: Vec<f64> = rise.iter().map(|value| 0.5 + gain * value).collect();
        let [plain, moved] =
            [(0.0, &rise, 0.0), (start, &scaled, 0.5)].map(|(start, values, baseline)| {
                neurogeom_core::time::latency(&bins(start), values, baseline).unwrap()
            });
        prop_assert!((moved - plain - start).abs() < 1e-9);
    }

    #[test]
    fn regressing_out_removes_any_linear_effect(slope in -9.0..9.0_f64, seed in 0..100_u64) {
        let speed = |trial: usize| (trial * 37 % 11) as f64;
        let recorded = |slope: f64| {
            let population = planted([40, 4, 1], seed, |trial, unit, _| {
                0.3 * sign(trial, 0) + slope * unit as f64 * speed(trial)
            });
            population.with_trial_variable("speed", |trial| speed(trial.index())).unwrap()
        };
        let analysis =
            Decoding::of("a").decoder(NearestCentroid::new()).regress_out(["speed"]).nulls(3);
        let [plain, confounded] = [0.0, slope].map(|slope| analysis.run(&recorded(slope)).unwrap());
        prop_assert_eq!(plain.accuracy(), confounded.accuracy());
        let [plain, confounded] = [0.0, slope].map(|slope| {
            recorded(slope).regress_out(["speed"]).unwrap().sessions()[0].bins()[0].centred()
        });
        prop_assert!(
            plain.as_slice().iter().zip(confounded.as_slice()).all(|(a, b)| (a - b).abs() < 1e-9)
        );
    }
}

#[test]
fn quarters_that_have_no_units_to_spare_share_the_draws() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    // A half of the first area is within the matched size of 4, and one of the second is not.
    let population = with_areas(&planted([20, 24, 1], 0, |_, _, _| 0.0), 4);
    let calls = [(); 5].map(|_| AtomicUsize::new(0));
    let counted = |part: &Population, seed| {
        calls[part.unit_count()].fetch_add(1, Relaxed);
        mean_activity(part, seed)
    };
    let comparison = GroupComparison::by("area").resample([Resampled::Units, Resampled::Trials]);
    comparison.resamples(3).draws(20).run(&population, counted).unwrap();
    assert_eq!(calls.map(AtomicUsize::into_inner), [0, 0, 3 * 20, 0, 2 * 20 + 3 * 4 * 20]);
}

#[test]
fn the_seed_chooses_the_units_that_are_drawn() {
    let population = with_areas(&planted([4, 24, 1], 0, |_, _, _| 0.0), 4);
    let drawn = |seed| {
        let comparison = GroupComparison::by("area").units(4).seed(seed);
        comparison.groups(&population).unwrap().draw(1, 0).of(&population).unwrap()
    };
    assert!(drawn(1) == drawn(1) && drawn(1) != drawn(2));
}

#[test]
fn sessions_keep_all_their_trials_if_there_is_no_other_group() {
    let session = |trials: usize| {
        planted([trials, 3, 1], 0, |_, _, _| 0.0).sessions()[0]
            .clone()
            .with_name(trials.to_string())
    };
    let population = Population::from_sessions([8, 16].map(session)).unwrap();
    let comparison = GroupComparison::whole().resample([Resampled::Sessions]);
    let report = comparison.run(&population, |part, _| Ok(vec![part.trial_count() as f64]));
    assert_eq!(report.unwrap().groups()[0].scores(), [12.0]);
}
