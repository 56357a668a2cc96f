use approx::{assert_abs_diff_eq, assert_relative_eq};
use neurogeom_core::nalgebra::{DMatrix, DVector};
use neurogeom_core::{Matrix, Population, Table};
use neurogeom_info::model::GaussianPopulation;
use neurogeom_info::*;
use neurogeom_stats::Permutation;
use proptest::prelude::*;
use rayon::prelude::*;

use crate::{assert_fails, gaussian, mean_and_error, seeded};

fn experiments(
    count: u64,
    model: GaussianPopulation,
    stimuli: &[(f64, usize)],
    analysis: &Fisher,
) -> Vec<FisherReport> {
    (0..count)
        .into_par_iter()
        .map(|seed| analysis.run(&model.seed(seed).generate(stimuli).unwrap()).unwrap())
        .collect()
}

#[track_caller]
fn assert_unbiased(what: &str, values: impl IntoIterator<Item = f64>, truth: f64) {
    let (mean, error) = mean_and_error(values);
    println!("{what}: {mean:.4} ± {error:.4}, truth {truth:.4}");
    assert!((mean - truth).abs() < 3.5 * error, "{what}: {mean} ± {error}, not {truth}");
}

fn responses(counts: [usize; 2], units: usize, dtheta: f64) -> Responses {
    Responses::new(&gaussian(counts[0], units, 0), &gaussian(counts[1], units, 1), dtheta).unwrap()
}

#[test]
fn estimates_are_unbiased_and_vary_as_the_formula_says() {
    for (units, counts, dtheta) in
        [(1, [10, 14], 1.0), (20, [30, 30], 1.0), (44, [40, 40], 0.5), (45, [18, 47], 2.0)]
    {
        let model = GaussianPopulation::new(units).information(2.0).correlation(0.2).limiting(0.5);
        let reports = experiments(
            6000,
            model,
            &[(0.0, counts[0]), (dtheta, counts[1])],
            // Among so many sorted tables, a few would seem to drift.
            &Fisher::of("stimulus")
                .pair(0.0, dtheta, dtheta)
                .null(neurogeom_core::null::Null::Shuffle),
        );
        assert_unbiased(&format!("I_real of {units}"), reports.iter().map(FisherReport::real), 1.0);
        assert_unbiased(
            "I_shuffle",
            reports.iter().map(FisherReport::shuffle),
            model.shuffle().unwrap(),
        );
        let formula =
            BiasCorrected::new().variance(&responses(counts, 1, dtheta), units, 1.0).unwrap();
        assert_unbiased(
            "variance",
            reports.iter().map(|report| (report.real() - 1.0).powi(2)),
            formula,
        );
        assert!(
            reports.iter().any(|report| report.real() < 0.0)
                && reports.iter().all(|report| report.real_variance() > Some(0.0))
        );
    }
}

#[test]
fn the_printed_variance_is_the_papers() {
    let variance = |estimator: BiasCorrected, units| {
        estimator.variance(&responses([30, 30], 1, 1.0), units, 1.0).unwrap()
    };
    let (exact, printed) = (BiasCorrected::new(), BiasCorrected::new().printed_variance(true));
    let (alpha, beta, gamma) = (2.0 / (38.0 * 35.0), 37.0 / (38.0 * 35.0), 1.0 / 15.0);
    let equation_3 = alpha
        + 2.0 * beta
        + (6.0 * alpha + 12.0 * beta + 4.0) * gamma
        + (3.0 * alpha + 6.0 * beta + 2.0) * gamma * gamma * 20.0;
    assert_relative_eq!(variance(printed, 20), equation_3, max_relative = 1e-12);
    assert_abs_diff_eq!(variance(exact, 20), 0.78, epsilon = 0.005);
    assert_eq!(variance(exact, 1), variance(printed, 1));
}

