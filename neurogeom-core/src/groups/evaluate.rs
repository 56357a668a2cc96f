//! The mean of a score over random subsets, for many parts of a recording at once.

use std::sync::OnceLock;

use neurogeom_stats::Tracker;
use rayon::prelude::*;

use super::matching::Quota;
use super::{Groups, Subset};
use crate::error::check_size;
use crate::numerics::mean_of_rows;
use crate::{Error, Result};

/// The scores of one subset.
pub(super) type Score<'a> = dyn Fn(&Subset) -> Result<Vec<f64>> + Sync + 'a;

/// A part of one group, whose score is wanted.
pub(super) struct Request {
    pub(super) group: usize,
    pub(super) subset: Subset,
}

pub(super) struct Evaluator<'a> {
    pub(super) groups: &'a Groups,
    pub(super) score: &'a Score<'a>,
    pub(super) tracker: Tracker<'a>,
    /// The number of scores that the first call gave.
    pub(super) length: OnceLock<usize>,
}

impl Evaluator<'_> {
    /// The scores of each request, each the mean over subsets within `quota`. `which` describes the requests
    /// in an error.
    pub(super) fn means(
        &self,
        requests: &[Request],
        quota: &Quota,
        which: &str,
    ) -> Result<Vec<Vec<f64>>> {
        let mean = |request: &Request| {
            let draws = (0..self.groups.draws_for(quota)).into_par_iter().map(|draw| {
                self.tracker.advance(1)?;
                (self.score)(&self.groups.within(request.group, &request.subset, quota, draw))
            });
            // Collected whole, so that the error reported does not depend on the threads.
            let draws: Vec<Result<Vec<f64>>> = draws.collect();
            let draws: Result<Vec<Vec<f64>>> = draws.into_iter().collect();
            draws.and_then(|draws| mean_of_rows(&draws)).map_err(|cause| match cause {
                Error::Cancelled(_) | Error::User(_) => cause,
                _ => Error::InvalidData(format!(
                    "in {}{which}: {cause}",
                    self.groups.describe(request.group)
                )),
            })
        };
        let means: Vec<Result<Vec<f64>>> = requests.par_iter().map(mean).collect();
        let means: Vec<Vec<f64>> = means.into_iter().collect::<Result<_>>()?;
        for scores in &means {
            let length = *self.length.get_or_init(|| scores.len());
            check_size("scores, as many in every group", length, scores.len())?;
        }
        Ok(means)
    }
}
