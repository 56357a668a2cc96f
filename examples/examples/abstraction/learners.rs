//! Two ways to learn the serial-reversal task. Each returns the untrained and the trained network.

use std::collections::VecDeque;

use candle_core::{Device, Tensor};
use candle_nn::Optimizer;
use candle_nn::loss::{cross_entropy, mse};
use neurogeom_core::rand::RngExt;
use neurogeom_examples::Result;
use neurogeom_examples::deep::{Perceptron, adam, from_rows};
use neurogeom_stats::Streams;

use crate::task::{ERROR, INPUTS, Senses, Trial, WAIT};

const BATCH: usize = 100;
const MEMORY: usize = 5000;
const DISCOUNT: f32 = 0.99;
/// The paper's text leaves out the widths of the hidden layers.
const SUPERVISED_SIZES: [usize; 4] = [INPUTS, 100, 100, 6];
const AGENT_SIZES: [usize; 4] = [INPUTS, 100, 20, 3 + INPUTS];

fn network(sizes: [usize; 4], seed: u64) -> Result<(Perceptron, candle_nn::VarMap)> {
    Perceptron::new(sizes, Tensor::relu, seed)
}

fn labels(labels: impl Iterator<Item = usize>) -> Result<Tensor> {
    Ok(Tensor::from_iter(labels.map(|label| label as u32), &Device::Cpu)?)
}

/// Three outputs give the action and three the expected outcome. A share `switches` of the examples follow an error
/// that a change of context caused.
pub(crate) fn supervised(
    senses: &Senses,
    switches: f64,
    batches: usize,
    seed: u64,
) -> Result<[Perceptron; 2]> {
    let (learner, weights) = network(SUPERVISED_SIZES, seed)?;
    let mut optimiser = adam(&weights, 1e-3)?;
    for batch in 0..batches {
        let rng = &mut Streams::new(seed, "examples").draw(batch);
        let example = |_| {
            let context = rng.random_range(0..2);
            let before = rng.random_range(0..4);
            let believed = context ^ usize::from(rng.random_bool(switches));
            let last = Trial::taken(context, before, Trial::correct(believed, before).action);
            let stimulus = rng.random::<bool>().then_some(rng.random_range(0..4));
            let answer = stimulus.map(|stimulus| Trial::correct(context, stimulus));
            (
                senses.observe(last, stimulus, rng),
                answer.map_or([WAIT; 2], |trial| [trial.action, trial.outcome]),
            )
        };
        let (inputs, answers): (Vec<_>, Vec<_>) = (0..BATCH).map(example).unzip();
        let [.., outputs] = learner.layers(&from_rows(inputs)?)?;
        optimiser.backward_step(&cross_entropy(
            &outputs.reshape((2 * BATCH, 3))?,
            &labels(answers.into_iter().flatten())?,
        )?)?;
    }
    Ok([network(SUPERVISED_SIZES, seed)?.0, learner])
}

struct Step {
    seen: Vec<f32>,
    action: usize,
    reward: f32,
    next: Option<Vec<f32>>,
}

/// Deep Q-learning. Three outputs are the actions' values; the others reconstruct the input from the second layer,
/// which counts in the loss with the weight `reconstruction`.
pub(crate) fn q_learning(
    senses: &Senses,
    reconstruction: f64,
    episodes: usize,
    seed: u64,
) -> Result<[Perceptron; 2]> {
    let ((agent, weights), (frozen, mut frozen_weights)) =
        (network(AGENT_SIZES, seed)?, network(AGENT_SIZES, seed)?);
    let mut optimiser = adam(&weights, 0.005)?;
    let rng = &mut Streams::new(seed, "episodes").draw(0);
    let mut memory = VecDeque::new();
    let mut steps = 0.0_f64;
    let mut context = 0;
    let mut last = Trial::correct(0, 0);
    for episode in 0..episodes {
        context ^= usize::from(rng.random_bool(0.02));
        let stimulus = rng.random_range(0..4);
        let mut seen = Some(senses.observe(last, None, rng));
        let mut shown = false;
        while let Some(now) = seen {
            let action = if rng.random_bool(0.025 + 0.875 * (-steps / 500.0).exp()) {
                rng.random_range(0..3)
            } else {
                values(&agent, [now.clone()])?.argmax(1)?.to_vec1::<u32>()?[0] as usize
            };
            seen = (!shown && action == WAIT).then(|| senses.observe(last, Some(stimulus), rng));
            let mut reward = if seen.is_some() { 0.0 } else { -1.0 };
            if shown && action != WAIT {
                last = Trial::taken(context, stimulus, action);
                reward = if last.outcome == ERROR { -1.0 } else { last.outcome as f32 };
            }
            memory.push_front(Step { seen: now, action, reward, next: seen.clone() });
            memory.truncate(MEMORY);
            let batch: Vec<&Step> =
                (0..BATCH).map(|_| &memory[rng.random_range(0..memory.len())]).collect();
            optimiser.backward_step(&loss(&agent, &frozen, &batch, reconstruction)?)?;
            (shown, steps) = (true, steps + 1.0);
        }
        if episode % 10 == 9 {
            optimiser.set_learning_rate(0.999 * optimiser.learning_rate());
            frozen_weights.set(
                weights
                    .data()
                    .lock()
                    .map_err(|error| error.to_string())?
                    .iter()
                    .map(|(name, value)| (name, value.as_tensor())),
            )?;
        }
    }
    Ok([network(AGENT_SIZES, seed)?.0, agent])
}

/// The first three outputs, of which the largest is the action chosen.
pub(crate) fn values(
    network: &Perceptron,
    inputs: impl IntoIterator<Item = Vec<f32>>,
) -> Result<Tensor> {
    Ok(network.layers(&from_rows(inputs)?)?[2].narrow(1, 0, 3)?)
}

fn loss(
    agent: &Perceptron,
    frozen: &Perceptron,
    batch: &[&Step],
    reconstruction: f64,
) -> Result<Tensor> {
    let next = batch.iter().map(|step| step.next.as_ref().unwrap_or(&step.seen).clone());
    let future = values(frozen, next)?.max(1)?.to_vec1::<f32>()?;
    let target = |(step, future): (&&Step, f32)| {
        vec![step.reward + step.next.as_ref().map_or(0.0, |_| DISCOUNT * future)]
    };
    let inputs = from_rows(batch.iter().map(|step| step.seen.clone()))?;
    let [.., outputs] = agent.layers(&inputs)?;
    let chosen = outputs.gather(&labels(batch.iter().map(|step| step.action))?.unsqueeze(1)?, 1)?;
    let value_loss = mse(&chosen, &from_rows(batch.iter().zip(future).map(target))?)?;
    Ok((value_loss + (mse(&outputs.narrow(1, 3, INPUTS)?, &inputs)? * reconstruction)?)?)
}
