//! What a training was set to, read back.

use super::Training;
use crate::{Precision, Task, Weights};

/// The options of a [`Training`], under the names of its methods.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrainingOptions {
    /// The total number of updates.
    pub iterations: usize,
    /// The trials per update.
    pub batch: usize,
    /// Adam's step size.
    pub learning_rate: f64,
    /// The largest norm of a gradient; infinite if there is none.
    pub clip: f64,
    /// λ₂.
    pub rate_cost: f64,
    /// λ₁.
    pub l1_rate_cost: f64,
    /// μ.
    pub weight_cost: f64,
    /// The groups of weights that are kept as they are.
    pub frozen: Vec<Weights>,
    /// The input channels whose weights are kept as they are.
    pub frozen_inputs: Vec<usize>,
    /// The precision of the dynamics.
    pub precision: Precision,
    /// The seed of the trials and the noise.
    pub seed: u64,
}

impl Training {
    /// The task, which also gives its [timing](Task::timing).
    pub fn task(&self) -> &dyn Task {
        &*self.task
    }

    /// The options as they stand.
    pub fn options(&self) -> TrainingOptions {
        TrainingOptions {
            iterations: self.iterations,
            batch: self.batch,
            learning_rate: self.learning_rate,
            clip: self.clip,
            rate_cost: self.rate_cost.l2,
            l1_rate_cost: self.rate_cost.l1,
            weight_cost: self.weight_cost,
            frozen: self.frozen.clone(),
            frozen_inputs: self.frozen_inputs.clone(),
            precision: self.precision,
            seed: self.seed,
        }
    }
}
