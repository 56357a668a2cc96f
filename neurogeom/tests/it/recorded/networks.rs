use neurogeom::Result;
use neurogeom::rnn::analysis::*;
use neurogeom::rnn::task::*;
use neurogeom::rnn::*;

use super::*;

fn add_network(book: &mut Book, name: &str, network: &Network) {
    use Weights::*;
    book.subject(name);
    for group in [Recurrent, M, N, Input, Bias, Output, OutputBias] {
        book.add(&format!("{group:?}"), network.weights(group));
    }
    book.add_text(
        "noise and readout",
        &format_args!("{:?}, {:?}", network.noise(), network.readout()),
    );
    add_projections(book, network);
}

fn add_projections(book: &mut Book, network: &Network) {
    for Projection { from, to, latents, is_cut, .. } in network.projections() {
        book.add("projection", (from, to, latents, is_cut));
    }
}

/// Options are structs with public fields.
fn add_options(book: &mut Book, options: &dyn std::fmt::Debug) {
    book.add_text("options", &format_args!("{options:?}"));
}

#[test]
fn tasks() -> Result<()> {
    let mut book = Book::default();
    let tasks: [&dyn Task; 7] = [
        &Xor::new().dt(0.1),
        &GoNoGo::new(),
        &GoNoGo::for_a1().dt(0.25),
        &GoNoGo::for_a1_pfc().dt(0.25),
        &PerceptualDecision::new().dt(0.1),
        &ContextIntegration::new().dt(0.1),
        &MatchToSample::new().dt(0.1),
    ];
    for (number, task) in tasks.into_iter().enumerate() {
        book.subject(number);
        fields!(book, task.timing()? => start, end, dt, steps);
        book.add("loss", format!("{:?}", task.loss()));
        fields!(book, task =>
            is_correct(&[0.3, 0.6], &[0.0, 1.0]), is_correct(&[0.6, 0.3], &[0.0, 1.0]),
        );
        for index in [0, 3, 6, 13, 29, 70] {
            let trial = task.trial(index, &mut Streams::new(0, "trial").draw(index))?;
            values!(book:
                trial.labels(),
                trial.inputs().collect::<Vec<_>>(),
                trial.targets().collect::<Vec<_>>(),
            );
        }
    }
    add_network(&mut book, "go-nogo", &GoNoGo::architecture(3, 1).build()?);
    add_options(&mut book, &GoNoGo::new().training().options());
    book.check("tasks")
}

#[test]
fn training() -> Result<()> {
    let mut book = Book::default();
    let areas = Architecture::new(6, 2).area("a", 3).full_rank_area("b", 4).projection("a", "b", 2);
    let plan = areas.projection("b", "a", 1).inputs_into("a").outputs_from("b").averaged(true);
    let plan =
        plan.tau(0.3).noise(Noise::Current(0.4)).readout(Readout::States).nonlinearity(ShiftedTanh);
    let plan = plan.initial_scale(Weights::Bias, 0.2).seed(5);
    let network = plan.build()?;

    fields!(book, network =>
        unit_count, rank, input_count, output_count, tau, noise, readout, is_averaged, input_area,
        output_area, effective_connectivity, mask(Weights::M),
        loading(Loading::Output(1)),
    );
    values!(book:
        network.areas().collect::<Vec<_>>(),
        network.full_rank_areas().collect::<Vec<_>>(),
    );
    add_projections(&mut book, &network);
    add_network(
        &mut book,
        "cut",
        &network.clone().cut("b", "a")?.with_noise(Noise::Diffusion(0.1))?,
    );
    add_network(&mut book, "signed", &Architecture::full_rank(1, 5, 1).dale(0.6).build()?);

    let training =
        Training::of(Xor::new().dt(0.1)).iterations(4).batch(5).learning_rate(0.02).clip(0.5);
    let training = training.rate_cost(0.1).l1_rate_cost(0.2).weight_cost(0.3).freeze(Weights::N);
    let training = training.freeze_input(1).precision(Precision::Double).seed(2);
    add_options(&mut book, &training.options());
    values!(book: training.task().timing()?.steps());
    let trained = training.run(&network)?.annotate("task", "xor");
    add_network(&mut book, "trained", trained.network());
    fields!(book, trained => losses, annotation("task"), to_table);
    let simulation = Simulation::of(Xor::new().dt(0.1)).trials(18).steps_per_bin(6).silence([2]);
    let simulation =
        simulation.input_noise(0, 0.5).record(Readout::States).precision(Precision::Double).seed(3);
    add_options(&mut book, &simulation.options());
    values!(book: simulation.task().timing()?.steps());
    fields!(book, simulation => accuracy(trained.network()));
    let simulated = simulation.run(trained.network())?;
    report!(book, "simulated", simulated => outputs, accuracy);
    book.add("two trials", simulated.population().filter_trials(|trial| trial.index() > 15)?);

    let sweep =
        Sweep::new().setting("small", plan, training).seeds([3, 8]).criterion(0.55).restarts(2);
    let swept = sweep.test_trials(40).run()?;
    report!(book, "sweep", swept => criterion);
    fields!(book, swept.runs()[1] =>
        setting, seed, last_seed, attempts, accuracy, has_learnt,
    );
    add_network(&mut book, "initial", swept.runs()[1].initial());
    book.check("training")
}

