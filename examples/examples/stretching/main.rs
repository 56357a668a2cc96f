//! Zhang et al.: a task stretches the stimulus dimension that it makes relevant, in brains and in a network.

mod areas;
mod model;
mod movies;
mod neurons;
mod stretch;
mod vision;

use std::path::PathBuf;

use neurogeom_examples::{Result, Study, exit_code};

use crate::vision::FrontEnd;

#[derive(clap::Args)]
struct Options {
    /// torchvision's VGG-16 weights as safetensors [default: a small fixed front end]
    #[arg(long, value_name = "FILE")]
    vgg: Option<PathBuf>,

    /// The movies' frames per second [default: 6, or 60 with --full]
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..=240))]
    frame_rate: Option<u32>,
}

fn main() -> std::process::ExitCode {
    // candle walks the unrolled network recursively, and long movies overflow the main thread's stack.
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(|| exit_code(run));
    thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(std::process::ExitCode::FAILURE)
}

fn run() -> Result {
    let (mut study, options) = Study::with_options::<Options>("Zhang et al., adaptive stretching");
    let roles = [
        "the task in which the first feature is relevant, as VAR=VALUE",
        "that feature",
        "the other feature",
    ];
    if let Some(recording) = study.recording(roles)? {
        return areas::in_recording(&recording);
    }
    let front_end = FrontEnd::new(options.vgg.as_deref())?;
    study.start(&format!("All data are simulated. The network sees through {front_end}."))?;
    let timing = areas::timing_against_rate(&mut study)?;
    let (brain, areas) = areas::stretching(&mut study)?;
    let frame_rate = options.frame_rate.unwrap_or(study.size(2, 6, 60));
    let layers = model::layers(&mut study, &front_end, frame_rate)?;
    let panels = [
        timing,
        brain,
        stretch::by_layer(&mut study, &layers)?,
        stretch::alignment(&mut study, &layers, &areas)?,
    ];
    study.figure("stretching", &panels)?;
    study.finish()
}
