//! Gradient descent on a task.

mod checkpoint;
#[cfg(feature = "checkpoint")]
mod file;
mod options;
mod sweep;

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

pub use checkpoint::Checkpoint;
use itertools::izip;
use neurogeom_core::Matrix;
use neurogeom_stats::{Progress, Silent, Streams, Tracker};
pub use options::TrainingOptions;
use rayon::prelude::*;
pub use sweep::{Sweep, SweepReport, SweepRun};

use crate::engine::{Engine, LANES, RateCost, Real, Rows, blocks};
use crate::error::{Error, Result, check_fits, check_not_negative, check_positive, require};
use crate::network::{Groups, Layout, as_matrix, fits_matrices};
use crate::{Loading, Network, Precision, Task, Weights};

/// Trains a network by backpropagation through time and Adam. See the [crate's example](crate).
///
/// The loss is the mean over trials of Σₜ (weightₜ · task lossₜ + λ₂/2 · |rₜ|² + λ₁ · |rₜ|₁), plus
/// μ/2 · Σ w² over the trained weights other than biases and initial states (Stroud et al., 2025). Batch k depends only
/// on the seed and k, so a resumed run has the same bits as an unbroken one.
#[derive(Debug, Clone)]
#[must_use]
pub struct Training {
    task: Arc<dyn Task>,
    iterations: usize,
    batch: usize,
    learning_rate: f64,
    clip: f64,
    rate_cost: RateCost,
    weight_cost: f64,
    frozen: Vec<Weights>,
    frozen_inputs: Vec<usize>,
    precision: Precision,
    seed: u64,
    progress: Arc<dyn Progress>,
    /// Whether a batch stays on one thread.
    is_serial: bool,
}

/// The loss on one batch, and its gradient.
#[derive(Debug, Clone, PartialEq)]
pub struct Gradient {
    loss: f64,
    layout: Layout,
    slopes: Groups,
}

impl Gradient {
    /// The loss.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The derivative by each weight of a group; 0 where it is frozen, masked or not wired.
    pub fn of(&self, group: Weights) -> Matrix {
        as_matrix(&self.layout, group, &self.slopes)
    }
}

impl Training {
    /// 1,000 batches of 80 trials at a learning rate of 0.001, without costs or clipping.
    pub fn of(task: impl Task + 'static) -> Self {
        Self {
            task: Arc::new(task),
            iterations: 1000,
            batch: 80,
            learning_rate: 0.001,
            clip: f64::INFINITY,
            rate_cost: RateCost::default(),
            weight_cost: 0.0,
            frozen: Vec::new(),
            frozen_inputs: Vec::new(),
            precision: Precision::Single,
            seed: 0,
            progress: Arc::new(Silent),
            is_serial: false,
        }
    }

    /// Sets the total number of updates, counting those that a resumed checkpoint has had.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the trials per update.
    pub fn batch(self, batch: usize) -> Self {
        Self { batch, ..self }
    }

    /// Sets Adam's step size.
    pub fn learning_rate(self, learning_rate: f64) -> Self {
        Self { learning_rate, ..self }
    }

    /// Shortens any gradient whose Euclidean norm is above `clip`.
    pub fn clip(self, clip: f64) -> Self {
        Self { clip, ..self }
    }

    /// Sets λ₂, the metabolic cost of Stroud et al.
    pub fn rate_cost(mut self, l2: f64) -> Self {
        self.rate_cost.l2 = l2;
        self
    }

    /// Sets λ₁.
    pub fn l1_rate_cost(mut self, l1: f64) -> Self {
        self.rate_cost.l1 = l1;
        self
    }

    /// Sets μ.
    pub fn weight_cost(self, weight_cost: f64) -> Self {
        Self { weight_cost, ..self }
    }

    /// Keeps a group of weights as it is.
    pub fn freeze(mut self, group: Weights) -> Self {
        self.frozen.push(group);
        self
    }

    /// Keeps one input channel's weights as they are.
    pub fn freeze_input(mut self, channel: usize) -> Self {
        self.frozen_inputs.push(channel);
        self
    }

