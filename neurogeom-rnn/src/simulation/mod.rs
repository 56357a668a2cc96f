//! Running a network on a task, and recording it.

mod simulated;

use std::ops::Range;
use std::sync::Arc;

use itertools::{Itertools, izip};
use neurogeom_core::{Matrix, Population, Session, Table, Window};
use neurogeom_stats::{Progress, Silent, Streams, Tracker};
use rayon::prelude::*;
pub use simulated::Simulated;

use crate::engine::{Engine, LANES, Real, Rows, blocks};
use crate::error::{Error, Result, check_fits, invalid, require};
use crate::task::scoring::{Response, Sums};
use crate::task::{Loss, Trial};
use crate::{Network, Precision, Readout, Task};

/// Runs a network on fresh trials. See the [crate's example](crate).
///
/// ```
/// use neurogeom_rnn::{Architecture, Simulation, task::Xor};
///
/// let untrained = Architecture::full_rank(6, 10, 2).build()?;
/// let simulated = Simulation::of(Xor::new().dt(0.05)).trials(32).run(&untrained)?;
/// assert_eq!((simulated.population().trial_count(), simulated.population().unit_count()), (32, 10));
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Simulation {
    task: Arc<dyn Task>,
    trials: usize,
    steps_per_bin: usize,
    record: Readout,
    silenced: Vec<usize>,
    input_noise: Vec<(usize, f64)>,
    precision: Precision,
    seed: u64,
    progress: Arc<dyn Progress>,
}

/// The options of a [`Simulation`], under the names of its methods.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// The number of trials.
    pub trials: usize,
    /// The steps in each time bin.
    pub steps_per_bin: usize,
    /// What is recorded.
    pub record: Readout,
    /// The units that are held at 0.
    pub silenced: Vec<usize>,
    /// Each input channel that gets noise, with its standard deviation.
    pub input_noise: Vec<(usize, f64)>,
    /// The precision of the dynamics.
    pub precision: Precision,
    /// The seed.
    pub seed: u64,
}

struct Outcome {
    labels: Vec<(String, neurogeom_core::Value)>,
    /// For each output.
    totals: Vec<Sums>,
    correct: Option<bool>,
}

/// One block's rows of a time bin: its trials' units, and their outputs.
type BlockBin<'a> = [&'a mut [f64]; 2];

impl Simulation {
    /// 400 trials of a task, with the rates recorded at every step.
    pub fn of(task: impl Task + 'static) -> Self {
        Self {
            task: Arc::new(task),
            trials: 400,
            steps_per_bin: 1,
            record: Readout::Rates,
            silenced: Vec::new(),
            input_noise: Vec::new(),
            precision: Precision::Single,
            seed: 0,
            progress: Arc::new(Silent),
        }
    }

    /// Sets the number of trials.
    pub fn trials(self, trials: usize) -> Self {
        Self { trials, ..self }
    }

    /// Averages this many steps into each time bin. The last bin may be shorter.
    pub fn steps_per_bin(self, steps_per_bin: usize) -> Self {
        Self { steps_per_bin, ..self }
    }

    /// Records the rates or the sub-threshold states.
    pub fn record(self, record: Readout) -> Self {
        Self { record, ..self }
    }

    /// Holds these units' states and rates at 0.
    pub fn silence(mut self, units: impl IntoIterator<Item = usize>) -> Self {
        self.silenced.extend(units);
        self
    }

    /// Adds Gaussian noise, new at each step, to an input channel throughout the trial. Every unit that the
    /// channel reaches shares it, so it makes noise correlations. The task's trials and the units' own noise
    /// stay as they were.
    pub fn input_noise(mut self, channel: usize, sd: f64) -> Self {
        self.input_noise.push((channel, sd));
        self
    }

    /// The task, which also gives its [timing](Task::timing).
    pub fn task(&self) -> &dyn Task {
        &*self.task
    }

    /// The options as they stand.
    pub fn options(&self) -> SimulationOptions {
        SimulationOptions {
            trials: self.trials,
            steps_per_bin: self.steps_per_bin,
            record: self.record,
            silenced: self.silenced.clone(),
            input_noise: self.input_noise.clone(),
            precision: self.precision,
            seed: self.seed,
        }
    }

