//! The options that every resampling shares: seed, sharding and progress.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::{Fingerprint, Progress, Sharding, Silent, Tracker};

/// 1.6 GB of null values.
const MOST_DRAWS: usize = 100_000_000;

#[derive(Debug, Clone)]
pub(crate) struct Draws {
    pub(crate) count: usize,
    pub(crate) seed: u64,
    pub(crate) sharding: Sharding,
    pub(crate) progress: Arc<dyn Progress>,
}

impl Draws {
    pub(crate) fn new(count: usize) -> Self {
        Self { count, seed: 0, sharding: Sharding::default(), progress: Arc::new(Silent) }
    }

    /// [`Sharding::draws`], with the seed in the fingerprint and a tracker for the range.
    pub(crate) fn run(
        &self,
        count: usize,
        describe: impl FnOnce(&mut Fingerprint),
        compute: impl FnOnce(Range<usize>, Tracker<'_>) -> Result<Vec<f64>>,
    ) -> Result<Vec<Vec<f64>>> {
        if !(1..=MOST_DRAWS).contains(&count) {
            return Err(Error::option(
                "the number of draws",
                count,
                format!("from 1 to {MOST_DRAWS}"),
            ));
        }
        // Each value is held as drawn, joined with the other ranges, and sorted.
        crate::memory::require(&[count, 3], format_args!("{count} draws"), "ask for fewer")?;
        self.sharding.draws(
            count,
            |fingerprint| describe(fingerprint.seed(self.seed)),
            |range| compute(range.clone(), Tracker::new(&*self.progress, range.len())),
        )
    }
}

/// Gives a builder with a `draws` field its shared options.
macro_rules! draw_options {
    () => {
        /// Sets the seed; by default 0.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self.draws.seed = seed;
            self
        }

        /// Computes one shard of the draws, or takes them all from shards.
        #[must_use]
        pub fn sharding(mut self, sharding: &$crate::Sharding) -> Self {
            self.draws.sharding = sharding.clone();
            self
        }

        /// Reports progress, counted in draws, to an observer that may cancel.
        #[must_use]
        pub fn progress(mut self, observer: impl $crate::Progress + 'static) -> Self {
            self.draws.progress = std::sync::Arc::new(observer);
            self
        }
    };
}
pub(crate) use draw_options;
