use approx::assert_abs_diff_eq;
use neurogeom_latent::neurogeom_core::{Matrix, Population, Session};
use neurogeom_latent::spectrum::{self, Sampled};
use neurogeom_latent::{Method, Trajectories, TrajectoryReport, alignment_index, principal_angles};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{UNITS, normals, session, timed};

fn methods() -> [Method; 4] {
    [
        Method::Pca,
        Method::Regression,
        Method::Demixed,
        Method::Selection { context: "b".into(), relevant: 1.into() },
    ]
}

fn fit(method: Method, population: &Population) -> TrajectoryReport {
    Trajectories::by(["a", "b"]).method(method).components(4).nulls(0).run(population).unwrap()
}

fn changed(own: &Session, value: impl Fn(&Matrix, usize, usize) -> f64) -> Session {
    let in_bin = |bin: &Matrix| {
        Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| value(bin, trial, unit)).unwrap()
    };
    Session::from_bins(own.bins().iter().map(in_bin).collect(), own.trials().clone()).unwrap()
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_order_units_and_offsets_of_the_activity_change_no_trajectory(
        seed in 0..500_u64,
        factor in 1e-6..1e6_f64,
    ) {
        let own = session(80, 2.0, seed);
        let other = changed(&own, |bin, trial, unit| {
            factor * (1 + unit) as f64 * (bin[(trial, UNITS - 1 - unit)] + 3.0)
        });
        for method in methods() {
            let [first, second] =
                [&own, &other].map(|own| fit(method.clone(), &timed([own.clone()])));
            for (first, second) in first.held_out().means().iter().zip(second.held_out().means()) {
                assert_abs_diff_eq!(first.as_slice(), second.as_slice(), epsilon = 1e-3);
            }
        }
    }

    #[test]
    fn no_axes_hold_more_variance_than_as_many_principal_ones(seed in 0..500_u64) {
        let population = timed([session(80, 1.0, seed)]);
        let principal = fit(Method::Pca, &population);
        for method in methods() {
            let report = fit(method, &population);
            let most: f64 = principal
                .components()
                .iter()
                .take(report.components().len())
                .map(|own| own.variance())
                .sum();
            prop_assert!(report.cumulative_variance() <= most + 1e-12);
            for component in report.components() {
                assert_abs_diff_eq!(
                    component.shares().iter().map(|term| term.1).sum::<f64>(),
                    1.0,
                    epsilon = 1e-9
                );
            }
        }
    }

    #[test]
    fn all_but_demixed_axes_are_orthonormal(seed in 0..500_u64) {
        for method in methods().into_iter().filter(|method| *method != Method::Demixed) {
            let report = fit(method, &timed([session(80, 1.0, seed)]));
            let axes = report.axes().weights().as_faer();
            prop_assert!(
                (axes * axes.transpose() - faer::Mat::<f64>::identity(axes.nrows(), axes.nrows()))
                    .norm_l2()
                    < 1e-9
            );
        }
    }

    #[test]
    fn projected_single_trials_average_to_the_fitted_trajectories(seed in 0..500_u64) {
        let population = timed([session(80, 1.0, seed)]);
        for method in methods() {
            let report = fit(method, &population);
            let single = report.axes().project(&population).unwrap();
            let means = neurogeom_latent::neurogeom_core::time::psth(&single, ["a", "b"]).unwrap();
            for (bin, own) in means.means().iter().enumerate() {
                assert_abs_diff_eq!(
                    own.column(1)[..],
                    report.fitted().means()[1].column(bin)[..],
                    epsilon = 1e-9
                );
            }
        }
    }

    #[test]
    fn alignment_lies_between_0_and_1_and_is_1_for_one_subspace(seed in 0..500_u64, dimensions in 1..6_usize) {
        let [first, second] = [normals(20, 8, seed), normals(30, 8, seed + 1)];
        prop_assert!((0.0..1.0).contains(&alignment_index(&first, &second, dimensions).unwrap()));
        assert_abs_diff_eq!(
            alignment_index(&first, &first, dimensions).unwrap(),
            1.0,
            epsilon = 1e-12
        );
        let [there, back] = [
            principal_angles(&first, &second, dimensions).unwrap(),
            principal_angles(&second, &first, dimensions).unwrap(),
        ];
        assert_abs_diff_eq!(there[..], back[..], epsilon = 1e-6);
    }

    #[test]
    fn a_participation_ratio_ignores_the_order_and_offset_of_its_repeats(seed in 0..500_u64) {
        let signal = normals(40, 6, seed);
        let repeat = |seed: u64, offset: f64| {
            let noise = normals(40, 6, seed);
            Matrix::from_fn(40, 6, |stimulus, unit| {
                signal[(stimulus, unit)] + 0.5 * noise[(stimulus, unit)] + offset
            })
            .unwrap()
        };
        let ratio = |first: Matrix, second: Matrix| {
            spectrum::participation_ratio(&first, &second, Sampled::Stimuli).unwrap()
        };
        let plain = ratio(repeat(seed + 1, 0.0), repeat(seed + 2, 0.0));
        assert_abs_diff_eq!(
            plain,
            ratio(repeat(seed + 2, 100.0), repeat(seed + 1, 100.0)),
            epsilon = 1e-8
        );
        prop_assert!((4.0..9.0).contains(&plain));
    }
}

