//! `simulate`

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_rnn::task::{Loss, Timing, TrialList};
use neurogeom_rnn::{Checkpoint, Network, Noise, Readout, Simulation, Task};

use super::Settings;
use super::arrays::{Form, TaskArrays};
use super::kept::Saved;
use crate::Result;
use crate::jobs::reports::SimulateJobReport;
use crate::jobs::{Compute, Context, InFile, Job, Rules, Seed, Side};

/// The default bins are the narrowest equal ones of which there are at most this many.
const MOST_BINS: usize = 20;

options! {
    /// Record a trained network on fresh trials, or on any inputs
    ///
    /// Writes a folder that the other commands read. A network that was trained on your own task, or fitted, repeats
    /// the trials that its file keeps.
    #[command(after_help = "Example:\n  neurogeom simulate xor.safetensors --trials 400 --out recording/")]
    pub struct SimulateJob {
        /// A network saved by `neurogeom train` or `neurogeom fit-network`
        #[arg(value_name = "INPUT")]
        input: PathBuf,

        /// The checkpoint of a [`TrainJob`](crate::jobs::TrainJob), in place of a file. It is no part of the
        /// job's description.
        #[arg(skip)]
        #[serde(skip)]
        data: Option<Arc<Checkpoint>>,

        /// The number of trials
        #[arg(long, value_name = "N")]
        trials: usize = 400,

        /// Write the recording into this new folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,

        /// The width of a time bin, in seconds (default: the least that gives at most 20 equal bins, or with
        /// --inputs one step)
        #[arg(long, value_name = "WIDTH", allow_hyphen_values = true)]
        bin: Option<f64>,

        /// Record the sub-threshold states instead of the rates
        #[arg(long)]
        states: bool,

        /// Hold these units, counted from 0, at zero
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        silence: Vec<usize>,

        /// Cut these projections between areas, such as A1:PFC
        #[arg(long, value_name = "FROM:TO", value_delimiter = ',')]
        cut: Vec<String>,

        /// Run each of these trials once: an array of trials x steps x channels, or a task's file as for `train`
        #[arg(long, value_name = "FILE")]
        inputs: Option<Side> => Source,

        /// The time step of --inputs, in seconds (default: that of the network's task, or a fifth of its time constant)
        #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
        dt: Option<f64>,

        /// The units' noise (default: that of training)
        #[arg(long, value_name = "SIGMA", allow_hyphen_values = true)]
        noise: Option<f64>,
    }
    groups {
        random: Seed,
    }
}

impl SimulateJob {
    /// The job for the network saved at `path`.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        Self { input: path.into(), ..Self::default() }
    }

    /// The job for the checkpoint of a [`TrainJob`](crate::jobs::TrainJob).
    pub fn of_checkpoint(checkpoint: Checkpoint) -> Self {
        Self { data: Some(Arc::new(checkpoint)), ..Self::default() }
    }

    /// The task, and how many of its trials to run.
    fn task(&self, saved: &Saved, context: &Context) -> Result<(Arc<dyn Task>, usize)> {
        let network = saved.checkpoint.network();
        let (side, task) = match (&self.inputs, &saved.task) {
            (Some(side), task) => (side, task),
            (None, Some(task)) => return Ok((task.clone(), self.trials)),
            (None, None) => refuse!(
                "the network was not saved by ‹neurogeom train›, so its task is unknown; give ‹inputs›"
            ),
        };
        let own_dt = task.as_ref().map(Task::timing).transpose()?.map(|timing| timing.dt());
        let dt = self.dt.or(own_dt).unwrap_or(network.tau() / 5.0);
        let arrays = TaskArrays::read(side, context)?;
        arrays.warn_of_unused(context);
        let loss = match Settings::of(&saved.checkpoint)?.and_then(|settings| settings.loss) {
            Some(kind) => arrays.form(dt, Some(kind)).map(|form| form.loss),
            None => task.as_ref().map(Task::loss),
        };
        let form =
            Form { dt, outputs: network.output_count(), loss: loss.unwrap_or(Loss::SquaredError) };
        let list = TrialList::new(arrays.trials(form).in_file(side.name())?, form.loss)?;
        let count = list.tested().len();
        Ok((Arc::new(list), count))
    }

    fn network(&self, saved: &Saved) -> Result<Network> {
        let mut network = saved.checkpoint.network().clone();
        for text in &self.cut {
            let Some((from, to)) = text.split_once(':') else {
                refuse!(Options: "‹cut› takes FROM:TO, such as A1:PFC, not `{text}`")
            };
            network = network.cut(from, to)?;
        }
        Ok(match (self.noise, network.noise()) {
            (None, _) => network,
            (Some(sigma), Noise::Current(_)) => network.with_noise(Noise::Current(sigma))?,
            (Some(sigma), _) => network.with_noise(Noise::Diffusion(sigma))?,
        })
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.exclusive(&["inputs", "trials"])?;
        rules.needs("dt", "inputs")
    }

    fn steps_per_bin(&self, timing: Timing) -> Result<usize> {
        let steps = timing.steps();
        let dt = timing.dt();
        let default = (steps.div_ceil(MOST_BINS)..steps)
            .find(|&size| steps.is_multiple_of(size))
            .unwrap_or(steps);
        let Some(width) = self.bin else {
            return Ok(if self.inputs.is_some() { 1 } else { default });
        };
        let size = (width / dt).round() as usize;
        require!(
            steps.is_multiple_of(size) && (width - size as f64 * dt).abs() < 1e-6 * dt,
            "‹bin› must cut the trial's {steps} steps of {dt} s into equal bins, as {} does",
            rounded(default as f64 * dt)
        );
        Ok(size)
    }
}

impl Job for SimulateJob {
    const NAME: &'static str = "simulate";
    const STEPS: &'static str = "trials";
}

impl Compute for SimulateJob {
    type Report = SimulateJobReport;

    fn compute(&self, context: &Context) -> Result<SimulateJobReport> {
        if let Some(folder) = &self.out {
            neurogeom_io::check_new_folder(folder)?;
        }
        let saved = Saved::open(&self.input, self.data.as_deref())?;
        let (task, trials) = self.task(&saved, context)?;
        let timing = task.timing()?;
        let steps_per_bin = self.steps_per_bin(timing)?;
        let simulated = Simulation::of(task)
            .trials(trials)
            .steps_per_bin(steps_per_bin)
            .record(if self.states { Readout::States } else { Readout::Rates })
            .silence(self.silence.iter().copied())
            .seed(self.random.seed)
            .progress(context.progress())
            .run(&self.network(&saved)?)?;
        if let Some(folder) = &self.out {
            context.saved(neurogeom_io::write_population(folder, simulated.population()));
        }
        Ok(SimulateJobReport { simulated })
    }
}

/// Drops the rounding error of a product of decimals.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e12).round() / 1e12
}
