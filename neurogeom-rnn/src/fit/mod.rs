//! Low-rank networks fitted to a recording.

mod descent;
mod histories;
mod means;
mod recurrence;
mod regression;
mod report;

use std::sync::Arc;

use descent::Descent;
use itertools::Itertools;
use means::{Means, Target};
use neurogeom_core::faer::Mat;
use neurogeom_core::{Matrix, Note, Population};
use neurogeom_stats::{Progress, Silent, Streams, Tracker};
use rand::seq::SliceRandom;
use rayon::prelude::*;
use regression::{Inputs, first_guesses};
pub use report::{NetworkFitReport, RankScore};

use crate::error::{Result, check_count, check_fits, check_positive, require};
use crate::task::{Loss, Timing, Trial, TrialList};
use crate::{Architecture, Checkpoint, Network, Precision, Readout, Simulation, Tanh, Weights};

/// Fits a low-rank network with a unit for each recorded one to the means of some conditions (Valente et al., 2022).
///
/// The states follow τ dx/dt = −x + m nᵀ tanh(x) / N + W u + b from x = 0, in one step for each time bin. They are
/// fitted to the means less their average over the conditions, kept in their leading principal components, and divided
/// by their overall standard deviation. A regression gives the first weights, and Adam refines them.
///
/// Each rank is judged on conditions that it was not fitted to. So is a *baseline* without recurrence, in which each
/// unit is a weighted sum of the inputs, filtered by τ.
///
/// ```
/// use neurogeom_core::{Matrix, synthetic::Synthetic};
/// use neurogeom_rnn::NetworkFit;
///
/// // Eight conditions, whose activity is a sum of the effects of three variables.
/// let population = Synthetic::cube().units(20).trials(30).noise(0.2).generate()?;
/// let input = |condition: usize| Matrix::from_fn(1, 3, |_, bit| (condition >> bit & 1) as f64 - 0.5);
/// let inputs = (0..8).map(input).collect::<Result<Vec<_>, _>>()?;
/// let report = NetworkFit::by(["a", "b", "c"], inputs).components(3).run(&population)?;
/// assert!(report.baseline().r2().unwrap() > 0.9);
/// assert_eq!(report.supported_rank(), Some(0));
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct NetworkFit {
    variables: Vec<String>,
    inputs: Vec<Matrix>,
    rank: usize,
    areas: Option<String>,
    components: usize,
    standardise: bool,
    tau: Option<f64>,
    folds: usize,
    iterations: usize,
    seed: u64,
    progress: Arc<dyn Progress>,
}

/// What all the fits of one run share.
struct Problem {
    means: Means,
    inputs: Inputs,
    trials: Vec<Trial>,
    tau: f64,
}

/// Some conditions to fit, and others to predict.
struct Fold {
    target: Target,
    fitted: Vec<usize>,
    judged: Vec<usize>,
}

/// One rank's network in one fold, its error in each judged condition, and its leading courses.
struct Fit {
    network: Network,
    errors: Vec<f64>,
    courses: Vec<Matrix>,
}

