//! The task, network and training that a training job was asked for. A checkpoint keeps them.

use std::path::Path;
use std::sync::Arc;

use neurogeom_rnn::task::{ContextIntegration, GoNoGo, MatchToSample, PerceptualDecision, Xor};
use neurogeom_rnn::{
    Architecture, Checkpoint, Network, Noise, Readout, Relu, ShiftedTanh, Tanh, Task, Training,
};
use serde::{Deserialize, Serialize};

use crate::jobs::InFile;
use crate::{Error, Result};

const KEY: &str = "neurogeom-cli.recipe";

choices! {
    /// A built-in task.
    pub enum TaskKind {
        /// Colour XOR shape, ignoring width (Stroud et al.)
        Xor,
        /// Context-dependent go/no-go (Barbosa et al.)
        GoNogo,
        /// The sign of noisy evidence
        Decision,
        /// The sign of the evidence that the context names
        Context,
        /// Delayed match-to-sample
        Match,
    }
}

choices! {
    /// A built-in nonlinearity.
    pub enum NonlinearityKind {
        /// max(0, x)
        Relu,
        /// tanh x
        Tanh,
        /// A tanh that is shifted to be positive
        ShiftedTanh,
    }
}

options! {
    /// The task, network and training of a job. An option that is not set takes the task's default.
    pub struct Recipe: trait WithRecipe {
        /// The task
        #[arg(value_enum, required_unless_present = "resume")]
        task: Option<TaskKind>,

        /// The number of units (default: 3000 for go-nogo, else 50)
        #[arg(long, value_name = "N")]
        units: Option<usize>,

        /// The rank of the connections; 0 is full rank (default: 1 for go-nogo, else 0)
        #[arg(long, value_name = "R")]
        rank: Option<usize>,

        /// The units' nonlinearity (default: tanh for go-nogo, else relu)
        #[arg(long, value_enum)]
        nonlinearity: Option<NonlinearityKind>,

        /// The units' noise (default: 0.255 for xor, 0.5 for go-nogo, else 0.05)
        #[arg(long, value_name = "SIGMA", allow_hyphen_values = true)]
        noise: Option<f64>,

        /// The cost of squared rates (default: 0.02525 for xor, else 0)
        #[arg(long, value_name = "LAMBDA", allow_hyphen_values = true)]
        rate_cost: Option<f64>,

        /// The time step, in seconds (default: 0.001 for xor, 0.025 for go-nogo, else 0.02)
        #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
        dt: Option<f64>,

        /// Trials per update (default: 80 for xor, 160 for go-nogo, else 144)
        #[arg(long, value_name = "N")]
        batch: Option<usize>,

        /// Adam's step size (default: 0.001)
        #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
        learning_rate: Option<f64>,

        /// Shorten gradients to this norm
        #[arg(long, value_name = "NORM", allow_hyphen_values = true)]
        clip: Option<f64>,
    }
}

/// A recipe with nothing left to default, so that a later release reads it the same way.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Settings {
    task: TaskKind,
    units: usize,
    rank: usize,
    nonlinearity: NonlinearityKind,
    noise: f64,
    rate_cost: f64,
    dt: f64,
    batch: usize,
    learning_rate: f64,
    clip: Option<f64>,
    seed: u64,
}

impl Recipe {
    pub(crate) fn completed(&self, seed: u64) -> Result<Settings> {
        let Some(task) = self.task else { refuse!(Options: "name a task") };
        let (units, rank, nonlinearity, noise, rate_cost, dt, batch) = match task {
            TaskKind::Xor => (50, 0, NonlinearityKind::Relu, 0.255, 0.02525, 0.001, 80),
            TaskKind::GoNogo => (3000, 1, NonlinearityKind::Tanh, 0.5, 0.0, 0.025, 160),
            _ => (50, 0, NonlinearityKind::Relu, 0.05, 0.0, 0.02, 144),
        };
        Ok(Settings {
            task,
            units: self.units.unwrap_or(units),
            rank: self.rank.unwrap_or(rank),
            nonlinearity: self.nonlinearity.unwrap_or(nonlinearity),
            noise: self.noise.unwrap_or(noise),
            rate_cost: self.rate_cost.unwrap_or(rate_cost),
            dt: self.dt.unwrap_or(dt),
            batch: self.batch.unwrap_or(batch),
            learning_rate: self.learning_rate.unwrap_or(0.001),
            clip: self.clip,
            seed,
        })
    }
}

impl Settings {
    pub(crate) fn load(path: &Path) -> Result<(Self, Checkpoint)> {
        let checkpoint = Checkpoint::load(path)?;
        Ok((Self::of(&checkpoint).in_file(path)?, checkpoint))
    }

    pub(crate) fn of(checkpoint: &Checkpoint) -> Result<Self> {
        let Some(text) = checkpoint.annotation(KEY) else {
            refuse!("the network was not saved by ‹neurogeom train›, so its task is unknown");
        };
        serde_json::from_str(text).map_err(|cause| {
            Error::Request(format!("the checkpoint's task is unknown to this version: {cause}"))
        })
    }

    pub(crate) fn start(&self) -> Result<Checkpoint> {
        Ok(Checkpoint::new(self.network()?).annotate(KEY, &serde_json::to_string(self)?))
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn default_iterations(&self) -> usize {
        if self.task == TaskKind::GoNogo { 400 } else { 1000 }
    }

    pub(crate) fn task(&self) -> Arc<dyn Task> {
        match self.task {
            TaskKind::Xor => Arc::new(Xor::new().dt(self.dt)),
            TaskKind::GoNogo => Arc::new(GoNoGo::new().dt(self.dt)),
            TaskKind::Decision => Arc::new(PerceptualDecision::new().dt(self.dt)),
            TaskKind::Context => Arc::new(ContextIntegration::new().dt(self.dt)),
            TaskKind::Match => Arc::new(MatchToSample::new().dt(self.dt)),
        }
    }

    pub(crate) fn training(&self) -> Training {
        let training = if self.task == TaskKind::GoNogo && self.rank > 0 {
            GoNoGo::new().dt(self.dt).training()
        } else {
            Training::of(self.task())
        };
        training
            .batch(self.batch)
            .learning_rate(self.learning_rate)
            .rate_cost(self.rate_cost)
            .clip(self.clip.unwrap_or(f64::INFINITY))
            .seed(self.seed)
    }

    fn network(&self) -> Result<Network> {
        let general = |inputs| {
            match self.rank {
                0 => Architecture::full_rank(inputs, self.units, 2),
                rank => Architecture::low_rank(inputs, self.units, 2, rank),
            }
            .noise(Noise::Diffusion(self.noise))
        };
        let plan = match (self.task, self.rank) {
            (TaskKind::GoNogo, 0) => Architecture::full_rank(4, self.units, 1)
                .tau(0.1)
                .readout(Readout::States)
                .noise(Noise::Current(self.noise)),
            (TaskKind::GoNogo, rank) => {
                GoNoGo::architecture(self.units, rank).noise(Noise::Current(self.noise))
            }
            (TaskKind::Xor, _) => general(6),
            (TaskKind::Decision, _) => general(1),
            (TaskKind::Context, _) => general(4),
            (TaskKind::Match, _) => general(2),
        };
        let plan = match self.nonlinearity {
            NonlinearityKind::Relu => plan.nonlinearity(Relu),
            NonlinearityKind::Tanh => plan.nonlinearity(Tanh),
            NonlinearityKind::ShiftedTanh => plan.nonlinearity(ShiftedTanh),
        };
        Ok(plan.seed(self.seed).build()?)
    }
}
