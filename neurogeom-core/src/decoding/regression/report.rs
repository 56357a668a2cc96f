//! The result of a regression.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::Digits;
use neurogeom_stats::classical::Estimate;

use crate::decoding::report::write_settings;
use crate::decoding::{HeldOut, intervals};
use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::time::TimeCourse;
use crate::{Note, Result, Tidy, ToTable};

/// The result of [`Regression::run`](super::Regression::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RegressionReport {
    pub(super) label: String,
    pub(super) period: Option<f64>,
    pub(super) units: usize,
    pub(super) trials: usize,
    pub(super) r2: TimeCourse,
    pub(super) mean_error: Vec<f64>,
    pub(super) best_fit: Vec<(f64, f64)>,
    pub(super) penalties: Vec<Vec<f64>>,
    pub(in crate::decoding) intervals: intervals::Intervals,
    pub(super) held_out: Option<HeldOut>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl Combine for RegressionReport {
    fn combined(reports: &[&Self], kind: Parts) -> Result<Self> {
        let each = || reports.iter();
        let r2 = TimeCourse::combined(&each().map(|report| &report.r2).collect_vec(), kind)?;
        let mut whole = Self {
            mean_error: kind.scores(&each().map(|report| &report.mean_error).collect_vec())?,
            intervals: intervals::Intervals::combined(
                &each().map(|report| &report.intervals).collect_vec(),
                kind,
            )?,
            null_model: NullChoice::of_pooled(each().filter_map(|report| report.null_model())),
            notes: Note::combined(each().flat_map(|report| &report.notes), kind, r2.null_count()),
            r2,
            ..reports[0].clone()
        };
        if kind != Parts::Shards {
            whole.held_out = None;
            for (bin, penalties) in whole.penalties.iter_mut().enumerate() {
                *penalties = each()
                    .filter_map(|report| report.penalties.get(bin))
                    .flatten()
                    .copied()
                    .collect();
            }
        }
        Ok(whole)
    }
}

impl RegressionReport {
    /// The mean scores of random subsets of one population, tested as in [`TimeCourse::pooled`]. Its
    /// [`best_fit`](Self::best_fit) is the first subset's.
    ///
    /// # Errors
    /// If there are no reports, or they differ in their bins.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        Self::combined(reports, Parts::OwnDraws)
    }

    /// The variable that was decoded.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Its period, if it is circular.
    pub fn period(&self) -> Option<f64> {
        self.period
    }

    /// The held-out R² in each bin, with its tests.
    pub fn r2(&self) -> &TimeCourse {
        &self.r2
    }

    /// The mean absolute error in each bin, in the label's units; for a circular label, the shorter way round.
    pub fn mean_error(&self) -> &[f64] {
        &self.mean_error
    }

    /// Each test trial's label and prediction, in the bin with the highest R².
    pub fn best_fit(&self) -> &[(f64, f64)] {
        &self.best_fit
    }

    /// For each bin, the penalty α of each fold.
    pub fn penalties(&self) -> &[Vec<f64>] {
        &self.penalties
    }

    /// R² in each bin with its standard error and interval, if resamples were asked for.
    pub fn intervals(&self) -> &[Estimate] {
        self.intervals.estimates()
    }

    /// Each test trial's prediction in every bin, if they were asked for.
    pub fn predictions(&self) -> Option<&HeldOut> {
        self.held_out.as_ref()
    }

    /// Which null was used and why, if there were draws.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// The table of [`r2`](Self::r2), with its values under that name, `mean_error`, and any interval's `low` and `high`.
impl ToTable for RegressionReport {
    fn to_table(&self) -> Tidy {
        let table = self.r2.to_table().renamed("values", "r2").with("mean_error", &self.mean_error);
        intervals::with_columns(table, self.intervals())
    }
}

impl fmt::Display for RegressionReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { label, units, trials, r2, .. } = self;
        write!(f, "Held-out R² of `{label}` from {units} units and {trials} trials:\n\n{r2}\n")?;
        if let Some(least) = self.mean_error.iter().copied().reduce(f64::min) {
            let place = if self.mean_error.len() > 1 { " in the best bin" } else { "" };
            write!(f, "\nThe mean absolute error is {:.4}{place}.", Digits::of(least))?;
        }
        intervals::write(f, self.intervals())?;
        write_settings(f, "The penalty", &self.penalties)?;
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}
