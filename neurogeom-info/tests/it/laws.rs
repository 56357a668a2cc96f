//! The laws that define each estimator: what it ignores, its limits and its textbook form.

use approx::assert_relative_eq;
use neurogeom_core::{Matrix, Population, Table};
use neurogeom_info::units::noise_correlations;
use neurogeom_info::{
    BiasCorrected, CorrelationBlind, DecoderBound, Fisher, FisherEstimator, Naive, Responses,
    Saturation,
};
use neurogeom_stats::statistic::{pearson, student_t};
use proptest::prelude::*;

use crate::{gaussian, seeded};

/// Unequal numbers of tied counts, with shared noise, for two stimuli.
fn stimuli(units: usize, seed: u64) -> [Matrix; 2] {
    [(25, 0.0), (40, 2.0)].map(|(trials, signal)| {
        let noise = gaussian(trials, units + 1, seed ^ trials as u64);
        let count = |t, unit| (2.0 * noise[(t, unit)] + noise[(t, units)] + signal).round();
        Matrix::from_fn(trials, units, count).unwrap()
    })
}

fn population([first, second]: &[Matrix; 2]) -> Population {
    let labels = [vec![0; first.nrows()], vec![1; second.nrows()]].concat();
    let rows = [first.to_rows(), second.to_rows()].concat();
    Population::new(&rows, Table::new().with("stimulus", labels).unwrap()).unwrap()
}

/// The unbiased information in one number: its squared t, less what noise adds, per squared step.
fn of_one_unit(first: &[f64], second: &[f64], dtheta: f64) -> f64 {
    let df = (first.len() + second.len() - 2) as f64;
    let gamma = (1.0 / first.len() as f64 + 1.0 / second.len() as f64) / dtheta.powi(2);
    gamma * (student_t(&[first, second]).powi(2) * (df - 2.0) / df - 1.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, epsilon = 1e-7, max_relative = 1e-6);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn every_estimator_ignores_origins_scales_and_which_stimulus_is_first(
        units in 1..6_usize,
        dtheta in 0.1..10.0,
        seed: u64,
    ) {
        let [first, second] = stimuli(units, seed);
        let changed = |x: &Matrix| {
            Matrix::from_fn(x.nrows(), units, |t, unit| 1e6 + [-0.5, 8.0][unit % 2] * x[(t, unit)])
        };
        let plain = Responses::new(&first, &second, 1.0)?;
        let other = Responses::new(&changed(&second)?, &changed(&first)?, dtheta)?;
        let all: Vec<usize> = (0..units).collect();
        let backwards: Vec<usize> = (0..units).rev().collect();
        let estimators: [&dyn FisherEstimator; 4] =
            [&Naive::new(), &BiasCorrected::new(), &DecoderBound::new(), &CorrelationBlind::new()];
        for estimator in estimators {
            let expected = estimator.information(&plain, &all)? / (dtheta * dtheta);
            assert_near(estimator.information(&other, &backwards)?, expected);
        }
    }

    #[test]
    fn with_one_unit_held_out_estimates_are_the_mean_over_folds(dtheta in 0.1..10.0, seed: u64) {
        let [first, second] = stimuli(1, seed);
        let mut expected = 0.0;
        for fold in 0..5 {
            let tested =
                |x: &Matrix| x.column(0).into_iter().skip(fold).step_by(5).collect::<Vec<_>>();
            expected += of_one_unit(&tested(&first), &tested(&second), dtheta) / 5.0;
        }
        let responses = Responses::new(&first, &second, dtheta)?;
        assert_near(DecoderBound::new().information(&responses, &[0])?, expected);
        assert_near(CorrelationBlind::new().information(&responses, &[0])?, expected);
    }

    #[test]
    fn shuffled_information_sums_the_units_and_redundancy_is_the_rest(
        units in 1..6_usize,
        dtheta in 0.1..10.0,
        seed: u64,
    ) {
        let trials = stimuli(units, seed);
        let report = Fisher::of("stimulus").pair(0, 1, dtheta).run(&population(&trials))?;
        let alone = |unit| of_one_unit(&trials[0].column(unit), &trials[1].column(unit), dtheta);
        assert_near(report.shuffle(), (0..units).map(alone).sum());
        assert_near(report.redundancy(), report.shuffle() - report.real());
        if units == 1 {
            assert_near(report.redundancy(), 0.0);
        }
    }

    #[test]
    fn another_unit_never_lowers_the_naive_estimate(seed: u64) {
        let [first, second] = stimuli(5, seed);
        let responses = Responses::new(&first, &second, 1.0)?;
        let mut last = 0.0;
        for units in 1..=5 {
            let information = Naive::new().information(&responses, &[0, 1, 2, 3, 4][..units])?;
            prop_assert!(information >= last);
            last = information;
        }
    }

    #[test]
    fn noise_correlation_is_the_mean_within_stimuli_weighted_by_trials_less_one(seed: u64) {
        let trials = stimuli(2, seed);
        let weighted = |x: &Matrix| (x.nrows() - 1) as f64 * pearson(&[&x.column(0), &x.column(1)]);
        let expected = trials.iter().map(weighted).sum::<f64>() / 63.0;
        assert_near(noise_correlations(&population(&trials), ["stimulus"])?.mean(), expected);
    }

    #[test]
    fn the_saturation_fit_recovers_its_own_curve(per_unit in 0.1..5.0, limit in 5.0..100.0) {
        let curve = |units: f64| 1.0 / (1.0 / (per_unit * units) + 1.0 / limit);
        let fit =
            Saturation::fit(&[3, 10, 30, 90].map(|units| (units, curve(units as f64)))).unwrap();
        assert_relative_eq!(fit.per_unit(), per_unit, max_relative = 1e-3);
        assert_relative_eq!(fit.limit().unwrap(), limit, max_relative = 1e-3);
        assert_relative_eq!(fit.at(500.0), curve(500.0), max_relative = 1e-3);
    }
}
