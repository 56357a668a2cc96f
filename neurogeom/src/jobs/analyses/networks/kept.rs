//! The trials that a saved network can be run on again.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::Value;
use neurogeom_rnn::task::{Loss, Timing, Trial, TrialList};
use neurogeom_rnn::{Checkpoint, Task};
use serde::{Deserialize, Serialize};

use super::Settings;
use crate::Result;
use crate::jobs::InFile;

const KEY: &str = "neurogeom.trials";
/// Beyond about so many numbers, a checkpoint keeps only every second trial, or third, and so on.
const MOST_NUMBERS: usize = 100_000;

/// The inputs of some trials of a task that is not built in.
#[derive(Serialize, Deserialize)]
struct Kept {
    start: f64,
    dt: f64,
    trials: Vec<KeptTrial>,
}

#[derive(Serialize, Deserialize)]
struct KeptTrial {
    inputs: Vec<Vec<f64>>,
    labels: Vec<(String, Value)>,
}

pub(super) fn with_trials(checkpoint: Checkpoint, trials: &[Trial]) -> Result<Checkpoint> {
    let Some(timing) = trials.first().map(Trial::timing) else { return Ok(checkpoint) };
    let numbers = trials.len() * timing.steps() * checkpoint.network().input_count().max(1);
    let kept = |trial: &Trial| KeptTrial {
        inputs: trial.inputs().map(<[f64]>::to_vec).collect(),
        labels: trial.labels().to_vec(),
    };
    let trials = trials.iter().step_by(numbers.div_ceil(MOST_NUMBERS)).map(kept).collect_vec();
    Ok(checkpoint.annotate(
        KEY,
        &serde_json::to_string(&Kept { start: timing.start(), dt: timing.dt(), trials })?,
    ))
}

/// A network, with its built-in task or its kept trials if it has either.
pub(super) struct Saved {
    pub(super) checkpoint: Checkpoint,
    pub(super) task: Option<Arc<dyn Task>>,
}

impl Saved {
    pub(super) fn open(path: &Path, in_memory: Option<&Checkpoint>) -> Result<Self> {
        let checkpoint = in_memory.cloned().map_or_else(|| Checkpoint::load(path), Ok)?;
        let task = task_of(&checkpoint);
        Ok(Self { task: if in_memory.is_some() { task? } else { task.in_file(path)? }, checkpoint })
    }
}

fn task_of(checkpoint: &Checkpoint) -> Result<Option<Arc<dyn Task>>> {
    let Some(text) = checkpoint.annotation(KEY) else {
        return Ok(Settings::of(checkpoint)?
            .and_then(|settings| Some(settings.task?.in_steps_of(settings.dt))));
    };
    let Kept { start, dt, trials: kept } = serde_json::from_str(text)?;
    let network = checkpoint.network();
    let mut trials = Vec::new();
    for KeptTrial { inputs, labels } in kept {
        let timing = Timing::new(start, start + inputs.len() as f64 * dt, dt)?;
        let trial = Trial::new(timing, network.input_count(), network.output_count())?
            .with_inputs(&inputs)?;
        trials
            .push(labels.into_iter().fold(trial, |trial, (name, value)| trial.label(&name, value)));
    }
    Ok(Some(Arc::new(TrialList::new(trials, Loss::SquaredError)?)))
}
