use std::ops::ControlFlow;
use std::sync::Arc;

use neurogeom_rnn::analysis::MixtureFit;
use neurogeom_rnn::task::*;
use neurogeom_rnn::*;

use crate::assert_fails;

#[test]
fn every_task_is_learnt() {
    let tasks: [(Arc<dyn Task>, usize); 4] = [
        (Arc::new(Xor::new().dt(0.01)), 6),
        (Arc::new(PerceptualDecision::new()), 1),
        (Arc::new(ContextIntegration::new()), 4),
        (Arc::new(MatchToSample::new()), 2),
    ];
    for (task, inputs) in tasks {
        let network =
            Architecture::full_rank(inputs, 50, 2).noise(Noise::Diffusion(0.05)).build().unwrap();
        let trained = Training::of(task.clone()).batch(144).run(&network).unwrap();
        let [before, after] = [&network, trained.network()]
            .map(|network| Simulation::of(task.clone()).accuracy(network).unwrap());
        assert!(before < 0.8 && after > 0.95, "{task:?}: {before} to {after}");
    }
}

#[test]
fn go_nogo_at_rank_one_needs_several_populations() {
    let start = GoNoGo::architecture(3000, 1).build().unwrap();
    let trained = GoNoGo::new().training().run(&start).unwrap();
    let network = trained.network();
    assert_eq!(
        network.loading(Loading::Input(1)).unwrap(),
        start.loading(Loading::Input(1)).unwrap()
    );
    assert_eq!(network.weights(Weights::Output), start.weights(Weights::Output));
    let accuracy = |network: &Network| Simulation::of(GoNoGo::new()).accuracy(network).unwrap();
    let [one, three] = [1, 3].map(|count| {
        let mixture = MixtureFit::new(count).starts(10).run(network).unwrap();
        (0..10).map(|seed| accuracy(&mixture.sample(network, seed).unwrap())).sum::<f64>() / 10.0
    });
    println!(
        "trained {}, resampled from three populations {three}, from one {one}",
        accuracy(network)
    );
    assert!(accuracy(network) > 0.95 && three > 0.95 && one < 0.8);
}

#[test]
fn divergence_keeps_the_last_good_state() {
    let training = Training::of(Xor::new().dt(0.02)).learning_rate(1000.0);
    let result = training.run(&Architecture::full_rank(6, 20, 2).build().unwrap());
    let Err(Error::Diverged { iteration, last_good: Some(state), .. }) = result else {
        panic!("{result:?}")
    };
    assert_eq!(state.losses().len(), iteration - 1);
    assert!(training.gradient(state.network()).is_ok());
}

#[test]
fn training_can_be_cancelled() {
    let stop =
        |done: usize, _| if done < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    assert_fails(
        GoNoGo::new().training().progress(stop).run(&GoNoGo::architecture(10, 1).build().unwrap()),
        "cancelled",
    );
}

#[test]
fn six_trials_of_the_decision_task_have_each_coherence_once() {
    let coherence = |index: usize| {
        let rng = &mut neurogeom_stats::Streams::new(0, "test").draw(index);
        PerceptualDecision::new().trial(index, rng).unwrap().labels()[0].1.as_number().unwrap()
    };
    let mut all: Vec<f64> = (0..6).map(coherence).collect();
    all.sort_by(f64::total_cmp);
    assert_eq!(all, [-0.4, -0.2, -0.1, 0.1, 0.2, 0.4]);
    assert_eq!(coherence(0), -coherence(1));
}
