//! Labels that mean nothing, laid over a real recording, which drifts.

use neurogeom::Result;
use neurogeom::prelude::*;
use neurogeom::rand::RngExt;
use neurogeom::stats::Streams;

use crate::support::real_data;

const SETS: u64 = 50;
const AREAS: [&str; 4] = ["VISp", "VISam", "MD", "PL"];

fn sham_labels(trials: usize, in_blocks: bool, seed: u64) -> Vec<bool> {
    let mut rng = Streams::new(seed, "sham").draw(0);
    let mut labels = Vec::new();
    let mut label: bool = rng.random();
    while labels.len() < trials {
        let length = if in_blocks { rng.random_range(15..=90) } else { 1 };
        labels.extend(vec![label; length]);
        label = if in_blocks { !label } else { rng.random() };
    }
    labels
}

#[test]
fn real_sham_labels_are_rarely_significant() -> Result<()> {
    let Some(folder) = real_data("steinmetz-visual") else { return Ok(()) };
    let all = Input::file(folder).population(&Default::default())?.0.sum_bins();
    for in_blocks in [true, false] {
        let mut significant = 0;
        for (area, first_seed) in AREAS.into_iter().zip((0..).step_by(SETS as usize)) {
            let population = all.select_units("area", [area])?;
            for seed in first_seed..first_seed + SETS {
                let labels = sham_labels(population.trial_count(), in_blocks, seed);
                let labelled = population
                    .clone()
                    .with_trial_variable("sham", |trial| labels[trial.index()])?;
                let report =
                    Decoding::of("sham").decoder(Ridge::new()).seed(seed).run(&labelled)?;
                significant += u64::from(report.accuracy().p().is_some_and(|p| p[0] <= 0.05));
            }
        }
        let rate = significant as f64 / (SETS as f64 * AREAS.len() as f64);
        println!("in blocks: {in_blocks}; false positives: {rate}");
        assert!(rate <= 0.08, "in blocks: {in_blocks}; false positives: {rate}");
    }
    Ok(())
}
