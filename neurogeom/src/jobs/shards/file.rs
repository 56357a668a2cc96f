//! One shard, and how it is computed.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use neurogeom_io::{check_outputs, write_whole};
use neurogeom_stats::{Shard, Sharding};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::jobs::any::RunsJobs;
use crate::jobs::job::{Computed, description};
use crate::jobs::{AnyJob, Job, Runner};
use crate::options::Role;
use crate::{Error, Result};

const FORMAT: u32 = 3;

/// A job's result with one part of its draws. It holds all that a merge needs.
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
    #[serde(default)]
    pub(super) job: Value,
    pub(super) shard: Shard,
    /// The job's outcome with this shard's draws.
    #[serde(default)]
    pub(super) outcome: Value,
    /// Formats 1 and 2 have no outcome, and say where the job's relative paths start.
    #[serde(default, skip_serializing)]
    pub(super) folder: PathBuf,
    /// Format 1 has the words of the command in place of a job.
    #[serde(default, skip_serializing)]
    pub(super) arguments: Vec<String>,
}

impl ShardFile {
    /// Computes part `number` of `count`, counted from 1, and saves it at `path`. The job's own `out` is not written.
    ///
    /// # Errors
    /// If the job has no draws to spread, `path` would replace an input, or as [`Job::run`].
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
    #[inline] // so that only a program that shards compiles it for every job
    pub fn compute_any(
        job: &AnyJob,
        number: usize,
        count: usize,
        path: impl AsRef<Path>,
        runner: &Runner,
    ) -> Result<()> {
        Part::new(number, count, path.as_ref(), runner).save(job, |part| job.run_by(part).map(drop))
    }

    /// As [`compute`](Self::compute), for the job of [an analysis of your own](crate::jobs::Analysis).
    /// [`Merge::run_own`](super::Merge::run_own) joins such shards.
    ///
    /// # Errors
    /// As there.
    pub fn compute_own(
        job: &impl Job,
        number: usize,
        count: usize,
        path: impl AsRef<Path>,
        runner: &Runner,
    ) -> Result<()> {
        Part::new(number, count, path.as_ref(), runner)
            .save(job, |part| part.run_job(job).map(drop))
    }

    /// Whether it holds only draws, as formats 1 and 2 do.
    pub(super) fn is_earlier(&self) -> bool {
        self.neurogeom_shard < 3
    }

    pub(super) fn load(path: &Path) -> Result<Self> {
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
        let file = file.map_err(|cause| {
            Error::Request(format!("it is cut off, damaged or not a shard: {cause}"))
        })?;
        let is_intact = file.is_earlier() || file.shard.vouches_for(&file.outcome.to_string());
        require!(is_intact, File: "it is damaged: its result does not match its checksum");
        Ok(file)
    }
}

/// Runs one part of a job, and keeps its shard and outcome.
struct Part<'a> {
    number: usize,
    count: usize,
    path: &'a Path,
    runner: &'a Runner,
    computed: OnceLock<(Shard, Value)>,
}

impl<'a> Part<'a> {
    fn new(number: usize, count: usize, path: &'a Path, runner: &'a Runner) -> Self {
        Self { number, count, path, runner, computed: OnceLock::new() }
    }

    fn save(self, job: &impl Serialize, run: impl FnOnce(&Self) -> Result<()>) -> Result<()> {
        let attempt = || {
            run(&self)?;
            let Some((shard, outcome)) = self.computed.get().cloned() else {
                refuse!("no shard was computed")
            };
            let file = ShardFile {
                neurogeom_shard: FORMAT,
                job: serde_json::to_value(job)?,
                shard: shard.standing_for(&outcome.to_string()),
                outcome,
                folder: PathBuf::new(),
                arguments: Vec::new(),
            };
            Ok(write_whole(self.path, |to| Ok(serde_json::to_writer(to, &file)?))?)
        };
        attempt().map_err(|error| self.runner.terms.reported(error))
    }
}

impl RunsJobs for Part<'_> {
    fn run_job<J: Job>(&self, job: &J) -> Result<Computed<J::Report>> {
        require!(J::HAS_SHARDS, Options: "`{}` has no draws to spread over shards", J::NAME);
        check_outputs(job.input_paths(), [self.path])?;
        if let Some(obstacle) = crate::options::OutputPath::from(self.path).obstacle() {
            refuse!(File: "cannot save {}: {obstacle}", self.path.display());
        }
        let mut job = job.clone();
        job.visit(&mut |_, slot| {
            if slot.paths().iter().any(|(role, _)| *role == Role::Output) {
                slot.unset();
            }
        });
        // Shards may read copies of the data from different places; their contents are compared instead.
        let mut without_paths = job.clone();
        without_paths.visit(&mut |_, slot| {
            for (_, path) in slot.paths() {
                path.clear();
            }
        });
        let options =
            format!("{} {} {}", J::NAME, env!("CARGO_PKG_VERSION"), description(&without_paths)?);
        // The merge gives the warnings.
        let mut runner = self.runner.clone().on_warning(|_| {});
        runner.terms.outputs.clear();
        runner.sharding = Sharding::part(self.number, self.count, &options)?;
        let computed = runner.run_job(&job)?;
        if let Some(shard) = runner.sharding.shard() {
            let saved = serde_json::to_value(&computed.outcome)?;
            self.computed.get_or_init(|| (shard, saved));
        }
        Ok(computed)
    }
}
