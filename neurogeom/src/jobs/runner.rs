//! How a job is run: progress, warnings, threads and shards.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use neurogeom_io::{Loaded, check_outputs};
use neurogeom_stats::{Progress, Sharding, Silent};

use super::job::paths;
use super::options::Role;
use super::{Job, Outcome, Seed};
use crate::{Error, Result};

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Runs jobs. Nothing that it sets changes a result.
///
/// ```
/// use neurogeom::prelude::*;
///
/// let runner = Runner::new().threads(1).on_warning(|warning| eprintln!("warning: {warning}"));
/// let outcome = runner.run(&DecodeJob::of("a").data(Synthetic::cube().generate()?).nulls(5))?;
/// assert!(outcome.warnings()[0].contains("fewer than 19 nulls"));
/// # Ok::<(), neurogeom::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Runner {
    progress: Arc<dyn Progress>,
    listener: Listener,
    threads: Option<usize>,
    pub(super) outputs: Vec<PathBuf>,
    pub(super) sharding: Sharding,
}

impl Default for Runner {
    fn default() -> Self {
        Self {
            progress: Arc::new(Silent),
            listener: Arc::new(|_| {}),
            threads: None,
            outputs: Vec::new(),
            sharding: Sharding::default(),
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("threads", &self.threads)
            .field("outputs", &self.outputs)
            .finish_non_exhaustive()
    }
}

impl Runner {
    /// A runner that works silently in the current rayon pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reports progress, counted in the job's [`STEPS`](Job::STEPS), to an observer that may cancel.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Passes on each warning as it arises, since it may explain an error or a long wait.
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(listener), ..self }
    }

    /// Works in a pool of its own with so many threads, or with 0 one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Saves each outcome at `path`, as [`Outcome::save`] does. The path is checked before the work starts.
    pub fn save(mut self, path: impl Into<PathBuf>) -> Self {
        self.outputs.push(path.into());
        self
    }

    /// Runs a job.
    ///
    /// # Errors
    /// As [`Job::run`], or if an output would replace an input or cannot be saved.
    pub fn run<J: Job>(&self, job: &J) -> Result<Outcome<J::Report>> {
        self.run_described(job, job)
    }

    /// Runs `job`, and gives the outcome the options of `described`.
    pub(super) fn run_described<J: Job>(
        &self,
        job: &J,
        described: &J,
    ) -> Result<Outcome<J::Report>> {
        self.check_outputs(job)?;
        let context = Context::new(self);
        let report = match self.threads {
            Some(threads) => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(
                    |cause| {
                        Error::Request(format!(
                            "cannot start the threads: {cause}; use fewer with --threads"
                        ))
                    },
                )?;
                pool.install(|| job.compute(&context))
            }
            None => job.compute(&context),
        }?;
        let seed = AsMut::<Seed>::as_mut(&mut job.clone()).seed;
        let outcome = Outcome::new(
            J::NAME,
            seed,
            serde_json::to_value(described)?,
            context.into_warnings(),
            report,
        );
        let outcome = outcome.protecting(job.input_paths());
        for path in &self.outputs {
            outcome.save(path)?;
        }
        Ok(outcome)
    }

    fn check_outputs<J: Job>(&self, job: &J) -> Result<()> {
        for path in &self.outputs {
            let format = super::outcome::Format::of(path)?;
            require!(
                J::HAS_ARRAY || format != super::outcome::Format::Array,
                "`{}` has no array for --npy",
                J::NAME
            );
        }
        let own = paths(job, Role::Output);
        let inputs = job.input_paths();
        if J::UPDATES_IN_PLACE {
            check_outputs(&inputs, &self.outputs)?;
            return Ok(check_outputs(Vec::<PathBuf>::new(), self.outputs.iter().chain(&own))?);
        }
        Ok(check_outputs(&inputs, self.outputs.iter().chain(&own))?)
    }
}

/// What a running job may use.
#[derive(Debug)]
pub struct Context {
    runner: Runner,
    warnings: Mutex<Vec<String>>,
}

impl Context {
    pub(crate) fn new(runner: &Runner) -> Self {
        Self { runner: runner.clone(), warnings: Mutex::default() }
    }

    /// The context of one part of this job. It shares the shards, and keeps its warnings to itself.
    pub(crate) fn part(&self, observer: impl Progress + 'static) -> Self {
        Self::new(&Runner { sharding: self.sharding().clone(), ..Runner::new().progress(observer) })
    }

    pub(crate) fn progress(&self) -> Arc<dyn Progress> {
        self.runner.progress.clone()
    }

    pub(crate) fn sharding(&self) -> &Sharding {
        &self.runner.sharding
    }

    /// Whether the job merges shards of release 0.1.0, and so must read its input as that release did.
    pub(crate) fn is_format_1(&self) -> bool {
        self.sharding().merges_format_1()
    }

    /// Whether a figure is going to be saved.
    pub(crate) fn wants_figure(&self) -> bool {
        let is_figure = |path: &Path| {
            super::outcome::Format::of(path)
                .is_ok_and(|format| format == super::outcome::Format::Figure)
        };
        self.runner.outputs.iter().any(|path| is_figure(path))
    }

    pub(crate) fn warn(&self, warning: impl fmt::Display) {
        let warning = warning.to_string();
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            (self.runner.listener)(&warning);
            warnings.push(warning);
        }
    }

    pub(crate) fn warn_all(&self, warnings: impl IntoIterator<Item = impl fmt::Display>) {
        for warning in warnings {
            self.warn(warning);
        }
    }

    /// What a reader loaded, with its warnings moved here.
    pub(crate) fn take<T>(&self, loaded: Loaded<T>) -> T {
        let (value, warnings) = loaded.into_parts();
        self.warn_all(warnings);
        value
    }

    pub(crate) fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