#[test]
fn dynamics() -> Result<()> {
    let mut book = Book::default();
    values!(book:
        engineered::a1_mixture(),
    );
    for subpopulation in engineered::a1_pfc_mixture().subpopulations() {
        book.add("subpopulation", subpopulation);
    }
    add_projections(&mut book, &engineered::a1_pfc(20, 1)?);
    let network = GoNoGo::architecture(30, 2).seed(1).build()?;
    let states = noise(3, 30, 0);
    let input = [0.5, -1.0, 1.0, 0.0];
    let labels: Vec<usize> = (0..30).map(|unit| unit % 2).collect();
    let system = latent_dynamics(&network, &input)?;
    values!(book:
        latents(&network, &states)?,
        overlap(&network, Loading::M(0), Loading::N(1))?,
        gains(&network, &states)?,
        unit_dynamics(&network, &input)?.velocity(states.row(0)),
        latent_drive(&network, &labels, &input, &[0.3, -0.6])?,
        flow_field(&system, &[-1.0, 0.5], &[0.2, 2.0, 3.0])?,
    );
    fields!(book, fixed_points(&system, &noise(2, 2, 1))?[0] => state, eigenvalues, is_stable);

    let fitted =
        MixtureFit::new(2).starts(1).seed(4).assign(&GoNoGo::architecture(120, 1).build()?)?;
    book.subject("mixture");
    fields!(book, fitted.mixture().subpopulations()[0] =>
        fraction, mean(Loading::M(0)), covariance(Loading::M(0), Loading::N(0)),
    );
    fields!(book, fitted => labels, probabilities, units(1));
    book.add_table("table", fitted.to_table());
    let given = UnitPopulations::from_labels(&network, &labels)?;
    fields!(book, given.mixture().subpopulations()[1] =>
        area, fraction, mean(Loading::N(0)), covariance(Loading::M(1), Loading::Input(0)),
    );
    let theory = MeanField::new(given.mixture(), &network)?;
    let trial = GoNoGo::new().trial(1, &mut Streams::new(0, "trial").draw(0))?;
    values!(book: theory.dynamics(&input)?.velocity(&[0.3, -0.6]), theory.trajectory(&trial)?);
    fields!(book, LinearTheory::new(0.4, 0.07)? =>
        log_odds(1.2, 0.5, 0.3), accuracy(1.2, 0.5, 0.3), metabolic_cost(1.2, 0.5, 0.3, 9),
        objective(1.2, 0.5, 0.3), best_strength, critical_noise, curvatures, overlap_curvature(0.5),
    );
    book.check("dynamics")
}