    /// Sets the precision. The default is single.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Sets the seed, 0 by default. No seed repeats the trials of training.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports finished trials to an observer, which can cancel the work.
    pub fn progress(self, progress: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Runs and records the trials.
    ///
    /// # Errors
    /// If the task does not fit the network, an option is out of range, the activity overflows, the recording would
    /// take more than 4 GB, the trials' labels differ, or the work is cancelled.
    pub fn run(&self, network: &Network) -> Result<Simulated> {
        require(self.steps_per_bin > 0, "the number of steps per bin", 0, "at least 1")?;
        let timing = self.task.timing()?;
        let units = network.unit_count();
        let bin_count = timing.steps().div_ceil(self.steps_per_bin);
        let outputs = network.output_count();
        check_fits("trials × units × time bins", &[self.trials, units.max(outputs), bin_count], 1)?;
        let mut bins =
            vec![[units, outputs].map(|width| vec![0.0; self.trials * width]); bin_count];
        let outcomes = self.outcomes(network, &mut bins)?;

        let names = |outcome: &Outcome| outcome.labels.iter().map(|label| &label.0).join(", ");
        let first = names(&outcomes[0]);
        outcomes
            .iter()
            .map(names)
            .try_for_each(|own| require(own == first, "a trial's list of labels", &own, &first))?;
        let mut table = Table::new();
        for (index, (name, _)) in outcomes[0].labels.iter().enumerate() {
            table = table.with(name, outcomes.iter().map(|outcome| &outcome.labels[index].1))?;
        }
        let accuracy = share_correct(&outcomes);
        if accuracy.is_some() && table.column("correct").is_err() {
            table = table
                .with("correct", outcomes.iter().map(|outcome| outcome.correct.map(usize::from)))?;
        }
        let areas = Table::new()
            .with("area", network.areas().flat_map(|(name, span)| span.map(move |_| name)))?;
        // Dividing gives 0.35 for 14 steps of 25 ms, where multiplying gives 0.35000000000000003.
        let per_second = timing.dt().recip();
        let edge = |bin: usize| {
            let steps = (bin * self.steps_per_bin).min(timing.steps()) as f64;
            (timing.start() * per_second + steps) / per_second
        };
        let times =
            (0..bin_count).map(|bin| Window::new(edge(bin), edge(bin + 1))).try_collect()?;
        let (mut activity, mut output_course) = (Vec::new(), Vec::new());
        for [of_units, of_outputs] in bins {
            activity.push(Matrix::new(self.trials, units, of_units)?);
            output_course.push(Matrix::new(self.trials, outputs, of_outputs)?);
        }
        let mut means = Vec::new();
        let mut totals = vec![Sums::default(); outputs];
        for outcome in &outcomes {
            means.extend(outcome.totals.iter().map(|sums| sums.means().0));
            for (total, own) in totals.iter_mut().zip(&outcome.totals) {
                total.add(own);
            }
        }
        let session = Session::from_bins(activity, table)?.with_units(areas)?;
        Ok(Simulated {
            population: Population::from(session).with_times(times)?,
            outputs: Matrix::new(self.trials, outputs, means)?,
            output_course,
            accuracy,
            r2: Sums::r2(&totals).filter(|_| self.task.loss() == Loss::SquaredError),
        })
    }

    /// The share of correct trials, without recording them.
    ///
    /// # Errors
    /// If the task does not fit the network or scores no step, an option is out of range, the activity
    /// overflows, or the work is cancelled.
    pub fn accuracy(&self, network: &Network) -> Result<f64> {
        share_correct(&self.outcomes(network, &mut [])?)
            .ok_or_else(|| invalid("the number of scored steps in a trial", 0, "at least 1"))
    }

    fn outcomes(&self, network: &Network, bins: &mut [[Vec<f64>; 2]]) -> Result<Vec<Outcome>> {
        require(
            (1..=10_000_000).contains(&self.trials),
            "the number of trials",
            self.trials,
            "from 1 to 10 million",
        )?;
        let units = network.unit_count();
        self.silenced.iter().try_for_each(|&unit| {
            require(unit < units, "a silenced unit", unit, format_args!("below {units}"))
        })?;
        let mut work =
            blocks(self.trials).into_iter().map(|trials| (trials, Vec::new())).collect_vec();
        for [of_units, of_outputs] in bins {
            let rows = of_units
                .chunks_mut(LANES * units)
                .zip(of_outputs.chunks_mut(LANES * network.output_count()));
            for (block, rows) in work.iter_mut().zip(rows) {
                block.1.push(rows.into());
            }
        }
        match self.precision {
            Precision::Single => self.run_blocks(&Engine::<f32>::new(network, &*self.task)?, work),
            Precision::Double => self.run_blocks(&Engine::<f64>::new(network, &*self.task)?, work),
        }
    }

    fn run_blocks<T: Real>(
        &self,
        engine: &Engine<'_, T>,
        work: Vec<(Range<usize>, Vec<BlockBin<'_>>)>,
    ) -> Result<Vec<Outcome>> {
        let tracker = Tracker::new(&*self.progress, self.trials);
        let run = |(trials, mut bins): (Range<usize>, Vec<BlockBin<'_>>)| {
            let outcomes = self.run_block(engine, trials, &mut bins)?;
            tracker.advance(outcomes.len())?;
            Ok(outcomes)
        };
        Ok(work
            .into_par_iter()
            .map(run)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    fn with_input_noise(&self, mut trial: Trial, index: usize) -> Result<Trial> {
        let timing = trial.timing();
        let rng = &mut Streams::new(self.seed, "shared input noise").draw(index);
        for &(channel, sd) in &self.input_noise {
            trial = trial.input_noise(channel, timing.start()..timing.end(), sd, rng)?;
        }
        Ok(trial)
    }

    fn run_block<T: Real>(
        &self,
        engine: &Engine<'_, T>,
        indices: Range<usize>,
        bins: &mut [BlockBin<'_>],
    ) -> Result<Vec<Outcome>> {
        let mut rng = Streams::new(self.seed, "simulated trials").draw(indices.start);
        let drawn = engine.trials(indices.clone(), &mut rng)?.into_iter().zip(indices);
        let trials: Vec<Trial> =
            drawn.map(|(trial, index)| self.with_input_noise(trial, index)).try_collect()?;
        trials.iter().try_for_each(|trial| engine.check(trial))?;
        let steps = engine.timing.steps();
        let mut outputs = Rows::<T>::new(trials[0].output_count);
        let mut responses = trials.iter().map(|_| Response::default()).collect_vec();
        let finite = engine.forward(&trials, &self.silenced, &mut rng, |step, activity| {
            engine.outputs(&activity, &mut outputs);
            for (lane, (response, trial)) in responses.iter_mut().zip(&trials).enumerate() {
                response.add(trial, step, outputs.chunks_exact(LANES).map(|row| row[lane].into()));
            }
            if let Some([of_units, of_outputs]) = bins.get_mut(step / self.steps_per_bin.max(1)) {
                let recorded =
                    if self.record == Readout::Rates { activity.rates } else { activity.states };
                let share =
                    1.0 / self.steps_per_bin.min(steps - step + step % self.steps_per_bin) as f64;
                add_by_trial(of_units, share, recorded);
                add_by_trial(of_outputs, share, &outputs);
            }
        });
        if !finite {
            return Err(Error::Unstable);
        }
        let judge = |(trial, response): (Trial, Response)| Outcome {
            correct: response.is_correct(&*self.task),
            totals: response.totals(trial.output_count),
            labels: trial.labels,
        };
        Ok(izip!(trials, responses).map(judge).collect())
    }
}

/// Adds rows with a lane for each trial to `means`, which have a row for each trial.
fn add_by_trial<T: Real>(means: &mut [f64], share: f64, rows: &[T]) {
    for (lane, means) in means.chunks_exact_mut(rows.len() / LANES).enumerate() {
        for (mean, row) in means.iter_mut().zip(rows.chunks_exact(LANES)) {
            *mean += share * row[lane].into();
        }
    }
}

/// Among the trials that have a scored step, if any do.
fn share_correct(outcomes: &[Outcome]) -> Option<f64> {
    let verdicts = outcomes.iter().filter_map(|outcome| outcome.correct).collect_vec();
    let correct = verdicts.iter().filter(|&&is_correct| is_correct).count();
    (!verdicts.is_empty()).then(|| correct as f64 / verdicts.len() as f64)
}
