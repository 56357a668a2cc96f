//! The forward and backward passes, on blocks of trials laid across vector lanes.

mod backward;
mod lanes;
mod noise;

use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use backward::RateCost;
pub(crate) use lanes::{LANES, Real, Rows, add_product, polynomial};
use neurogeom_stats::DrawRng;

use crate::error::{Result, check_count, require};
use crate::task::{Loss, Timing, Trial};
use crate::{Network, Readout, Task, Weights};

/// The floating-point type of the dynamics. Weights and Adam's sums are always kept in 64 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Precision {
    /// 32 bits, which is several times as fast.
    #[default]
    Single,
    /// 64 bits.
    Double,
}

/// The trials of each block.
pub(crate) fn blocks(trials: usize) -> Vec<Range<usize>> {
    (0..trials).step_by(LANES).map(|first| first..trials.min(first + LANES)).collect()
}

/// A network's weights, arranged for one time step.
///
/// The *sources* of a step are the latent variables, the inputs, the constant 1 and the rates, in that order.
/// One matrix takes them to the states; in a low-rank network it ends before the rates.
pub(crate) struct Engine<'a, T> {
    network: &'a Network,
    task: &'a dyn Task,
    pub(crate) timing: Timing,
    units: usize,
    /// dt/τ.
    step: f64,
    /// The number of sources before the rates, and the number that `drive` takes.
    head: usize,
    driving: usize,
    drive: Vec<T>,
    /// Latent variables × units, and outputs × units.
    gather: Vec<T>,
    read: Vec<T>,
    /// The transposes of those three, for the backward pass.
    backward: OnceLock<[Vec<T>; 3]>,
}

/// A block's activity after a step, with a row per unit.
pub(crate) struct Activity<'a, T> {
    pub(crate) states: &'a [T],
    pub(crate) rates: &'a [T],
}

impl<'a, T: Real> Engine<'a, T> {
    pub(crate) fn new(network: &'a Network, task: &'a dyn Task) -> Result<Self> {
        let layout = &network.layout;
        let timing = task.timing()?;
        let step = timing.dt() / layout.tau;
        require(
            step <= 1.0,
            "the time step",
            timing.dt(),
            format_args!("at most the time constant, {}", layout.tau),
        )?;
        let units = network.unit_count();
        let head = network.rank() + layout.inputs + 1;
        let mut drive = Vec::new();
        let groups = [Weights::M, Weights::Input, Weights::Bias, Weights::Recurrent]
            .map(|group| (&network.weights[group as usize], layout.shape(group).1));
        for unit in 0..units {
            for (weights, columns) in groups {
                drive.extend(
                    weights[unit * columns..][..columns].iter().map(|weight| T::of(step * weight)),
                );
            }
        }
        let scales = layout.scales();
        let scaled: Vec<T> = network.weights[Weights::N as usize]
            .iter()
            .zip(scales.iter().cycle())
            .map(|(n, scale)| T::of(n * scale))
            .collect();
        let output: Vec<T> =
            network.weights[Weights::Output as usize].iter().map(|&weight| T::of(weight)).collect();
        Ok(Self {
            network,
            task,
            timing,
            units,
            step,
            head,
            driving: drive.len() / units,
            drive,
            gather: transposed(&scaled, units),
            read: transposed(&output, units),
            backward: OnceLock::new(),
        })
    }

    pub(crate) fn trials(&self, indices: Range<usize>, rng: &mut DrawRng) -> Result<Vec<Trial>> {
        indices.map(|index| self.task.trial(index, rng)).collect()
    }

    /// Whether a trial fits the network and the task.
    pub(crate) fn check(&self, trial: &Trial) -> Result<()> {
        let layout = &self.network.layout;
        check_count("the number of steps in a trial", trial.steps(), self.timing.steps())?;
        check_count("the task's number of inputs", trial.input_count, layout.inputs)?;
        check_count("the task's number of outputs", trial.output_count, layout.outputs)?;
        require(
            self.task.loss() == Loss::SquaredError || trial.weighs_outputs_alike(),
            "the mask",
            "not the same for all outputs of a step",
            "so under cross-entropy",
        )
    }

    /// Sets a row for each unit to its initial state.
    fn start(&self, states: &mut [T]) {
        let initial = &self.network.weights[Weights::InitialState as usize];
        for (row, &state) in states.chunks_exact_mut(LANES).zip(initial) {
            row.fill(T::of(state));
        }
    }

    /// Runs a block of trials, showing `observe` the result of each step. Returns whether it stayed finite.
    pub(crate) fn forward(
        &self,
        trials: &[Trial],
        silenced: &[usize],
        rng: &mut DrawRng,
        mut observe: impl FnMut(usize, Activity<'_, T>),
    ) -> bool {
        let mut states = Rows::<T>::new(self.units);
        let mut sources = Rows::<T>::new(self.head + self.units);
        let keep = T::of(1.0 - self.step);
        let sd = T::of(self.network.layout.noise.per_step(self.step));
        let silence = |rows: &mut [T]| {
            for unit in silenced.iter() {
                rows[unit * LANES..][..LANES].fill(T::default());
            }
        };
        let set_rates = |states: &[T], rates: &mut [T]| {
            T::rates(self.network.nonlinearity(), states, rates);
            silence(rates);
        };
        self.start(&mut states);
        set_rates(&states, &mut sources[self.head * LANES..]);
        for step in 0..self.timing.steps() {
            self.complete_sources(&mut sources, trials, step);
            // Euler's step, with a = dt/τ: x ← (1 − a) x + noise + a (W r + W_in u + b).
            noise::decay_and_add_noise(&mut states, keep, sd, rng);
            add_product(&mut states, &self.drive, &sources[..self.driving * LANES]);
            silence(&mut states);
            let rates = &mut sources[self.head * LANES..];
            set_rates(&states, rates);
            observe(step, Activity { states: &states, rates });
        }
        // A state that has overflowed never becomes finite again.
        states.iter().all(|&state| f64::is_finite(state.into()))
    }

    /// Fills in the sources that come before the rates.
    fn complete_sources(&self, sources: &mut [T], trials: &[Trial], step: usize) {
        let (head, rates) = sources.split_at_mut(self.head * LANES);
        let (latents, inputs) = head.split_at_mut(self.network.rank() * LANES);
        latents.fill(T::default());
        add_product(latents, &self.gather, rates);
        for (lane, trial) in trials.iter().enumerate() {
            for (row, &input) in inputs.chunks_exact_mut(LANES).zip(trial.inputs_at(step)) {
                row[lane] = T::of(input);
            }
        }
        head[(self.head - 1) * LANES..].fill(T::of(1.0));
    }

    fn read_from<'b>(&self, activity: &Activity<'b, T>) -> &'b [T] {
        if self.network.layout.readout == Readout::Rates { activity.rates } else { activity.states }
    }

    /// Sets a row per output.
    pub(crate) fn outputs(&self, activity: &Activity<'_, T>, outputs: &mut [T]) {
        for (row, &bias) in
            outputs.chunks_exact_mut(LANES).zip(&self.network.weights[Weights::OutputBias as usize])
        {
            row.fill(T::of(bias));
        }
        add_product(outputs, &self.read, self.read_from(activity));
    }
}

fn transposed<T: Copy>(values: &[T], rows: usize) -> Vec<T> {
    let columns = values.len() / rows.max(1);
    (0..columns).flat_map(|column| values[column..].iter().step_by(columns).copied()).collect()
}
