//! A job's draws, spread over several runs and joined again.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_io::{check_outputs, write_whole};
use neurogeom_stats::{Shard, Sharding};
use serde::{Deserialize, Serialize};

use super::any::RunsJobs;
use super::{AnyJob, AnyReport, Job, JobKind, Outcome, Runner, Seed};
use crate::options::{InFile, Role};
use crate::{Error, Result};

const FORMAT: u32 = 2;

/// One part of a job's draws, with the job that it belongs to.
///
/// ```
/// use neurogeom::jobs::{Merge, ShardFile};
/// use neurogeom::prelude::*;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = |name: &str| folder.path().join(name);
/// std::fs::write(path("maps.csv"), "a,b\n1,2\n2,1\n3,5\n2,4\n4,1\n1,3\n")?;
/// let job = ClusterTestJob::of([path("maps.csv")]);
/// for number in 1..=2 {
///     ShardFile::compute(&job, number, 2, path(&format!("{number}.json")), &Runner::new())?;
/// }
/// let merged = Merge::of([path("1.json"), path("2.json")]).run(&Runner::new())?;
/// assert_eq!(merged.to_json()?, job.run()?.to_json()?);
/// # Ok::<(), neurogeom::Error>(())
/// ```
#[derive(Debug, Serialize, Deserialize)]
pub struct ShardFile {
    neurogeom_shard: u32,
    /// Where the job's relative paths start.
    folder: PathBuf,
    #[serde(default)]
    job: Option<AnyJob>,
    /// Format 1 has the words of the command in place of a job.
    #[serde(default, skip_serializing)]
    arguments: Vec<String>,
    shard: Shard,
}

impl ShardFile {
    /// Computes part `number` of `count`, counted from 1, and saves it at `path`.
    ///
    /// # Errors
    /// If the job has no draws to spread or no input file, `path` would replace an input, or as [`Job::run`].
    pub fn compute<J>(
        job: &J,
        number: usize,
        count: usize,
        path: impl AsRef<Path>,
        runner: &Runner,
    ) -> Result<()>
    where
        J: Job + Into<AnyJob>,
    {
        Self::compute_any(&job.clone().into(), number, count, path, runner)
    }

    /// As [`compute`](Self::compute), for a job whose type is known only at run time.
    ///
    /// # Errors
    /// As there.
    pub fn compute_any(
        job: &AnyJob,
        number: usize,
        count: usize,
        path: impl AsRef<Path>,
        runner: &Runner,
    ) -> Result<()> {
        Self::try_compute(job, number, count, path.as_ref(), runner)
            .map_err(|error| runner.terms.reported(error))
    }

    fn try_compute(
        job: &AnyJob,
        number: usize,
        count: usize,
        path: &Path,
        runner: &Runner,
    ) -> Result<()> {
        let name = job.name();
        let has_shards = JobKind::ALL.iter().any(|kind| kind.name() == name && kind.has_shards());
        require!(has_shards, Options: "`{name}` has no draws to spread over shards");
        // Shards may read copies of the data from different places; their contents are compared instead.
        let mut without_paths = job.clone();
        let mut inputs = Vec::new();
        let mut has_values = false;
        without_paths.visit(&mut |_, slot| {
            for (role, path) in slot.paths() {
                has_values |= role == Role::InMemory;
                inputs.push(std::mem::take(path));
            }
        });
        require!(
            !has_values && inputs.iter().any(|input| !input.as_os_str().is_empty()),
            Options: "a shard names the files that it read, so its job cannot take data from memory"
        );
        check_outputs(&inputs, [&path])?;
        let options = format!(
            "{name} {} {}",
            env!("CARGO_PKG_VERSION"),
            serde_json::to_string(&without_paths)?
        );
        let sharding = Sharding::part(number, count, &options)?;
        // Warnings about one shard's draws would mislead, and merging repeats the others.
        let mut runner = runner.clone().on_warning(|_| {});
        runner.terms.outputs.clear();
        runner.sharding = sharding.clone();
        job.run(&runner)?;
        let Some(shard) = sharding.shard() else { refuse!("no shard was computed") };
        let job = Some(job.clone());
        let file = Self {
            neurogeom_shard: FORMAT,
            folder: std::env::current_dir()?,
            job,
            arguments: Vec::new(),
            shard,
        };
        Ok(write_whole(path, |to| Ok(serde_json::to_writer(to, &file)?))?)
    }

