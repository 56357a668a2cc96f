use approx::assert_abs_diff_eq;
use neurogeom_spike::{
    CountDistance, IsiDistance, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain, VanRossum,
    VictorPurpura,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{span, train};

/// Every metric, with its time scales multiplied by `unit`. The first seven run from 0 to 1.
fn metrics(unit: f64) -> Vec<Box<dyn SpikeMetric>> {
    vec![
        Box::new(IsiDistance::new()),
        Box::new(IsiDistance::new().min_time_scale(2.0 * unit)),
        Box::new(SpikeDistance::new()),
        Box::new(SpikeDistance::new().min_time_scale(2.0 * unit)),
        Box::new(SpikeDistance::new().rate_independent(true)),
        Box::new(SpikeSync::new()),
        Box::new(SpikeSync::new().min_time_scale(4.0 * unit).max_lag(1.5 * unit)),
        Box::new(VictorPurpura::new(1.5 / unit)),
        Box::new(VanRossum::new(0.7 * unit)),
        Box::new(CountDistance::new()),
    ]
}

/// Exactly representable times; the coarse ones tie often, also with the edges.
fn any_train() -> impl Strategy<Value = SpikeTrain> {
    let on_grid = |steps: u32, most| {
        prop::collection::btree_set(0..=10 * steps, 0..most).prop_map(move |ticks| {
            train(&ticks.iter().map(|&tick| f64::from(tick) / f64::from(steps)).collect::<Vec<_>>())
        })
    };
    prop_oneof![on_grid(1, 3), on_grid(2, 12), on_grid(1 << 20, 25)]
}

fn mapped(train: &SpikeTrain, map: impl Fn(f64) -> f64) -> SpikeTrain {
    let times: Vec<f64> = train.times().iter().map(|&time| map(time)).collect();
    SpikeTrain::cleaned(times, span(map(0.0).min(map(10.0)), map(0.0).max(map(10.0)))).unwrap().0
}

fn plain_victor_purpura(a: &[f64], b: &[f64], cost: f64) -> f64 {
    let mut row: Vec<f64> = (0..=b.len()).map(|j| j as f64).collect();
    for time in a {
        let mut next = vec![row[0] + 1.0];
        for (j, other) in b.iter().enumerate() {
            next.push(
                (row[j] + cost * (time - other).abs()).min(row[j + 1] + 1.0).min(next[j] + 1.0),
            );
        }
        row = next;
    }
    row[b.len()]
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn metrics_are_symmetric_bounded_and_exact_on_identical_trains(
        a in any_train(),
        b in any_train(),
    ) {
        for (index, metric) in metrics(1.0).iter().enumerate() {
            let value = metric.compare(&a, &b)?;
            assert_abs_diff_eq!(value, metric.compare(&b, &a)?, epsilon = 1e-13);
            prop_assert!(value >= 0.0 && (index >= 7 || value <= 1.0));
            prop_assert_eq!(metric.compare(&a, &a)?, f64::from(metric.is_similarity()));
        }
    }

    /// The SPIKE-distance and synchronization are known to break it.
    #[test]
    fn the_triangle_inequality_holds_where_it_should(
        a in any_train(),
        b in any_train(),
        c in any_train(),
    ) {
        for index in [0, 1, 7, 8, 9] {
            let metric = &metrics(1.0)[index];
            prop_assert!(
                metric.compare(&a, &c)?
                    <= metric.compare(&a, &b)? + metric.compare(&b, &c)? + 1e-12
            );
        }
    }

    #[test]
    fn reversal_rescaling_and_a_clock_offset_change_nothing(a in any_train(), b in any_train()) {
        for (unit, offset) in [(-1.0, 0.0), (1.0, 86_400.0), (1000.0, 0.0), (2_f64.powi(-400), 0.0)]
        {
            let [moved_a, moved_b] =
                [&a, &b].map(|train| mapped(train, |time| unit * time + offset));
            for (plain, moved) in metrics(1.0).iter().zip(metrics(f64::abs(unit))) {
                assert_abs_diff_eq!(
                    plain.compare(&a, &b)?,
                    moved.compare(&moved_a, &moved_b)?,
                    epsilon = 1e-12
                );
            }
        }
    }

    #[test]
    fn the_linear_time_forms_equal_their_definitions(
        a in any_train(),
        b in any_train(),
        scale in 0.05..20.0_f64,
    ) {
        assert_abs_diff_eq!(
            VictorPurpura::new(scale).compare(&a, &b)?,
            plain_victor_purpura(a.times(), b.times(), scale),
            epsilon = 1e-11
        );
        let kernel = |u: &SpikeTrain, v: &SpikeTrain| {
            u.times()
                .iter()
                .flat_map(|s| v.times().iter().map(move |t| (-(s - t).abs() / scale).exp()))
                .sum::<f64>()
        };
        assert_abs_diff_eq!(
            VanRossum::new(scale).compare(&a, &b)?.powi(2),
            kernel(&a, &a) + kernel(&b, &b) - 2.0 * kernel(&a, &b),
            epsilon = 1e-10
        );
    }

    #[test]
    fn sliding_windows_equal_the_profiles_averages(
        a in any_train(),
        b in any_train(),
        width in 0.1..6.0,
    ) {
        let windows: Vec<_> = (0..9)
            .map(|step| span(f64::from(step) / 2.0, f64::from(step) / 2.0 + width))
            .chain([span(0.0, 10.0)])
            .collect();
        let (isi, spike, pair) = (IsiDistance::new(), SpikeDistance::new(), [a.clone(), b.clone()]);
        for (metric, profile) in
            [(&isi as &dyn SpikeMetric, isi.profile(&pair)?), (&spike, spike.profile(&pair)?)]
        {
            let averages = windows
                .iter()
                .map(|&window| profile.average(window))
                .collect::<Result<Vec<_>, _>>()?;
            assert_abs_diff_eq!(
                metric.compare_in(&a, &b, &windows)?[..],
                averages[..],
                epsilon = 1e-12
            );
            assert_abs_diff_eq!(metric.compare(&a, &b)?, averages[9], epsilon = 1e-12);
        }
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn the_swept_matrix_equals_the_pairwise_one(
        mut trains in prop::collection::vec(any_train(), 7..150),
    ) {
        trains.push(trains[0].clone());
        for metric in metrics(1.0) {
            let (matrix, plain) = (metric.matrix(&trains)?, metric.between(&trains, &trains)?);
            assert_abs_diff_eq!(matrix.as_slice(), &plain.concat()[..], epsilon = 1e-12);
            prop_assert_eq!(matrix[(0, trains.len() - 1)], f64::from(metric.is_similarity()));
        }
    }

    #[test]
    fn a_window_needs_only_the_spikes_near_it(
        mut trains in prop::collection::vec(any_train(), 8..80),
        fewest_spikes in prop::sample::select(vec![0, 1, 8]),
        start in 0..18_u32,
        length in 1..3_u32,
    ) {
        trains.retain(|train| train.times().len() >= fewest_spikes);
        prop_assume!(trains.len() >= 2);
        let (start, end) = (f64::from(start) / 2.0, f64::from(start + length) / 2.0);
        let windows = [span(start, end), span(start, (start + end) / 2.0)];
        for metric in metrics(1.0) {
            let alone = metric.matrices(&trains, &windows[..1])?.remove(0);
            let both = metric.matrices(&trains, &windows)?;
            // So many windows are taken pair by pair.
            let many = metric.matrices(&trains, &[windows[0]; 17])?;
            assert_abs_diff_eq!(many[16].as_slice(), alone.as_slice(), epsilon = 1e-12);
            metric.visit_pairs(&trains, 0..trains.len(), &windows, &mut |a, b, plain| {
                assert_abs_diff_eq!(alone[(a, b)], plain[0], epsilon = 1e-12);
                assert_abs_diff_eq!([both[0][(a, b)], both[1][(a, b)]][..], plain, epsilon = 1e-12);
            })?;
            assert_abs_diff_eq!(alone.mean(), many[0].mean(), epsilon = 1e-12);
        }
    }
}
