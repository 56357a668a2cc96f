//! Three tasks that much of the literature trains on. Each has 2 outputs, one per choice.

use neurogeom_stats::DrawRng;

use super::{Loss, Task, Timing, Trial, bits, sign, stepped};
use crate::Result;

const STRENGTHS: [f64; 3] = [0.1, 0.2, 0.4];

/// Adds 0.8 s of evidence. Its noise has standard deviation 0.2 in a step of 20 ms, and the same power at any step.
fn evidence(trial: Trial, channel: usize, mean: f64, dt: f64, rng: &mut DrawRng) -> Result<Trial> {
    trial.input(channel, 0.0..0.8, mean)?.input_noise(
        channel,
        0.0..0.8,
        0.2 * (0.02 / dt).sqrt(),
        rng,
    )
}

fn choose(trial: Trial, name: &str, choice: usize) -> Result<Trial> {
    trial.label(name, choice).target(0.9..1.0, &[1.0 - choice as f64, choice as f64], 1.0)
}

macro_rules! two_choices {
    () => {
        fn timing(&self) -> Result<Timing> {
            Timing::new(-0.2, 1.0, self.dt)
        }

        fn loss(&self) -> Loss {
            Loss::CrossEntropy
        }
    };
}

/// Report the sign of 0.8 s of noisy evidence with mean ±0.1, ±0.2 or ±0.4, from 0.9 to 1 s.
///
/// It has 1 input. Labels: `coherence`, `target`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PerceptualDecision {
    dt: f64,
}

stepped!(PerceptualDecision, 0.02);

impl Task for PerceptualDecision {
    two_choices!();

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        let coherence = sign(index % 2) * STRENGTHS[index / 2 % 3];
        let trial = Trial::new(self.timing()?, 1, 2)?.label("coherence", coherence);
        choose(evidence(trial, 0, coherence, self.dt, rng)?, "target", index % 2)
    }
}

/// A [`PerceptualDecision`] on the one of two streams that the context names (Mante et al., 2013).
///
/// Its 4 inputs are motion, colour and a one-hot context. Labels: `context`, `motion`, `colour`, `target`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ContextIntegration {
    dt: f64,
}

stepped!(ContextIntegration, 0.02);

impl Task for ContextIntegration {
    two_choices!();

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        let [motion, colour, context] = bits(index);
        let means =
            [sign(motion) * STRENGTHS[index / 8 % 3], sign(colour) * STRENGTHS[index / 24 % 3]];
        let trial = Trial::new(self.timing()?, 4, 2)?
            .label("context", ["motion", "colour"][context])
            .label("motion", means[0])
            .label("colour", means[1])
            .input(2 + context, -0.2..1.0, 1.0)?;
        let trial = (0..2).try_fold(trial, |trial, channel| {
            evidence(trial, channel, means[channel], self.dt, rng)
        })?;
        choose(trial, "target", [motion, colour][context])
    }
}

/// Report, from 0.9 to 1 s, whether a test (0.6 to 0.8 s) repeats a sample (0 to 0.2 s).
///
/// Its 2 inputs are the two stimuli, with noise of 0.1 a step. Labels: `sample`, `test`, `match`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MatchToSample {
    dt: f64,
}

stepped!(MatchToSample, 0.02);

impl Task for MatchToSample {
    two_choices!();

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        let [sample, test] = bits(index);
        let trial = Trial::new(self.timing()?, 2, 2)?
            .label("sample", sample)
            .label("test", test)
            .input(sample, 0.0..0.2, 1.0)?
            .input(test, 0.6..0.8, 1.0)?;
        let trial = (0..2)
            .try_fold(trial, |trial, channel| trial.input_noise(channel, -0.2..1.0, 0.1, rng))?;
        choose(trial, "match", usize::from(sample == test))
    }
}