#[test]
fn pooling_is_unbiased_unless_levels_weight_themselves() {
    for levels in [[0.5, 0.51, 0.52, 0.53, 0.54], [0.2, 0.4, 0.6, 0.8, 1.0]] {
        let stimuli: Vec<_> = levels.iter().flat_map(|&c| [(-c, 30), (c, 30)]).collect();
        let analysis = levels
            .iter()
            .fold(Fisher::of("stimulus"), |analysis, &c| analysis.pair(-c, c, 2.0 * c));
        let reports = experiments(3000, GaussianPopulation::new(20), &stimuli, &analysis);
        assert_unbiased("pooled", reports.iter().map(FisherReport::real), 1.0);
        assert_unbiased("redundancy", reports.iter().map(FisherReport::redundancy), 0.0);
        let own = experiments(
            300,
            GaussianPopulation::new(20),
            &stimuli,
            &analysis.pooling(Pooling::OwnEstimates),
        );
        assert!(mean_and_error(own.iter().map(FisherReport::real)).0 < 0.87);
    }
}

#[test]
fn the_bootstrap_sees_correlations_that_the_formula_misses() {
    let (model, stimuli) =
        (GaussianPopulation::new(12).information(8.0).limiting(2.0), [(0.0, 60), (1.0, 60)]);
    let repeats = experiments(2000, model, &stimuli, &Fisher::of("stimulus"));
    let true_variance = |value: fn(&FisherReport) -> f64| {
        mean_and_error(repeats.iter().map(value)).1.powi(2) * 2000.0
    };
    let booted = experiments(100, model, &stimuli, &Fisher::of("stimulus").resamples(40));
    let mean = |variance: fn(&FisherReport) -> f64| mean_and_error(booted.iter().map(variance)).0;
    assert!(
        mean(|report| report.shuffle_variance().unwrap())
            < 0.4 * true_variance(FisherReport::shuffle)
    );
    for ratio in [
        mean(|r| r.bootstrap().unwrap().shuffle) / true_variance(FisherReport::shuffle),
        mean(|r| r.bootstrap().unwrap().redundancy) / true_variance(FisherReport::redundancy),
    ] {
        assert!((0.75..1.4).contains(&ratio), "{ratio}");
    }
}

#[test]
fn held_out_readouts_bound_the_information() {
    let wide = GaussianPopulation::new(100).information(20.0);
    let bound = mean_and_error(
        experiments(
            60,
            wide,
            &[(0.0, 40), (1.0, 40)],
            &Fisher::of("stimulus").estimator(DecoderBound::new()),
        )
        .iter()
        .map(FisherReport::real),
    )
    .0;
    assert!((10.0..20.0).contains(&bound), "{bound}");
    // With one correlation for all pairs and unit variances, the blind weights are the slopes.
    let model = GaussianPopulation::new(4).information(4.0).correlation(0.8);
    let slopes = DVector::from_vec(model.slopes().unwrap());
    let diagonal =
        slopes.norm_squared().powi(2) / (0.2 * slopes.norm_squared() + 0.8 * slopes.sum().powi(2));
    let blind = experiments(
        40,
        model,
        &[(0.0, 5000), (1.0, 5000)],
        &Fisher::of("stimulus").estimator(CorrelationBlind::new()),
    );
    assert_relative_eq!(
        mean_and_error(blind.iter().map(FisherReport::real)).0,
        diagonal,
        max_relative = 0.05
    );
}

#[test]
fn information_limiting_correlations_saturate_the_curve() {
    let curve = |limiting| {
        let population = GaussianPopulation::new(60)
            .information(12.0)
            .limiting(limiting)
            .generate(&[(0.0, 4000), (1.0, 4000)])
            .unwrap();
        Fisher::of("stimulus")
            .subsets(300)
            .run_over_sizes(&population, &[])
            .unwrap()
            .saturation()
            .unwrap()
    };
    assert_relative_eq!(curve(0.5).limit().unwrap(), 2.0, max_relative = 0.15);
    assert!(curve(0.0).limit().is_none_or(|limit| limit > 120.0));
    assert_relative_eq!(curve(0.0).per_unit(), 0.2, max_relative = 0.08);
}

