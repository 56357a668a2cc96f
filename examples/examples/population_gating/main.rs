//! Barbosa et al.: context selects a stimulus by turning down the gain of a population of units.

mod one_area;
mod two_areas;

use neurogeom_examples::{Result, Study};
use neurogeom_rnn::Readout;

fn main() -> Result {
    let mut study =
        Study::start("Barbosa et al., low-rank networks on context-dependent go/no-go")?;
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
