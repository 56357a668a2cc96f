use approx::assert_relative_eq;
use neurogeom_core::Matrix;
use neurogeom_rnn::task::{GoNoGo, Xor};
use neurogeom_rnn::*;
use proptest::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::{GROUPS, assert_fails, seeded};

fn bins(simulated: &Simulated) -> &[Matrix] {
    simulated.population().sessions()[0].bins()
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_low_rank_network_equals_its_dense_twin(
        units in 3_usize..40,
        rank in 1_usize..4,
        seed: u64,
    ) {
        let build = |plan: Architecture| {
            plan.nonlinearity(Tanh).noise(Noise::Diffusion(0.3)).seed(seed).build().unwrap()
        };
        let low = build(Architecture::low_rank(4, units, 1, rank));
        let product = low.weights(Weights::M).to_nalgebra()
            * low.weights(Weights::N).to_nalgebra().transpose();
        let dense = build(Architecture::full_rank(4, units, 1))
            .with_weights(
                Weights::Recurrent,
                &Matrix::from_fn(units, units, |i, j| product[(i, j)]).unwrap(),
            )
            .unwrap();
        let [low, dense] = [low, dense].map(|network| {
            Simulation::of(GoNoGo::new())
                .trials(21)
                .precision(Precision::Double)
                .run(&network)
                .unwrap()
        });
        assert_relative_eq!(
            bins(&low)[13].as_slice(),
            bins(&dense)[13].as_slice(),
            epsilon = 1e-12
        );
    }

    #[test]
    fn fast_tanh_is_accurate(scale in -20.0_f32..3.0) {
        let states: Vec<f32> = (-500..500).map(|k| k as f32 / 100.0 * scale.exp()).collect();
        let mut rates = states.clone();
        Tanh.rates(&states, &mut rates);
        states.iter().zip(rates).for_each(|(state, rate)| {
            assert_relative_eq!(rate, state.tanh(), epsilon = 0.0, max_relative = 2e-6)
        });
    }
}

#[test]
fn noise_is_gaussian_with_the_stationary_variance() {
    let a = 0.5;
    for (noise, variance) in
        [(Noise::Diffusion(0.3), 0.09 / (2.0 - a)), (Noise::Current(0.3), 0.09 * a / (2.0 - a))]
    {
        let plan =
            GROUPS.into_iter().fold(Architecture::low_rank(4, 500, 1, 1), |plan, (_, group)| {
                plan.initial_scale(group, 0.0)
            });
        let simulated = Simulation::of(GoNoGo::new())
            .record(Readout::States)
            .run(&plan.noise(noise).build().unwrap())
            .unwrap();
        let mut states = bins(&simulated)[13].as_slice().to_vec();
        let count = states.len() as f64;
        assert_relative_eq!(
            states.iter().map(|x| x * x).sum::<f64>() / count,
            variance,
            max_relative = 4.0 * (2.0 / count).sqrt()
        );
        states.sort_by(f64::total_cmp);
        let normal = Normal::new(0.0, f64::sqrt(variance)).unwrap();
        let gap = states
            .iter()
            .enumerate()
            .map(|(rank, &x)| (normal.cdf(x) - rank as f64 / count).abs())
            .fold(0.0, f64::max);
        assert!(gap < 1.95 / count.sqrt(), "Kolmogorov distance {gap}");
    }
}

#[test]
fn bins_average_steps_and_silenced_units_do_nothing() {
    let network = Architecture::full_rank(4, 12, 1).nonlinearity(ShiftedTanh).build().unwrap();
    let simulation = Simulation::of(GoNoGo::new()).trials(20).silence([3]);
    let (steps, binned) = (
        simulation.run(&network).unwrap(),
        simulation.clone().steps_per_bin(4).run(&network).unwrap(),
    );
    assert_relative_eq!(
        bins(&binned)[3].to_nalgebra(),
        (bins(&steps)[12].to_nalgebra() + bins(&steps)[13].to_nalgebra()) / 2.0,
        epsilon = 1e-12
    );
    assert_eq!(bins(&steps)[5].column(3), [0.0; 20]);
    let old = network.weights(Weights::Recurrent);
    let changed = Matrix::from_fn(12, 12, |i, j| if j == 3 { 9.0 } else { old.row(i)[j] }).unwrap();
    assert_eq!(
        simulation.run(&network.with_weights(Weights::Recurrent, &changed).unwrap()).unwrap(),
        steps
    );
}

#[test]
fn mismatches_are_named() {
    let plan = Architecture::full_rank(4, 10, 1);
    let network = plan.build().unwrap();
    assert_fails(Simulation::of(Xor::new()).run(&network), "number of inputs is 6");
    assert_fails(Simulation::of(GoNoGo::new()).trials(0).run(&network), "number of trials");
    assert_fails(Simulation::of(GoNoGo::new()).trials(9_000_000).run(&network), "time bins");
    assert_fails(plan.clone().projection("rnn", "V1", 1).build(), "one of rnn");
    assert_fails(network.cut("rnn", "rnn"), "projection");
    assert_fails(
        Simulation::of(GoNoGo::new())
            .run(&plan.initial_scale(Weights::Recurrent, 1e9).build().unwrap()),
        "without bound",
    );
}
