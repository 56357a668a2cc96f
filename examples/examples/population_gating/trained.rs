//! What is measured in each trained rank-one network.

use neurogeom_core::axes::{GatingReport, OutputGating, Subpopulations, subpopulations};
use neurogeom_core::time::psth;
use neurogeom_core::{Matrix, Population, Window};
use neurogeom_examples::{Result, mean};
use neurogeom_latent::{Method, Trajectories, TrajectoryReport};
use neurogeom_rnn::analysis::{MixtureFit, UnitPopulations, gains, latent_drive};
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{Loading, Network, Readout, Simulation};

pub(crate) const CONTEXTS: [&str; 2] = ["A", "B"];

/// The steps before the stimuli come on.
pub(crate) const STEPS_BEFORE: usize = 4;

/// Each unit's population: 0 for A, 1 for B, and 2 for the paper's population 0.
#[derive(Clone)]
pub(crate) struct Labels(pub Vec<usize>);

impl Labels {
    /// A is the population that reads stimulus A most strongly, going by cov(n, input); B likewise of the rest.
    /// Activity has no say in this.
    pub(crate) fn by_connectivity(network: &Network, starts: usize) -> Result<Self> {
        let fit: UnitPopulations = MixtureFit::new(3).starts(starts).assign(network)?;
        let parts = fit.mixture().subpopulations();
        let mut names = vec![2; parts.len()];
        for stimulus in 0..2 {
            let reading = |part: usize| {
                let covariance = parts[part].covariance(Loading::N(0), Loading::Input(stimulus));
                parts[part].fraction() * covariance.abs()
            };
            let unnamed = (0..parts.len()).filter(|&part| names[part] == 2);
            if let Some(best) = unnamed.max_by(|&a, &b| reading(a).total_cmp(&reading(b))) {
                names[best] = stimulus;
            }
        }
        Ok(Self(fit.labels().iter().map(|&part| names[part]).collect()))
    }

    /// Each unit with its neighbour's label. Units are in random order, so these are random groups of equal sizes.
    pub(crate) fn random(&self) -> Self {
        let mut labels = self.0.clone();
        labels.rotate_left(1);
        Self(labels)
    }

    pub(crate) fn units(&self, population: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&unit| self.0[unit] == population)
    }

    /// The share of populations A's and B's units that `other` puts in the same population.
    pub(crate) fn agreement(&self, other: &Self) -> f64 {
        mean(
            self.units(0).chain(self.units(1)).map(|unit| f64::from(self.0[unit] == other.0[unit])),
        )
    }
}

/// A network, and its activity at every step of fresh trials.
pub(crate) struct Recorded<'a> {
    pub network: &'a Network,
    pub states: Population,
    pub rates: Population,
}

/// The steps in `range`, each as its own bin.
pub(crate) fn steps(population: &Population, range: std::ops::Range<usize>) -> Result<Population> {
    let times: &[Window] = population.times().ok_or("the simulation has no times")?;
    Ok(population.rebin(&times[range])?)
}

pub(crate) fn last_step(population: &Population) -> Result<Population> {
    steps(population, population.bin_count() - 1..population.bin_count())
}

impl<'a> Recorded<'a> {
    pub(crate) fn of(network: &'a Network) -> Result<Self> {
        let record = |readout| -> Result<Population> {
            let simulation = Simulation::of(GoNoGo::new()).trials(160).record(readout);
            Ok(simulation.run(network)?.population().clone())
        };
        Ok(Self { network, states: record(Readout::States)?, rates: record(Readout::Rates)? })
    }

    /// For each context, stimulus A's go minus its no-go at each step: along its input vector, and along the
    /// part of m at a right angle to that.
    pub(crate) fn stimulus_paths(&self) -> Result<[Matrix; 2]> {
        let dot = |a: &[f64], b: &[f64]| mean(a.iter().zip(b).map(|(a, b)| a * b));
        let sensory = self.network.loading(Loading::Input(0))?;
        let mut output = self.network.loading(Loading::M(0))?;
        let shared = dot(&output, &sensory) / dot(&sensory, &sensory);
        for (value, along) in output.iter_mut().zip(&sensory) {
            *value -= shared * along;
        }
        let axes = [sensory, output].map(|axis| {
            let length = dot(&axis, &axis).sqrt() * axis.len() as f64;
            axis.iter().map(|value| value / length).collect::<Vec<f64>>()
        });
        let paths = psth(&self.states, ["context", "stimulus_a"])?.project(&axes.to_vec())?;
        let gap = |go: &Matrix, no_go: &Matrix| {
            Matrix::from_fn(go.nrows(), 2, |step, axis| {
                (go[(step, axis)] - no_go[(step, axis)]).abs()
            })
        };
        Ok([gap(&paths[0], &paths[1])?, gap(&paths[2], &paths[3])?])
    }