    fn load(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            neurogeom_shard: u32,
        }
        let bytes = std::fs::read(path)?;
        let file = serde_json::from_slice::<Self>(&bytes);
        // A later format may have other keys, and its number then explains why they cannot be read.
        let format = match &file {
            Ok(file) => Some(file.neurogeom_shard),
            Err(_) => {
                serde_json::from_slice::<Header>(&bytes).ok().map(|header| header.neurogeom_shard)
            }
        };
        if let Some(format) = format.filter(|format| !(1..=FORMAT).contains(format)) {
            refuse!(File:
            "its format is {format}, and this release reads 1 to {FORMAT}; install a newer one"
            );
        }
        file.map_err(|cause| {
            Error::Request(format!("it is cut off, damaged or not a shard: {cause}"))
        })
    }
}

/// Joins [shards](ShardFile) into the outcome of their job. It reads the job's input again, checks that it
/// has not changed, and computes the observed scores; the draws come from the shards.
#[derive(Debug, Clone)]
#[must_use]
pub struct Merge {
    shards: Vec<PathBuf>,
    from: Option<PathBuf>,
    seed: Option<u64>,
    parse_command: fn(&[String]) -> Option<AnyJob>,
}

impl Merge {
    /// The merge of all of a job's shard files, in any order.
    pub fn of(shards: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            shards: shards.into_iter().map(Into::into).collect(),
            from: None,
            seed: None,
            parse_command: |_| None,
        }
    }

    /// Sets the folder that the job's relative paths start from. By default it is where the first shard was
    /// computed, or if that is gone, the current one.
    pub fn from(self, folder: impl Into<PathBuf>) -> Self {
        Self { from: Some(folder.into()), ..self }
    }

    /// Refuses shards of any other seed.
    pub fn expect_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets how the words of a command become a job. Shards of format 1 hold those in place of a
    /// description, and only the command wrote them.
    pub fn command_parser(self, parse_command: fn(&[String]) -> Option<AnyJob>) -> Self {
        Self { parse_command, ..self }
    }

    /// Runs the merge.
    ///
    /// # Errors
    /// If shards are missing, repeated, damaged or from another run, in which case the error says which to
    /// compute again; or as [`Runner::run`].
    pub fn run(&self, runner: &Runner) -> Result<Outcome<AnyReport>> {
        self.try_run(runner).map_err(|error| runner.terms.reported(error))
    }

    fn try_run(&self, runner: &Runner) -> Result<Outcome<AnyReport>> {
        check_outputs(&self.shards, &runner.terms.outputs)?;
        let loaded = self.shards.iter().map(|path| ShardFile::load(path).in_file(path));
        let (mut files, mut problems): (Vec<_>, Vec<_>) = loaded.partition_result();
        files.sort_by_key(|file| file.shard.number());
        let counts = files.iter().counts_by(|file| file.shard.options());
        let usual = files
            .iter()
            .rev()
            .map(|file| file.shard.options())
            .max_by_key(|options| counts[options]);
        let sharding =
            Sharding::merge(files.iter().map(|file| file.shard.clone()), usual.unwrap_or_default());
        if !problems.is_empty() {
            problems.extend(sharding.err().map(Error::from));
            refuse!(File: "{}", problems.iter().join("\n"));
        }
        let mut runner = runner.clone();
        runner.sharding = sharding?;

        let ShardFile { folder, job, arguments, .. } = files.swap_remove(0);
        let Some(job) = job.or_else(|| (self.parse_command)(&arguments)) else {
            refuse!(
                "the shards hold no job that can be read here; ‹neurogeom merge› reads those of release 0.1.0"
            );
        };
        let folder = self.from.clone().or(folder.is_dir().then_some(folder));
        let is_here =
            |folder: &PathBuf| folder.canonicalize().ok() == Path::new(".").canonicalize().ok();
        let replay = Replay {
            runner: &runner,
            folder: folder.filter(|folder| !is_here(folder)),
            seed: self.seed,
        };
        job.run_by(&replay)
    }
}

/// How to run a job on the draws of its shards.
struct Replay<'a> {
    runner: &'a Runner,
    folder: Option<PathBuf>,
    seed: Option<u64>,
}

impl RunsJobs for Replay<'_> {
    fn run_job<J: Job>(&self, job: &J) -> Result<Outcome<J::Report>> {
        require!(J::HAS_SHARDS, "the shards' job is damaged: `{}` has no shards", J::NAME);
        let mut located = job.clone();
        let seed = AsMut::<Seed>::as_mut(&mut located).seed;
        require!(
            self.seed.is_none_or(|expected| expected == seed),
            "the seed is that of the shards, {seed}"
        );
        if let Some(folder) = &self.folder {
            located.visit(&mut |_, slot| {
                for (_, path) in slot.paths().into_iter().filter(|(role, _)| *role == Role::Input) {
                    *path = folder.join(&path);
                }
            });
        }
        self.runner.run_described(&located, job)
    }
}