    /// Sets the precision. The default is single.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Sets the seed of the trials and the noise. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports finished updates to an observer, which can cancel the work.
    pub fn progress(self, progress: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Trains a copy of the network.
    ///
    /// # Errors
    /// [`Error::Diverged`], which holds the last good state; or if the task does not fit the network, an option
    /// is out of range, or the work is cancelled.
    pub fn run(&self, network: &Network) -> Result<Checkpoint> {
        self.resume(Checkpoint::new(network.clone()), |_| Ok(()))
    }

    /// Trains on from a checkpoint. `observe` sees each state, the first and last included, once its loss is
    /// known to be finite: the place to take snapshots or save.
    ///
    /// ```
    /// use neurogeom_rnn::{Architecture, Checkpoint, Training, task::Xor};
    ///
    /// let start = Checkpoint::new(Architecture::full_rank(6, 10, 2).build()?);
    /// let mut snapshots = Vec::new();
    /// Training::of(Xor::new().dt(0.05)).iterations(20).resume(start, |state| {
    ///     snapshots.extend((state.losses().len() % 10 == 0).then(|| state.network().clone()));
    ///     Ok(())
    /// })?;
    /// assert_eq!(snapshots.len(), 3);
    /// # Ok::<(), neurogeom_rnn::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`run`](Self::run), those of `observe`, or if the checkpoint is past the number of iterations.
    pub fn resume(
        &self,
        mut start: Checkpoint,
        mut observe: impl FnMut(&Checkpoint) -> Result<()>,
    ) -> Result<Checkpoint> {
        self.descend(&mut start, &mut observe)?;
        Ok(start)
    }

    /// Trains `state` on, in place. If the work is cancelled or fails, `state` is the last good one, and
    /// training on from it gives the same bits as an unbroken run.
    ///
    /// ```
    /// use neurogeom_rnn::{Architecture, Checkpoint, Error, Training, task::Xor};
    /// use std::ops::ControlFlow;
    ///
    /// let stop_at_7 = |done, _| if done < 7 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    /// let mut state = Checkpoint::new(Architecture::full_rank(6, 10, 2).build()?);
    /// let stopped = Training::of(Xor::new().dt(0.05)).progress(stop_at_7).advance(&mut state);
    /// assert!(matches!(stopped, Err(Error::Cancelled(_))) && state.losses().len() == 7);
    /// # Ok::<(), neurogeom_rnn::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`resume`](Self::resume).
    pub fn advance(&self, state: &mut Checkpoint) -> Result<()> {
        self.advance_observed(state, |_| Ok(()))
    }

    /// As [`advance`](Self::advance), with the observer of [`resume`](Self::resume).
    ///
    /// # Errors
    /// As [`resume`](Self::resume).
    pub fn advance_observed(
        &self,
        state: &mut Checkpoint,
        mut observe: impl FnMut(&Checkpoint) -> Result<()>,
    ) -> Result<()> {
        self.descend(state, &mut observe)
    }

    fn descend(
        &self,
        state: &mut Checkpoint,
        observe: &mut dyn FnMut(&Checkpoint) -> Result<()>,
    ) -> Result<()> {
        match self.precision {
            Precision::Single => self.descend_in::<f32>(state, observe),
            Precision::Double => self.descend_in::<f64>(state, observe),
        }
    }

    /// The loss and gradient on the first batch, before clipping.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn gradient(&self, network: &Network) -> Result<Gradient> {
        let trained = self.trained(network)?;
        let found = match self.precision {
            Precision::Single => {
                self.batch_gradient::<f32>(network, &trained, 0, &Mutex::default())?
            }
            Precision::Double => {
                self.batch_gradient::<f64>(network, &trained, 0, &Mutex::default())?
            }
        };
        found
            .filter(|gradient| fits_matrices(&gradient.slopes))
            .ok_or(Error::Diverged { iteration: 0, last_good: None })
    }

    fn descend_in<T: Real>(
        &self,
        state: &mut Checkpoint,
        observe: &mut dyn FnMut(&Checkpoint) -> Result<()>,
    ) -> Result<()> {
        let trained = self.trained(&state.network)?;
        let first = state.losses.len();
        require(
            self.iterations >= first,
            "the number of iterations",
            self.iterations,
            format_args!("at least the checkpoint's {first}"),
        )?;
        // Without this, Adam's momentum would go on moving weights that have just been frozen.
        for (mean, &is_trained) in izip!(state.means.iter_mut().flatten(), trained.iter().flatten())
        {
            if !is_trained {
                *mean = 0.0;
            }
        }
        let tracker = Tracker::new(&*self.progress, self.iterations - first);
        let histories = Mutex::default();
        let mut last_good: Option<Box<Checkpoint>> = None;
        loop {
            let iteration = state.losses.len();
            let gradient =
                self.batch_gradient::<T>(&state.network, &trained, iteration, &histories);
            if let (Ok(None) | Err(_), Some(good)) = (&gradient, &last_good) {
                state.clone_from(good);
            }
            let Some(Gradient { loss, mut slopes, .. }) = gradient? else {
                return Err(Error::Diverged { iteration, last_good });
            };
            // An update counts once it is known to be sound, so that a stop leaves a sound state.
            if iteration > first {
                tracker.advance(1)?;
            }
            observe(state)?;
            if iteration == self.iterations {
                return Ok(());
            }
            shorten(&mut slopes, self.clip);
            last_good = Some(Box::new(state.clone()));
            state.update(loss, &slopes, self.learning_rate);
        }
    }

