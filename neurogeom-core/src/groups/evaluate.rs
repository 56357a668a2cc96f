//! The mean of a score over random subsets, for many parts of a recording at once.

use std::sync::OnceLock;

use itertools::Itertools;
use neurogeom_stats::{Tracker, parallel};

use super::matching::Quota;
use super::{Groups, Subset};
use crate::error::check_size;
use crate::numerics::mean_of_rows;
use crate::{Error, Note, Result};

/// With fewer draws of a part, the noise of its folds would widen the intervals by a tenth.
const FEWEST_DRAWS: usize = 4;

/// The scores of one subset.
pub(super) type Score<'a> = dyn Fn(&Subset) -> Result<Vec<f64>> + Sync + 'a;
/// What is compared, given the mean scores over subsets.
pub(super) type Summary<'a> = dyn Fn(Vec<f64>) -> Result<Vec<f64>> + Sync + 'a;

/// A part of one group, whose score is wanted.
pub(super) struct Request {
    pub(super) group: usize,
    pub(super) subset: Subset,
    /// Into how many such parts the group was cut.
    pub(super) parts: usize,
}

/// The scores of a request, unless most of its subsets have none.
pub(super) struct Answer {
    pub(super) scores: Result<Vec<f64>, String>,
    /// Why each subset that has no scores has none.
    failures: Vec<String>,
}

impl Answer {
    /// A note if the scores are the mean over only some subsets of the part that is so `named`.
    pub(super) fn note(&self, named: &str) -> Option<Note> {
        let cause = self.failures.first().filter(|_| self.scores.is_ok())?;
        let count = self.failures.len();
        Some(Note::Caution(format!(
            "{count} random set(s) of {named} could not be scored, and are left out: {cause}"
        )))
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) groups: &'a Groups,
    pub(super) score: &'a Score<'a>,
    pub(super) summary: Option<&'a Summary<'a>>,
    pub(super) tracker: Tracker<'a>,
    /// The number of scores that the first call gave.
    pub(super) length: OnceLock<usize>,
}

impl Evaluator<'_> {
    /// The scores of each request, each the mean over subsets within `quota`.
    pub(super) fn answers(&self, requests: &[Request], quota: &Quota) -> Result<Vec<Answer>> {
        // Collected whole, so that the error reported does not depend on the threads.
        let answers = parallel::map(requests, |request| self.answer(request, quota));
        let answers: Vec<Answer> = answers.into_iter().try_collect()?;
        for scores in answers.iter().flat_map(|answer| &answer.scores) {
            let length = *self.length.get_or_init(|| scores.len());
            check_size("scores, as many in every group", length, scores.len())?;
        }
        Ok(answers)
    }

    fn answer(&self, request: &Request, quota: &Quota) -> Result<Answer> {
        let within = |draw| self.groups.within(request.group, &request.subset, quota, draw);
        let asked = self.groups.draws_for(quota);
        // Draws that leave nothing out differ only in their seeds. The parts are compared in sums, so they can share
        // the draws that average that noise out of the whole.
        let has_nothing_to_draw = within(0).parts == request.subset.parts;
        let share = asked.div_ceil(request.parts).max(FEWEST_DRAWS).min(asked);
        let count = if has_nothing_to_draw { share } else { asked };
        self.tracker.advance(asked - count)?;
        let draws = parallel::map(0..count, |draw| {
            self.tracker.advance(1)?;
            (self.score)(&within(draw))
        });
        let mut rows = Vec::new();
        let mut failures = Vec::new();
        for draw in draws {
            match draw {
                Ok(scores) => rows.push(scores),
                Err(cause @ (Error::Cancelled(_) | Error::User(_))) => return Err(cause),
                Err(cause) => failures.push(cause.to_string()),
            }
        }
        let scores = if failures.len() > rows.len() {
            Err(failures[0].clone())
        } else {
            mean_of_rows(&rows)
                .and_then(self.summary.unwrap_or(&Ok))
                .map_err(|cause| cause.to_string())
        };
        Ok(Answer { scores, failures })
    }
}
