use neurogeom_core::{Decoding, Matrix};
use neurogeom_rnn::analysis::{Dynamics, fixed_points};
use neurogeom_rnn::task::{Loss, Timing, Trial};
use neurogeom_rnn::{
    Architecture, Checkpoint, Error, Network, Nonlinearity, Result, Simulation, Task, Training,
};
use neurogeom_stats::DrawRng;

use crate::{Outcome, assert_near, scratch, stats::Budget};

/// Report the sign of a noisy pulse after it has ended.
#[derive(Debug)]
struct Pulse {
    height: f64,
}

const PULSE: Pulse = Pulse { height: 1.0 };

impl Task for Pulse {
    fn timing(&self) -> Result<Timing> {
        Timing::new(0.0, 0.16, 0.02)
    }

    fn loss(&self) -> Loss {
        Loss::SquaredError
    }

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        if self.height == 0.0 {
            return Err(Error::Custom("a flat pulse has no sign".into()));
        }
        let sign = [1.0, -1.0][index % 2];
        Trial::new(self.timing()?, 1, 1)?
            .label("sign", sign)
            .input(0, 0.0..0.1, sign * self.height)?
            .input_noise(0, 0.0..0.1, 0.1, rng)?
            .target(0.12..0.16, &[sign], 1.0)
    }
}

#[derive(Debug)]
struct Softsign;

impl Nonlinearity for Softsign {
    fn name(&self) -> &str {
        "softsign"
    }

    fn rate(&self, state: f64) -> f64 {
        state / (1.0 + state.abs())
    }

    fn slope(&self, state: f64) -> f64 {
        (1.0 + state.abs()).powi(-2)
    }
}

struct DoubleWell;

impl Dynamics for DoubleWell {
    fn dimension(&self) -> usize {
        1
    }

    fn velocity(&self, state: &[f64]) -> Vec<f64> {
        vec![state[0] - state[0].powi(3)]
    }
}

fn network() -> Result<Network> {
    Architecture::full_rank(1, 8, 1).nonlinearity(Softsign).seed(1).build()
}

fn training(iterations: usize) -> Training {
    Training::of(PULSE).batch(8).learning_rate(0.03).iterations(iterations).seed(2)
}

#[test]
fn a_network_learns_the_task_and_its_activity_can_be_decoded() -> Outcome {
    let (untrained, test) = (network()?, Simulation::of(PULSE).trials(20).steps_per_bin(4));
    assert!(test.accuracy(&untrained)? < 0.6);
    let simulated = test.run(training(80).run(&untrained)?.network())?;
    assert!(simulated.accuracy() > 0.9);
    let report = Decoding::of("sign").nulls(0).run(simulated.population())?;
    assert!(report.accuracy().values()[1] > 0.9);
    Ok(())
}

#[test]
fn training_resumed_from_a_file_equals_an_unbroken_run() -> Outcome {
    let path = scratch("pulse.safetensors");
    training(3).run(&network()?)?.annotate("task", "pulse").save(&path)?;
    // The file holds only the name of an outside nonlinearity.
    assert!(matches!(Checkpoint::load(&path), Err(Error::File { .. })));
    let resumed = training(6).resume(Checkpoint::load_with(&path, Softsign)?, |_| Ok(()))?;
    assert_eq!(resumed.annotation("task"), Some("pulse"));
    assert_eq!(resumed.network(), training(6).run(&network()?)?.network());
    Ok(())
}

#[test]
fn a_tasks_error_and_a_cancellation_reach_the_caller() -> Outcome {
    let error = Training::of(Pulse { height: 0.0 }).run(&network()?).unwrap_err();
    assert!(error.to_string().contains("a flat pulse has no sign"), "{error}");
    let stopped = training(10).progress(Budget(2)).run(&network()?);
    assert!(matches!(stopped, Err(Error::Cancelled(_))));
    Ok(())
}

#[test]
fn a_double_well_has_two_attractors_and_a_repeller() -> Outcome {
    let mut points = fixed_points(&DoubleWell, &Matrix::new(4, 1, [-2.0, 0.1, 1.5, 3.0])?)?;
    points.sort_by(|a, b| a.state()[0].total_cmp(&b.state()[0]));
    assert_eq!(points.len(), 3);
    for (point, (state, slope)) in points.iter().zip([(-1.0, -2.0), (0.0, 1.0), (1.0, -2.0)]) {
        assert_near(point.state()[0], state, 1e-5);
        assert_near(point.eigenvalues()[0].re, slope, 1e-4);
        assert_eq!(point.is_stable(), slope < 0.0);
    }
    Ok(())
}
