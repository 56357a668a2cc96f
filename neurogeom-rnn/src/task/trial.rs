//! One trial's inputs, targets and labels.

use std::ops::Range;

use neurogeom_core::{ToMatrix, Value};
use neurogeom_stats::DrawRng;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::error::{
    Result, check_count, check_finite, check_fits, check_not_negative, check_positive, require,
};

/// Equal time steps, in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timing {
    start: f64,
    dt: f64,
    steps: usize,
}

impl Timing {
    /// The whole number of steps that best fills `start` to `end`.
    ///
    /// # Errors
    /// If that is not from 1 to a million.
    pub fn new(start: f64, end: f64, dt: f64) -> Result<Self> {
        check_positive("the time step", dt)?;
        let steps = ((end - start) / dt).round();
        require(
            (1.0..=1e6).contains(&steps),
            "the number of time steps",
            steps,
            "from 1 to a million",
        )?;
        Ok(Self { start, dt, steps: steps as usize })
    }

    /// When the first step starts.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When the last step ends.
    pub fn end(&self) -> f64 {
        self.start + self.steps as f64 * self.dt
    }

    /// The length of a step.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    fn span(&self, times: &Range<f64>) -> Result<Range<usize>> {
        let [first, end] =
            [times.start, times.end].map(|time| ((time - self.start) / self.dt).round());
        let fits = 0.0 <= first && first < end && end <= self.steps as f64;
        require(
            fits,
            "a period",
            format_args!("{times:?}"),
            "within the trial, and at least a time step long",
        )?;
        Ok(first as usize..end as usize)
    }
}

/// One trial. Periods are in seconds, and are rounded to whole steps.
#[derive(Debug, Clone, PartialEq)]
pub struct Trial {
    timing: Timing,
    pub(crate) input_count: usize,
    pub(crate) output_count: usize,
    inputs: Vec<f64>,
    targets: Vec<f64>,
    weights: Vec<f64>,
    /// The share of its step's weight that each output gets. It is empty if all get the whole.
    shares: Vec<f64>,
    pub(crate) labels: Vec<(String, Value)>,
}

impl Trial {
    /// A trial whose inputs are 0, and in which no step is scored.
    ///
    /// # Errors
    /// If it would take more than 4 GB.
    pub fn new(timing: Timing, inputs: usize, outputs: usize) -> Result<Self> {
        check_fits("steps × channels", &[timing.steps, inputs.saturating_add(outputs)], 1)?;
        let zeros = |width: usize| vec![0.0; timing.steps * width];
        Ok(Self {
            timing,
            input_count: inputs,
            output_count: outputs,
            inputs: zeros(inputs),
            targets: zeros(outputs),
            weights: zeros(1),
            shares: Vec::new(),
            labels: Vec::new(),
        })
    }

    /// Adds a variable for the trial table. Every trial of a task has the same ones, in the same order.
    #[must_use]
    pub fn label(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.labels.push((name.into(), value.into()));
        self
    }

    /// Replaces all the inputs by a matrix of steps × channels.
    ///
    /// # Errors
    /// If it has another shape, or a value is not finite.
    pub fn with_inputs(mut self, inputs: &(impl ToMatrix + ?Sized)) -> Result<Self> {
        let inputs = inputs.to_matrix()?;
        check_count("the number of steps of the inputs", inputs.nrows(), self.steps())?;
        check_count("the number of input channels", inputs.ncols(), self.input_count)?;
        self.inputs = inputs.as_slice().to_vec();
        Ok(self)
    }

