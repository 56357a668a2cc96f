//! Spreads the draws of an analysis over several runs, such as the tasks of a job array.

mod fingerprint;
mod shard;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use fingerprint::Fingerprint;
pub use shard::Shard;
use shard::Stage;

use crate::error::{Error, Result};

/// Which draws an analysis computes: all (the default), one shard's, or none because shards supply them.
///
/// Run the same analyses once with each [`part`](Self::part), and keep each run's [`shard`](Self::shard). Then run
/// them again with [`merge`](Self::merge). That computes only the observed statistics, and gives the result of a
/// single run: to the bit on like processors, and to rounding on others. A part's own result rests on its draws
/// alone. Clones share their state, so use a new `Sharding` for each run.
///
/// ```
/// use neurogeom_stats::{Design, Permutation, Sharding, statistic::mean};
///
/// let design = Design::sign_flip((0..20).map(|k| f64::from(k % 7) - 2.5).collect::<Vec<_>>())?;
/// let run = |sharding: &Sharding| Permutation::new().sharding(sharding).run(&design, mean);
/// let mut shards = Vec::new();
/// for number in 1..=3 {
///     let part = Sharding::part(number, 3, "mean")?;
///     run(&part)?;
///     shards.extend(part.shard());
/// }
/// assert_eq!(run(&Sharding::merge(shards, "mean")?)?, run(&Sharding::default())?);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Sharding(Option<Arc<Mutex<State>>>);

/// Clones are equal, since they share their state.
impl PartialEq for Sharding {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

#[derive(Debug)]
enum State {
    Recording(Shard),
    /// Every shard in order, each with the stages that are still to come.
    Replaying(Vec<Shard>),
}

impl Sharding {
    /// Computes shard `number` of `count`, counted from 1.
    ///
    /// Merging checks the data, the seed and the number of draws itself. `options` describes the rest, such as the
    /// decoder: shards merge only if theirs are the same.
    ///
    /// # Errors
    /// Unless `number` is from 1 to `count`, and `count` at most 100,000.
    pub fn part(number: usize, count: usize, options: &str) -> Result<Self> {
        Ok(Self::holding(State::Recording(Shard::new(number, count, options.into())?)))
    }

    /// Takes the draws from all the shards of a run, given in any order. `options` is what their parts were given.
    ///
    /// # Errors
    /// If any is missing, repeated, damaged from other options, or from other data than most. The error says
    /// which to rerun.
    pub fn merge(shards: impl IntoIterator<Item = Shard>, options: &str) -> Result<Self> {
        Ok(Self::holding(State::Replaying(shard::complete_set(
            shards.into_iter().collect(),
            options,
        )?)))
    }

    /// What a [`part`](Self::part) has computed so far.
    pub fn shard(&self) -> Option<Shard> {
        match &*self.state()? {
            State::Recording(shard) => Some(shard.clone()),
            State::Replaying(_) => None,
        }
    }

    /// Whether this merges shards that release 0.1.0 saved.
    pub fn merges_format_1(&self) -> bool {
        self.merged_format() == Some(1)
    }

    /// The [format](Shard::format) of the shards that this merges, if it merges any.
    pub fn merged_format(&self) -> Option<u32> {
        match &*self.state()? {
            State::Replaying(shards) => Some(shards[0].format()),
            State::Recording(_) => None,
        }
    }

    /// Whether this is a [`part`](Self::part).
    pub fn is_part(&self) -> bool {
        matches!(self.state().as_deref(), Some(State::Recording(_)))
    }

    /// Whether this is a part that only repeats another's draws, because `count` are too few to go round.
    pub fn is_spare(&self, count: usize) -> bool {
        matches!(self.state().as_deref(), Some(State::Recording(shard)) if shard.is_spare(count))
    }

    /// As [`draws`](Self::draws), where each draw is a row of `width` numbers. A [spare](Self::is_spare) part gets no
    /// rows, so the rows of all parts, in order, are those of a single run.
    ///
    /// # Errors
    /// As for [`draws`](Self::draws).
    pub fn rows<E: From<Error>>(
        &self,
        count: usize,
        width: usize,
        describe: impl FnOnce(&mut Fingerprint),
        compute: impl FnOnce(Range<usize>) -> Result<Vec<Vec<f64>>, E>,
    ) -> Result<Vec<Vec<f64>>, E> {
        let is_spare = self.is_spare(count);
        let flat =
            |range| if is_spare { Ok::<_, E>(Vec::new()) } else { Ok(compute(range)?.concat()) };
        let ranges = self.draws(count, describe, flat)?;
        Ok(ranges
            .iter()
            .flat_map(|values| values.chunks_exact(width.max(1)))
            .map(<[f64]>::to_vec)
            .collect())
    }

    /// The draws, out of `count`, that this run computes. It is empty when merging.
    pub fn range(&self, count: usize) -> Range<usize> {
        match self.state().as_deref() {
            None => 0..count,
            Some(State::Recording(shard)) => shard.range(count),
            Some(State::Replaying(_)) => 0..0,
        }
    }

    /// Runs one resampling of `count` draws; analyses call this, and so may your own.
    ///
    /// `compute` turns a range of draws into any list of finite numbers. The result has one list per range, in order:
    /// one in all, unless merging. `describe` adds whatever the draws depend on to a fingerprint.
    ///
    /// # Errors
    /// Those of `compute`; or, when merging, if the shards hold other draws than these.
    pub fn draws<E: From<Error>>(
        &self,
        count: usize,
        describe: impl FnOnce(&mut Fingerprint),
        compute: impl FnOnce(Range<usize>) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<Vec<f64>>, E> {
        if self.0.is_none() {
            return Ok(vec![compute(0..count)?]);
        }
        let mut fingerprint = Fingerprint::new();
        fingerprint.has_methods = !self.merges_format_1();
        describe(fingerprint.counts([count]));
        if let Some(State::Replaying(shards)) = self.state().as_deref_mut() {
            return Ok(shard::take_stage(shards, count, &fingerprint)?);
        }
        let values = compute(self.range(count))?;
        if let Some(State::Recording(shard)) = self.state().as_deref_mut() {
            shard.stages.push(Stage::new(&fingerprint, values.clone())?);
        }
        Ok(vec![values])
    }

    fn holding(state: State) -> Self {
        Self(Some(Arc::new(Mutex::new(state))))
    }

    fn state(&self) -> Option<MutexGuard<'_, State>> {
        self.0.as_ref().map(|state| state.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
