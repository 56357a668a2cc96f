//! The paper's settings, and how a network is trained and recorded.

use std::ops::Range;

use neurogeom_core::Population;
use neurogeom_examples::Result;
use neurogeom_rnn::task::Xor;
use neurogeom_rnn::{Architecture, Network, Noise, Simulation, Training};

pub(crate) const NOISES: [f64; 5] = [0.01, 0.1325, 0.255, 0.3775, 0.5];
pub(crate) const COSTS: [f64; 5] = [0.0005, 0.012875, 0.02525, 0.037625, 0.05];

/// The paper's three regimes.
pub(crate) const LOW: Setting = Setting { noise: NOISES[0], cost: COSTS[0] };
pub(crate) const NOISY: Setting = Setting { noise: NOISES[4], cost: COSTS[0] };
pub(crate) const MEDIUM: Setting = Setting { noise: NOISES[2], cost: COSTS[2] };
pub(crate) const REGIMES: [(&str, Setting); 3] =
    [("low", LOW), ("noisy", NOISY), ("medium", MEDIUM)];

/// The periods of a trial, in bins of 100 ms. Shape and width come on together, and colour stays on.
pub(crate) const FIXATION: Range<usize> = 0..5;
pub(crate) const COLOUR_PERIOD: Range<usize> = 5..10;
pub(crate) const SHAPE_PERIOD: Range<usize> = 10..15;

/// Ten of each of the eight conditions.
const TRIALS: usize = 80;

/// The noise σ, and the cost λ on rates.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Setting {
    pub noise: f64,
    pub cost: f64,
}

impl Setting {
    pub(crate) fn is_named(self) -> bool {
        REGIMES.iter().any(|(_, setting)| *setting == self)
    }

    pub(crate) fn architecture(self, units: usize) -> Architecture {
        Architecture::full_rank(6, units, 2).noise(Noise::Diffusion(self.noise))
    }
}

/// The size of the study.
#[derive(Clone, Copy)]
pub(crate) struct Lab {
    pub dt: f64,
    pub iterations: usize,
    /// The accuracy from which a network has learnt.
    pub criterion: f64,
}

impl Lab {
    pub(crate) fn task(self) -> Xor {
        Xor::new().dt(self.dt)
    }

    pub(crate) fn training(self, setting: Setting) -> Training {
        Training::of(self.task()).rate_cost(setting.cost).iterations(self.iterations)
    }

    /// Fresh trials, averaged in bins of `width` seconds.
    pub(crate) fn simulation(self, width: f64) -> Simulation {
        Simulation::of(self.task()).trials(TRIALS).steps_per_bin((width / self.dt).round() as usize)
    }

    /// The rates in the last 10 ms of every 100 ms. Longer bins would average away the noise under study.
    pub(crate) fn record(self, network: &Network, seed: u64) -> Result<Population> {
        let simulated = self.simulation(0.01).seed(seed).run(network)?;
        let times = simulated.population().times().ok_or("the simulation has no times")?;
        let kept: Vec<_> = times.iter().skip(9).step_by(10).copied().collect();
        Ok(simulated.population().rebin(&kept)?)
    }
}

/// One time bin of a recording.
pub(crate) fn at_bin(population: &Population, bin: usize) -> Result<Population> {
    let times = population.times().ok_or("the recording has no times")?;
    Ok(population.rebin(&[times[bin]])?)
}