#[test]
fn a_power_law_has_its_exponent() {
    let values: Vec<f64> = (1..60).map(|rank| 7.0 * f64::from(rank).powf(-1.3)).collect();
    assert_abs_diff_eq!(spectrum::exponent(&values, 11..=50).unwrap(), 1.3, epsilon = 1e-12);
    assert!(
        spectrum::exponent(&values, 0..=50).is_err()
            && spectrum::exponent(&values, 11..=60).is_err()
    );
}

fn cube() -> Population {
    let cube = neurogeom_latent::neurogeom_core::synthetic::Synthetic::cube();
    cube.units(12).trials(6).generate().unwrap()
}

#[test]
fn regression_axes_are_the_same_if_the_units_are_in_several_sessions() {
    let whole = cube();
    let part = |number: usize| {
        let own = whole.filter_units(|unit| unit.index() / 4 == number).unwrap();
        own.sessions()[0].clone().with_name(number.to_string())
    };
    let apart = Population::from_sessions([0, 1, 2].map(part)).unwrap();
    let analysis = Trajectories::by(["a", "b", "c"]).method(Method::Regression).nulls(0);
    let [whole, apart] = [whole.clone(), apart].map(|own| analysis.run(&own).unwrap());
    let [whole, apart] = [&whole, &apart].map(|own| own.axes().weights().as_slice());
    assert_abs_diff_eq!(whole, apart, epsilon = 1e-9);
}

#[test]
fn a_ridge_shrinks_a_demixed_component_and_never_reverses_it() {
    let gain = |ridge: f64| -> f64 {
        let analysis = Trajectories::by(["a", "b"]).method(Method::Demixed).nulls(0);
        let report = analysis.components(1).ridge(ridge).run(&cube()).unwrap();
        let axes = report.axes();
        axes.weights().row(0).iter().zip(axes.encoders().row(0)).map(|(a, b)| a * b).sum()
    };
    let gains = [1e-3, 0.1, 10.0].map(gain);
    assert!(gains[0] > gains[1] && gains[1] > gains[2] && gains[2] > 0.0, "{gains:?}");
}

#[test]
fn a_trajectorys_error_is_the_standard_error_of_its_trials() {
    let trials = neurogeom_latent::neurogeom_core::Table::new();
    let trials = trials.with("a", (0..24).map(|trial| trial % 2)).unwrap();
    let activity = Matrix::from_fn(24, 1, |trial, _| trial as f64).unwrap();
    let analysis = Trajectories::by(["a"]).z_score(false).components(1).nulls(0);
    let report = analysis.run(&Population::new(&activity, trials).unwrap()).unwrap();
    // Twelve values that are 2 apart have the variance 52.
    let error = report.fitted().standard_errors()[0][(0, 0)];
    assert_abs_diff_eq!(error, (52.0_f64 / 12.0).sqrt(), epsilon = 1e-9);
}
