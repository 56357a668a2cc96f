//! Many networks, trained side by side.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::{Progress, Silent, Stages, Streams, Tidy, ToTable};
use rand::RngExt;
use rayon::prelude::*;

use super::{Checkpoint, Training};
use crate::error::{Error, Result, check_fits, require};
use crate::{Architecture, Network, Simulation};

const MOST_SEEDS: usize = 1_000_000;

/// Trains a network for each setting and seed, in parallel over the networks, and finds which learnt.
///
/// A seed sets both the initial weights and the training trials, so each network has the same bits as if it
/// had been trained alone. One that diverges has not learnt, and does not stop the others.
///
/// ```
/// use neurogeom_rnn::{Architecture, Sweep, Training, task::Xor};
///
/// let training = Training::of(Xor::new().dt(0.05)).learning_rate(0.01).iterations(300);
/// let mut sweep = Sweep::new().seeds(0..2).restarts(3);
/// for units in [1, 20] {
///     sweep = sweep.setting(format!("{units} units"), Architecture::full_rank(6, units, 2), training.clone());
/// }
/// let report = sweep.run()?;
/// println!("{report}");
/// assert!(report.of("20 units").all(|run| run.has_learnt()));
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Sweep {
    settings: Vec<Setting>,
    seeds: Vec<u64>,
    criterion: f64,
    restarts: usize,
    test_trials: usize,
    progress: Arc<dyn Progress>,
}

#[derive(Debug, Clone)]
struct Setting {
    name: String,
    architecture: Architecture,
    training: Training,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            settings: Vec::new(),
            seeds: vec![0],
            criterion: 0.95,
            restarts: 0,
            test_trials: 400,
            progress: Arc::new(Silent),
        }
    }
}

impl Sweep {
    /// A sweep without settings yet, over the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a setting. The sweep's seeds and progress replace those of `architecture` and `training`.
    pub fn setting(
        mut self,
        name: impl Into<String>,
        architecture: Architecture,
        training: Training,
    ) -> Self {
        self.settings.push(Setting { name: name.into(), architecture, training });
        self
    }

    /// Sets the seeds, up to a million. Each gives one network of each setting.
    pub fn seeds(self, seeds: impl IntoIterator<Item = u64>) -> Self {
        Self { seeds: seeds.into_iter().take(MOST_SEEDS + 1).collect(), ..self }
    }

    /// Sets the accuracy on fresh trials from which a network has learnt; by default 0.95.
    pub fn criterion(self, accuracy: f64) -> Self {
        Self { criterion: accuracy, ..self }
    }

    /// Starts a network that has not learnt again from new weights, up to this often; by default never.
    /// Report the [attempts](SweepRun::attempts) too, since the networks kept are then a selection.
    pub fn restarts(self, restarts: usize) -> Self {
        Self { restarts, ..self }
    }

    /// Sets the number of fresh trials that each network is judged on; by default 400.
    pub fn test_trials(self, test_trials: usize) -> Self {
        Self { test_trials, ..self }
    }

    /// Reports progress, counted in the updates of first attempts, to an observer that may cancel.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// The number of networks: settings × seeds.
    pub fn network_count(&self) -> usize {
        self.settings.len() * self.seeds.len()
    }

    /// Trains them all.
    ///
    /// # Errors
    /// If there are no settings or seeds, two settings have one name, an option is out of range, a network
    /// cannot be built or does not fit its task, or the work is cancelled.
    pub fn run(&self) -> Result<SweepReport> {
        self.run_part(0..self.network_count())
    }

    /// Trains only some, counted seed after seed within each setting, such as one machine's share.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if there are no such networks.
    pub fn run_part(&self, networks: Range<usize>) -> Result<SweepReport> {
        self.train(networks, &|_, _| {})
    }

