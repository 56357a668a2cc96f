use neurogeom_core::rsa::{Comparison, Rdm, Rsa, Stretching};
use neurogeom_core::{Condition, Matrix, Population, Table};
use proptest::prelude::*;

use crate::support::{assert_rare, gaussian, seeded};

/// The paper's model on a grid, with the weight `w` on `motion`, plus noise.
fn model(shape: [usize; 2], w: f64, noise: f64, seed: u64) -> Rdm {
    let places: Vec<_> =
        itertools::iproduct!(0..shape[0], 0..shape[1]).map(|(m, c)| (m as f64, c as f64)).collect();
    let conditions: Vec<_> = places
        .iter()
        .map(|&(m, c)| Condition::new([("motion", 60.0 * m - 90.0), ("colour", c)]))
        .collect();
    let errors = gaussian(1, places.len().pow(2), seed);
    let pairs = itertools::Itertools::tuple_combinations(places.iter()).zip(errors.as_slice());
    let values = pairs.map(|((a, b), error)| {
        1.0 - (-(w * (a.0 - b.0).powi(2) + (1.0 - w) * (a.1 - b.1).powi(2)).sqrt()).exp()
            + noise * error
    });
    Rdm::new(conditions, values.collect::<Vec<_>>()).unwrap()
}

fn analysis() -> Stretching {
    Stretching::of("motion", "colour")
}

fn units(w: f64, seed: u64) -> Vec<Rdm> {
    (0..15).map(|unit| model([4, 4], w, 0.2, 100 * seed + unit)).collect()
}

#[test]
fn a_flexible_area_stretches_and_a_bound_one_does_not() {
    let (motion_task, colour_task) = (units(0.8, 1), units(0.25, 2));
    let [motion, colour] =
        analysis().test_units(&motion_task, &colour_task).unwrap().tests().clone();
    assert!(
        (motion.statistic() - 0.8).abs() < 0.1
            && (colour.statistic() - 0.75).abs() < 0.1
            && motion.p().max(colour.p()) < 0.01
    );
    for test in analysis()
        .matched_pairs(&Rdm::mean(&motion_task).unwrap(), &Rdm::mean(&colour_task).unwrap())
        .unwrap()
        .tests()
    {
        assert!(
            test.statistic() > 5.0 && test.df() == neurogeom_core::stats::classical::Df::One(23.0)
        );
    }
    assert_rare("bound area", 200, 0.05, |seed| {
        analysis()
            .nulls(39)
            .seed(seed)
            .test_units(&units(0.9, 2 * seed), &units(0.9, 2 * seed + 1))
            .unwrap()
            .tests()[0]
            .p()
            <= 0.05
    });
}