    /// Held-out trials along the sensory and selection axes of stimulus A, as an experimenter would find them.
    pub(crate) fn along_selection_axes(&self) -> Result<TrajectoryReport> {
        let method = Method::Selection { context: "context".into(), relevant: CONTEXTS[0].into() };
        let sample = self.rates.filter_units(|unit| unit.index() < 100)?;
        Ok(Trajectories::by(["stimulus_a", "context"])
            .method(method)
            .z_score(false)
            .nulls(0)
            .run(&sample)?)
    }

    /// Each unit's gain in each context, just before the stimuli.
    pub(crate) fn gains(&self) -> Result<[Vec<f64>; 2]> {
        let before = steps(&self.states, STEPS_BEFORE - 1..STEPS_BEFORE)?;
        let in_context = |context| -> Result<Vec<f64>> {
            let trials = before.select_trials("context", [context])?;
            Ok(gains(self.network, &trials.sessions()[0].bins()[0])?)
        };
        Ok([in_context("A")?, in_context("B")?])
    }

    /// Groups by the context that lowers activity before the stimuli. A tanh unit saturates at either sign, so
    /// its distance from 0 stands for a neuron's rate.
    pub(crate) fn labels_by_baseline(&self) -> Result<Labels> {
        let size = |bin: &Matrix| {
            Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| bin[(trial, unit)].abs())
        };
        let baseline = steps(&self.rates, 0..STEPS_BEFORE)?
            .map_activity(|_, session| session.bins().iter().map(size).collect())?;
        let groups = subpopulations(&baseline, "context", 0.05)?;
        let mut labels = vec![2; self.network.unit_count()];
        for (label, context) in CONTEXTS.into_iter().enumerate() {
            for unit in groups.lower_in(context) {
                labels[unit] = label;
            }
        }
        Ok(Labels(labels))
    }

    /// Output gating along the paper's axis, go left against go right.
    pub(crate) fn gating(&self, labels: &Labels, nulls: usize) -> Result<GatingReport> {
        let own = labels.0.iter().map(|&label| CONTEXTS.get(label).copied());
        let groups = Subpopulations::from_labels("context", CONTEXTS, own)?;
        let stimulus = steps(&self.rates, STEPS_BEFORE..self.rates.bin_count())?;
        Ok(OutputGating::of("target").no_go(0).nulls(nulls).run(&stimulus, &groups)?)
    }

    /// Each population's part of the latent flow at κ, in one context with one stimulus at `level`.
    pub(crate) fn drive(
        &self,
        labels: &Labels,
        context: usize,
        stimulus: usize,
        level: f64,
        latent: f64,
    ) -> Result<Vec<f64>> {
        let mut input = [0.0; 4];
        input[stimulus] = level;
        input[2 + context] = 1.0;
        Ok(latent_drive(self.network, &labels.0, &input, &[latent])?.as_slice().to_vec())
    }

    /// What relevance adds to a stimulus's push on the latent variable: the share of it that comes through the
    /// stimulus's own population, averaged over the two stimuli.
    pub(crate) fn share_of_selection(&self, labels: &Labels) -> Result<f64> {
        let mut shares = Vec::new();
        for stimulus in 0..2 {
            let mut added = [0.0; 3];
            for (context, relevance) in [(stimulus, 1.0), (1 - stimulus, -1.0)] {
                for level in [-1.0, 1.0] {
                    let parts = self.drive(labels, context, stimulus, level, 0.0)?;
                    for (sum, part) in added.iter_mut().zip(parts) {
                        *sum += relevance * level * part;
                    }
                }
            }
            shares.push(added[stimulus] / added.iter().sum::<f64>());
        }
        Ok(mean(shares))
    }
}

/// The accuracies of networks drawn from a fit of 1, 2, 3 and 4 populations, each the mean of five.
pub(crate) fn resampled_accuracies(network: &Network, starts: usize) -> Result<Vec<f64>> {
    let test = Simulation::of(GoNoGo::new());
    let mut means = Vec::new();
    for count in 1..=4 {
        let mixture = MixtureFit::new(count).starts(starts).run(network)?;
        let mut accuracies = Vec::new();
        for seed in 0..5 {
            accuracies.push(test.accuracy(&mixture.sample(network, seed)?)?);
        }
        means.push(mean(accuracies));
    }
    Ok(means)
}
