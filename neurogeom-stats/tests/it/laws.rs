//! The laws that define each test: what it ignores, its bounds, its limits and its textbook form.

use approx::assert_relative_eq;
use itertools::{Itertools, izip};
use neurogeom_stats::classical::{self, Estimate, LeastSquares, RankMethod, TestResult};
use neurogeom_stats::cluster::{ClusterTest, Grid, Tfce};
use neurogeom_stats::{Bootstrap, Design, IntervalMethod, NullDistribution, Tail, statistic};
use proptest::prelude::*;

use crate::support::seeded;

/// Halves from −4 to 4, so with many ties, but never all alike.
fn sample(size: usize) -> impl Strategy<Value = Vec<f64>> {
    let values = prop::collection::vec((-8..=8).prop_map(|half| f64::from(half) / 2.0), size);
    values.prop_filter("constant", |values| values.iter().dedup().count() > 2)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn squares(values: &[f64]) -> f64 {
    values.iter().map(|value| (value - mean(values)).powi(2)).sum()
}

fn mapped(values: &[f64], change: impl Fn(f64) -> f64) -> Vec<f64> {
    values.iter().copied().map(change).collect()
}

fn in_other_units(values: &[f64]) -> Vec<f64> {
    mapped(values, |value| 1e6 + value / 8.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, epsilon = 1e-8, max_relative = 1e-8);
}

#[track_caller]
fn assert_same_test(found: &TestResult, expected: &TestResult) {
    assert_near(found.statistic(), expected.statistic());
    assert_near(found.p(), expected.p());
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn tests_of_two_means_are_the_textbook_ones_in_any_units(x in sample(5), y in sample(9)) {
        let difference = mean(&x) - mean(&y);
        let pooled_sd = ((squares(&x) + squares(&y)) / 12.0).sqrt();
        let welch_error = (squares(&x) / 20.0 + squares(&y) / 72.0).sqrt();
        let [x, y] = [&x, &y].map(|values| in_other_units(values));
        let student = classical::student_t(&x, &y, Tail::Both)?;
        assert_near(student.statistic(), difference / pooled_sd / (14.0_f64 / 45.0).sqrt());
        assert_near(classical::welch_t(&x, &y, Tail::Both)?.statistic(), difference / welch_error);
        assert_near(classical::cohens_d(&x, &y)?, difference / pooled_sd);
        let anova = classical::anova(&[&x, &y])?;
        assert_near(anova.statistic(), student.statistic().powi(2));
        assert!((anova.p() - student.p()).abs() < 1e-6);
    }

    #[test]
    fn the_paired_test_is_that_of_the_differences(x in sample(7), differences in sample(7)) {
        let y = izip!(&x, &differences).map(|(x, difference)| x - difference).collect_vec();
        let plain = classical::one_sample_t(&differences, 0.0, Tail::Upper)?;
        assert_same_test(&classical::paired_t(&x, &y, Tail::Upper)?, &plain);
        assert_near(plain.statistic(), mean(&differences) / (squares(&differences) / 42.0).sqrt());
        assert_near(statistic::repeated_f(&[&x, &y]), plain.statistic().powi(2));
        let estimate = Estimate::new(mean(&differences), &[(squares(&differences) / 42.0, 6.0)])?;
        assert_same_test(&estimate.t_test(Tail::Upper), &plain);
    }

    #[test]
    fn rank_tests_ignore_any_increasing_transformation(x in sample(9), y in sample(9)) {
        let [bent_x, bent_y] = [&x, &y].map(|values| mapped(values, f64::exp));
        let (tail, method) = (Tail::Both, RankMethod::Normal);
        let u = classical::mann_whitney(&x, &y, tail, method)?;
        assert_same_test(&classical::mann_whitney(&bent_x, &bent_y, tail, method)?, &u);
        let tau = classical::kendall(&x, &y, tail, method)?;
        assert_same_test(&classical::kendall(&bent_y, &bent_x, tail, method)?, &tau);
        let of_ranks = classical::pearson(&classical::ranks(&x)?, &classical::ranks(&y)?, tail)?;
        assert_same_test(&classical::spearman(&bent_x, &bent_y, tail)?, &of_ranks);
    }

    #[test]
    fn correlation_agrees_with_regression(x in sample(10), y in sample(10), z in sample(10)) {
        let r = classical::pearson(&in_other_units(&x), &y, Tail::Both)?;
        let fit = LeastSquares::new(10, &[&x])?.fit(&y)?;
        prop_assert!(r.statistic().abs() <= 1.0);
        assert_near(fit.r_squared(), r.statistic().powi(2));
        assert_near(fit.r_squared(), 1.0 - squares(fit.residuals()) / squares(&y));
        assert_near(izip!(fit.residuals(), &x).map(|(error, x)| error * x).sum(), 0.0);
        assert_near(fit.t_tests(Tail::Both)[1].p(), r.p());

        let controlled = LeastSquares::new(10, &[&z])?;
        let [rest_x, rest_y] = [controlled.fit(&x)?, controlled.fit(&y)?];
        let expected = statistic::pearson(&[rest_x.residuals(), rest_y.residuals()]);
        assert_near(
            classical::partial_correlation(&x, &y, &[&z], Tail::Both)?.statistic(),
            expected,
        );
    }

    #[test]
    fn corrections_are_ordered_and_ignore_the_order_of_tests(
        p in prop::collection::vec(prop_oneof![Just(0.01), 0.0..=1.0], 1..9),
    ) {
        let corrections = [classical::benjamini_hochberg, classical::holm, classical::bonferroni];
        let backwards = p.iter().rev().copied().collect_vec();
        let mut laxer = p.clone();
        for correct in corrections {
            let corrected = correct(&p)?;
            let reversed = correct(&backwards)?;
            for (value, reversed, laxer) in izip!(&corrected, reversed.iter().rev(), &laxer) {
                assert_near(*value, *reversed);
                prop_assert!(*value >= laxer - 1e-12 && *value <= 1.0);
            }
            laxer = corrected;
        }
    }

    #[test]
    fn a_binomial_interval_mirrors_and_holds_the_rate(
        successes in 0..20_usize,
        failures in 1..20_usize,
    ) {
        let trials = successes + failures;
        let (low, high) = classical::clopper_pearson(successes, trials, 0.9)?;
        assert_near(classical::clopper_pearson(failures, trials, 0.9)?.1, 1.0 - low);
        prop_assert!((low..high).contains(&(successes as f64 / trials as f64)));
        assert_near(
            classical::clopper_pearson(0, trials, 0.9)?.1,
            1.0 - 0.05_f64.powf(1.0 / trials as f64),
        );
    }

    #[test]
    fn pooling_weights_by_precision(estimates in sample(4), logs in sample(4)) {
        let precisions = mapped(&logs, f64::exp);
        let pooled =
            classical::inverse_variance_pool(&estimates, &mapped(&precisions, f64::recip))?;
        let total: f64 = precisions.iter().sum();
        assert_near(pooled.variance(), total.recip());
        assert_near(
            pooled.estimate(),
            izip!(&estimates, &precisions).map(|(e, w)| e * w / total).sum(),
        );
        assert_near(pooled.z_test(Tail::Both).statistic(), pooled.estimate() * total.sqrt());
    }

    #[test]
    fn a_bootstrap_interval_follows_its_units(x in sample(16), seed: u64) {
        for method in [IntervalMethod::Bca, IntervalMethod::Percentile, IntervalMethod::Expanded] {
            let bootstrap = Bootstrap::new().method(method).resamples(300).seed(seed);
            let plain = bootstrap.run(&[&x], statistic::mean)?;
            let moved = bootstrap.run(&[mapped(&x, |value| 4.0 * value + 8.0)], statistic::mean)?;
            let (low, high) = plain.interval(0.8)?;
            assert_near(moved.interval(0.8)?.0, 4.0 * low + 8.0);
            assert_near(moved.interval(0.8)?.1, 4.0 * high + 8.0);
            assert_near(moved.standard_error(), (squares(moved.values()) / 299.0).sqrt());
        }
    }

    #[test]
    fn clusters_ignore_each_points_scale(maps in prop::collection::vec(sample(9), 6)) {
        let rescale = |map: &Vec<f64>| {
            izip!(map, 0..).map(|(value, point)| value * 4_f64.powi(point)).collect_vec()
        };
        let test = ClusterTest::new().threshold(1.01);
        let plain = test.run(&Design::sign_flip(maps.clone())?, &Grid::line(9))?;
        let scaled =
            test.run(&Design::sign_flip(maps.iter().map(rescale).collect_vec())?, &Grid::line(9))?;
        prop_assert_eq!(plain.p(), scaled.p());
        for cluster in plain.clusters() {
            assert_near(
                cluster.mass(),
                cluster.points().iter().map(|&point| plain.statistic()[point]).sum(),
            );
        }
    }

    #[test]
    fn enhancement_mirrors_and_scales_as_its_powers_say(map in sample(12), height in 0.0..3.0) {
        let tfce = Tfce::new().powers(height, 0.5);
        let plain = tfce.step(0.3125).enhance(&map, &Grid::line(12))?;
        let mirrored = map.iter().rev().map(|value| -2.0 * value).collect_vec();
        let changed = tfce.step(0.625).enhance(&mirrored, &Grid::line(12))?;
        for (plain, changed) in plain.iter().zip(changed.iter().rev()) {
            assert_near(*changed, -plain * 2_f64.powf(height + 1.0));
        }
    }
}

#[test]
fn every_interval_needs_a_level_between_0_and_1() {
    let values = [1.0, 2.0, 4.0, 8.0];
    let null = NullDistribution::new(values.to_vec()).unwrap();
    let estimate = Estimate::new(1.0, &[(1.0, 5.0)]).unwrap();
    let bootstrap = Bootstrap::new().resamples(200).run(&[values], statistic::mean).unwrap();
    for level in [0.5, -0.01, 1.01, 95.0, f64::NAN] {
        let intervals = [
            null.interval(level),
            null.expanded_interval(level, 4),
            estimate.interval(level),
            bootstrap.interval(level),
            classical::clopper_pearson(1, 4, level),
        ];
        assert!(intervals.iter().all(|interval| interval.is_ok() == (level == 0.5)), "{level}");
    }
}

#[test]
fn a_value_that_is_not_a_number_sorts_last_whatever_its_sign() {
    use neurogeom_stats::Value;

    assert!(Value::Number(-f64::NAN) > Value::Number(1.0));
}