#[test]
fn shuffling_trials_finds_the_planted_weights_whichever_task_sorts_first() {
    let level = |trial: usize, feature: usize| (trial >> (2 * feature) & 3) as f64;
    let (noise, task) = (gaussian(192, 2, 0), |trial: usize| trial / 16 % 2);
    let activity = Matrix::from_fn(192, 2, |t, unit| {
        level(t, unit) * if unit == task(t) { 1.0 } else { 0.5 } + 0.1 * noise[(t, unit)]
    })
    .unwrap();
    let trials = Table::new()
        .with("motion", (0..192).map(|t| level(t, 0)))
        .and_then(|table| table.with("colour", (0..192).map(|t| level(t, 1))))
        .and_then(|table| table.with("task", (0..192).map(|t| ["motion", "colour"][task(t)])));
    let population = Population::new(&activity, trials.unwrap()).unwrap();
    let run = |first| {
        analysis().nulls(99).test_trials(&population, "task", first, &Rsa::by(["motion", "colour"]))
    };
    for (first, weight) in [("motion", 0.8), ("colour", 0.2)] {
        for test in run(first).unwrap().tests() {
            assert!((test.statistic() - weight).abs() < 0.07 && test.p() == 0.02, "{test}");
        }
    }
    assert!(run("shape").unwrap_err().to_string().contains("shape"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_interval_holds_a_planted_weight(
        shape in [2..6_usize, 2..6_usize],
        w in prop_oneof![0.0..1.0, (0..=50).prop_map(|k| f64::from(k) / 50.0)],
    ) {
        let (low, high) = analysis().attention(&model(shape, w, 0.0, 0))?.interval();
        prop_assert!(low <= w && w <= high && high - low <= 0.5, "{low} to {high}");
    }

    #[test]
    fn the_grid_fit_equals_a_plain_search(seed: u64) {
        let rdm = model([4, 3], 0.6, 0.2, seed);
        let score = |k: usize| {
            let places = itertools::iproduct!(0..4_usize, 0..3_usize);
            let pairs = itertools::Itertools::tuple_combinations(places);
            let values: Vec<f64> = pairs
                .map(|(a, b)| {
                    (k * a.0.abs_diff(b.0).pow(2) + (50 - k) * a.1.abs_diff(b.1).pow(2)) as f64
                })
                .collect();
            rdm.compare(&Rdm::new(rdm.conditions(), values).unwrap(), Comparison::Spearman).unwrap()
        };
        let best = (0..=50).rev().max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap();
        let fit = analysis().attention(&rdm)?;
        prop_assert!(
            fit.weight() == best as f64 / 50.0 && (fit.correlation() - score(best)).abs() < 1e-12
        );
    }
}

#[test]
fn the_course_is_the_mean_of_the_matched_pairs_under_any_metric() {
    use neurogeom_core::rsa::{Metric, Rsa};

    // In the second bin, each task doubles the units of its own variable.
    let population = crate::support::planted([800, 8, 2], 0, |trial, unit, bin| {
        let own = unit % 2;
        let is_relevant = bin == 1 && (crate::support::sign(trial, 2) > 0.0) == (own == 1);
        10.0 + 2.0 * crate::support::sign(trial, own) * if is_relevant { 2.0 } else { 1.0 }
    });
    let gaps = |metric: Metric| {
        let [first, second] = [0, 1].map(|task| {
            let trials = population.select_trials("c", [task]).unwrap();
            Rsa::by(["a", "b"]).metric(metric).run_over_time(&trials).unwrap()
        });
        Stretching::of("a", "b").over_time(&first, &second).unwrap().gaps()
    };
    // Four units move by 8 or by 4.
    for (gaps, expected) in gaps(Metric::Euclidean).iter().zip([0.0, 8.0]) {
        assert!(gaps.iter().all(|gap| (gap - expected).abs() < 0.5), "{gaps:?}");
    }
    let [before, during] = gaps(Metric::Cosine)[..] else { panic!("two bins") };
    assert!(before.iter().all(|gap| gap.abs() < 0.01), "{before:?}");
    // By hand, the cosine distance is 0.080 when relevant and 0.017 when not.
    assert!(during.iter().all(|gap| (gap - 0.063).abs() < 0.01), "{during:?}");
    assert!(Stretching::of("a", "b").over_time(&[], &[]).is_err());
}

#[test]
fn measures_are_tested_over_windows_as_by_hand() {
    let scores = [("a", [0.5, 0.7, 0.9]), ("b", [0.4, 0.5, 0.6]), ("c", [0.1, 0.1, 0.4])];
    let scores = scores.map(|(name, course)| (name.to_owned(), course.to_vec())).to_vec();
    let report = neurogeom_core::rsa::MeasuresReport::of_scores(scores).unwrap();
    let contrast = &report.contrasts()[0];
    // The differences are 0.1, 0.2 and 0.3; the variances are 0.04, 0.01 and 0.03.
    assert!((contrast.paired().statistic() - 12_f64.sqrt()).abs() < 1e-9);
    assert!((contrast.unpaired().statistic() - 0.2 / (0.05_f64 / 3.0).sqrt()).abs() < 1e-9);
    assert!((contrast.p_corrected() - 3.0 * contrast.paired().p()).abs() < 1e-12);
    assert!((report.anova().statistic() - 0.19 / (0.08 / 3.0)).abs() < 1e-9);
    assert_eq!(report.notes().len(), 1);
}
