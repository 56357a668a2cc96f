//! A long run that can be killed, and goes on from what it saved.

use std::path::{Path, PathBuf};

use neurogeom_stats::Stages;

use super::{Merge, ShardFile};
use crate::Result;
use crate::jobs::{AnyJob, AnyReport, Outcome, Runner};
use crate::options::InFile;

/// A killed run loses at most this share of its work. Each part reads the input and scores it again.
const PARTS: usize = 20;
/// The steps of progress in each part.
const STEPS: usize = 100;

impl AnyJob {
    /// As [`run`](Self::run), but in 20 [shards](ShardFile) that are saved in `folder`. Called again after it was
    /// stopped, it computes only those that are lacking. They are deleted once the outcome is saved.
    ///
    /// # Errors
    /// As for [`run`](Self::run); or if the job has no shards, or the folder holds those of other options or data.
    #[inline] // as the sharding and merging that it calls are
    pub fn run_with_checkpoints(
        &self,
        folder: &Path,
        runner: &Runner,
    ) -> Result<Outcome<AnyReport>> {
        let paths: Vec<PathBuf> = (1..=PARTS)
            .map(|number| folder.join(format!("{}-{number}-of-{PARTS}.json", self.name())))
            .collect();
        self.compute_lacking(folder, &paths, runner)
            .map_err(|error| runner.terms.reported(error))?;
        let outcome = Merge::of(&paths).run(runner)?;
        if outcome.unsaved().is_empty() {
            // What cannot be deleted does no harm.
            for path in &paths {
                let _ = std::fs::remove_file(path);
            }
            let _ = std::fs::remove_dir(folder);
        }
        Ok(outcome)
    }

    #[inline]
    fn compute_lacking(&self, folder: &Path, paths: &[PathBuf], runner: &Runner) -> Result<()> {
        require!(!self.writes_a_file(), Options: "‹checkpoint› cannot be used with ‹out›; use ‹npy›");
        std::fs::create_dir_all(folder).in_file(folder)?;
        let saved: Vec<Option<ShardFile>> =
            paths.iter().map(|path| ShardFile::load(path).ok()).collect();
        // One part is always computed, which shows whether the saved ones are of the same options and data.
        let is_lacking = |index: usize| {
            saved[index].is_none() || (index == 0 && saved.iter().all(Option::is_some))
        };
        let lacking: Vec<usize> = (0..PARTS).filter(|&index| is_lacking(index)).collect();
        let stages = Stages::new(runner.progress.clone(), lacking.len() * STEPS);
        for index in lacking {
            let part = runner.clone().progress(stages.stage(STEPS));
            ShardFile::compute_any(self, index + 1, PARTS, &paths[index], &part)?;
            let fresh = ShardFile::load(&paths[index])?.shard;
            if !saved.iter().flatten().all(|file| file.shard.is_of_same_run(&fresh)) {
                std::fs::remove_file(&paths[index])?;
                refuse!(File: "{} holds the checkpoints of other options or data; delete it, or name another \
                 folder", folder.display());
            }
        }
        Ok(())
    }

    fn writes_a_file(&self) -> bool {
        let mut writes = false;
        self.clone().visit(&mut |_, slot| {
            writes |= slot.paths().iter().any(|(role, _)| *role == crate::options::Role::Output)
        });
        writes
    }
}
