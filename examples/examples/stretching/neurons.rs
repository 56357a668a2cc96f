//! Simulated spike trains for 4 × 4 stimuli in two tasks.

use neurogeom_core::rand::RngExt;
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table};
use neurogeom_examples::Result;
use neurogeom_spike::{Span, SpikeTrain};
use neurogeom_stats::Streams;

/// Each task is named after the feature that it makes relevant.
pub(crate) const FEATURES: [&str; 2] = ["motion", "colour"];
pub(crate) const LEVELS: [f64; 4] = [-90.0, -30.0, 30.0, 90.0];
/// The response lasts this long from stimulus onset, with as long a baseline on each side.
pub(crate) const RESPONSE: f64 = 0.25;
const BASELINE_RATE: f64 = 40.0;
/// The shape of the gamma-distributed intervals: a coefficient of variation of ½.
const REGULARITY: f64 = 4.0;

#[derive(Clone, Copy)]
pub(crate) enum Code {
    /// The stimulus sets how many spikes there are.
    Rate,
    /// It moves spikes between the halves of the response, and leaves their expected number alone.
    Timing,
}

/// An area whose units, together, give `motion_weights` of their signal to motion in each task.
pub(crate) fn simulate(
    code: Code,
    motion_weights: [f64; 2],
    (units, repeats): (usize, usize),
    seed: u64,
) -> Result<SpikeRecording> {
    let design: Vec<(usize, [f64; 2])> =
        (0..32 * repeats).map(|at| (at / 16 % 2, [LEVELS[at % 4], LEVELS[at / 4 % 4]])).collect();
    let mut spikes = Vec::new();
    for unit in 0..units {
        let rng = &mut Streams::new(seed, "units").draw(unit);
        let (sin, cos) = rng.random_range(0.0..std::f64::consts::TAU).sin_cos();
        for (trial, &(task, [motion, colour])) in design.iter().enumerate() {
            let weight = motion_weights[task];
            let drive =
                0.6 * (cos * weight.sqrt() * motion + sin * (1.0 - weight).sqrt() * colour) / 90.0;
            let late = match code {
                Code::Rate => drive,
                Code::Timing => -drive,
            };
            let gains = [1.0, 1.0, 1.0 + drive, 1.0 + late, 1.0, 1.0];
            let steady = SpikeTrain::gamma(
                BASELINE_RATE * RESPONSE / 2.0,
                REGULARITY,
                Span::new(0.0, gains.iter().sum())?,
                rng,
            )?;
            spikes.extend(steady.times().iter().map(|&time| Spike {
                trial,
                unit,
                time: warp(time, &gains),
            }));
        }
    }
    let trials = Table::new()
        .with("task", design.iter().map(|trial| FEATURES[trial.0]))?
        .with("motion", design.iter().map(|trial| trial.1[0]))?
        .with("colour", design.iter().map(|trial| trial.1[1]))?;
    Ok(SpikeSession::new(&spikes, units, trials)?.into())
}

/// Time rescaling: the clock of a steady train runs `gains` times faster in each half response.
fn warp(mut steady: f64, gains: &[f64]) -> f64 {
    let mut time = -RESPONSE;
    for gain in gains {
        time += (steady / gain).clamp(0.0, 1.0) * RESPONSE / 2.0;
        steady -= gain;
    }
    time
}
