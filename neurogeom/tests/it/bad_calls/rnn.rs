use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::rnn::analysis::*;
    use neurogeom::rnn::task::{GoNoGo, Timing, Trial, Xor};
    use neurogeom::rnn::{
        Architecture, Loading, Precision, Simulation, Training, Weights, engineered,
    };

    let plan = || Architecture::low_rank(6, 4, 2, 1).tau(0.5);
    let (network, task) = (plan().build()?, || Xor::new().dt(0.25));
    let training = || Training::of(task()).batch(2).iterations(1);
    let simulation = || Simulation::of(task()).trials(2);
    let timing = Timing::new(0.0, 1.0, 0.5)?;
    let part = || Subpopulation::new("rnn", 1.0);
    let two_areas = plan().area("other", 4).build()?;
    refused!(
        calls,
        Architecture::new(0, 0).build(),
        Architecture::full_rank(MAX, 2, MAX).build(),
        Architecture::full_rank(1, MAX, 1).build(),
        Architecture::low_rank(1, 2, 1, MAX).build(),
        plan().projection("rnn", "unknown", 1).build(),
        plan().tau(NAN).build(),
        GoNoGo::architecture(0, 0).build(),
        engineered::a1(0, 0),
        engineered::a1_pfc(MAX, 0),
        network.loading(Loading::M(MAX)),
        network.clone().with_weights(Weights::M, &NO_ROWS),
        Timing::new(NAN, 1.0, 0.1),
        Trial::new(timing, MAX, MAX),
        Trial::new(timing, 1, 1)?.input(0, NAN..INF, 1.0),
        training().batch(0).run(&network),
        training().learning_rate(NAN).run(&network),
        training().freeze_input(MAX).run(&network),
        Training::of(Xor::new().dt(0.0)).run(&network),
        simulation().trials(0).run(&network),
        simulation().trials(MAX).accuracy(&network),
        simulation().steps_per_bin(0).run(&network),
        simulation().silence([MAX]).run(&network),
        latents(&network, &[X]),
        fixed_points(&latent_dynamics(&network, &X)?, &NO_COLUMNS),
        flow_field(&latent_dynamics(&network, &X)?, &X, &Y),
        Mixture::new([]).sample(&network, 0),
        Mixture::new([part().with_variance(Loading::Bias, -1.0)]).sample(&network, 0),
        Mixture::new([part()
            .with_covariance(Loading::Bias, Loading::M(0), 1e300)
            .with_mean(Loading::N(0), 1.0)])
        .sample(&network, 0),
        Architecture::low_rank(1, 1 << 28, 1, 1 << 28).build(),
        MixtureFit::new(0).run(&network),
        MixtureFit::new(1).starts(MAX).run(&two_areas),
        LinearTheory::new(0.0, NAN),
    );
    let double = || training().precision(Precision::Double);
    survives!(
        calls,
        plan().initial_scale(Weights::M, 1e60).build().map(|built| built.weights(Weights::M)),
        Mixture::new([part().with_mean(Loading::Bias, 1e60)])
            .sample(&network, 0)
            .map(|sampled| sampled.weights(Weights::Bias)),
        double().weight_cost(1e60).gradient(&network).map(|gradient| gradient.of(Weights::M)),
        double()
            .freeze(Weights::M)
            .freeze(Weights::N)
            .learning_rate(1e55)
            .run(&network)
            .map(|trained| trained.network().weights(Weights::Output)),
        training().iterations(0).run(&network),
        simulation().steps_per_bin(MAX).run(&network),
        latents(&Architecture::new(0, 1).area("rnn", 2).build()?, &NO_ROWS),
        latents(&Architecture::new(0, 1).area("rnn", 2).build()?, &[[1.0, 2.0]]),
        unit_dynamics(&network, &X)?.velocity(&[]),
        MixtureFit::new(4).starts(1).run(&network),
        engineered::a1(1, 0),
    );
    Ok(())
}
