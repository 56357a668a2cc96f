//! What the paper measures in each network, before and after learning.

use std::ops::Range;

use neurogeom_core::axes::{CodingVector, Encoding};
use neurogeom_core::{Decoding, Geometry, Population};
use neurogeom_examples::{Result, mean};
use neurogeom_rnn::{Loading, Network, Simulation, Weights};
use rayon::prelude::*;

use crate::grid::{Cell, Learner, Trained};
use crate::lab::{COLOUR_PERIOD, Lab, SHAPE_PERIOD, Setting, at_bin};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feature {
    Xor,
    Colour,
    Width,
    Shape,
}

impl Feature {
    pub(crate) const ALL: [Self; 4] = [Self::Xor, Self::Colour, Self::Width, Self::Shape];

    pub(crate) fn variable(self) -> &'static str {
        ["xor", "colour", "width", "shape"][self as usize]
    }

    /// The bin in which the paper reads it: the end of the colour period for colour, else of the shape period.
    pub(crate) fn bin(self) -> usize {
        if self == Self::Colour { COLOUR_PERIOD.end - 1 } else { SHAPE_PERIOD.end - 1 }
    }
}

pub(crate) struct Measures {
    pub accuracy: f64,
    /// For each feature, its decoding in each bin.
    pub courses: Vec<Vec<f64>>,
    pub xor_strength: f64,
    pub width_strength: f64,
    /// The absolute cosine of XOR's and width's coding vectors.
    pub overlap: f64,
    /// That of XOR's vector with itself, on other trials.
    pub own_overlap: f64,
    pub negative_share: f64,
    /// The size of the rates in each bin.
    pub magnitudes: Vec<f64>,
    /// For each feature, in the three regimes only.
    pub cross_generalized: Vec<f64>,
    /// The size of the rates in the colour period with shuffled inputs, in the three regimes only.
    pub shuffled_magnitude: f64,
}

impl Measures {
    fn of(lab: Lab, network: &Network, seed: u64, in_depth: bool) -> Result<Self> {
        let rates = lab.record(network, seed)?;
        let mut courses = Vec::new();
        for feature in Feature::ALL {
            courses.push(decoding(feature).nulls(0).run(&rates)?.accuracy().values().to_vec());
        }
        let [xor, width] = coding_vectors(lab, network, seed)?;
        let [xor_again, _] = coding_vectors(lab, network, !seed)?;
        Ok(Self {
            accuracy: Simulation::of(lab.task()).seed(seed).accuracy(network)?,
            courses,
            xor_strength: xor.strength(),
            width_strength: width.strength(),
            overlap: xor.overlap(&width)?,
            own_overlap: xor.overlap(&xor_again)?,
            negative_share: negative_colour_share(network)?,
            magnitudes: magnitudes(lab, network, seed)?,
            cross_generalized: if in_depth { cross_generalized(&rates)? } else { Vec::new() },
            shuffled_magnitude: if in_depth {
                shuffled_magnitude(lab, network, seed)?
            } else {
                0.0
            },
        })
    }

    pub(crate) fn decoding(&self, feature: Feature) -> f64 {
        self.courses[feature as usize][feature.bin()]
    }

    /// In the last 100 ms of a period, as in the paper.
    pub(crate) fn magnitude(&self, period: Range<usize>) -> f64 {
        self.magnitudes[period.end - 1]
    }
}

/// The networks of one setting that learnt the task, or all of them if fewer than half did.
pub(crate) struct Measured<'a> {
    pub setting: Setting,
    pub has_learnt: bool,
    /// Of all its networks.
    pub mean_accuracy: f64,
    /// The one whose decoding of XOR changed by the median amount.
    pub example: &'a Learner,
    before: Vec<Measures>,
    after: Vec<Measures>,
}

impl<'a> Measured<'a> {
    fn of(lab: Lab, cell: &'a Cell, in_depth: bool) -> Result<Self> {
        let measure = |learner: &'a Learner| {
            let before = Measures::of(lab, &learner.before, learner.seed, in_depth)?;
            Ok((learner, before, Measures::of(lab, &learner.after, learner.seed, in_depth)?))
        };
        let mut all: Vec<_> = cell.learners.par_iter().map(measure).collect::<Result<_>>()?;
        let mean_accuracy = mean(all.iter().map(|(_, _, after)| after.accuracy));
        let learnt = all.iter().filter(|(_, _, after)| after.accuracy >= lab.criterion).count();
        let has_learnt = 2 * learnt >= all.len();
        if has_learnt {
            all.retain(|(_, _, after)| after.accuracy >= lab.criterion);
        }
        let change = |(_, before, after): &(_, Measures, Measures)| {
            after.decoding(Feature::Xor) - before.decoding(Feature::Xor)
        };
        let mut by_change = Vec::from_iter(&all);
        by_change.sort_by(|a, b| change(a).total_cmp(&change(b)));
        let example = by_change[all.len() / 2].0;
        let (before, after) = all.into_iter().map(|(_, before, after)| (before, after)).unzip();
        Ok(Self { setting: cell.setting, has_learnt, mean_accuracy, example, before, after })
    }

    /// A measure of each network at one stage.
    pub(crate) fn values(&self, stage: Stage, measure: impl Fn(&Measures) -> f64) -> Vec<f64> {
        let networks = if stage == Stage::Untrained { &self.before } else { &self.after };
        networks.iter().map(measure).collect()
    }

    pub(crate) fn mean(&self, stage: Stage, measure: impl Fn(&Measures) -> f64) -> f64 {
        mean(self.values(stage, measure))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Untrained,
    Trained,
}

