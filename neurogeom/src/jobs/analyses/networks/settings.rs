//! A recipe with nothing left to default. A checkpoint keeps it, so that a later release reads it the same way.

use std::sync::Arc;

use neurogeom_core::Matrix;
use neurogeom_io::Limits;
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{
    Architecture, Checkpoint, Noise, Readout, Relu, ShiftedTanh, Tanh, Task, Training, Weights,
};
use neurogeom_stats::Streams;
use serde::{Deserialize, Serialize};

use super::{LossKind, NonlinearityKind, Recipe, TaskKind, TaskSource, arrays, kept};
use crate::jobs::{Context, InFile, Side};
use crate::{Error, Result};

const KEY: &str = "neurogeom-cli.recipe";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Settings {
    /// None for a task of the user's own.
    pub(super) task: Option<TaskKind>,
    pub(super) units: usize,
    pub(super) rank: usize,
    pub(super) nonlinearity: NonlinearityKind,
    pub(super) noise: f64,
    pub(super) rate_cost: f64,
    pub(super) dt: f64,
    pub(super) batch: usize,
    pub(super) learning_rate: f64,
    pub(super) clip: Option<f64>,
    pub(crate) seed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) loss: Option<LossKind>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) held_out: Option<f64>,
    /// The seed of the held-out trials, if it is another. All networks of a sweep share it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) split_seed: Option<u64>,
}

/// A task, ready to be trained on.
#[derive(Clone)]
pub(super) struct Lesson {
    pub(super) settings: Settings,
    pub(super) task: Arc<dyn Task>,
    /// How many trials judge the result, and whether training never saw them.
    pub(super) tested: usize,
    pub(super) are_fresh: bool,
}

impl Recipe {
    pub(super) fn lesson(&self, seed: u64, context: &Context) -> Result<Lesson> {
        let (task, own) = match &self.task {
            None => refuse!(Options: "name a task"),
            Some(TaskSource::BuiltIn(kind)) => (Some(*kind), None),
            Some(TaskSource::Own(side)) => (None, Some(side)),
        };
        let (units, rank, nonlinearity, noise, rate_cost, dt, batch) = match task {
            Some(TaskKind::Xor) => (50, 0, NonlinearityKind::Relu, 0.255, 0.02525, 0.001, 80),
            Some(TaskKind::GoNogo) => (3000, 1, NonlinearityKind::Tanh, 0.5, 0.0, 0.025, 160),
            Some(_) => (50, 0, NonlinearityKind::Relu, 0.05, 0.0, 0.02, 144),
            None => (50, 0, NonlinearityKind::Tanh, 0.05, 0.0, 0.02, 144),
        };
        let mut total: usize = 0;
        for text in &self.areas {
            total = total.saturating_add(Area::of(text)?.units);
        }
        let settings = Settings {
            task,
            units: if self.areas.is_empty() { self.units.unwrap_or(units) } else { total },
            rank: self.rank.unwrap_or(rank),
            nonlinearity: self.nonlinearity.unwrap_or(nonlinearity),
            noise: self.noise.unwrap_or(noise),
            rate_cost: self.rate_cost.unwrap_or(rate_cost),
            dt: self.dt.unwrap_or(dt),
            batch: self.batch.unwrap_or(batch),
            learning_rate: self.learning_rate.unwrap_or(0.001),
            clip: self.clip,
            seed,
            loss: self.loss,
            held_out: self.held_out,
            split_seed: None,
        };
        settings.lesson(own, context)
    }

    pub(super) fn architecture(&self, lesson: &Lesson, context: &Context) -> Result<Architecture> {
        let settings = &lesson.settings;
        let trial = lesson.task.trial(0, &mut Streams::new(0, "shape").draw(0))?;
        let inputs = trial.inputs().next().map_or(0, <[f64]>::len);
        let outputs = trial.targets().next().map_or(0, |(targets, _)| targets.len());
        let mut plan = if settings.is_barbosas(self.areas.len().max(1)) {
            GoNoGo::architecture(settings.units, settings.rank)
        } else {
            self.wired(Architecture::new(inputs, outputs), settings)?
        };
        plan = match settings.task {
            Some(TaskKind::GoNogo) => {
                plan.tau(0.1).readout(Readout::States).noise(Noise::Current(settings.noise))
            }
            Some(_) => plan.noise(Noise::Diffusion(settings.noise)),
            None => plan.tau(0.1).noise(Noise::Diffusion(settings.noise)),
        };
        plan = match settings.nonlinearity {
            NonlinearityKind::Relu => plan.nonlinearity(Relu),
            NonlinearityKind::Tanh => plan.nonlinearity(Tanh),
            NonlinearityKind::ShiftedTanh => plan.nonlinearity(ShiftedTanh),
        };
        plan = self.tau.into_iter().fold(plan, Architecture::tau);
        plan = self.dale.into_iter().fold(plan, Architecture::dale);
        if let Some(side) = &self.recurrent_mask {
            let mask = side.array(Limits::default(), context)?;
            let &[targets, sources] = mask.shape() else {
                refuse!("‹recurrent-mask› must be a matrix, but has {} axes", mask.shape().len())
            };
            plan = plan.mask(
                Weights::Recurrent,
                Matrix::new(targets, sources, mask.into_values()).in_file(side.name())?,
            );
        }
        Ok(plan.initial_state(self.initial_state).seed(settings.seed))
    }

