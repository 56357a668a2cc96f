//! The stacked LSTM that learns the task from the features of each frame.

use candle_core::{Device, Tensor};
use candle_nn::loss::cross_entropy;
use candle_nn::{LSTM, LSTMConfig, Linear, Optimizer, RNN, VarMap, linear, lstm};
use neurogeom_core::rand::RngExt;
use neurogeom_examples::deep::{adam, seeded};
use neurogeom_examples::{Result, mean};
use neurogeom_stats::Streams;
use rand_distr::StandardNormal;

use crate::movies::CLEAR_STIMULI;
use crate::trials::{Trial, Trials};

const LAYERS: usize = 6;
const CELLS: usize = 32;
const BATCH: usize = 32;
/// It falls to 0 over the training.
const LEARNING_RATE: f64 = 3e-3;
/// On the features in training, in their standard deviations.
const NOISE: f32 = 0.3;

pub(crate) struct Model {
    layers: Vec<LSTM>,
    head: [Linear; 2],
    weights: VarMap,
}

/// Scores on held-out trials.
#[derive(Clone, Copy)]
pub(crate) struct Scores {
    /// Over all trials. With one label a trial it is the share correct.
    pub micro_f1: f64,
    /// The share correct on the clear stimuli of the motion task, and of the colour task.
    pub by_task: [f64; 2],
}

impl Model {
    pub(crate) fn untrained(features: usize, seed: u64) -> Result<Self> {
        // A wide start lets the cue's trace survive six layers.
        let ((layers, head), weights) = seeded(seed, 3.0, |weights| {
            let mut layers = Vec::new();
            for layer in 0..LAYERS {
                let inputs = if layer == 0 { features } else { CELLS };
                layers.push(lstm(inputs, CELLS, LSTMConfig::default(), weights.pp(layer))?);
            }
            let head =
                [linear(CELLS, 16, weights.pp("head"))?, linear(16, 3, weights.pp("response"))?];
            Ok((layers, head))
        })?;
        Ok(Self { layers, head, weights })
    }

    pub(crate) fn trained(trials: &Trials, batches: usize, seed: u64) -> Result<Self> {
        let model = Self::untrained(trials.feature_count(), seed)?;
        let mut optimiser = adam(&model.weights, LEARNING_RATE)?;
        for step in 0..batches {
            let rng = &mut Streams::new(seed, "training trials").draw(step);
            let batch: Vec<Trial> =
                (0..BATCH).map(|_| Trial(rng.random_range(0..trials.training_count()))).collect();
            let frames = trials.show(&batch, || NOISE * rng.sample::<f32, _>(StandardNormal))?;
            let responses =
                Tensor::from_iter(batch.iter().map(|own| own.response()), &Device::Cpu)?;
            optimiser.set_learning_rate(LEARNING_RATE * (1.0 - step as f64 / batches as f64));
            optimiser.backward_step(&cross_entropy(&model.respond(frames)?, &responses)?)?;
        }
        Ok(model)
    }

    /// For each layer and frame, trials × cells.
    pub(crate) fn states(&self, mut signal: Vec<Tensor>) -> Result<Vec<Vec<Tensor>>> {
        let mut states = Vec::new();
        for layer in &self.layers {
            let mut state = layer.zero_state(signal[0].dim(0)?)?;
            for frame in &mut signal {
                state = layer.step(frame, &state)?;
                *frame = state.h().clone();
            }
            states.push(signal.clone());
        }
        Ok(states)
    }

    /// The scores of left, right and no response after the last frame.
    fn respond(&self, frames: Vec<Tensor>) -> Result<Tensor> {
        let last = frames.len() - 1;
        Ok(self.states(frames)?[LAYERS - 1][last].apply(&self.head[0])?.apply(&self.head[1])?)
    }

    pub(crate) fn test(&self, trials: &Trials) -> Result<Scores> {
        let held_out = trials.held_out();
        let chosen = self.respond(trials.show(&held_out, || 0.0)?)?.argmax(1)?.to_vec1::<u32>()?;
        let correct = |is_counted: &dyn Fn(Trial) -> bool| {
            let counted = held_out.iter().zip(&chosen).filter(|(trial, _)| is_counted(**trial));
            mean(counted.map(|(trial, &choice)| f64::from(choice == trial.response())))
        };
        let in_task = |task| correct(&|own| own.task() == task && own.stimulus() < CLEAR_STIMULI);
        Ok(Scores { micro_f1: correct(&|_| true), by_task: [0, 1].map(in_task) })
    }
}
