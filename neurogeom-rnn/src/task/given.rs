//! Tasks whose trials are given: as a list, or by a function that draws a batch.

use std::fmt;
use std::sync::Arc;

use neurogeom_stats::{DrawRng, Streams};
use rand::seq::{IndexedRandom, SliceRandom};

use super::{Loss, Task, Timing, Trial};
use crate::error::{Result, require};

/// A task made of given trials. Each update draws its batch from them, and a simulation takes them in turn.
///
/// ```
/// use neurogeom_rnn::task::{Loss, Timing, Trial, TrialList};
/// use neurogeom_rnn::{Architecture, Simulation, Training};
///
/// let copy = |value: f64| {
///     let trial = Trial::new(Timing::new(0.0, 0.1, 0.02)?, 1, 1)?.with_inputs(&[[value]; 5])?;
///     trial.with_targets(&[[value]; 5], &[[0.0], [0.0], [0.0], [1.0], [1.0]])
/// };
/// let task = TrialList::new([copy(1.0)?, copy(-1.0)?], Loss::SquaredError)?;
/// let network = Architecture::full_rank(1, 20, 1).build()?;
/// let trained = Training::of(task.clone()).iterations(100).learning_rate(0.01).run(&network)?;
/// assert_eq!(Simulation::of(task).trials(2).accuracy(trained.network())?, 1.0);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TrialList {
    trained: Arc<[Trial]>,
    tested: Arc<[Trial]>,
    loss: Loss,
}

impl TrialList {
    /// The task of these trials.
    ///
    /// # Errors
    /// If there are none.
    pub fn new(trials: impl Into<Arc<[Trial]>>, loss: Loss) -> Result<Self> {
        let trials = trials.into();
        require(!trials.is_empty(), "the number of trials", 0, "at least 1")?;
        Ok(Self { trained: trials.clone(), tested: trials, loss })
    }

    /// Keeps so many random trials from training. Only they are then simulated, and so judged.
    ///
    /// # Errors
    /// Unless that leaves some for each use.
    pub fn hold_out(self, count: usize, seed: u64) -> Result<Self> {
        let mut trials = self.trained.to_vec();
        let fits = (1..trials.len()).contains(&count);
        require(
            fits,
            "the number of held-out trials",
            count,
            format_args!("from 1 to {}", trials.len() - 1),
        )?;
        trials.shuffle(&mut Streams::new(seed, "held-out trials").draw(0));
        let trained = trials.split_off(count);
        Ok(Self { trained: trained.into(), tested: trials.into(), ..self })
    }

    /// The trials that a simulation takes in turn.
    pub fn tested(&self) -> &[Trial] {
        &self.tested
    }
}

impl Task for TrialList {
    fn timing(&self) -> Result<Timing> {
        Ok(self.tested[0].timing())
    }

    fn loss(&self) -> Loss {
        self.loss
    }

    fn trial(&self, index: usize, _: &mut DrawRng) -> Result<Trial> {
        Ok(self.tested[index % self.tested.len()].clone())
    }

    /// Distinct trials, or all if there are no more than `size`.
    fn batch(&self, size: usize, rng: &mut DrawRng) -> Result<Option<Vec<Trial>>> {
        Ok(Some(self.trained.sample(rng, size).cloned().collect()))
    }
}

/// A task whose every batch comes from a function, which decides its size. Simulations use the trials of another task,
/// such as a [`TrialList`] of one more batch. A run repeats only if the function does.
#[derive(Clone)]
pub struct Batches {
    draw: Arc<dyn Fn() -> Result<Vec<Trial>> + Send + Sync>,
    tested: TrialList,
}

impl Batches {
    /// The task that is trained on what `draw` returns, and has the loss and the fresh trials of `tested`.
    pub fn new(
        draw: impl Fn() -> Result<Vec<Trial>> + Send + Sync + 'static,
        tested: TrialList,
    ) -> Self {
        Self { draw: Arc::new(draw), tested }
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").finish_non_exhaustive()
    }
}

impl Task for Batches {
    fn timing(&self) -> Result<Timing> {
        self.tested.timing()
    }

    fn loss(&self) -> Loss {
        self.tested.loss
    }

    fn trial(&self, index: usize, rng: &mut DrawRng) -> Result<Trial> {
        self.tested.trial(index, rng)
    }

    fn batch(&self, _: usize, _: &mut DrawRng) -> Result<Option<Vec<Trial>>> {
        (self.draw)().map(Some)
    }
}