#[test]
fn subsets_are_distinct_and_all_used_when_few() {
    let population = GaussianPopulation::new(8).generate(&[(0.0, 20), (1.0, 20)]).unwrap();
    let run = |count, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Fisher::of("stimulus").subset_size(4).subsets(count).run(&population))
            .unwrap()
    };
    let distinct = |report: FisherReport| {
        report
            .real_per_subset()
            .iter()
            .map(|value| value.to_bits())
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    assert_eq!([69, 70, 1000].map(|count| distinct(run(count, 2))), [69, 70, 70]);
    assert_eq!(run(50, 1), run(50, 2));
}

#[test]
fn unusable_units_and_sessions_are_named() {
    let noise = gaussian(40, 40, 0);
    let population = |units: usize, entry: &dyn Fn(usize, usize) -> f64| {
        Population::new(
            &Matrix::from_fn(40, units, entry).unwrap(),
            Table::new().with("s", (0..40).map(|t| t % 2)).unwrap(),
        )
        .unwrap()
    };
    let analysis = Fisher::of("s");
    assert_fails(
        analysis.run(&population(40, &|t, u| noise[(t, u)])),
        "40 units need at least 46 trials of the two stimuli together, but there are 40; use subsets of at most 34",
    );
    let text = analysis
        .run(&population(4, &|t, u| [noise[(t, 0)], 0.0, noise[(t, 1)], 2.0 * noise[(t, 0)]][u]))
        .unwrap()
        .to_string();
    assert!(
        text.contains("of 2 units")
            && text.contains("constant unit(s): 1")
            && text.contains("3 (of 0)"),
        "{text}"
    );
    let summed =
        population(4, &|t, u| if u == 2 { noise[(t, 0)] + noise[(t, 1)] } else { noise[(t, u)] });
    assert_fails(analysis.run(&summed), "unit 2 has no noise of its own");
    assert!(
        analysis
            .clone()
            .subset_size(3)
            .run(&summed)
            .unwrap()
            .to_string()
            .contains("1 singular subset")
    );
    assert_fails(
        analysis.run(
            &Population::from_sessions([
                summed.sessions()[0].clone(),
                summed.sessions()[0].clone(),
            ])
            .unwrap(),
        ),
        "2 separate sessions",
    );
    assert_fails(analysis.pair(0, 0, 1.0).run(&summed), "used twice");
}

#[test]
fn sensitive_units_hold_the_redundancy() {
    let model = GaussianPopulation::new(21).information(10.0).limiting(1.0);
    let scores: Vec<f64> = model.slopes().unwrap().iter().map(|slope| slope.abs()).collect();
    let [high, low] = Fisher::of("stimulus")
        .run_on_halves(&model.generate(&[(0.0, 2000), (1.0, 2000)]).unwrap(), &scores)
        .unwrap();
    assert!(high.unit_count() == 10 && high.redundancy() > 4.0 * low.redundancy());
}

#[test]
fn a_difference_of_correlations_is_found_only_when_there() {
    let p = |couplings: [f64; 2], seed| {
        let noise = gaussian(3, 30, seed);
        let [first, second] = [0, 1].map(|k| {
            (0..30)
                .map(|s| 9.0 * k as f64 + couplings[k] * noise[(2, s)] + noise[(k, s)])
                .collect::<Vec<_>>()
        });
        correlation_difference(
            noise.row(2),
            &first,
            &second,
            &Permutation::new().permutations(99).seed(seed),
        )
        .unwrap()
        .p()
    };
    assert!(p([3.0, 0.0], 0) <= 0.02);
    assert!((0..400).filter(|&seed| p([1.0, 1.0], seed) <= 0.05).count() < 33);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn each_subset_equals_a_plain_solve(size in 1..24_usize, seed: u64) {
        let responses = Responses::new(&gaussian(19, 40, seed), &gaussian(26, 40, !seed), 0.3)?;
        let subsets: Vec<Vec<usize>> =
            (0..11).map(|first| (0..size).map(|k| (first + 7 * k) % 40).collect()).collect();
        for (units, fast) in subsets.iter().zip(Naive::new().information_each(&responses, &subsets))
        {
            let slope = DVector::from_fn(size, |k, _| responses.slope()[units[k]]);
            let covariance =
                DMatrix::from_fn(size, size, |a, b| responses.covariance(units[a], units[b]));
            assert_relative_eq!(
                fast?,
                slope.dot(&covariance.lu().solve(&slope).unwrap()),
                max_relative = 1e-10
            );
        }
    }

    #[test]
    fn information_ignores_mixing_and_scales_with_the_step(
        units in 1..10_usize,
        dtheta in 0.01..100.0,
        seed: u64,
    ) {
        let (first, second, all) =
            (gaussian(15, units, seed), gaussian(22, units, !seed), (0..units).collect::<Vec<_>>());
        let mix = |trials: &Matrix| {
            (trials.to_nalgebra() * gaussian(units, units, seed / 2).to_nalgebra()).add_scalar(30.0)
        };
        let (plain, estimator) = (Responses::new(&first, &second, 1.0)?, BiasCorrected::new());
        let mixed =
            estimator.information(&Responses::new(&mix(&first), &mix(&second), dtheta)?, &all)?;
        assert_abs_diff_eq!(
            mixed * dtheta * dtheta,
            estimator.information(&plain, &all)?,
            epsilon = 1e-7
        );
        assert_abs_diff_eq!(
            estimator.information(&plain, &[0])?,
            estimator.alone(&plain, 0)?,
            epsilon = 1e-13
        );
    }
}

