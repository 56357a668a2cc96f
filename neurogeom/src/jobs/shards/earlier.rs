//! Shards of formats 1 and 2, which hold draws but no result.
//!
//! Their job is run again on those draws, with the choices of their release spelt out as options. The builders spell
//! out their own choices of null and folds, since they merge such shards too.

use std::path::{Path, PathBuf};

use neurogeom_stats::Sharding;
use serde::Deserialize;

use super::{Merge, ShardFile};
use crate::Result;
use crate::jobs::any::RunsJobs;
use crate::jobs::job::Computed;
use crate::jobs::{AnyJob, AnyReport, Given, Job, Runner, Seed};
use crate::options::{Role, Rules};

impl Merge {
    #[inline] // for the same reason as `run`
    pub(super) fn replay(
        &self,
        first: &ShardFile,
        sharding: Sharding,
        runner: &Runner,
    ) -> Result<Computed<AnyReport>> {
        let Some(job) =
            AnyJob::deserialize(&first.job).ok().or_else(|| (self.parse_command)(&first.arguments))
        else {
            refuse!(
                "the shards hold no job that can be read here; ‹neurogeom merge› reads those of release 0.1.0"
            );
        };
        let folder = self.from.clone().or(first.folder.is_dir().then(|| first.folder.clone()));
        let is_here =
            |folder: &PathBuf| folder.canonicalize().ok() == Path::new(".").canonicalize().ok();
        let mut runner = runner.clone();
        runner.sharding = sharding;
        let folder = folder.filter(|folder| !is_here(folder));
        job.run_by(&Replay { merge: self, runner: &runner, folder, format: first.shard.format() })
    }
}

/// How to run a job on the draws of its shards.
struct Replay<'a> {
    merge: &'a Merge,
    runner: &'a Runner,
    folder: Option<PathBuf>,
    format: u32,
}

impl RunsJobs for Replay<'_> {
    fn run_job<J: Job>(&self, job: &J) -> Result<Computed<J::Report>> {
        require!(J::HAS_SHARDS, "the shards' job is damaged: `{}` has no shards", J::NAME);
        let mut migrated = job.clone();
        self.merge.check_seed(AsMut::<Seed>::as_mut(&mut migrated).seed)?;
        let rules = Rules::of(job, false);
        migrated.visit(&mut |name, slot| {
            if let Some(choice) = earlier_choice(name, self.format, &rules) {
                // Each is of its option's own type.
                let _ = slot.set(choice);
            }
            for (_, path) in slot.paths().into_iter().filter(|(role, _)| *role == Role::Input) {
                *path = self.folder.clone().unwrap_or_default().join(&path);
            }
        });
        let has_resamples = rules.has("each")
            || rules.has("resample")
            || (J::NAME == "decode" && rules.has("bootstrap"));
        let caution = has_resamples.then(|| {
            let format = self.format;
            message!(
                Caution,
                "shards of format {format} hold no intervals or contrasts, so these come from the \
             present method"
            )
        });
        self.runner.in_pool(|context| {
            context.warn_all(caution);
            self.runner.terms.compute(&migrated, job, context)
        })
    }
}

/// The value that the release behind `format` implied for an option.
fn earlier_choice(option: &str, format: u32, rules: &Rules) -> Option<Given> {
    let implies = |other: &str| format == 1 && rules.has(other) && !rules.has(option);
    match option {
        "split_nulls" if rules.has("sample_units") => Some(Given::Switch(true)),
        "untested_members" => Some(Given::Switch(true)),
        "literal_edges" | "by_position" if format == 1 => Some(Given::Switch(true)),
        "neighbours_axis" if implies("neighbours") => Some(Given::Integer(0)),
        "null" if implies("group") => Some(Given::Text("shift".into())),
        _ => None,
    }
}
