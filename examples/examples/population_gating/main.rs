//! Barbosa et al.: context selects a stimulus by turning down the gain of a population of units.

mod one_area;
mod two_areas;

use neurogeom_core::axes::{OutputGating, subpopulations};
use neurogeom_examples::{Result, Study, UserRecording, exit_code};
use neurogeom_rnn::Readout;

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let mut study = Study::new("Barbosa et al., low-rank networks on context-dependent go/no-go");
    if let Some(recording) = study.recording(["the context", "the decision"])? {
        return in_recording(&recording);
    }
    study.start("All data are simulated.")?;
    let (a1, states) = one_area::engineered_a1(&study, Readout::States)?;
    let panels = [
        one_area::trained(&mut study)?,
        one_area::axes(&study, &a1, &states)?,
        one_area::gating(&mut study, &a1, &states)?,
        two_areas::communication(&mut study)?,
    ];
    study.figure("population_gating", &panels)?;
    study.finish()
}

/// Finds the populations in the first half of the window, and their gating in the second.
fn in_recording(recording: &UserRecording<2>) -> Result {
    let ((spikes, window), [context, decision]) = (recording.spikes()?, &recording.variables);
    let halves = window.bins(window.duration() / 2.0, window.duration() / 2.0)?;
    let groups = subpopulations(&spikes.count(halves[0])?, context, 0.05)?;
    println!("{}", OutputGating::of(decision).run(&spikes.count(halves[1])?, &groups)?);
    Ok(())
}
