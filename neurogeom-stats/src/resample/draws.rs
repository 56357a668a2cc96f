//! The options that every resampling shares: seed, range of draws and progress.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::{Progress, Silent};

/// 1.6 GB of null values.
const MOST_DRAWS: usize = 100_000_000;

#[derive(Debug, Clone)]
pub(crate) struct Draws {
    pub(crate) count: usize,
    pub(crate) seed: u64,
    pub(crate) only: Option<Range<usize>>,
    pub(crate) progress: Arc<dyn Progress>,
}

/// What the parts of one run have in common, besides their observed statistics.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RunId {
    pub(crate) seed: u64,
    /// The draws of the whole run.
    pub(crate) count: usize,
    pub(crate) exact: bool,
}

impl Draws {
    pub(crate) fn new(count: usize) -> Self {
        Self { count, seed: 0, only: None, progress: Arc::new(Silent) }
    }

    /// The draws to compute, of the `count` that the whole run has.
    pub(crate) fn range(&self, count: usize) -> Result<Range<usize>> {
        if !(1..=MOST_DRAWS).contains(&count) {
            return Err(Error::option(
                "the number of draws",
                count,
                format!("from 1 to {MOST_DRAWS}"),
            ));
        }
        let only = self.only.clone().unwrap_or(0..count);
        if only.start >= only.end.min(count) {
            let expected = format!("non-empty and start below the run's {count} draws");
            return Err(Error::option("the range of draws", format!("{only:?}"), expected));
        }
        Ok(only.start..only.end.min(count))
    }
}

/// Requires the parts to come from one run: `identity` must give the same for each.
pub(crate) fn check_same_run<'a, P, I: PartialEq>(
    parts: &'a [P],
    identity: impl Fn(&'a P) -> I,
) -> Result<&'a P> {
    let first = parts.first().ok_or_else(|| Error::Merge("there are no parts".into()))?;
    match parts.iter().position(|part| identity(part) != identity(first)) {
        Some(odd) => Err(Error::Merge(format!(
            "part {odd} comes from other data, options or seed than part 0"
        ))),
        None => Ok(first),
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

        /// Computes only this range of the draws. The results of adjoining ranges `merge` into
        /// exactly the result of one run.
        #[must_use]
        pub fn only_draws(mut self, range: std::ops::Range<usize>) -> Self {
            self.draws.only = Some(range);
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