    /// Trains them all, and shows `observe` each network with its number as soon as it is finished. That is the place
    /// to save it, so that a later stop loses nothing.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_observed(&self, observe: impl Fn(usize, &SweepRun) + Sync) -> Result<SweepReport> {
        self.train(0..self.network_count(), &observe)
    }

    fn train(
        &self,
        networks: Range<usize>,
        observe: &(dyn Fn(usize, &SweepRun) + Sync),
    ) -> Result<SweepReport> {
        self.check(&networks)?;
        let setting_of = |network: usize| &self.settings[network / self.seeds.len()];
        let updates = networks.clone().map(|network| setting_of(network).training.iterations);
        let stages = Stages::new(self.progress.clone(), updates.fold(0, usize::saturating_add));
        // Small networks gain little from sharing their trials out, so each gets a thread to itself.
        let is_serial = networks.len() >= rayon::current_num_threads();
        let runs = networks.into_par_iter().with_max_len(1).map(|network| {
            let seed = self.seeds[network % self.seeds.len()];
            let run = self.until_learnt(setting_of(network), seed, is_serial, &stages)?;
            observe(network, &run);
            Ok(run)
        });
        Ok(SweepReport { criterion: self.criterion, runs: runs.collect::<Result<_>>()? })
    }

    fn check(&self, networks: &Range<usize>) -> Result<()> {
        require(!self.settings.is_empty(), "the number of settings", 0, "at least 1")?;
        let seeds = self.seeds.len();
        require(
            (1..=MOST_SEEDS).contains(&seeds),
            "the number of seeds",
            seeds,
            "from 1 to a million",
        )?;
        require(
            (0.0..=1.0).contains(&self.criterion),
            "the criterion",
            self.criterion,
            "from 0 to 1",
        )?;
        let count = self.network_count();
        require(
            networks.end <= count,
            "the last network",
            networks.end,
            format_args!("at most {count}"),
        )?;
        if let Some(name) = self.settings.iter().map(|setting| &setting.name).duplicates().next() {
            require(false, "a setting's name", name, "unique")?;
        }
        // A fault in the last setting should not wait for the others to be trained.
        for Setting { architecture, training, .. } in &self.settings {
            let network = architecture.build()?;
            let weights = network.weights.iter().map(Vec::len).sum();
            check_fits("the number of weights of all seeds", &[weights, seeds], 4)?;
            training.trained(&network)?;
            match Simulation::of(training.task.clone()).trials(self.test_trials).accuracy(&network)
            {
                Ok(_) | Err(Error::Unstable) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn until_learnt(
        &self,
        setting: &Setting,
        seed: u64,
        is_serial: bool,
        stages: &Stages,
    ) -> Result<SweepRun> {
        let mut attempts = 1;
        let mut last_seed = seed;
        loop {
            let initial = setting.architecture.clone().seed(last_seed).build()?;
            let steps = if attempts == 1 { setting.training.iterations } else { 0 };
            let training = Training { is_serial, ..setting.training.clone() };
            let mut checkpoint = Checkpoint::new(initial.clone());
            let accuracy = training
                .seed(last_seed)
                .progress(stages.stage(steps))
                .advance(&mut checkpoint)
                .and_then(|()| {
                    let test =
                        Simulation::of(setting.training.task.clone()).trials(self.test_trials);
                    test.seed(last_seed).accuracy(checkpoint.network())
                });
            let accuracy = match accuracy {
                Err(Error::Diverged { .. } | Error::Unstable) => None,
                other => Some(other?),
            };
            let has_learnt = accuracy.is_some_and(|accuracy| accuracy >= self.criterion);
            if has_learnt || attempts > self.restarts {
                let setting = setting.name.clone();
                return Ok(SweepRun {
                    setting,
                    seed,
                    last_seed,
                    attempts,
                    accuracy,
                    has_learnt,
                    initial,
                    checkpoint,
                });
            }
            last_seed = Streams::new(seed, "restarts").draw(attempts).random::<u32>().into();
            attempts += 1;
        }
    }
}

/// The last attempt at one setting and seed.
#[derive(Debug, Clone, PartialEq)]
pub struct SweepRun {
    setting: String,
    seed: u64,
    last_seed: u64,
    attempts: usize,
    accuracy: Option<f64>,
    has_learnt: bool,
    initial: Network,
    checkpoint: Checkpoint,
}

impl SweepRun {
    /// The setting's name.
    pub fn setting(&self) -> &str {
        &self.setting
    }

    /// The seed that was asked for.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The seed of the last attempt, with which it can be repeated alone.
    pub fn last_seed(&self) -> u64 {
        self.last_seed
    }

    /// The number of networks that were trained, this one included.
    pub fn attempts(&self) -> usize {
        self.attempts
    }

    /// Its accuracy on fresh trials, unless it diverged.
    pub fn accuracy(&self) -> Option<f64> {
        self.accuracy
    }

    /// Whether that reached the criterion.
    pub fn has_learnt(&self) -> bool {
        self.has_learnt
    }

    /// The network before training.
    pub fn initial(&self) -> &Network {
        &self.initial
    }

    /// The network after training; if it diverged, its last good state.
    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }
}

/// The result of [`Sweep::run`].
#[derive(Debug, Clone, PartialEq)]
pub struct SweepReport {
    criterion: f64,
    runs: Vec<SweepRun>,
}

impl SweepReport {
    /// The accuracy from which a network has learnt.
    pub fn criterion(&self) -> f64 {
        self.criterion
    }

    /// Every network, seed after seed within each setting.
    pub fn runs(&self) -> &[SweepRun] {
        &self.runs
    }

    /// The networks of one setting; none if there is no such setting.
    pub fn of<'a>(&'a self, setting: &'a str) -> impl Iterator<Item = &'a SweepRun> {
        self.runs.iter().filter(move |run| run.setting == setting)
    }
}

/// A row per network: `setting`, `seed`, `last_seed`, `attempts`, `accuracy`, whether it `learnt`, and its last `loss`.
impl ToTable for SweepReport {
    fn to_table(&self) -> Tidy {
        let runs = || self.runs.iter();
        Tidy::new()
            .with("setting", runs().map(SweepRun::setting))
            .with("seed", runs().map(SweepRun::seed))
            .with("last_seed", runs().map(SweepRun::last_seed))
            .with("attempts", runs().map(SweepRun::attempts))
            .with("accuracy", runs().map(SweepRun::accuracy))
            .with("learnt", runs().map(SweepRun::has_learnt))
            .with("loss", runs().map(|run| run.checkpoint.losses().last()))
    }
}

impl fmt::Display for SweepReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Networks that reached an accuracy of {}:\nlearnt  seeds  attempts  setting",
            self.criterion
        )?;
        for runs in self.runs.chunk_by(|a, b| a.setting == b.setting) {
            let learnt = runs.iter().filter(|run| run.has_learnt).count();
            let attempts: usize = runs.iter().map(SweepRun::attempts).sum();
            write!(f, "\n{learnt:>6}  {:>5}  {attempts:>8}  {}", runs.len(), runs[0].setting)?;
        }
        Ok(())
    }
}
