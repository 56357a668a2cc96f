//! Exact Jacobians, kinks, and line attractors.

use approx::assert_abs_diff_eq;
use neurogeom_core::Matrix;
use neurogeom_rnn::analysis::*;
use neurogeom_rnn::*;
use proptest::prelude::*;

use crate::{assert_fails, seeded};

fn without_bias(units: usize) -> Architecture {
    Architecture::full_rank(1, units, 1).initial_scale(Weights::Bias, 0.0)
}

fn origin(network: &Network) -> FixedPoint {
    let start = Matrix::from_fn(1, network.unit_count(), |_, _| 0.0).unwrap();
    fixed_points(&unit_dynamics(network, &[0.0]).unwrap(), &start).unwrap().remove(0)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn exact_jacobians_match_finite_differences(seed: u64) {
        let plan = Architecture::new(1, 1).area("a", 4).area("b", 3).projection("a", "b", 2).projection("b", "a", 1);
        let low = plan.nonlinearity(Tanh).averaged(true).seed(seed).build().unwrap();
        let full = Architecture::full_rank(1, 5, 1).nonlinearity(ShiftedTanh).seed(seed).build().unwrap();
        let systems: [Box<dyn Dynamics>; 3] = [
            Box::new(latent_dynamics(&low, &[0.4]).unwrap()),
            Box::new(unit_dynamics(&low, &[0.4]).unwrap()),
            Box::new(unit_dynamics(&full, &[0.4]).unwrap()),
        ];
        for system in systems {
            let state: Vec<f64> = (0..system.dimension()).map(|axis| (axis as f64).cos()).collect();
            let exact = system.jacobian(&state).unwrap();
            for axis in 0..state.len() {
                let [up, down] = [1e-6, -1e-6].map(|shift| {
                    let mut moved = state.clone();
                    moved[axis] += shift;
                    system.velocity(&moved)
                });
                let numeric: Vec<f64> = up.iter().zip(down).map(|(up, down)| (up - down) / 2e-6).collect();
                assert_abs_diff_eq!(exact.column(axis)[..], numeric[..], epsilon = 1e-7);
            }
        }
    }
}

#[test]
fn every_side_of_a_kink_counts() {
    let with_self_weight = |weight: f64| {
        origin(
            &without_bias(1)
                .build()
                .unwrap()
                .with_weights(Weights::Recurrent, &[[weight]])
                .unwrap(),
        )
    };
    let (runaway, calm) = (with_self_weight(1.5), with_self_weight(0.5));
    assert!(runaway.is_at_kink() && !runaway.is_stable() && calm.is_stable());
    assert_abs_diff_eq!(runaway.eigenvalues()[0].re, 0.5, epsilon = 1e-12);
    assert_abs_diff_eq!(calm.growth(), -0.5, epsilon = 1e-3);

    // Two units that inhibit each other have the eigenvalue +1 if both are on, but one then turns the other off.
    let rivals = without_bias(2)
        .build()
        .unwrap()
        .with_weights(Weights::Recurrent, &[[0.0, -2.0], [-2.0, 0.0]]);
    assert!(origin(&rivals.unwrap()).is_stable());
}

#[test]
fn the_origin_of_a_relu_network_is_stable_just_if_pulses_die_away() {
    let mut verdicts = Vec::new();
    for seed in 0..16 {
        let network =
            without_bias(12).initial_scale(Weights::Recurrent, 0.45).seed(seed).build().unwrap();
        let system = unit_dynamics(&network, &[0.0]).unwrap();
        let grows = |pulse: usize| {
            let mut state: Vec<f64> =
                (0..12).map(|unit| ((1 + unit * pulse + pulse * pulse) as f64).sin()).collect();
            for _ in 0..5000 {
                let velocity = system.velocity(&state);
                stats::numerics::axpy(&mut state, 0.02, &velocity);
            }
            state.iter().any(|value| value.abs() > 1.0)
        };
        let point = origin(&network);
        // A rate this near to 0 cannot be told in the time of the simulation.
        if point.growth().abs() > 0.03 {
            assert_eq!(point.is_stable(), !(0..30).any(grows), "seed {seed}");
            verdicts.push(point.is_stable());
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false) && verdicts.len() > 10);
}

/// Two ReLU units that hold their difference, and lose it at this rate.
fn integrator(leak: f64) -> Network {
    let weight = leak - 1.0;
    let network = without_bias(2).build().unwrap();
    let network =
        network.with_weights(Weights::Recurrent, &[[0.0, weight], [weight, 0.0]]).unwrap();
    network
        .with_weights(Weights::Bias, &[[10.0], [10.0]])
        .unwrap()
        .with_weights(Weights::Input, &[[1.0], [-1.0]])
        .unwrap()
}

#[test]
fn a_line_attractor_is_one_line_and_a_leaky_memory_is_none() {
    let lines = |leak: f64| {
        Portrait::new().starts(120).run(&integrator(leak)).unwrap().landscapes()[0].clone()
    };
    let (exact, slow, leaky) = (lines(0.0), lines(0.005), lines(0.5));
    assert_eq!([&exact, &slow, &leaky].map(|own| own.lines().len()), [1, 1, 0]);
    assert!(
        exact.fixed_points().len() > 10
            && exact.fixed_points().iter().all(|point| !point.is_stable())
    );
    assert_eq!(slow.fixed_points().len(), 1);
    for point in slow.slow_points() {
        assert_abs_diff_eq!(point.state()[0] + point.state()[1], 10.0, epsilon = 0.3);
    }
}

#[test]
fn an_input_that_saturates_a_population_lowers_its_gain() {
    let plan =
        Architecture::new(1, 1).area("driven", 5).area("free", 5).projection("free", "free", 1);
    let network = plan
        .inputs_into("driven")
        .nonlinearity(Tanh)
        .initial_scale(Weights::Input, 20.0)
        .build()
        .unwrap();
    let report = Portrait::new().starts(10).run(&network).unwrap();
    let own = &report.landscapes()[0];
    assert!(report.is_latent() && own.flow().unwrap().ncols() == 2);
    // The flow is drawn a little beyond the paths and the points, by as much on each side.
    let grid = own.flow().unwrap().column(0);
    let mut shown = Vec::from_iter(own.paths().iter().flat_map(|path| path.column(0)));
    shown.extend(own.places().column(0));
    shown.sort_by(f64::total_cmp);
    let [below, above] = [shown[0] - grid[0], grid[grid.len() - 1] - shown[shown.len() - 1]];
    assert!(below > 0.0 && (above / below - 1.0).abs() < 0.2, "{below}, {above}");
    assert!(own.gains()[0].unwrap() < 0.85 && own.gains()[1].unwrap() > 0.85, "{:?}", own.gains());
    assert_fails(Portrait::new().input([1.0, 2.0]).run(&network), "number of inputs");
}
