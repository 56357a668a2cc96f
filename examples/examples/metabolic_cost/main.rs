//! Stroud et al.: noise and a cost on activity make a network suppress what its task does not need.

mod claims;
mod grid;
mod grid_claims;
mod lab;
mod measures;
mod panels;
mod plan;
mod recording;
mod two_units;

use grid::Trained;
use measures::Results;
use neurogeom_examples::{Result, Study, exit_code};
use plan::Options;
use two_units::TwoUnits;

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let (mut study, options) =
        Study::with_options::<Options>("Stroud et al., networks trained on colour XOR shape");
    if let Some(recording) =
        study.recording(["the colour", "the shape", "the irrelevant feature"])?
    {
        return recording::analyse(&recording, study.size(2, 100, 1000));
    }
    let plan = options.plan(&study)?;
    let trained = Trained::of(&plan)?;
    if let Some(shard) = plan.sharding.shard() {
        let name = format!("metabolic_cost-{}-of-{}.json", shard.number(), shard.count());
        return study.save(&name, &serde_json::to_string(&shard)?);
    }
    let lab = plan.lab;
    let results = Results::of(lab, &trained)?;
    study.begin(&format!("All data are simulated, in steps of {} ms.", lab.dt * 1000.0))?;
    claims::regimes(&mut study, &results);
    claims::one_network(&mut study, lab, &results)?;
    claims::learning(&mut study, &results);
    claims::strengths(&mut study, &results);
    claims::silence(&mut study, &results);
    if plan.is_named_only {
        return study.finish();
    }
    claims::variants(&mut study, &results);
    grid_claims::decoding(&mut study, &results);
    grid_claims::strengths(&mut study, &results)?;
    grid_claims::silence(&mut study, &results);
    let two_units = TwoUnits::train(&study, lab)?;
    two_units.claims(&mut study)?;

    let mut figures = panels::regimes(lab, &results)?;
    figures.extend(panels::learning(&results));
    figures.extend(panels::strengths(&results)?);
    figures.extend(two_units.panels(lab)?);
    figures.extend(panels::silence(&results));
    study.draw("metabolic_cost", figures)?;
    study.finish()
}
