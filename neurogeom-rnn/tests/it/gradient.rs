use approx::assert_relative_eq;
use itertools::iproduct;
use neurogeom_core::Matrix;
use neurogeom_rnn::task::{GoNoGo, Xor};
use neurogeom_rnn::*;
use proptest::prelude::*;

use crate::constraints::{constrained, sparse};
use crate::{GROUPS, seeded};

#[derive(Debug)]
pub(crate) struct Softplus;

impl Nonlinearity for Softplus {
    fn name(&self) -> &str {
        "softplus"
    }

    fn rate(&self, state: f64) -> f64 {
        state.exp().ln_1p()
    }

    fn slope(&self, state: f64) -> f64 {
        1.0 / (1.0 + (-state).exp())
    }
}

/// Every connectivity, loss, nonlinearity and readout, with noise, all costs and a partly filled block.
fn cases(seed: u64) -> impl Iterator<Item = (Training, Network)> {
    iproduct!(0..5, 0..2, 0..4, [Readout::Rates, Readout::States]).map(
        move |(wiring, loss, phi, readout)| {
            let (training, inputs, outputs) = if loss == 0 {
                (Training::of(Xor::new().dt(0.1)), 6, 2)
            } else {
                (Training::of(GoNoGo::new()), 4, 1)
            };
            let plan = match wiring {
                0 => Architecture::full_rank(inputs, 19, outputs),
                1 => Architecture::low_rank(inputs, 19, outputs, 2),
                2 => constrained(inputs, 19, outputs),
                3 => Architecture::low_rank(inputs, 19, outputs, 2)
                    .dale(0.7)
                    .mask(Weights::N, sparse(19, 2)),
                _ => Architecture::new(inputs, outputs)
                    .area("a", 9)
                    .full_rank_area("b", 10)
                    .projection("a", "b", 2)
                    .projection("b", "a", 1)
                    .averaged(true)
                    .inputs_into("a")
                    .outputs_from("b"),
            };
            let plan = match phi {
                0 => plan.nonlinearity(Relu),
                1 => plan.nonlinearity(Tanh),
                2 => plan.nonlinearity(ShiftedTanh),
                _ => plan.nonlinearity(Softplus),
            };
            let network = plan
                .readout(readout)
                .tau(0.3)
                .noise(Noise::Diffusion(0.2))
                .seed(seed)
                .build()
                .unwrap();
            (
                training
                    .batch(19)
                    .rate_cost(0.03)
                    .l1_rate_cost(0.02)
                    .weight_cost(0.1)
                    .precision(Precision::Double),
                network,
            )
        },
    )
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn gradients_match_finite_differences(seed: u64) {
        for ((training, network), (name, group)) in
            cases(seed).flat_map(|case| GROUPS.map(|group| (case.clone(), group)))
        {
            // Along a direction in which every wired weight moves by its own amount.
            let weights = network.weights(group);
            let direction = |row: usize, column: usize| {
                weights.row(row)[column] * ((row * 7 + column * 3) as f64).cos()
            };
            let loss_at = |shift: f64| {
                let moved = Matrix::from_fn(weights.nrows(), weights.ncols(), |row, column| {
                    weights.row(row)[column] + shift * direction(row, column)
                })
                .unwrap();
                training
                    .gradient(&network.clone().with_weights(group, &moved).unwrap())
                    .unwrap()
                    .loss()
            };
            let slopes = training.gradient(&network).unwrap().of(group);
            let exact: f64 = iproduct!(0..weights.nrows(), 0..weights.ncols())
                .map(|(row, column)| slopes.row(row)[column] * direction(row, column))
                .sum();
            let numeric = (loss_at(1e-7) - loss_at(-1e-7)) / 2e-7;
            prop_assert!(
                (exact - numeric).abs() < 1e-6 * (1.0 + exact.abs() + loss_at(0.0)),
                "{name}: \
             {exact} {numeric}"
            );
        }
    }

    #[test]
    fn single_precision_tracks_double(seed: u64) {
        for (training, network) in cases(seed) {
            let [double, single] = [Precision::Double, Precision::Single]
                .map(|precision| training.clone().precision(precision).gradient(&network).unwrap());
            assert_relative_eq!(single.loss(), double.loss(), max_relative = 1e-5);
            for (_, group) in GROUPS {
                let [single, double] =
                    [&single, &double].map(|gradient| gradient.of(group).to_nalgebra());
                prop_assert!((single - &double).norm() <= 1e-4 * double.norm());
            }
        }
    }
}

#[test]
fn gradients_and_adam_match_jax() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../fixtures/backpropagation.json")).unwrap();
    for case in cases {
        let plan = if case["rank"] == 0 {
            Architecture::full_rank(6, 5, 2)
        } else {
            Architecture::low_rank(6, 5, 2, 2).nonlinearity(Tanh)
        };
        let read = |set: &str, name: &str| {
            serde_json::from_value::<Vec<f64>>(case[set][name].clone()).unwrap()
        };
        let network = GROUPS.into_iter().fold(plan.build().unwrap(), |network, (name, group)| {
            let old = network.weights(group);
            network
                .with_weights(
                    group,
                    &Matrix::new(old.nrows(), old.ncols(), read("weights", name)).unwrap(),
                )
                .unwrap()
        });
        let training = Training::of(Xor::new().dt(0.025))
            .batch(8)
            .rate_cost(0.02)
            .precision(Precision::Double)
            .iterations(3)
            .clip(5.0);
        let (gradient, trained) =
            (training.gradient(&network).unwrap(), training.run(&network).unwrap());
        assert_relative_eq!(gradient.loss(), case["loss"].as_f64().unwrap(), max_relative = 1e-12);
        for (name, group) in GROUPS {
            assert_relative_eq!(
                gradient.of(group).as_slice(),
                &read("gradient", name)[..],
                epsilon = 1e-10
            );
            assert_relative_eq!(
                trained.network().weights(group).as_slice(),
                &read("trained", name)[..],
                epsilon = 1e-10
            );
        }
    }
}