    /// Adds the areas and their connections.
    fn wired(&self, mut plan: Architecture, settings: &Settings) -> Result<Architecture> {
        let mut areas: Vec<Area<'_>> =
            self.areas.iter().map(|text| Area::of(text)).collect::<Result<_>>()?;
        if areas.is_empty() {
            areas.push(Area { name: "rnn", units: settings.units, rank: None });
        }
        for Area { name, units, rank } in areas {
            plan = match rank.unwrap_or(settings.rank) {
                0 => plan.full_rank_area(name, units),
                rank => plan.area(name, units).projection(name, name, rank),
            };
        }
        for text in &self.projections {
            let fields: Vec<&str> = text.split(':').collect();
            let (&[from, to, _], Some(Ok(rank))) =
                (&fields[..], fields.last().map(|rank| rank.parse()))
            else {
                refuse!(Options: "‹projections› takes FROM:TO:RANK, such as A1:PFC:2, not `{text}`")
            };
            plan = plan.projection(from, to, rank);
        }
        plan = self.inputs_into.iter().fold(plan, |plan, area| plan.inputs_into(area));
        Ok(self.outputs_from.iter().fold(plan, |plan, area| plan.outputs_from(area)))
    }
}

struct Area<'a> {
    name: &'a str,
    units: usize,
    rank: Option<usize>,
}

impl<'a> Area<'a> {
    fn of(text: &'a str) -> Result<Self> {
        let (name, numbers) = text.split_once(':').unwrap_or_default();
        let numbers: Option<Vec<usize>> =
            numbers.split(':').map(|number| number.parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[units]) => Ok(Self { name, units, rank: None }),
            Some(&[units, rank]) => Ok(Self { name, units, rank: Some(rank) }),
            _ => {
                refuse!(Options: "‹areas› takes NAME:UNITS or NAME:UNITS:RANK, such as A1:300, not `{text}`")
            }
        }
    }
}

impl Settings {
    /// Those that a checkpoint was trained with, if `train` saved it.
    pub(super) fn of(checkpoint: &Checkpoint) -> Result<Option<Self>> {
        checkpoint.annotation(KEY).map(serde_json::from_str).transpose().map_err(|cause| {
            Error::Request(format!("the checkpoint's task is unknown to this version: {cause}"))
        })
    }

    /// `own` has the arrays of a task that is not built in.
    pub(super) fn lesson(self, own: Option<&Side>, context: &Context) -> Result<Lesson> {
        const FRESH_TRIALS: usize = 576;
        match (self.task, own) {
            (Some(kind), None) => Ok(Lesson {
                task: kind.in_steps_of(self.dt),
                settings: self,
                tested: FRESH_TRIALS,
                are_fresh: true,
            }),
            (None, Some(side)) => arrays::lesson(side, self, context),
            (None, None) => {
                refuse!(Options: "the network was trained on a task of your own, so give that again")
            }
            (Some(_), Some(_)) => refuse!(Options: "‹resume› takes a built-in task from its file"),
        }
    }

    pub(crate) fn is_own_task(&self) -> bool {
        self.task.is_none()
    }

    pub(super) fn default_iterations(&self) -> usize {
        if self.task == Some(TaskKind::GoNogo) { 400 } else { 1000 }
    }

    /// Whether it is Barbosa et al.'s network, which starts from their weights and trains only some.
    fn is_barbosas(&self, areas: usize) -> bool {
        self.task == Some(TaskKind::GoNogo) && self.rank > 0 && areas == 1
    }
}

impl Lesson {
    pub(super) fn training(&self, areas: usize) -> Training {
        let settings = &self.settings;
        let training = if settings.is_barbosas(areas) {
            GoNoGo::new().dt(settings.dt).training()
        } else {
            Training::of(self.task.clone())
        };
        training
            .batch(settings.batch)
            .learning_rate(settings.learning_rate)
            .rate_cost(settings.rate_cost)
            .clip(settings.clip.unwrap_or(f64::INFINITY))
            .seed(settings.seed)
    }

    /// The checkpoint with what the other jobs need to know of its task.
    pub(super) fn annotated(&self, checkpoint: Checkpoint) -> Result<Checkpoint> {
        let checkpoint = checkpoint.annotate(KEY, &serde_json::to_string(&self.settings)?);
        if self.settings.task.is_some() {
            return Ok(checkpoint);
        }
        let rng = &mut Streams::new(0, "kept trials").draw(0);
        let trials: Vec<_> =
            (0..self.tested).map(|index| self.task.trial(index, rng)).collect::<Result<_, _>>()?;
        kept::with_trials(checkpoint, &trials)
    }
}
