//! Barbosa et al.: context selects a stimulus by turning down the gain of a population of units.

mod one_area;
mod rats;
mod trained;
mod two_areas;

use neurogeom_core::axes::{OutputGating, subpopulations};
use neurogeom_examples::{Result, Study, UserRecording, exit_code, say};

/// Every choice in this study was made on seeds under 200.
const FIRST_SEED: u64 = 300;

#[derive(clap::Args)]
struct Options {
    /// Test the findings on the error trials of the paper's own rats, in this folder
    #[arg(long, value_name = "PATH", conflicts_with = "recording")]
    rats: Option<std::path::PathBuf>,
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let (mut study, options) =
        Study::with_options::<Options>("Barbosa et al., context-dependent go/no-go");
    if let Some(folder) = options.rats {
        rats::test(&mut study, &folder)?;
        return study.finish();
    }
    if let Some(recording) = study.recording(["the context", "the decision"])? {
        return in_recording(&recording);
    }
    let seeds = study.seed(FIRST_SEED)..study.seed(FIRST_SEED + study.size(1, 5, 5));
    study.begin(&format!(
        "All data are simulated: {} networks of each kind.",
        seeds.clone().count()
    ))?;
    let mut panels = one_area::test(&mut study, seeds.clone())?;
    panels.extend(two_areas::test(&mut study, seeds)?);
    study.draw("population_gating", panels)?;
    study.finish()
}

/// Finds the populations in the first half of the window, and their gating in the second.
fn in_recording(recording: &UserRecording<2>) -> Result {
    let ((spikes, window), [context, decision]) = (recording.spikes()?, &recording.variables);
    let halves = window.bins(window.duration() / 2.0, window.duration() / 2.0)?;
    let groups = subpopulations(&spikes.count(halves[0])?, context, 0.05)?;
    say!("{}", OutputGating::of(decision).run(&spikes.count(halves[1])?, &groups)?);
    Ok(())
}
