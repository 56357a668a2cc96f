//! Liu et al.: learning a task makes a sensory population more redundant, without making a part of it less informative.

mod sessions;
mod stages;
mod tasks;

use neurogeom_examples::{Result, Study, exit_code, say};
use neurogeom_info::Fisher;

/// The strength of the task prior after learning. Before it, it is 0.
const LEARNT: f64 = 0.08;

/// Of each model that is compared with another. With four, no test between them could reach p = 0.01.
const SIMULATIONS: u64 = 10;

/// The size of the subsets in the paper's model figures.
const UNITS: usize = 32;

/// The information in subsets of `units`, pooled over the contrasts.
fn fisher(contrasts: &[f64], units: usize) -> Fisher {
    let mut fisher = Fisher::of("contrast");
    for &contrast in contrasts {
        fisher = fisher.pair(-contrast, contrast, 2.0 * contrast);
    }
    fisher.subset_size(units).subsets(128)
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let mut study = Study::new("Liu et al., the sampling model");
    if let Some(recording) = study.recording(["the stimulus, with two values"])? {
        let fisher = Fisher::of(&recording.variables[0]);
        say!("{}", fisher.run(&recording.activity(1)?)?);
        return Ok(());
    }
    study.begin("All data are simulated.")?;
    let mut panels = sessions::test(&mut study)?;
    panels.extend(stages::test(&mut study)?);
    panels.push(tasks::test(&mut study)?);
    study.draw("redundancy", panels)?;
    study.finish()
}