impl NetworkFit {
    /// The fit to the conditions that these trial variables form. `inputs` has a matrix of steps × channels for each,
    /// in the order of [`Conditions`](neurogeom_core::Conditions). If it has more steps than there are time bins, the
    /// first ones come before the recording, and are not scored.
    pub fn by(
        variables: impl IntoIterator<Item = impl Into<String>>,
        inputs: impl Into<Vec<Matrix>>,
    ) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            inputs: inputs.into(),
            rank: 1,
            areas: None,
            components: 12,
            standardise: true,
            tau: None,
            folds: 5,
            iterations: 500,
            seed: 0,
            progress: Arc::new(Silent),
        }
    }

    /// Sets the rank of the network; by default 1. Every lower rank is judged too.
    pub fn rank(self, rank: usize) -> Self {
        Self { rank, ..self }
    }

    /// Sorts the units into areas by this unit variable. Each area then projects to itself and to each other, with the
    /// [rank](Self::rank).
    pub fn areas(self, variable: impl Into<String>) -> Self {
        Self { areas: Some(variable.into()), ..self }
    }

    /// Sets how many principal components of the means are kept; by default 12.
    pub fn components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Sets whether the means are centred and scaled, as by default. Otherwise they are taken as the states themselves.
    pub fn standardise(self, standardise: bool) -> Self {
        Self { standardise, ..self }
    }

    /// Sets the time constant in seconds; by default five time bins.
    pub fn tau(self, tau: f64) -> Self {
        Self { tau: Some(tau), ..self }
    }

    /// Sets the number of folds of conditions; by default 5. With 0 nothing is held out, and nothing is judged.
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// Sets the number of updates of each fit; by default 500.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the seed of the folds; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports finished updates to an observer, which can cancel the work.
    pub fn progress(self, progress: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Fits each rank to each fold, and to all conditions.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; the inputs do not have a matrix for each condition, all of one
    /// shape and with a step for each bin; the bins are not evenly spaced; the means do not vary; an option is out of
    /// range; or the work is cancelled.
    pub fn run(&self, population: &Population) -> Result<NetworkFitReport> {
        let mut notes = Vec::new();
        let problem = self.problem(population, &mut notes)?;
        let folds = self.folds_of(&problem.means)?;
        let work = (1..=self.rank).cartesian_product(&folds).collect_vec();
        let tracker = Tracker::new(&*self.progress, work.len().saturating_mul(self.iterations));
        let fit = |&(rank, fold): &(usize, &Fold)| -> Result<_> {
            let network = self.fit(&problem, fold, rank, &tracker)?;
            let states = states(&network, &problem.trials, problem.means.bins)?;
            let errors = fold.target.errors(&states, &fold.judged);
            Ok(Fit { network, errors, courses: fold.target.leading_courses(&states)? })
        };
        let mut fits: Vec<Fit> = work.par_iter().with_max_len(1).map(fit).collect::<Result<_>>()?;

        let baseline = |fold: &Fold| {
            let predicted =
                problem.inputs.baseline(&fold.target.values, &fold.fitted, self.standardise)?;
            Ok::<_, crate::Error>(fold.target.errors(&predicted, &fold.judged))
        };
        let mut errors: Vec<Vec<f64>> = folds.iter().map(baseline).try_collect()?;
        errors.extend(fits.iter().map(|fit| fit.errors.clone()));
        let whole = &folds[folds.len() - 1];
        let last = fits.swap_remove(fits.len() - 1);
        if self.standardise && !problem.inputs.span_their_means(&whole.target.values)? {
            notes.push(Note::Caution(
                "the means are centred over the conditions but the inputs are not, which holds the network back; \
                 subtract the inputs' mean over the conditions".into(),
            ));
        }
        let (scores, supported_rank) = report::scores(&folds, &errors);
        Ok(NetworkFitReport {
            scores,
            supported_rank,
            ceiling: problem.means.ceiling(&folds[..folds.len() - 1]),
            recorded: whole.target.leading_courses(&whole.target.values)?,
            predicted: last.courses,
            times: population.times().map(<[_]>::to_vec),
            conditions: problem.means.conditions,
            units: problem.means.units,
            checkpoint: Some(Checkpoint::new(last.network)),
            trials: problem.trials,
            notes,
        })
    }

    fn problem(&self, population: &Population, notes: &mut Vec<Note>) -> Result<Problem> {
        let means =
            Means::of(population, &self.variables, self.areas.as_deref(), self.standardise, notes)?;
        let count = means.conditions.len();
        let variables = self.variables.join(", ");
        let expected = format!("{count}, one for each combination of {variables} in sorted order");
        require(
            self.inputs.len() == count,
            "the inputs' number of conditions",
            self.inputs.len(),
            expected,
        )?;
        let (steps, channels) = (self.inputs[0].nrows(), self.inputs[0].ncols());
        let bins = population.bin_count();
        require(
            steps >= bins,
            "the inputs' number of steps",
            steps,
            format_args!("at least the {bins} time bins"),
        )?;
        require(channels > 0, "the number of input channels", 0, "at least 1")?;
        check_fits(
            "conditions × steps × units",
            &[count, steps, means.units.len()],
            8 + 2 * self.folds.min(count),
        )?;
        let smallest = means.areas.iter().map(|(_, units)| units.len()).min().unwrap_or(0);
        let most = self.components.min(smallest).min(count / 2 * bins);
        let limit =
            format!("from 1 to {most}, given the components, the conditions and each area's units");
        require((1..=most).contains(&self.rank), "the rank", self.rank, limit)?;

        let (first, dt) = means::spacing(population)?;
        let tau = self.tau.unwrap_or(5.0 * dt);
        check_positive("the time constant", tau)?;
        require(tau >= dt, "the time constant", tau, format_args!("at least a time bin, {dt}"))?;
        let start = first - (steps - bins) as f64 * dt;
        let timing = Timing::new(start, start + steps as f64 * dt, dt)?;
        check_count("the number of steps", timing.steps(), steps)?;
        let mut trials = Vec::new();
        for (inputs, condition) in self.inputs.iter().zip(&means.conditions) {
            let trial = Trial::new(timing, channels, 1)?.with_inputs(inputs)?;
            trials.push(
                condition.iter().fold(trial, |trial, (name, value)| trial.label(name, value)),
            );
        }
        Ok(Problem { inputs: Inputs::new(&self.inputs, bins, dt / tau), means, trials, tau })
    }

    /// The folds, and last one that fits and judges all conditions.
    fn folds_of(&self, means: &Means) -> Result<Vec<Fold>> {
        let all = Vec::from_iter(0..means.conditions.len());
        let allowed = format!("0, or from 2 to the {} conditions", all.len());
        require(
            self.folds != 1 && self.folds <= all.len(),
            "the number of folds",
            self.folds,
            allowed,
        )?;
        let mut order = all.clone();
        order.shuffle(&mut Streams::new(self.seed, "folds of conditions").draw(0));
        let mut splits = Vec::new();
        for fold in 0..self.folds {
            let judged = order.iter().copied().skip(fold).step_by(self.folds).collect_vec();
            splits.push((
                all.iter().copied().filter(|own| !judged.contains(own)).collect_vec(),
                judged,
            ));
        }
        splits.push((all.clone(), all));
        let fold = |(fitted, judged): (Vec<usize>, Vec<usize>)| {
            Ok(Fold {
                target: means.target(&fitted, self.components, self.standardise)?,
                fitted,
                judged,
            })
        };
        splits.into_par_iter().map(fold).collect()
    }

    fn fit(
        &self,
        problem: &Problem,
        fold: &Fold,
        rank: usize,
        tracker: &Tracker<'_>,
    ) -> Result<Network> {
        let mut plan = Architecture::new(self.inputs[0].ncols(), 1)
            .nonlinearity(Tanh)
            .averaged(true)
            .readout(Readout::States)
            .initial_scale(Weights::OutputBias, 0.0)
            .tau(problem.tau);
        for (from, units) in &problem.means.areas {
            plan = plan.area(from, units.len());
            for (to, _) in &problem.means.areas {
                plan = plan.projection(from, to, rank);
            }
        }
        let blank = plan.build()?;
        let Fold { target, fitted, .. } = fold;
        let guesses = first_guesses(&blank, &problem.inputs, target, fitted)?;
        let scores = means::rows_of(&target.scores, fitted, problem.means.bins);
        let descent =
            Descent::new(&blank, &problem.inputs, fitted, scores.as_ref(), target.axes.as_ref());
        descent.run(guesses, self.iterations, tracker)
    }
}

/// A network's states in the last `bins` steps: a row for each trial and then each bin.
fn states(network: &Network, trials: &[Trial], bins: usize) -> Result<Mat<f64>> {
    let simulated = Simulation::of(TrialList::new(trials.to_vec(), Loss::SquaredError)?)
        .trials(trials.len())
        .record(Readout::States)
        .precision(Precision::Double)
        .run(network)?;
    let steps = simulated.population().sessions()[0].bins();
    let scored = &steps[steps.len() - bins..];
    Ok(Mat::from_fn(trials.len() * bins, network.unit_count(), |row, unit| {
        scored[row % bins][(row / bins, unit)]
    }))
}
