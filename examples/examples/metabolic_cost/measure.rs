//! Training one network, and what the paper measures in it.

use neurogeom_core::axes::Encoding;
use neurogeom_core::time::{TimeCourse, psth};
use neurogeom_core::{Decoding, Geometry, Matrix, Population, Window};
use neurogeom_examples::{Result, UserRecording, mean};
use neurogeom_rnn::task::Xor;
use neurogeom_rnn::{Architecture, Loading, Network, Noise, Simulation, Training, Weights};

/// Bins of [`Lab::record`]: colour alone is on, then all three features, then the response is due.
pub(crate) const EARLY: std::ops::Range<usize> = 5..10;
pub(crate) const LATE: std::ops::Range<usize> = 10..15;

#[derive(Clone, Copy)]
pub(crate) struct Lab {
    pub dt: f64,
    pub iterations: usize,
}

/// A network before and after learning.
pub(crate) struct Learner {
    pub before: Network,
    pub after: Network,
}

/// The code at the end of the stimulus.
pub(crate) struct Code {
    pub relevant: f64,
    pub irrelevant: f64,
    pub overlap: f64,
}

/// The noise, and the cost on rates.
pub(crate) type Setting = (f64, f64);

pub(crate) fn plan(units: usize) -> Architecture {
    Architecture::full_rank(6, units, 2)
}

pub(crate) fn untrained(plan: Architecture, (noise, _): Setting, seed: u64) -> Result<Network> {
    Ok(plan.noise(Noise::Diffusion(noise)).seed(seed).build()?)
}

impl Lab {
    pub(crate) fn task(self) -> Xor {
        Xor::new().dt(self.dt)
    }

    pub(crate) fn train(self, plan: Architecture, setting: Setting, seed: u64) -> Result<Learner> {
        let before = untrained(plan, setting, seed)?;
        let trained = Training::of(self.task())
            .rate_cost(setting.1)
            .iterations(self.iterations)
            .seed(seed)
            .run(&before)?;
        Ok(Learner { before, after: trained.network().clone() })
    }

    /// The rates in the last 10 ms of every 100 ms. Longer bins would average away the noise under study.
    pub(crate) fn record(self, network: &Network) -> Result<Population> {
        let simulated = Simulation::of(self.task())
            .trials(160)
            .steps_per_bin((0.01 / self.dt).round() as usize)
            .run(network)?;
        let bins: Vec<Window> = simulated
            .population()
            .times()
            .into_iter()
            .flatten()
            .skip(9)
            .step_by(10)
            .copied()
            .collect();
        Ok(simulated.population().rebin(&bins)?)
    }

    /// The size of the mean rates while colour alone is on.
    pub(crate) fn early_magnitude(self, network: &Network) -> Result<f64> {
        Ok(mean(magnitude(&self.record(network)?)?[EARLY].to_vec()))
    }
}

pub(crate) fn decoding(population: &Population, label: &str, nulls: usize) -> Result<TimeCourse> {
    Ok(Decoding::of(label).z_score(false).nulls(nulls).run(population)?.accuracy().clone())
}

pub(crate) fn magnitude(population: &Population) -> Result<Vec<f64>> {
    Ok(psth(population, ["colour", "shape", "width"])?.rate_magnitude())
}

fn end_of_stimulus(population: &Population) -> Result<Population> {
    Ok(population.rebin(&[population.times().ok_or("no times")?[LATE.end - 1]])?)
}

/// Decoders trained on two of each side's four conditions, and tested on the others.
pub(crate) fn cross_generalized(population: &Population) -> Result<[f64; 2]> {
    let report = Geometry::by(["colour", "shape", "width"])
        .z_score(false)
        .ccgp_training(2)
        .nulls(0)
        .run(&end_of_stimulus(population)?)?;
    let score = |name| {
        report.named(name).map(|dichotomy| dichotomy.ccgp().value()).ok_or("no such dichotomy")
    };
    Ok([score("colour XOR shape")?, score("width")?])
}

pub(crate) fn code(population: &Population) -> Result<Code> {
    let report =
        Encoding::by(["colour", "shape", "width", "xor"]).run(&end_of_stimulus(population)?)?;
    let (xor, width) = (report.vector("xor")?, report.vector("width")?);
    Ok(Code {
        relevant: xor.strength(),
        irrelevant: width.strength(),
        overlap: xor.overlap(width)?,
    })
}

pub(crate) fn negative_colour_weights(network: &Network) -> Result<f64> {
    let weights =
        [network.loading(Loading::Input(0))?, network.loading(Loading::Input(1))?].concat();
    Ok(mean(weights.iter().map(|&weight| f64::from(weight < 0.0))))
}

/// The 14 networks in which another pair of the six inputs stands for colour.
pub(crate) fn shuffled_inputs(network: &Network) -> Result<Vec<Network>> {
    let weights = network.weights(Weights::Input);
    let pairs = (0..6).flat_map(|first| (first + 1..6).map(move |second| [first, second])).skip(1);
    let shuffled = |pair: [usize; 2]| -> Matrix {
        weights.select_columns(
            &pair
                .into_iter()
                .chain((0..6).filter(|input| !pair.contains(input)))
                .collect::<Vec<_>>(),
        )
    };
    Ok(pairs
        .map(|pair| network.clone().with_weights(Weights::Input, &shuffled(pair)))
        .collect::<Result<_, _>>()?)
}

/// The decoding of each feature and of XOR through a recording, and their cross-generalized decoding.
pub(crate) fn in_recording(recording: &UserRecording<3>, nulls: usize) -> Result {
    let (features, activity) = (&recording.variables, recording.activity(10)?);
    let first = |feature: &String| -> Result<_> {
        match &activity.sessions()[0].trials().levels(feature)?[..] {
            [first, _] => Ok(Some(first.clone())),
            _ => Err(format!("`{feature}` must have two values; choose them with --where").into()),
        }
    };
    let (colour, shape, _) = (first(&features[0])?, first(&features[1])?, first(&features[2])?);
    let activity = activity.with_trial_variable("XOR", |trial| {
        (trial.get(&features[0]) == colour.as_ref()) != (trial.get(&features[1]) == shape.as_ref())
    })?;
    for label in features.iter().map(String::as_str).chain(["XOR"]) {
        println!("{}\n", Decoding::of(label).nulls(nulls).run(&activity)?);
    }
    println!("{}", Geometry::by(features).ccgp_training(2).nulls(0).run(&activity)?);
    Ok(())
}
