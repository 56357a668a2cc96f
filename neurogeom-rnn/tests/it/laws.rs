//! The laws that define the loss.

use approx::assert_relative_eq;
use neurogeom_rnn::task::Xor;
use neurogeom_rnn::{Architecture, Noise, Precision, Readout, Simulation, Tanh, Training, Weights};
use proptest::prelude::*;

use crate::seeded;

proptest! {
    #![proptest_config(seeded(16))]

    /// Half of tanh's rates are negative.
    #[test]
    fn each_cost_adds_its_own_term_to_the_loss(units in 1..20_usize, cost in 0.01..2.0, seed: u64) {
        let plan = Architecture::full_rank(6, units, 2).nonlinearity(Tanh).seed(seed);
        let network = plan.noise(Noise::Diffusion(0.0)).build()?;
        let task = || Xor::new().dt(0.05);
        let simulation = Simulation::of(task()).trials(8).steps_per_bin(1).record(Readout::Rates);
        let simulated = simulation.precision(Precision::Double).run(&network)?;
        let bins = simulated.population().sessions()[0].bins();
        let per_trial = |term: fn(f64) -> f64| {
            bins.iter().flat_map(|bin| bin.as_slice()).map(|&rate| term(rate)).sum::<f64>() / 8.0
        };

        let plain = Training::of(task()).batch(8).precision(Precision::Double);
        let loss = |training: Training| training.gradient(&network).unwrap().loss();
        let added = |training: Training| (loss(training) - loss(plain.clone())) / cost;
        let halved_square = |value: f64| value * value / 2.0;
        assert_relative_eq!(
            added(plain.clone().l1_rate_cost(cost)),
            per_trial(f64::abs),
            max_relative = 1e-8
        );
        assert_relative_eq!(
            added(plain.clone().rate_cost(cost)),
            per_trial(halved_square),
            max_relative = 1e-8
        );
        let groups = [Weights::Recurrent, Weights::Input, Weights::Output]
            .map(|group| network.weights(group));
        let weights = groups.iter().flat_map(|group| group.as_slice()).copied();
        assert_relative_eq!(
            added(plain.clone().weight_cost(cost)),
            weights.map(halved_square).sum::<f64>(),
            max_relative = 1e-8
        );
    }
}
