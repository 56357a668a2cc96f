//! Masks, Dale's law, and reading back what was set.

use approx::assert_abs_diff_eq;
use itertools::iproduct;
use neurogeom_core::Matrix;
use neurogeom_rnn::analysis::{
    Dynamics, MixtureFit, UnitPopulations, latent_drive, latent_dynamics, unit_dynamics,
};
use neurogeom_rnn::task::{GoNoGo, Xor};
use neurogeom_rnn::*;
use proptest::prelude::*;

use crate::{assert_fails, seeded};

const MASKED: [Weights; 3] = [Weights::Input, Weights::Recurrent, Weights::Output];

/// A mask that removes a quarter of the connections.
pub(crate) fn sparse(rows: usize, columns: usize) -> Matrix {
    Matrix::from_fn(rows, columns, |row, column| f64::from((row + 3 * column) % 4 != 0)).unwrap()
}

pub(crate) fn constrained(inputs: usize, units: usize, outputs: usize) -> Architecture {
    Architecture::full_rank(inputs, units, outputs)
        .mask(Weights::Input, sparse(units, inputs))
        .mask(Weights::Recurrent, sparse(units, units))
        .mask(Weights::Output, sparse(units, outputs))
        .dale(0.8)
}

/// The number of weights that are masked and not 0, and of connections with the wrong sign.
fn violations(network: &Network) -> usize {
    let mut count = 0;
    for group in MASKED {
        let weights = network.weights(group);
        let mask = sparse(weights.nrows(), weights.ncols());
        count += weights
            .as_slice()
            .iter()
            .zip(mask.as_slice())
            .filter(|&(&weight, &kept)| kept == 0.0 && weight != 0.0)
            .count();
    }
    count + wrong_signs(network)
}

fn wrong_signs(network: &Network) -> usize {
    let units = network.unit_count();
    let connections = network.effective_connectivity().unwrap();
    let sign = |source: usize| if source < units * 4 / 5 { 1.0 } else { -1.0 };
    iproduct!(0..units, 0..units)
        .filter(|&(target, source)| connections[(target, source)] * sign(source) < 0.0)
        .count()
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn no_update_breaks_a_mask_or_a_sign(seed: u64) {
        let training = Training::of(Xor::new().dt(0.05))
            .learning_rate(0.03)
            .weight_cost(0.1)
            .iterations(40)
            .seed(seed);
        let network = constrained(6, 20, 2).seed(seed).build().unwrap();
        let low_rank = Architecture::low_rank(6, 20, 2, 3).dale(0.8).seed(seed).build().unwrap();
        for (network, count) in
            [(&network, violations as fn(&Network) -> usize), (&low_rank, wrong_signs)]
        {
            let mut found = 0;
            training
                .resume(Checkpoint::new(network.clone()), |state| {
                    found += count(state.network());
                    Ok(())
                })
                .unwrap();
            prop_assert_eq!(found, 0);
        }
        // The same weights without the constraints break both.
        let mut free = Architecture::full_rank(6, 20, 2).build().unwrap();
        for group in MASKED {
            free = free.with_weights(group, &network.weights(group)).unwrap();
        }
        let trained = training.run(&free).unwrap();
        prop_assert!(
            wrong_signs(trained.network()) > 0
                && violations(trained.network()) > wrong_signs(trained.network())
        );
    }
}

#[test]
fn a_sparse_network_under_dales_law_learns() {
    let task = Xor::new().dt(0.025);
    let network = constrained(6, 50, 2).noise(Noise::Diffusion(0.05)).build().unwrap();
    let trained =
        Training::of(task).learning_rate(0.005).clip(10.0).iterations(500).run(&network).unwrap();
    assert!(Simulation::of(task).accuracy(trained.network()).unwrap() > 0.95);
}

#[test]
fn excitation_and_inhibition_start_in_balance() {
    let weights =
        Architecture::full_rank(1, 400, 1).dale(0.8).build().unwrap().weights(Weights::Recurrent);
    assert_abs_diff_eq!(weights.as_slice().iter().sum::<f64>() / 400.0, 0.0, epsilon = 0.15);
    assert_abs_diff_eq!(
        weights.as_slice().iter().map(|weight| weight * weight).sum::<f64>() / 400.0,
        1.0,
        epsilon = 0.03
    );
}

#[test]
fn what_breaks_a_constraint_is_refused() {
    let network = constrained(6, 5, 2).build().unwrap();
    let ones = Matrix::from_fn(5, 5, |_, _| 1.0).unwrap();
    assert_fails(
        network.clone().with_weights(Weights::Recurrent, &ones),
        "outside its area or mask",
    );
    assert_fails(network.clone().with_weights(Weights::Recurrent, &sparse(5, 5)), "Dale's law");
    assert_fails(network.clone().with_mask(Weights::Input, &ones), "columns of the mask");
    assert_fails(network.clone().with_mask(Weights::Bias, &[[0.5]; 5]), "0 or 1");
    assert_fails(network.with_dale(&[Sign::Excitatory]), "number of signs");
    assert_fails(
        Architecture::low_rank(1, 5, 1, 1).mask(Weights::Recurrent, ones).build(),
        "mask m and n instead",
    );
    assert_fails(Architecture::full_rank(1, 5, 1).dale(80.0).build(), "from 0 to 1");
}

