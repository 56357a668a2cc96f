//! Tasks that are given as arrays, trained initial states, and scoring through time.

use std::sync::atomic::{AtomicUsize, Ordering};

use approx::assert_abs_diff_eq;
use itertools::iproduct;
use neurogeom_core::Matrix;
use neurogeom_rnn::task::{Batches, Loss, Timing, Trial, TrialList};
use neurogeom_rnn::*;
use proptest::prelude::*;

use crate::{GROUPS, assert_fails, seeded};

const STEPS: usize = 20;

fn over_steps(columns: usize, value: impl Fn(f64, usize) -> f64) -> Matrix {
    Matrix::from_fn(STEPS, columns, |step, column| value(step as f64, column)).unwrap()
}

fn trial(inputs: &Matrix, targets: &Matrix, mask: &Matrix) -> Trial {
    let empty = Trial::new(
        Timing::new(0.0, 0.01 * STEPS as f64, 0.01).unwrap(),
        inputs.ncols(),
        targets.ncols(),
    );
    empty.unwrap().with_inputs(inputs).unwrap().with_targets(targets, mask).unwrap()
}

/// Two outputs, each with its own mask.
fn waves(index: usize) -> Trial {
    let wave = |step: f64, column: usize| (0.3 * step + (index + column) as f64).sin();
    trial(
        &over_steps(1, wave),
        &over_steps(2, wave),
        &over_steps(2, |step, column| wave(2.0 * step, column).max(0.0)),
    )
}

fn list(trials: impl IntoIterator<Item = Trial>, loss: Loss) -> TrialList {
    TrialList::new(Vec::from_iter(trials), loss).unwrap()
}

/// A network whose outputs are these constants.
fn constant(outputs: &[f64]) -> Network {
    let plan = Architecture::full_rank(1, 3, outputs.len()).initial_scale(Weights::Output, 0.0);
    let bias = Matrix::new(outputs.len(), 1, outputs).unwrap();
    plan.build().unwrap().with_weights(Weights::OutputBias, &bias).unwrap()
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn gradients_with_masks_and_initial_states_match_finite_differences(seed: u64, rank in 0..3_usize) {
        let plan = if rank == 0 { Architecture::full_rank(1, 5, 2) } else { Architecture::low_rank(1, 5, 2, rank) };
        let network = plan.nonlinearity(Tanh).initial_state(true).seed(seed).build().unwrap();
        let task = list((0..19).map(waves), Loss::SquaredError);
        let training = Training::of(task).rate_cost(0.1).weight_cost(0.1).precision(Precision::Double);
        let gradient = training.gradient(&network).unwrap();
        for group in GROUPS.map(|(_, group)| group).into_iter().chain([Weights::InitialState]) {
            let weights = network.weights(group);
            for place in iproduct!(0..weights.nrows(), 0..weights.ncols()) {
                let loss_at = |shift: f64| {
                    let entry = |row, column| weights[(row, column)] + shift * f64::from((row, column) == place);
                    let moved = Matrix::from_fn(weights.nrows(), weights.ncols(), entry).unwrap();
                    training.gradient(&network.clone().with_weights(group, &moved).unwrap()).unwrap().loss()
                };
                let numeric = (loss_at(1e-6) - loss_at(-1e-6)) / 2e-6;
                assert_abs_diff_eq!(gradient.of(group)[place], numeric, epsilon = 1e-6);
            }
        }
    }
}

#[test]
fn each_squared_error_counts_by_its_own_entry_of_the_mask() {
    let own = trial(
        &over_steps(1, |_, _| 0.0),
        &over_steps(2, |_, _| 0.0),
        &over_steps(2, |_, column| [0.5, 0.25][column]),
    );
    let training = Training::of(list([own.clone()], Loss::SquaredError));
    let loss = training.gradient(&constant(&[2.0, 4.0])).unwrap().loss();
    assert_abs_diff_eq!(loss, STEPS as f64 * (0.5 * 4.0 + 0.25 * 16.0), epsilon = 1e-9);
    assert_fails(
        Training::of(list([own], Loss::CrossEntropy)).gradient(&constant(&[2.0, 4.0])),
        "mask",
    );
}

