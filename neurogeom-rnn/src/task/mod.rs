//! Tasks: the inputs that a network gets on a trial, and the outputs that it should give.

mod given;
mod go_nogo;
pub(crate) mod scoring;
mod standard;
mod trial;
mod xor;

use std::fmt::Debug;

pub use given::{Batches, TrialList};
pub use go_nogo::GoNoGo;
use itertools::{Itertools, izip};
use neurogeom_stats::DrawRng;
pub use standard::{ContextIntegration, MatchToSample, PerceptualDecision};
pub use trial::{Timing, Trial};
pub use xor::Xor;

use crate::Result;

/// A source of trials.
///
/// ```
/// use neurogeom_rnn::task::{Loss, Timing, Trial};
/// use neurogeom_rnn::{Architecture, Result, Simulation, Task, Training};
/// use neurogeom_stats::DrawRng;
///
/// /// Report the sign of a brief pulse.
/// #[derive(Debug)]
/// struct Remember;
///
/// impl Task for Remember {
///     fn timing(&self) -> Result<Timing> { Timing::new(0.0, 0.3, 0.01) }
///     fn loss(&self) -> Loss { Loss::SquaredError }
///     fn trial(&self, index: usize, _rng: &mut DrawRng) -> Result<Trial> {
///         let sign = [1.0, -1.0][index % 2];
///         let trial = Trial::new(self.timing()?, 1, 1)?.label("sign", sign);
///         trial.input(0, 0.0..0.1, sign)?.target(0.25..0.3, &[sign], 1.0)
///     }
/// }
///
/// let network = Architecture::full_rank(1, 20, 1).build()?;
/// let trained = Training::of(Remember).iterations(200).learning_rate(0.01).run(&network)?;
/// assert_eq!(Simulation::of(Remember).accuracy(trained.network())?, 1.0);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
pub trait Task: Debug + Send + Sync {
    /// The time steps of every trial.
    ///
    /// # Errors
    /// If the task's options are out of range.
    fn timing(&self) -> Result<Timing>;

    /// How outputs are compared with targets.
    fn loss(&self) -> Loss;

    /// Trial number `index` of a batch. Taking the condition from the index balances the batch.
    ///
    /// # Errors
    /// If the task's options are out of range.
    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial>;

    /// The trials of one update, about `size` of them, for a task that makes them together. Training then never calls
    /// [`trial`](Self::trial), which is left to give fresh ones. By default there are none.
    ///
    /// # Errors
    /// If they cannot be made.
    fn batch(&self, _size: usize, _rng: &mut DrawRng) -> Result<Option<Vec<Trial>>> {
        Ok(None)
    }

    /// Judges the outputs, averaged over the scored steps. By default the largest must be the target's under
    /// cross-entropy, and each must be within 0.5 of its target under squared error.
    ///
    /// Targets may change within a trial. Under cross-entropy, each stretch of steps with one target is then judged,
    /// and all must be correct. Under squared error, the stretches' means must also follow three quarters of the
    /// targets' variance over time.
    fn is_correct(&self, outputs: &[f64], targets: &[f64]) -> bool {
        let largest = |values: &[f64]| values.iter().position_max_by(|a, b| a.total_cmp(b));
        match self.loss() {
            Loss::CrossEntropy => largest(outputs) == largest(targets),
            Loss::SquaredError => {
                outputs.iter().zip(targets).all(|(output, target)| (output - target).abs() < 0.5)
            }
        }
    }
}

/// The loss of outputs y against targets t at one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// −Σ t ln softmax(y).
    CrossEntropy,
    /// Σ (y − t)².
    SquaredError,
}

impl Loss {
    /// Returns the loss, and replaces the outputs by its gradient. Each squared error counts by its share.
    pub(crate) fn differentiate(
        self,
        outputs: &mut [f64],
        targets: &[f64],
        shares: impl Iterator<Item = f64>,
    ) -> f64 {
        match self {
            Self::SquaredError => {
                let mut loss = 0.0;
                for (output, target, share) in izip!(outputs, targets, shares) {
                    let error = *output - target;
                    loss += share * error * error;
                    *output = 2.0 * share * error;
                }
                loss
            }
            Self::CrossEntropy => {
                let top = outputs.iter().copied().fold(f64::MIN, f64::max);
                let mass = targets.iter().sum::<f64>();
                let below: f64 = outputs
                    .iter()
                    .zip(targets)
                    .map(|(output, target)| target * (top - output))
                    .sum();
                for output in outputs.iter_mut() {
                    *output = (*output - top).exp();
                }
                let total: f64 = outputs.iter().sum();
                for (output, target) in outputs.iter_mut().zip(targets) {
                    *output = mass * *output / total - target;
                }
                below + mass * total.ln()
            }
        }
    }
}

/// The lowest bits of a trial's index, which cycle through every combination of binary variables.
fn bits<const N: usize>(index: usize) -> [usize; N] {
    std::array::from_fn(|bit| index >> bit & 1)
}

fn sign(bit: usize) -> f64 {
    2.0 * bit as f64 - 1.0
}

/// Gives a task whose only option is its time step a constructor and a setter.
macro_rules! stepped {
    ($type:ty, $dt:literal) => {
        impl $type {
            #[doc = concat!("The task in steps of ", stringify!($dt), " s.")]
            pub fn new() -> Self {
                Self { dt: $dt }
            }

            /// Sets the time step, in seconds.
            #[must_use]
            pub fn dt(self, dt: f64) -> Self {
                Self { dt }
            }
        }

        impl Default for $type {
            fn default() -> Self {
                Self::new()
            }
        }
    };
}
use stepped;