pub(crate) struct Results<'a> {
    pub grid: Vec<Measured<'a>>,
    pub variants: Vec<Measured<'a>>,
}

impl<'a> Results<'a> {
    pub(crate) fn of(lab: Lab, trained: &'a Trained) -> Result<Self> {
        let mut results = Self { grid: Vec::new(), variants: Vec::new() };
        for cell in &trained.grid {
            results.grid.push(Measured::of(lab, cell, cell.setting.is_named())?);
        }
        for cell in &trained.variants {
            results.variants.push(Measured::of(lab, cell, false)?);
        }
        Ok(results)
    }

    pub(crate) fn at(&self, setting: Setting) -> &Measured<'a> {
        let cell = self.grid.iter().find(|cell| cell.setting == setting);
        cell.expect("every grid has the three regimes")
    }

    pub(crate) fn learnt(&self) -> impl Iterator<Item = &Measured<'a>> {
        self.grid.iter().filter(|cell| cell.has_learnt)
    }

    /// The mean of a measure at each setting that learnt.
    pub(crate) fn means(&self, stage: Stage, measure: impl Fn(&Measures) -> f64) -> Vec<f64> {
        self.learnt().map(|cell| cell.mean(stage, &measure)).collect()
    }
}

pub(crate) fn decoding(feature: Feature) -> Decoding {
    Decoding::of(feature.variable()).z_score(false)
}

/// XOR's and width's regression vectors, from the last 100 ms of the shape period.
fn coding_vectors(lab: Lab, network: &Network, seed: u64) -> Result<[CodingVector; 2]> {
    let simulated = lab.simulation(0.1).seed(seed).run(network)?;
    let rates = at_bin(simulated.population(), SHAPE_PERIOD.end - 1)?;
    let report = Encoding::by(["colour", "shape", "width", "xor"]).run(&rates)?;
    Ok([report.vector("xor")?.clone(), report.vector("width")?.clone()])
}

/// Decoders trained on two of each side's four conditions, and tested on the others.
fn cross_generalized(rates: &Population) -> Result<Vec<f64>> {
    let geometry =
        Geometry::by(["colour", "shape", "width"]).z_score(false).ccgp_training(2).nulls(0);
    let early = geometry.run(&at_bin(rates, Feature::Colour.bin())?)?;
    let late = geometry.run(&at_bin(rates, Feature::Xor.bin())?)?;
    let mut scores = Vec::new();
    for (report, name) in [(&late, "colour XOR shape"), (&early, "colour"), (&late, "width")] {
        scores.push(report.named(name).ok_or("no such dichotomy")?.ccgp().value());
    }
    Ok(scores)
}

/// The share of the weights from the two colour inputs that are negative.
pub(crate) fn negative_colour_share(network: &Network) -> Result<f64> {
    let mut weights = network.loading(Loading::Input(0))?;
    weights.extend(network.loading(Loading::Input(1))?);
    Ok(mean(weights.iter().map(|&weight| f64::from(weight < 0.0))))
}

/// The size of the rates in each bin of 100 ms.
fn magnitudes(lab: Lab, network: &Network, seed: u64) -> Result<Vec<f64>> {
    let sizes = lab.simulation(0.01).seed(seed).run(network)?.population().rate_magnitude();
    Ok(sizes.chunks(10).map(|own| mean(own.iter().copied())).collect())
}

/// The mean over the 14 networks in which another pair of the six inputs stands for colour.
fn shuffled_magnitude(lab: Lab, network: &Network, seed: u64) -> Result<f64> {
    let weights = network.weights(Weights::Input);
    let mut sizes = Vec::new();
    for second in 2..6 {
        for first in 0..second {
            let mut order = vec![first, second];
            order.extend((0..6).filter(|&input| input != first && input != second));
            let shuffled =
                network.clone().with_weights(Weights::Input, &weights.select_columns(&order))?;
            sizes.push(magnitudes(lab, &shuffled, seed)?[COLOUR_PERIOD.end - 1]);
        }
    }
    Ok(mean(sizes))
}
