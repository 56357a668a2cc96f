//! Bernardi et al.: a code can keep several variables abstract and still separate almost any dichotomy.

mod cube;
mod digits;
mod handwriting;
mod learners;
mod probe;
mod reversal;
mod task;

use std::path::PathBuf;

use neurogeom_core::Geometry;
use neurogeom_examples::deep::exit_code;
use neurogeom_examples::{Result, Study, say};

#[derive(clap::Args)]
struct Options {
    /// An .npz file with `images` (n × 28 × 28, from 0 to 255) and `labels` [default: generated digits]
    #[arg(long, value_name = "FILE")]
    mnist: Option<PathBuf>,
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let (mut study, options) =
        Study::with_options::<Options>("Bernardi et al., the geometry of abstraction");
    if let Some(recording) = study.recording(["the context", "the value", "the action"])? {
        let geometry = Geometry::by(&recording.variables)
            .skip_empty_conditions(true)
            .nulls(study.size(2, 100, 1000));
        say!("{}", geometry.run(&recording.activity(1)?)?);
        return Ok(());
    }
    let (digits, data) = match &options.mnist {
        Some(path) => {
            (handwriting::read(path)?, "The digits are from your file; all else is simulated.")
        }
        None => (
            handwriting::generate(study.size(160, 4000, 4000), study.seed(0)),
            "All data are simulated, the digits too.",
        ),
    };
    study.begin(data)?;
    let mut panels = cube::trade_off(&mut study)?;
    panels.extend(digits::parity_and_magnitude(&mut study, &digits)?);
    panels.extend(reversal::learning(&mut study)?);
    panels.extend(reversal::switch_rate(&mut study)?);
    study.draw("abstraction", panels)?;
    study.finish()
}
