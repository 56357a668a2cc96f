//! The choices of the releases that saved shards of formats 1 and 2, spelt as today's options.
//!
//! Such shards hold draws but no observed score. That is computed again, and must be the one that the draws belong to.

use neurogeom_stats::Sharding;

use crate::null::Null;
use crate::sampling::{FoldOrder, Sampling};

fn is_earlier(sharding: &Sharding) -> bool {
    matches!(sharding.merged_format(), Some(1 | 2))
}

impl Null {
    /// The null that this one stood for when the shards that `sharding` merges were saved.
    #[must_use]
    pub fn as_saved_in(self, sharding: &Sharding) -> Self {
        match (self, sharding.merged_format()) {
            (Self::Automatic, Some(1)) => Self::Shuffle,
            (Self::Automatic, Some(2)) => Self::MarkedBlocks,
            _ => self,
        }
    }
}

impl Sampling {
    pub(crate) fn as_saved_in(&self, sharding: &Sharding) -> Self {
        let mut sampling = self.clone();
        if is_earlier(sharding) {
            sampling.split = sampling.split.order(FoldOrder::Random);
            let is_drawn_singly =
                sampling.pseudo_trials.per_unit && sampling.split.group().is_none();
            sampling.splits_each_unit = is_drawn_singly && sharding.merges_format_1();
        }
        sampling
    }
}

/// The sharding of the resamples behind intervals and contrasts, which earlier shards do not hold.
pub(crate) fn of_resamples(sharding: &Sharding) -> Sharding {
    if is_earlier(sharding) { Sharding::default() } else { sharding.clone() }
}
