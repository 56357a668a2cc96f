//! The task of Barbosa et al.

use neurogeom_stats::DrawRng;

use super::{Loss, Task, Timing, Trial, bits, sign};
use crate::{Architecture, Noise, Readout, Result, Tanh, Training, Weights};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Version {
    Trained,
    A1,
    A1Pfc,
}

/// Respond to one value of the stimulus that the context makes relevant (Barbosa et al., 2023).
///
/// The 4 inputs are the stimuli A and B, each ±1, and a one-hot context. The one output is scored at the last
/// step: +1 in context A if stimulus A is −1, −1 in context B if stimulus B is −1, and otherwise 0. Labels:
/// `context`, `stimulus_a`, `stimulus_b`, `target`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GoNoGo {
    version: Version,
    dt: f64,
}

impl GoNoGo {
    /// The task that networks are trained on: 0.1 s of context, then 0.25 s of stimuli with noise of 0.2 on
    /// every input, in steps of 25 ms.
    pub fn new() -> Self {
        Self { version: Version::Trained, dt: 0.025 }
    }

    /// The task of [`engineered::a1`](crate::engineered::a1): stimuli from time 2 to 7 with noise of 0.1, in
    /// steps of 0.01. Context B asks for a response when stimulus B is +1. An output beyond ±1 is a response.
    pub fn for_a1() -> Self {
        Self { version: Version::A1, dt: 0.01 }
    }

    /// The task of [`engineered::a1_pfc`](crate::engineered::a1_pfc): as [`for_a1`](Self::for_a1), but the
    /// context cue ends at time 1, and an output beyond ±0.1 is a response.
    pub fn for_a1_pfc() -> Self {
        Self { version: Version::A1Pfc, dt: 0.01 }
    }

    /// Sets the time step.
    #[must_use]
    pub fn dt(self, dt: f64) -> Self {
        Self { dt, ..self }
    }

    /// The authors' network for training: tanh units without biases, τ = 0.1 s, noise `Current(0.5)`, outputs
    /// read from the states, inputs of standard deviation 1, and m, n and outputs of 1/units.
    pub fn architecture(units: usize, rank: usize) -> Architecture {
        let small = 1.0 / units as f64;
        let scales = [
            (Weights::M, small),
            (Weights::N, small),
            (Weights::Output, small),
            (Weights::Input, 1.0),
            (Weights::Bias, 0.0),
            (Weights::OutputBias, 0.0),
        ];
        let plan = Architecture::low_rank(4, units, 1, rank)
            .nonlinearity(Tanh)
            .tau(0.1)
            .noise(Noise::Current(0.5))
            .readout(Readout::States);
        scales.into_iter().fold(plan, |plan, (group, sd)| plan.initial_scale(group, sd))
    }

    /// The authors' training: 400 batches of 160, which change only m, n and the context inputs.
    pub fn training(self) -> Training {
        Training::of(self)
            .iterations(400)
            .batch(160)
            .freeze(Weights::Output)
            .freeze(Weights::Bias)
            .freeze(Weights::OutputBias)
            .freeze_input(0)
            .freeze_input(1)
    }
}

impl Default for GoNoGo {
    fn default() -> Self {
        Self::new()
    }
}

impl Task for GoNoGo {
    fn timing(&self) -> Result<Timing> {
        Timing::new(0.0, if self.version == Version::Trained { 0.35 } else { 7.0 }, self.dt)
    }

    fn loss(&self) -> Loss {
        Loss::SquaredError
    }

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        let ([a, b, context], timing) = (bits(index), self.timing()?);
        let end = timing.steps() as f64 * self.dt;
        let (onset, noisy, sd, go_b) =
            if self.version == Version::Trained { (0.1, 4, 0.2, 0) } else { (2.0, 2, 0.1, 1) };
        let target = match context {
            0 if a == 0 => 1.0,
            1 if b == go_b => -1.0,
            _ => 0.0,
        };
        let trial = Trial::new(timing, 4, 1)?
            .label("context", ["A", "B"][context])
            .label("stimulus_a", sign(a))
            .label("stimulus_b", sign(b))
            .label("target", target)
            .input(0, onset..end, sign(a))?
            .input(1, onset..end, sign(b))?
            .input(2 + context, 0.0..if self.version == Version::A1Pfc { 1.0 } else { end }, 1.0)?
            .target(end - self.dt..end, &[target], 1.0)?;
        (0..noisy).try_fold(trial, |trial, channel| trial.input_noise(channel, onset..end, sd, rng))
    }

    fn is_correct(&self, outputs: &[f64], targets: &[f64]) -> bool {
        let threshold = match self.version {
            Version::Trained => 0.5,
            Version::A1 => 1.0,
            Version::A1Pfc => 0.1,
        };
        outputs.iter().zip(targets).all(|(output, &target)| {
            target == if output.abs() > threshold { output.signum() } else { 0.0 }
        })
    }
}
