use std::ops::ControlFlow;

use neurogeom_rnn::task::Xor;
use neurogeom_rnn::*;
use neurogeom_stats::ToTable;

use crate::assert_fails;

fn training() -> Training {
    Training::of(Xor::new().dt(0.05)).learning_rate(0.02).iterations(150).batch(32)
}

fn plan(units: usize) -> Architecture {
    Architecture::full_rank(6, units, 2).noise(Noise::Diffusion(0.02))
}

#[test]
fn each_network_is_the_one_trained_alone() {
    let sweep = Sweep::new()
        .setting("small", plan(3), training())
        .setting("large", plan(16), training())
        .seeds(5..9)
        .restarts(8);
    let report = sweep.run().unwrap();
    for run in report.runs() {
        let units = if run.setting() == "small" { 3 } else { 16 };
        let initial = plan(units).seed(run.last_seed()).build().unwrap();
        assert_eq!(*run.checkpoint(), training().seed(run.last_seed()).run(&initial).unwrap());
        assert_eq!(run.has_learnt(), run.accuracy().unwrap() >= 0.95);
        assert!(run.has_learnt() || run.attempts() == 9);
    }
    assert!(
        report.of("small").any(|run| run.attempts() > 1)
            && report.of("large").all(SweepRun::has_learnt)
    );
    assert_eq!(sweep.run_part(3..4).unwrap().runs(), &report.runs()[3..4]);
    assert_eq!(report.to_table().nrows(), 8);
}

#[test]
fn a_network_that_diverges_does_not_stop_the_rest() {
    let wild = plan(8).initial_scale(Weights::Recurrent, 1e6);
    let report = Sweep::new()
        .setting("wild", wild, training())
        .setting("tame", plan(16), training())
        .run()
        .unwrap();
    assert_eq!((report.runs()[0].accuracy(), report.runs()[0].has_learnt()), (None, false));
    assert!(report.runs()[1].accuracy().is_some());
}

#[test]
fn faults_are_found_before_any_training() {
    let never = |_, _| -> ControlFlow<()> { panic!("training has started") };
    let first = || Sweep::new().setting("first", plan(4), training()).progress(never);
    assert_fails(
        first().setting("second", Architecture::full_rank(5, 4, 2), training()).run(),
        "number of inputs",
    );
    assert_fails(first().setting("first", plan(4), training()).run(), "unique");
    assert_fails(first().seeds([]).run(), "number of seeds");
    assert_fails(first().criterion(95.0).run(), "from 0 to 1");
    assert_fails(first().run_part(0..2), "at most 1");
}

#[test]
fn training_on_after_a_stop_gives_the_same_bits() {
    let network = plan(6).build().unwrap();
    let stop = |done, _| if done < 11 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let mut state = Checkpoint::new(network.clone());
    assert_fails(training().progress(stop).advance(&mut state), "cancelled");
    assert_eq!(state, training().iterations(11).run(&network).unwrap());
    training().advance(&mut state).unwrap();
    assert_eq!(state, training().run(&network).unwrap());
}

#[test]
fn networks_that_were_finished_before_a_stop_have_been_shown() {
    let sweep = Sweep::new().setting("small", plan(4), training().iterations(10)).seeds(0..3);
    let whole = sweep.run().unwrap();
    let stop_in_the_last =
        |done, _| if done < 25 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let shown = std::sync::Mutex::new(Vec::new());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stopped = one_thread.install(|| {
        sweep
            .progress(stop_in_the_last)
            .run_observed(|number, run| shown.lock().unwrap().push((number, run.clone())))
    });
    assert!(matches!(stopped, Err(Error::Cancelled(_))));
    assert_eq!(
        shown.into_inner().unwrap(),
        [0, 1].map(|number| (number, whole.runs()[number].clone()))
    );
}
