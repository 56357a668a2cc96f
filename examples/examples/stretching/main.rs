//! Zhang et al.: a task stretches the stimulus dimension that it makes relevant, in brains and in a network.

mod areas;
mod authors;
mod layers;
mod model;
mod movies;
mod neurons;
mod recording;
mod trials;
mod vision;

use std::path::PathBuf;

use neurogeom_examples::deep::exit_code;
use neurogeom_examples::{Result, Study};

use crate::vision::FrontEnd;

#[derive(clap::Args)]
struct Options {
    /// A folder with the model.safetensors of timm's resnet18 [default: download it once, and cache it]
    #[arg(long, value_name = "FOLDER")]
    resnet: Option<PathBuf>,

    /// See through torchvision's VGG-16 instead, from its weights as safetensors
    #[arg(long, value_name = "FILE", conflicts_with = "resnet")]
    vgg: Option<PathBuf>,

    /// The movies' frames per second
    #[arg(long, default_value_t = 6, value_parser = clap::value_parser!(u32).range(2..=240))]
    frame_rate: u32,

    /// Analyse the authors' stored matrices instead: a folder with rdms.npy, rdms.csv and conditions.csv
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["resnet", "vgg", "recording"])]
    rdms: Option<PathBuf>,
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    // candle walks the unrolled network recursively, and long movies overflow the usual stack.
    let pool = rayon::ThreadPoolBuilder::new().stack_size(1 << 28).build()?;
    pool.install(study)
}

fn study() -> Result {
    let (mut study, options) = Study::with_options::<Options>("Zhang et al., adaptive stretching");
    let roles = [
        "the task in which the first feature is relevant, as VAR=VALUE",
        "that feature",
        "the other feature",
    ];
    if let Some(recording) = study.recording(roles)? {
        return recording::analyse(&recording);
    }
    if let Some(folder) = &options.rdms {
        let panels = authors::test(&mut study, folder)?;
        study.draw("stretching-authors", panels)?;
        return study.finish();
    }
    let front_end = FrontEnd::new(options.resnet.as_deref(), options.vgg.as_deref())?;
    study.begin(&format!("All data are simulated. The network sees through {front_end}."))?;
    let mut panels = vec![areas::timing_against_rate(&mut study)?];
    let areas = areas::simulate_all(&study)?;
    panels.extend(areas::stretching(&mut study, &areas)?);
    panels.extend(layers::test(&mut study, &front_end, options.frame_rate, &areas)?);
    study.draw("stretching", panels)?;
    study.finish()
}
