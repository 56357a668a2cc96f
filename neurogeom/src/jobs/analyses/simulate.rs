//! `simulate`

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_rnn::task::Timing;
use neurogeom_rnn::{Checkpoint, Readout, Simulation, Task};

use super::Settings;
use crate::Result;
use crate::jobs::reports::SimulateJobReport;
use crate::jobs::{Compute, Context, Job, Seed};

/// The default bins are the narrowest equal ones of which there are at most this many.
const MOST_BINS: usize = 20;

options! {
    /// Record a trained network on fresh trials
    ///
    /// Writes a folder that the other commands read.
    #[command(after_help = "Example:\n  neurogeom simulate xor.safetensors --trials 400 --out recording/")]
    pub struct SimulateJob {
        /// A network saved by `neurogeom train`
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

        /// The width of a time bin, in seconds (default: the least that gives at most 20 equal bins)
        #[arg(long, value_name = "WIDTH", allow_hyphen_values = true)]
        bin: Option<f64>,

        /// Record the sub-threshold states instead of the rates
        #[arg(long)]
        states: bool,

        /// Hold these units, counted from 0, at zero
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        silence: Vec<usize>,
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

    fn steps_per_bin(&self, timing: Timing) -> Result<usize> {
        let steps = timing.steps();
        let dt = timing.dt();
        let default = (steps.div_ceil(MOST_BINS)..steps)
            .find(|&size| steps.is_multiple_of(size))
            .unwrap_or(steps);
        let Some(width) = self.bin else { return Ok(default) };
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
        let (settings, checkpoint) = match &self.data {
            Some(checkpoint) => (Settings::of(checkpoint)?, Checkpoint::clone(checkpoint)),
            None => Settings::load(&self.input)?,
        };
        let timing = settings.task().timing()?;
        let steps_per_bin = self.steps_per_bin(timing)?;
        let simulated = Simulation::of(settings.task())
            .trials(self.trials)
            .steps_per_bin(steps_per_bin)
            .record(if self.states { Readout::States } else { Readout::Rates })
            .silence(self.silence.iter().copied())
            .seed(self.random.seed)
            .progress(context.progress())
            .run(checkpoint.network())?;
        let mut advice = String::new();
        if let Some(folder) = &self.out
            && context
                .saved(neurogeom_io::write_recording(folder, &simulated.population().sessions()[0]))
        {
            let width = rounded(steps_per_bin as f64 * timing.dt());
            advice = format!(
                "To choose times in {}, give the other commands ‹time-axis {},{width}›",
                folder.display(),
                timing.start()
            );
        }
        Ok(SimulateJobReport { simulated, advice })
    }
}

/// Drops the rounding error of a product of decimals.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e12).round() / 1e12
}