    /// Replaces all the targets by a matrix of steps × outputs. The `mask` has the same shape, and multiplies each
    /// one's loss.
    ///
    /// # Errors
    /// If either has another shape, a value is not finite, or one of the mask is negative.
    pub fn with_targets(
        mut self,
        targets: &(impl ToMatrix + ?Sized),
        mask: &(impl ToMatrix + ?Sized),
    ) -> Result<Self> {
        let (targets, mask) = (targets.to_matrix()?, mask.to_matrix()?);
        for given in [&targets, &mask] {
            check_count("the number of steps of the targets or mask", given.nrows(), self.steps())?;
            check_count(
                "the number of outputs of the targets or mask",
                given.ncols(),
                self.output_count,
            )?;
        }
        mask.as_slice()
            .iter()
            .try_for_each(|&entry| check_not_negative("an entry of the mask", entry))?;
        self.targets = targets.as_slice().to_vec();
        self.weights = mask.rows().map(|step| step.iter().copied().fold(0.0, f64::max)).collect();
        self.shares.clear();
        for (step, &weight) in mask.rows().zip(&self.weights) {
            self.shares
                .extend(step.iter().map(|entry| if weight > 0.0 { entry / weight } else { 1.0 }));
        }
        if self.shares.iter().all(|&share| share == 1.0) {
            self.shares = Vec::new();
        }
        Ok(self)
    }

    /// Adds a constant to an input channel during a period.
    ///
    /// # Errors
    /// If the channel or period is outside the trial, or the value is not finite.
    pub fn input(self, channel: usize, period: Range<f64>, value: f64) -> Result<Self> {
        check_finite("an input", &[value])?;
        self.add(channel, &period, || value)
    }

    /// Adds Gaussian noise, new at each step, to an input channel during a period.
    ///
    /// # Errors
    /// If the channel or period is outside the trial, or `sd` is negative.
    pub fn input_noise(
        self,
        channel: usize,
        period: Range<f64>,
        sd: f64,
        rng: &mut DrawRng,
    ) -> Result<Self> {
        check_not_negative("the input noise", sd)?;
        self.add(channel, &period, || sd * rng.sample::<f64, _>(StandardNormal))
    }

    /// Scores the outputs against `targets` during a period. `weight` multiplies each step's loss.
    ///
    /// # Errors
    /// If the period is outside the trial, there is not one finite target per output, or the weight is negative.
    pub fn target(mut self, period: Range<f64>, targets: &[f64], weight: f64) -> Result<Self> {
        check_count("the number of targets", targets.len(), self.output_count)?;
        check_finite("a target", targets)?;
        check_not_negative("a target's weight", weight)?;
        for step in self.timing.span(&period)? {
            self.targets[step * targets.len()..][..targets.len()].copy_from_slice(targets);
            self.weights[step] = weight;
            if !self.shares.is_empty() {
                self.shares[step * targets.len()..][..targets.len()].fill(1.0);
            }
        }
        Ok(self)
    }

    /// Its time steps.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// Its variables, by name.
    pub fn labels(&self) -> &[(String, Value)] {
        &self.labels
    }

    /// The targets at each step, and the weight of that step's loss, which is 0 where it is not scored.
    pub fn targets(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        (0..self.steps()).map(|step| (self.targets_at(step), self.weight_at(step)))
    }

    /// The inputs at each step.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (0..self.steps()).map(|step| self.inputs_at(step))
    }

    fn add(
        mut self,
        channel: usize,
        period: &Range<f64>,
        mut value: impl FnMut() -> f64,
    ) -> Result<Self> {
        require(
            channel < self.input_count,
            "the input channel",
            channel,
            format_args!("below {}", self.input_count),
        )?;
        for step in self.timing.span(period)? {
            self.inputs[step * self.input_count + channel] += value();
        }
        Ok(self)
    }

    pub(crate) fn dt(&self) -> f64 {
        self.timing.dt
    }

    pub(crate) fn steps(&self) -> usize {
        self.timing.steps
    }

    pub(crate) fn inputs_at(&self, step: usize) -> &[f64] {
        &self.inputs[step * self.input_count..][..self.input_count]
    }

    pub(crate) fn targets_at(&self, step: usize) -> &[f64] {
        &self.targets[step * self.output_count..][..self.output_count]
    }

    pub(crate) fn weight_at(&self, step: usize) -> f64 {
        self.weights[step]
    }

    /// The share of that weight for each output, and 1 ever after.
    pub(crate) fn shares_at(&self, step: usize) -> impl Iterator<Item = f64> {
        let own = self.shares.get(step * self.output_count..(step + 1) * self.output_count);
        own.unwrap_or_default().iter().copied().chain(std::iter::repeat(1.0))
    }

    pub(crate) fn weighs_outputs_alike(&self) -> bool {
        self.shares.is_empty()
    }
}