    /// Checks the options, and says which weights are trained.
    fn trained(&self, network: &Network) -> Result<[Vec<bool>; 8]> {
        require(
            (1..=1 << 20).contains(&self.batch),
            "the batch size",
            self.batch,
            "from 1 to a million",
        )?;
        require(self.clip > 0.0, "the gradient's largest norm", self.clip, "positive")?;
        check_positive("the learning rate", self.learning_rate)?;
        for cost in [self.rate_cost.l2, self.rate_cost.l1, self.weight_cost] {
            check_not_negative("a cost", cost)?;
        }
        check_fits(
            "16 trials × units × time steps",
            &[LANES, network.unit_count(), self.task.timing()?.steps()],
            2 * rayon::current_num_threads(),
        )?;
        // Adam's two moments, the gradient, and each thread's part of it with its transposed weights.
        let weights = Weights::ALL
            .iter()
            .map(|&group| network.layout.shape(group))
            .map(|(rows, columns)| rows * columns)
            .sum();
        check_fits(
            "the number of weights to train",
            &[weights],
            3 + 2 * rayon::current_num_threads(),
        )?;
        let mut trained = Weights::ALL.map(|group| network.layout.wiring(group));
        for &group in self.frozen.iter() {
            trained[group as usize].fill(false);
        }
        for &channel in &self.frozen_inputs {
            network.check_loading(Loading::Input(channel))?;
            for row in trained[Weights::Input as usize].chunks_mut(network.layout.inputs) {
                row[channel] = false;
            }
        }
        Ok(trained)
    }

    /// `None` if it is not finite. `histories` lends each block the memory that an earlier one used.
    fn batch_gradient<T: Real>(
        &self,
        network: &Network,
        trained: &[Vec<bool>; 8],
        iteration: usize,
        histories: &Mutex<Vec<Rows<T>>>,
    ) -> Result<Option<Gradient>> {
        let engine = Engine::<T>::new(network, &*self.task)?;
        let whole = self
            .task
            .batch(self.batch, &mut Streams::new(self.seed, "whole batches").draw(iteration))?;
        let size = whole.as_ref().map_or(self.batch, Vec::len);
        require(size > 0, "the number of trials in a batch", 0, "at least 1")?;
        let spare = || histories.lock().unwrap_or_else(PoisonError::into_inner);
        let block = |indices: std::ops::Range<usize>| {
            let mut rng =
                Streams::new(self.seed, "training trials").draw(iteration * size + indices.start);
            let trials = match &whole {
                Some(whole) => Cow::Borrowed(&whole[indices]),
                None => Cow::Owned(engine.trials(indices, &mut rng)?),
            };
            trials.iter().try_for_each(|trial| engine.check(trial))?;
            let history = spare().pop();
            let mut history = history.unwrap_or_else(|| engine.history());
            let part = engine.gradient(&trials, self.rate_cost, &mut rng, &mut history);
            spare().push(history);
            Ok(part)
        };
        let parts: Result<Vec<_>> = if self.is_serial {
            blocks(size).into_iter().map(block).collect()
        } else {
            blocks(size).into_par_iter().with_max_len(1).map(block).collect()
        };
        let parts = parts?;
        let share = 1.0 / size as f64;
        let mut loss = share * parts.iter().map(|part| part.loss).sum::<f64>();
        let mut slopes = Groups::default();
        for group in Weights::ALL {
            let is_bias =
                matches!(group, Weights::Bias | Weights::OutputBias | Weights::InitialState);
            let cost = if is_bias { 0.0 } else { self.weight_cost };
            let group = group as usize;
            slopes[group] = vec![0.0; network.weights[group].len()];
            for (index, weight) in network.weights[group].iter().enumerate() {
                if trained[group][index] {
                    let from_trials: f64 = parts.iter().map(|part| part.slopes[group][index]).sum();
                    slopes[group][index] = share * from_trials + cost * weight;
                    loss += cost / 2.0 * weight * weight;
                }
            }
        }
        let is_sound =
            loss.is_finite() && norm(&slopes).is_finite() && fits_matrices(&network.weights);
        Ok(is_sound.then(|| Gradient { loss, layout: network.layout.clone(), slopes }))
    }
}

pub(crate) fn shorten(slopes: &mut Groups, longest: f64) {
    let shrink = longest / norm(slopes);
    if shrink < 1.0 {
        for slope in slopes.iter_mut().flatten() {
            *slope *= shrink;
        }
    }
}

fn norm(groups: &Groups) -> f64 {
    groups.iter().flatten().map(|value| value * value).sum::<f64>().sqrt()
}
