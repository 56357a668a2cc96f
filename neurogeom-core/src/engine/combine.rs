//! One report from those of the parts of a run.

use itertools::Itertools;

use crate::error::check_at_least;
use crate::numerics::mean_of_rows;
use crate::{Error, Result};

/// What several reports of one analysis are reports of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parts {
    /// All the [parts](neurogeom_stats::Sharding::part) of one run, in order. They have the same scores, and each some
    /// of the draws. Together they give the report of a single run.
    Shards,
    /// Random sets of units, analysed with one seed and one [`Decision`](super::Decision). Their mean score is tested
    /// against the mean of each draw.
    SameDraws,
    /// Random subsets with draws of their own. Their mean score is tested against all those draws. A single
    /// subset's draw varies more than the mean does, so the test holds, but errs towards a large p.
    OwnDraws,
}

/// A report that can be put together from those of the parts of a run.
pub trait Combine: Sized {
    /// The report of all the `parts`.
    ///
    /// # Errors
    /// If there are none, or they do not belong together.
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self>;
}

impl Parts {
    /// The first of the parts, which must exist.
    pub(crate) fn first<'a, T>(parts: &[&'a T]) -> Result<&'a T> {
        check_at_least("the number of reports", parts.len(), 1)?;
        Ok(parts[0])
    }

    /// The same, for a report that has no mean over subsets.
    pub(crate) fn first_shard<'a, T>(self, parts: &[&'a T]) -> Result<&'a T> {
        if self != Self::Shards {
            return Err(Error::InvalidData("this report has no mean over subsets".into()));
        }
        Self::first(parts)
    }

    /// The scores of the whole, given each part's.
    pub(crate) fn scores(self, each: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
        mean_of_rows(if self == Self::Shards { &each[..each.len().min(1)] } else { each })
    }

    /// The draws of the whole, given each part's.
    pub(crate) fn draws(self, each: &[Vec<&[f64]>]) -> Result<Vec<Vec<f64>>> {
        if self != Self::SameDraws {
            return Ok(each.iter().flatten().map(|draw| draw.to_vec()).collect());
        }
        let Ok(count) = each.iter().map(Vec::len).all_equal_value() else {
            return Err(Error::InvalidData(
                "the subsets differ in their number of null draws".into(),
            ));
        };
        (0..count)
            .map(|draw| mean_of_rows(&each.iter().map(|own| own[draw]).collect_vec()))
            .collect()
    }
}
