//! `neurogeom simulate`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use neurogeom_core::{Matrix, Window};
use neurogeom_rnn::{Readout, Simulation, Task};
use serde_json::json;

use super::Run;
use super::train_recipe::Settings;
use crate::args::Common;
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::{plot, progress};

/// Record a trained network on fresh trials
///
/// Writes a folder that the other commands read.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom simulate xor.safetensors --trials 400 --out recording/"
)]
pub(crate) struct Args {
    /// A network saved by `neurogeom train`
    input: PathBuf,

    /// The number of trials
    #[arg(long, value_name = "N", default_value_t = 400)]
    trials: usize,

    /// Write the recording into this new folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// The width of a time bin, in seconds [default: the least that gives at most 20 equal bins]
    #[arg(long, value_name = "WIDTH", allow_hyphen_values = true)]
    bin: Option<f64>,

    /// Record the sub-threshold states instead of the rates
    #[arg(long)]
    states: bool,

    /// Hold these units, counted from 0, at zero
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    silence: Vec<usize>,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

impl Run for Args {
    const NAME: &'static str = "simulate";
    const EXPORT: Export = Export::SUMMARY;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        [&self.input].into_iter().chain(&self.out).map(PathBuf::as_path).collect()
    }

    fn run(&self, _warnings: &mut Warnings) -> Result<Outcome> {
        let (settings, checkpoint) = Settings::load(&self.input)?;
        let timing = settings.task().timing()?;
        let (steps, dt) = (timing.steps(), timing.dt());
        let default =
            (steps.div_ceil(20)..steps).find(|&size| steps.is_multiple_of(size)).unwrap_or(steps);
        let size = self.bin.map_or(default, |width| (width / dt).round() as usize);
        let width = rounded(size as f64 * dt);
        ensure!(
            steps.is_multiple_of(size)
                && self.bin.is_none_or(|asked| (asked - width).abs() < 1e-6 * dt),
            "--bin must cut the trial's {steps} steps of {dt} s into equal bins, as {} does",
            rounded(default as f64 * dt)
        );
        let simulated = Simulation::of(settings.task())
            .trials(self.trials)
            .steps_per_bin(size)
            .record(if self.states { Readout::States } else { Readout::Rates })
            .silence(self.silence.iter().copied())
            .seed(self.common.seed)
            .progress(progress::bar("trials"))
            .run(checkpoint.network())?;
        let (population, accuracy) = (simulated.population(), simulated.accuracy());
        let (session, times) = (&population.sessions()[0], population.times().unwrap_or_default());
        let mut text = format!(
            "{} trials of {} units in {} bins; accuracy {accuracy:.3}",
            self.trials,
            session.unit_count(),
            times.len()
        );
        if let Some(folder) = &self.out {
            neurogeom_io::write_recording(folder, session)?;
            text += &format!(
                "\nTo choose times in {}, give the other commands --time-axis {},{width}",
                folder.display(),
                timing.start()
            );
        }
        let size = |bin: &Matrix| {
            (bin.as_slice().iter().map(|value| value * value).sum::<f64>()
                / bin.as_slice().len() as f64)
                .sqrt()
        };
        Ok(Outcome {
            text,
            json: json!({ "accuracy": accuracy, "trials": self.trials, "units": session.unit_count(), "times": times }),
            figure: self.common.figure(|| {
                plot::mean_activity(
                    &times.iter().map(Window::centre).collect::<Vec<_>>(),
                    &session.bins().iter().map(size).collect::<Vec<_>>(),
                )
            })?,
        })
    }
}

/// Drops the rounding error of a product of decimals.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e12).round() / 1e12
}