#[test]
fn the_interval_ends_where_the_estimate_is_z_standard_errors_away() {
    let population =
        GaussianPopulation::new(8).information(3.0).generate(&[(0.0, 60), (1.0, 60)]).unwrap();
    let report = Fisher::of("stimulus").run(&population).unwrap();
    let trials = |stimulus: f64| {
        population.select_trials("stimulus", [stimulus]).unwrap().sessions()[0].bins()[0].clone()
    };
    let responses = Responses::new(&trials(0.0), &trials(1.0), 1.0).unwrap();
    let z = |end: f64| {
        (end - report.real()) / BiasCorrected::new().variance(&responses, 8, end).unwrap().sqrt()
    };
    let (low, high) = report.real_interval(0.95).unwrap();
    assert_relative_eq!(&[z(low), z(high)][..], &[-1.959964, 1.959964][..], epsilon = 1e-6);
}

/// Half of each unit's variance drifts over about 20 trials, and unit 0 carries an information of 1.
fn drifting_session(seed: u64) -> Population {
    let noise = gaussian(100, 20, seed);
    let mut drift = gaussian(1, 10, seed + 1000).row(0).to_vec();
    let mut values = Vec::new();
    let mut stimuli = Vec::new();
    let lengths = [3, 7, 5, 2, 8, 4, 6, 5, 2, 8];
    for (&first, &second) in lengths.iter().zip(lengths.iter().rev()) {
        stimuli.extend(vec![0; first]);
        stimuli.extend(vec![1; second]);
    }
    for (noise, &stimulus) in noise.rows().zip(&stimuli) {
        for (unit, drift) in drift.iter_mut().enumerate() {
            *drift = 0.95 * *drift + (1.0 - 0.95_f64.powi(2)).sqrt() * noise[10 + unit];
            let signal = f64::from(unit == 0 && stimulus == 1);
            values.push(signal + (*drift + noise[unit]) / 2_f64.sqrt());
        }
    }
    let trials = Table::new().with("stimulus", stimuli).unwrap();
    Population::new(&Matrix::new(100, 10, values).unwrap(), trials).unwrap()
}

#[test]
fn the_interval_covers_the_truth_when_drift_outlasts_a_block() {
    let misses = |analysis: Fisher| {
        let is_missed = |&seed: &u64| {
            let report = analysis.run(&drifting_session(seed)).unwrap();
            let (low, high) = report.real_interval(0.95).unwrap();
            !(low..=high).contains(&1.0)
        };
        (0..300).into_par_iter().filter(is_missed).count()
    };
    let by_design = misses(Fisher::of("stimulus"));
    let as_independent = misses(Fisher::of("stimulus").null(neurogeom_core::null::Null::Shuffle));
    assert!(by_design <= 21 && as_independent > 45, "{by_design} and {as_independent} of 300");
}