#[test]
fn what_was_set_can_be_read_back() {
    let plan = Architecture::new(4, 1)
        .area("a", 6)
        .full_rank_area("b", 5)
        .projection("a", "b", 2)
        .projection("b", "a", 1);
    let plan =
        plan.tau(0.2).noise(Noise::Current(0.3)).averaged(true).inputs_into("a").nonlinearity(Tanh);
    let network = plan.initial_scale(Weights::Bias, 0.0).build().unwrap().cut("b", "a").unwrap();
    assert_eq!(
        (network.tau(), network.noise(), network.readout()),
        (0.2, Noise::Current(0.3), Readout::Rates)
    );
    assert_eq!(
        (network.input_area(), network.output_area(), network.is_averaged()),
        (Some("a"), None, true)
    );
    let found: Vec<_> =
        network.projections().into_iter().map(|own| (own.from, own.latents, own.is_cut)).collect();
    assert_eq!(found, [("a".into(), 0..2, false), ("b".into(), 2..3, true)]);
    assert_eq!(network.mask(Weights::Input).column(0).iter().sum::<f64>(), 6.0);

    // The effective connectivity is the matrix that the dynamics use.
    let states: Vec<f64> = (0..11).map(|unit| f64::from(unit).sin()).collect();
    let velocity = unit_dynamics(&network, &[0.0; 4]).unwrap().velocity(&states);
    let connectivity = network.effective_connectivity().unwrap();
    for (row, velocity, state) in itertools::izip!(connectivity.rows(), velocity, &states) {
        let drive: f64 = row.iter().zip(&states).map(|(weight, state)| weight * state.tanh()).sum();
        assert_abs_diff_eq!(drive - state, velocity, epsilon = 1e-12);
    }

    let training = GoNoGo::new().training().rate_cost(0.1);
    let options = training.options();
    assert_eq!((options.batch, options.rate_cost, options.frozen_inputs), (160, 0.1, vec![0, 1]));
    assert_abs_diff_eq!(training.task().timing().unwrap().end(), 0.35, epsilon = 1e-12);
}

#[test]
fn units_get_their_true_populations_and_the_shares_add_up() {
    let network = engineered::a1(200, 1).unwrap();
    let fitted = MixtureFit::new(3).starts(6).assign(&network).unwrap();
    for third in fitted.labels().chunks(200) {
        let commonest =
            (0..3).map(|label| third.iter().filter(|&&own| own == label).count()).max().unwrap();
        assert!(commonest > 170, "{commonest}");
    }
    assert_eq!(*fitted.mixture(), MixtureFit::new(3).starts(6).run(&network).unwrap());

    let labels: Vec<usize> = (0..600).map(|unit| unit / 200).collect();
    let resampled = UnitPopulations::from_labels(&network, &labels)
        .unwrap()
        .mixture()
        .sample(&network, 2)
        .unwrap();
    assert_abs_diff_eq!(
        analysis::overlap(&resampled, Loading::M(0), Loading::N(0)).unwrap(),
        analysis::overlap(&network, Loading::M(0), Loading::N(0)).unwrap(),
        epsilon = 1e-6
    );

    // Stimulus A is a go in context A, and only population A passes it on.
    let input = [-1.0, 1.0, 1.0, 0.0];
    let shares = latent_drive(&network, &labels, &input, &[0.5]).unwrap().column(0);
    let velocity = latent_dynamics(&network, &input).unwrap().velocity(&[0.5])[0];
    assert_abs_diff_eq!(shares.iter().sum::<f64>() - 0.5, velocity, epsilon = 1e-10);
    assert!(shares[0] > 3.0 * shares[1].abs() && shares[2] < 0.0, "{shares:?}");
    assert_fails(UnitPopulations::from_labels(&network, &[2; 600]), "number them from 0");
}

#[test]
fn input_noise_is_shared_by_the_units() {
    let plan = Architecture::full_rank(6, 2, 2)
        .initial_scale(Weights::Recurrent, 0.0)
        .noise(Noise::Diffusion(0.001));
    let network = plan.build().unwrap().with_weights(Weights::Input, &[[1.0; 6]; 2]).unwrap();
    let simulation = Simulation::of(Xor::new().dt(0.01)).record(Readout::States).trials(2000);
    let moments = |simulation: Simulation| {
        let states =
            simulation.run(&network).unwrap().population().sessions()[0].bins()[49].centred();
        let products = states.column_products();
        (products[(0, 0)] / 2000.0, products[(0, 1)] / products[(0, 0)])
    };
    let (variance, correlation) = moments(simulation.clone().input_noise(3, 0.3));
    // A leaky unit with a = dt/τ = 0.2 keeps a / (2 − a) of its input's variance.
    assert_abs_diff_eq!(variance, 0.09 * 0.2 / 1.8, epsilon = 0.001);
    assert!(correlation > 0.99 && moments(simulation.clone()).1.abs() < 0.1);
    assert_fails(simulation.input_noise(6, 0.3).run(&network), "the input channel");
}

#[test]
fn the_overlap_curvature_matches_finite_differences() {
    let theory = analysis::LinearTheory::new(0.4, 0.3).unwrap();
    let at = |cosine: f64| theory.objective(theory.best_strength(), 0.5, cosine);
    assert_abs_diff_eq!(
        (at(0.01) - 2.0 * at(0.0) + at(-0.01)) / 1e-4,
        theory.overlap_curvature(0.5),
        epsilon = 1e-4
    );
}
