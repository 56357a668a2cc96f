use approx::{assert_abs_diff_eq, assert_relative_eq};
use itertools::Itertools;
use neurogeom_core::rsa::{
    Comparison, Crossnobis, Dissimilarity, Mahalanobis, Metric, Noise, Poisson, Rdm, RdmBootstrap,
    RdmTest, Rsa, noise_ceiling,
};
use proptest::prelude::*;

use super::awkward::{Trials, distance, mapped, rotated, trials};
use crate::support::{assert_fails, gaussian, labelled, mean, seeded};

const COMPARISONS: [Comparison; 5] = [
    Comparison::Pearson,
    Comparison::Spearman,
    Comparison::RhoA,
    Comparison::TauA,
    Comparison::Cosine,
];

fn values(data: &Trials, metric: impl Dissimilarity + 'static) -> Vec<f64> {
    Rsa::by(["c"]).metric(metric).run(&data.population()).unwrap().values().to_vec()
}

/// `measure` of each pair of the four condition means.
fn of_means(data: &Trials, measure: impl Fn(&[f64], &[f64]) -> f64) -> Vec<f64> {
    let means = (0..4).map(|condition| data.mean_of(condition)).collect_vec();
    means.iter().tuple_combinations().map(|(a, b)| measure(a, b)).collect()
}

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64]) {
    assert_relative_eq!(found, expected, epsilon = 1e-7, max_relative = 1e-7);
}

fn random_rdm(seed: u64) -> Rdm {
    let points = labelled(&gaussian(8, 3, seed), &[0, 1, 2, 3, 4, 5, 6, 7]);
    Rsa::by(["c"]).metric(Metric::Euclidean).run(&points).unwrap()
}