#[test]
fn a_constant_output_does_not_follow_a_sine_of_any_size() {
    for size in [0.01, 1.0] {
        let sine =
            over_steps(1, |step, _| size * (step * std::f64::consts::TAU / STEPS as f64).sin());
        let task = list([trial(&sine, &sine, &over_steps(1, |_, _| 1.0))], Loss::SquaredError);
        let simulated = Simulation::of(task.clone()).trials(1).run(&constant(&[0.0])).unwrap();
        assert_eq!(simulated.accuracy(), 0.0);
        assert_abs_diff_eq!(simulated.r2().unwrap(), 0.0, epsilon = 1e-12);

        // One unit that forgets at once repeats its input.
        let plan = Architecture::full_rank(1, 1, 1).tau(0.01).readout(Readout::States);
        let mut copy = [Weights::Recurrent, Weights::Bias, Weights::OutputBias]
            .into_iter()
            .fold(plan, |plan, group| plan.initial_scale(group, 0.0))
            .build()
            .unwrap();
        for group in [Weights::Input, Weights::Output] {
            copy = copy.with_weights(group, &[[1.0]]).unwrap();
        }
        let simulated = Simulation::of(task).trials(1).run(&copy).unwrap();
        assert_eq!(simulated.accuracy(), 1.0);
        assert_abs_diff_eq!(simulated.output_course()[5][(0, 0)], size, epsilon = 1e-6);
    }
}

#[test]
fn a_long_fixation_does_not_hide_a_wrong_choice() {
    let targets = over_steps(2, |step, class| f64::from((step >= 18.0) == (class == 1)));
    let task = list(
        [trial(&over_steps(1, |_, _| 0.0), &targets, &over_steps(2, |_, _| 1.0))],
        Loss::CrossEntropy,
    );
    assert_eq!(Simulation::of(task).accuracy(&constant(&[1.0, 0.0])).unwrap(), 0.0);
}

#[test]
fn held_out_trials_are_simulated_and_never_trained_on() {
    let task = list((0..10).map(waves), Loss::SquaredError).hold_out(3, 1).unwrap();
    let batch = task.batch(100, &mut stats::Streams::new(0, "test").draw(0)).unwrap().unwrap();
    assert_eq!((batch.len(), task.tested().len()), (7, 3));
    assert!(task.tested().iter().all(|trial| !batch.contains(trial)));
    assert_fails(task.hold_out(7, 0), "from 1 to 6");
}

#[test]
fn a_function_is_asked_for_one_batch_an_update() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let draw = || Ok(vec![waves(CALLS.fetch_add(1, Ordering::Relaxed))]);
    let task = Batches::new(draw, list([waves(99)], Loss::SquaredError));
    Training::of(task).iterations(5).run(&constant(&[0.0, 0.0])).unwrap();
    // The last batch only checks that the last update is sound.
    assert_eq!(CALLS.load(Ordering::Relaxed), 6);
}

#[cfg(feature = "checkpoint")]
#[test]
fn an_initial_state_is_saved_as_format_3_and_resumes_with_the_same_bits() {
    let network = Architecture::full_rank(1, 4, 2).initial_state(true).build().unwrap();
    let training = Training::of(list((0..30).map(waves), Loss::SquaredError)).batch(8);
    let bytes = training.clone().iterations(3).run(&network).unwrap().to_bytes().unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains(r#"neurogeom_format":"3""#));
    let training = training.iterations(7);
    let resumed = training.resume(Checkpoint::from_bytes(&bytes).unwrap(), |_| Ok(())).unwrap();
    assert_eq!(resumed.to_bytes().unwrap(), training.run(&network).unwrap().to_bytes().unwrap());

    let kept = Checkpoint::from_bytes(include_bytes!("../fixtures/format-3.safetensors")).unwrap();
    assert_eq!(
        (kept.network().weights(Weights::InitialState).as_slice().len(), kept.losses().len()),
        (4, 3)
    );
}

/// 16 trials of 2¹⁵ units and 2¹⁰ steps take 4.3 GB, and each thread keeps their states and their rates.
#[test]
#[cfg(target_os = "linux")]
fn training_is_refused_if_its_threads_would_not_fit_in_memory() {
    let trial = Trial::new(Timing::new(0.0, 1.024, 0.001).unwrap(), 1, 1).unwrap();
    let task = TrialList::new(vec![trial], Loss::SquaredError).unwrap();
    let network = Architecture::low_rank(1, 1 << 15, 1, 1).build().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(500).build().unwrap();
    assert_fails(pool.install(|| Training::of(task).run(&network)), "4295.0 GB");
}
