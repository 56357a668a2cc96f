//! `dynamics`

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use neurogeom_rnn::Checkpoint;
use neurogeom_rnn::analysis::{Portrait, PortraitReport};

use super::kept::Saved;
use crate::Result;
use crate::jobs::{Compute, Context, Given, Job, Seed};
use crate::options::Item;

/// A value for each input channel, written `A,B` on the command line.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ConstantInput(Vec<f64>);

impl<const N: usize> From<[f64; N]> for ConstantInput {
    fn from(values: [f64; N]) -> Self {
        Self(values.into())
    }
}

impl From<Vec<f64>> for ConstantInput {
    fn from(values: Vec<f64>) -> Self {
        Self(values)
    }
}

impl FromStr for ConstantInput {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let values: Result<_, _> = text.split(',').map(|value| value.trim().parse()).collect();
        values
            .map(Self)
            .map_err(|_| "expected a number for each input channel, with commas between them")
    }
}

impl Item for ConstantInput {
    const FORM: &'static str = "numbers";

    fn from_given(given: Given) -> Result<Self, String> {
        let values = match given {
            Given::List(items) => items
                .into_iter()
                .map(|item| f64::from_given(item).ok())
                .collect::<Option<_>>()
                .map(Self),
            other => other.into_text().and_then(|text| text.parse().ok()),
        };
        values.ok_or_else(|| "a number for each input channel".into())
    }
}

options! {
    /// Find where a network comes to rest: its fixed points, slow points and flow
    ///
    /// The search starts from the states that the network visits on its task, without noise. A chain of slow points is
    /// a line attractor, and is drawn as a line. A low-rank network is analysed in its latent variables.
    #[command(after_help = "Example:\n  neurogeom dynamics context.safetensors --input 0,0,1,0 --plot dynamics.svg")]
    pub struct DynamicsJob {
        /// A network saved by `neurogeom train` or `neurogeom fit-network`
        #[arg(value_name = "NETWORK")]
        network: PathBuf,

        /// The checkpoint of a [`TrainJob`](crate::jobs::TrainJob), in place of a file. It is no part of the
        /// job's description.
        #[arg(skip)]
        #[serde(skip)]
        data: Option<Arc<Checkpoint>>,

        /// Hold the input channels at these values (repeatable; default: all at 0)
        #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
        input: Vec<ConstantInput>,

        /// The starts of the search under each input
        #[arg(long, value_name = "N")]
        starts: usize = 400,

        /// A state is slow if in one time constant it moves less than this share of the trajectories' radius
        #[arg(long, value_name = "SHARE")]
        slow: f64 = 0.02,

        /// Sort each area of a low-rank network into so many populations, and give their gains
        #[arg(long, value_name = "N")]
        populations: usize = 1,
    }
    groups {
        random: Seed,
    }
}

impl DynamicsJob {
    /// The job for the network saved at `path`.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        Self { network: path.into(), ..Self::default() }
    }

    /// The job for the checkpoint of a [`TrainJob`](crate::jobs::TrainJob).
    pub fn of_checkpoint(checkpoint: Checkpoint) -> Self {
        Self { data: Some(Arc::new(checkpoint)), ..Self::default() }
    }
}

impl Job for DynamicsJob {
    const NAME: &'static str = "dynamics";
    const STEPS: &'static str = "starts";
}

impl Compute for DynamicsJob {
    type Report = PortraitReport;

    fn compute(&self, context: &Context) -> Result<PortraitReport> {
        let Saved { checkpoint, task } = Saved::open(&self.network, self.data.as_deref())?;
        let mut inputs: Vec<Vec<f64>> = self.input.iter().map(|input| input.0.clone()).collect();
        // A flat list from Python arrives as one number after another.
        let channels = checkpoint.network().input_count();
        if inputs.len() == channels && channels > 1 && inputs.iter().all(|input| input.len() == 1) {
            inputs = vec![inputs.concat()];
        }
        if let Some(input) = inputs.iter().find(|input| input.len() != channels) {
            refuse!(
                Options: "‹input› needs a value for each of the network's {channels} channels, not {}", input.len()
            );
        }
        let mut portrait = inputs.into_iter().fold(Portrait::new(), Portrait::input);
        portrait = task.into_iter().fold(portrait, Portrait::along);
        Ok(portrait
            .starts(self.starts)
            .slow(self.slow)
            .populations(self.populations)
            .seed(self.random.seed)
            .progress(context.progress())
            .run(checkpoint.network())?)
    }
}