fn transformed(rdm: &Rdm, change: impl Fn(f64) -> f64) -> Rdm {
    Rdm::new(rdm.conditions(), rdm.values().iter().copied().map(change).collect_vec()).unwrap()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn distances_are_those_of_the_means_in_any_order_and_orientation(data in trials(4), seed: u64) {
        let changed = data.with_activity(rotated(&data.activity, seed)).in_another_order(seed);
        assert_same(&values(&changed, Metric::Euclidean), &of_means(&data, distance));
        let per_unit = of_means(&data, |a, b| distance(a, b).powi(2) / a.len() as f64);
        assert_same(&values(&changed, Metric::SquaredEuclidean), &per_unit);
        assert_same(&values(&changed, Mahalanobis::new().noise(Noise::Identity)), &per_unit);
    }

    #[test]
    fn correlation_distance_is_the_cosine_distance_of_centred_patterns(
        seed: u64,
        gain in 0.1..10.0,
        offset in -1e3..1e3,
    ) {
        let data = Trials { activity: gaussian(4, 7, seed), conditions: vec![0, 1, 2, 3] };
        let centred = data.with_activity(data.activity.transpose().centred().transpose());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let expected = of_means(&centred, |a, b| 1.0 - dot(a, b) / (dot(a, a) * dot(b, b)).sqrt());
        assert_same(&values(&centred, Metric::Cosine), &expected);
        let moved = data.with_activity(mapped(&data.activity, |value| gain * value + offset));
        assert_same(&values(&moved, Metric::Correlation), &expected);
    }

    #[test]
    fn whitened_distances_ignore_each_units_origin_and_scale(data in trials(4), seed: u64) {
        let changed = data.in_other_units(seed);
        for noise in [Noise::Diagonal, Noise::ShrinkToDiagonal] {
            let mahalanobis = Mahalanobis::new().noise(noise.clone());
            assert_same(&values(&changed, mahalanobis.clone()), &values(&data, mahalanobis));
            let crossnobis = Crossnobis::new().noise(noise);
            assert_same(&values(&changed, crossnobis.clone()), &values(&data, crossnobis));
        }
    }

    #[test]
    fn crossnobis_is_the_mean_product_of_differences_in_two_folds(data in trials(4)) {
        let data = data.select(&(0..24).collect_vec());
        let x = &data.activity;
        let mut expected = Vec::new();
        for (a, b) in (0..4).tuple_combinations() {
            let difference = |fold: usize, unit| x[(4 * fold + a, unit)] - x[(4 * fold + b, unit)];
            let product =
                |(f, g)| mean((0..x.ncols()).map(|u| difference(f, u) * difference(g, u)));
            expected.push(mean((0..6).tuple_combinations().map(product)));
        }
        assert_same(&values(&data, Crossnobis::new().noise(Noise::Identity)), &expected);
    }

    #[test]
    fn the_poisson_distance_is_a_symmetrised_divergence(
        data in trials(4),
        rate in 0.1..5.0,
        weight in 0.01..1.0,
    ) {
        let counts =
            data.with_activity(mapped(&data.activity, |value| (2.0 * value.abs()).floor()));
        let shrunk = |mean: &f64| (mean + weight * rate) / (1.0 + weight);
        let expected = of_means(&counts, |a, b| {
            let rates = a.iter().map(shrunk).zip(b.iter().map(shrunk));
            mean(rates.map(|(a, b): (f64, f64)| (a - b) * (a.ln() - b.ln())))
        });
        assert_same(&values(&counts, Poisson::new().prior(rate, weight)), &expected);
    }

    #[test]
    fn comparisons_are_symmetric_bounded_and_ignore_what_they_should(seed: u64) {
        let first = random_rdm(seed);
        let second = random_rdm(!seed);
        for comparison in COMPARISONS {
            let score = first.compare(&second, comparison)?;
            let stretched = transformed(&first, |value| match comparison {
                Comparison::Cosine => 7.0 * value,
                Comparison::Pearson => 7.0 * value + 1e3,
                _ => value.exp(),
            });
            prop_assert!(score.abs() < 1.0);
            assert_abs_diff_eq!(second.compare(&stretched, comparison)?, score, epsilon = 1e-9);
            assert_abs_diff_eq!(first.compare(&stretched, comparison)?, 1.0, epsilon = 1e-9);
        }
    }

    #[test]
    fn the_condition_permutation_makes_the_draws_that_were_asked_for(
        nulls in 5..60_usize,
        seed: u64,
    ) {
        let rdm = random_rdm(seed);
        let test =
            |seed| RdmTest::new().nulls(nulls).seed(seed).run(&rdm, &rdm, Comparison::Pearson);
        let result = test(seed)?;
        let as_high = result.null().values().iter().filter(|&&draw| draw > 1.0 - 1e-12).count();
        prop_assert_eq!(result.null().values().len(), nulls);
        prop_assert_eq!(result.p(), (as_high + 1) as f64 / (nulls + 1) as f64);
        prop_assert!(test(!seed)? != result);
    }

    #[test]
    fn the_noise_ceiling_is_ordered_and_is_one_for_equal_subjects(seed in 0..u64::MAX / 2) {
        let subjects = (0..4).map(|subject| random_rdm(seed + subject)).collect_vec();
        for comparison in [Comparison::Pearson, Comparison::Cosine] {
            let ceiling = noise_ceiling(&subjects, comparison)?;
            prop_assert!(ceiling.lower() < ceiling.upper() && ceiling.upper() < 1.0);
            let alike = [1.0, 2.0, 5.0].map(|gain| transformed(&subjects[0], |value| gain * value));
            assert_abs_diff_eq!(noise_ceiling(&alike, comparison)?.lower(), 1.0, epsilon = 1e-9);
        }
    }

    #[test]
    fn bootstrap_intervals_nest_and_need_a_level(
        resamples in 50..90_usize,
        seed in 0..u64::MAX / 2,
    ) {
        let subjects = (1..7).map(|subject| random_rdm(seed + subject)).collect_vec();
        let model = random_rdm(seed);
        let bootstrap = RdmBootstrap::over_subjects().resamples(resamples).seed(seed);
        let result = bootstrap.run(&subjects, &model, Comparison::Pearson)?;
        let scores = subjects.iter().map(|rdm| rdm.compare(&model, Comparison::Pearson).unwrap());
        assert_abs_diff_eq!(result.estimate(), mean(scores), epsilon = 1e-12);
        prop_assert_eq!(result.values().len(), resamples);
        let narrow = result.interval(0.3)?;
        let wide = result.interval(0.8)?;
        prop_assert!(wide.0 < narrow.0 && narrow.1 < wide.1);
        for level in [0.0, 1.0, -0.5, 95.0, f64::NAN] {
            assert_fails(result.interval(level), "level");
        }
    }
}
