//! `neurogeom train`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use neurogeom_rnn::{Checkpoint, Error, Simulation};
use serde_json::json;

use super::Run;
use super::train_recipe::{Recipe, Settings};
use crate::args::{Common, output_file};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::{plot, progress};

const FRESH_TRIALS: usize = 576;
const BETWEEN_SAVES: Duration = Duration::from_secs(10);

/// Train a recurrent network on a task
///
/// The defaults of xor and go-nogo are those of Stroud et al. and Barbosa et al.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom train xor --dt 0.01 --out xor.safetensors --plot loss.svg"
)]
pub(crate) struct Args {
    #[command(flatten)]
    #[serde(flatten)]
    recipe: Recipe,

    /// Updates in all, counting those before --resume [default: 400 for go-nogo, else 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    iterations: Option<u32>,

    /// Go on from a saved network, with its task, options and seed
    #[arg(long, value_name = "FILE", conflicts_with_all = ["recipe", "seed"])]
    resume: Option<PathBuf>,

    /// Save the network here, every 10 seconds and at the end
    #[arg(long, value_name = "FILE.safetensors", value_parser = output_file("safetensors"))]
    out: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

impl Run for Args {
    const NAME: &'static str = "train";
    const EXPORT: Export = Export::LOSS;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        Vec::new()
    }

    fn out(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    fn run(&self, _warnings: &mut Warnings) -> Result<Outcome> {
        let (settings, start) = match &self.resume {
            Some(path) => Settings::load(path)?,
            None => self
                .recipe
                .completed(self.common.seed)
                .and_then(|settings| settings.start().map(|start| (settings, start)))?,
        };
        let iterations =
            self.iterations.map_or(settings.default_iterations(), |count| count as usize);
        ensure!(
            iterations > start.losses().len(),
            "the network has had {} updates already; ask for more with --iterations",
            start.losses().len()
        );
        let save = |state: &Checkpoint| self.out.iter().try_for_each(|path| state.save(path));
        let mut saved = Instant::now();
        let result = settings
            .training()
            .iterations(iterations)
            .progress(progress::bar("updates"))
            .resume(start, |state| {
                if saved.elapsed() > BETWEEN_SAVES {
                    save(state)?;
                    saved = Instant::now();
                }
                Ok(())
            });
        if let (Err(error @ Error::Diverged { last_good: Some(state), .. }), Some(path)) =
            (&result, &self.out)
        {
            // An untrained network is not worth replacing an earlier file with.
            if !state.losses().is_empty() {
                save(state)?;
                bail!("{error}. The last good state is in {}", path.display());
            }
        }
        let trained = result?;
        save(&trained)?;
        let accuracy = Simulation::of(settings.task())
            .trials(FRESH_TRIALS)
            .seed(settings.seed())
            .accuracy(trained.network())?;
        let losses = trained.losses();
        Ok(Outcome {
            text: format!(
                "Loss from {:.4} to {:.4} in {iterations} updates\nAccuracy {accuracy:.3} on {FRESH_TRIALS} fresh trials",
                losses[0],
                losses[iterations - 1]
            ),
            json: json!({ "seed": settings.seed(), "accuracy": accuracy, "loss": losses, "settings": settings }),
            figure: self.common.figure(|| plot::loss(losses))?,
        })
    }
}
