//! From a population to RDMs.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use neurogeom_stats::{Progress, Silent, Tracker, parallel};

use super::{Dissimilarity, Metric, Rdm};
use crate::engine::TrialDesign;
use crate::error::{Error, Result};
use crate::{Condition, Conditions, FoldOrder, Matrix, Note, Population};

/// An RDM of more conditions than this would take gigabytes.
const MOST_CONDITIONS: usize = 10_000;
/// Under drift, each condition's trials are cut into so many folds.
const CONTIGUOUS_FOLDS: usize = 5;

/// Builds the RDM of the conditions that some trial variables form. Conditions are sorted by value.
///
/// ```
/// use neurogeom_core::rsa::{Comparison, Crossnobis, Rdm, Rsa};
/// use neurogeom_core::synthetic::Synthetic;
///
/// let cube = Synthetic::cube().units(30).trials(40);
/// let rdm = Rsa::by(["a", "b", "c"]).metric(Crossnobis::new()).run(&cube.generate()?)?;
/// let truth = Rdm::from_coordinates(rdm.conditions(), &cube.means()?)?;
/// assert!(rdm.compare(&truth, Comparison::Pearson)? > 0.9);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Rsa {
    variables: Vec<String>,
    measure: Arc<dyn Dissimilarity>,
    pub(super) partition: Option<String>,
    fold_order: FoldOrder,
    progress: Arc<dyn Progress>,
}

impl Rsa {
    /// The analysis of the conditions that `variables` form, by Euclidean distance.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            measure: Arc::new(Metric::Euclidean),
            partition: None,
            fold_order: FoldOrder::Automatic,
            progress: Arc::new(Silent),
        }
    }

    /// Sets the dissimilarity.
    #[must_use]
    pub fn metric(self, metric: impl Dissimilarity + 'static) -> Self {
        Self { measure: Arc::new(metric), ..self }
    }

    /// Names the trial variable, such as a run, whose values are the independent folds of a
    /// cross-validated measure. By default a condition's k-th trial is in fold k, and under
    /// [drift](crate::engine::Decision::has_drift) its k-th fifth.
    #[must_use]
    pub fn partition(self, variable: impl Into<String>) -> Self {
        Self { partition: Some(variable.into()), ..self }
    }

    /// Sets whether those default folds hold consecutive trials.
    #[must_use]
    pub fn fold_order(self, fold_order: FoldOrder) -> Self {
        Self { fold_order, ..self }
    }

    /// The same analysis with its folds settled by a design, and no observer, as draws and subsets need it.
    pub(super) fn under(&self, has_drift: bool) -> Self {
        let by_design = if has_drift { FoldOrder::Contiguous } else { FoldOrder::Random };
        let fold_order =
            if self.fold_order == FoldOrder::Automatic { by_design } else { self.fold_order };
        self.clone().fold_order(fold_order).progress(Silent)
    }

    /// Reports progress, counted in RDMs, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// The RDM, with any time axis summed.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; there are fewer than 2 conditions or over
    /// 10,000; a session lacks a condition; or the measure fails.
    pub fn run(&self, population: &Population) -> Result<Rdm> {
        Ok(self.run_over_time(&population.sum_bins())?.remove(0))
    }

    /// An RDM per time bin.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_time(&self, population: &Population) -> Result<Vec<Rdm>> {
        self.run_on(population, &Conditions::new(population, &self.variables)?)
    }

    /// An RDM per time bin, with the trials in these `conditions`.
    pub(super) fn run_on(
        &self,
        population: &Population,
        conditions: &Conditions,
    ) -> Result<Vec<Rdm>> {
        if conditions.count() > MOST_CONDITIONS {
            return Err(Error::TooLarge(format!(
                "an RDM of {} conditions is too large; group by other variables",
                conditions.count()
            )));
        }
        // A triangle per bin, and a few squares per thread.
        let squares = population.bin_count().div_ceil(2) + 2 * rayon::current_num_threads();
        let what =
            format_args!("{} RDM(s) of {} conditions", population.bin_count(), conditions.count());
        let advice = "group by other variables, or use fewer bins";
        neurogeom_stats::memory::require(
            &[conditions.count(), conditions.count(), squares],
            what,
            advice,
        )?;
        crate::error::check_at_least("the number of conditions", conditions.count(), 2)?;
        conditions.check_trials(population, 1)?;
        let partition = self
            .partition
            .as_ref()
            .map(|variable| Conditions::new(population, [variable]))
            .transpose()?;
        // Only some measures have folds, and finding drift takes time.
        let found = OnceLock::new();
        let folds =
            || &found.get_or_init(|| self.folds(population, conditions, partition.as_ref()))[..];
        let tracker = Tracker::new(&*self.progress, population.bin_count());
        let in_bin = |bin| {
            let patterns = Patterns {
                population,
                conditions,
                folds: AssertUnwindSafe(&folds),
                bin,
                notes: Mutex::default(),
            };
            let rdm = Rdm::new(conditions.as_slice(), self.measure.dissimilarities(&patterns)?)?;
            tracker.advance(1)?;
            Ok(rdm.with_notes(patterns.notes.into_inner().unwrap_or_else(PoisonError::into_inner)))
        };
        parallel::try_map(0..population.bin_count(), in_bin)
    }

    /// Each trial's fold, session by session.
    fn folds(
        &self,
        population: &Population,
        conditions: &Conditions,
        partition: Option<&Conditions>,
    ) -> Vec<Vec<usize>> {
        let sessions = 0..conditions.session_count();
        if let Some(partition) = partition {
            return sessions.map(|session| partition.labels(session).to_vec()).collect();
        }
        let is_contiguous = match self.fold_order {
            FoldOrder::Automatic => TrialDesign::by(&self.variables)
                .decide(population)
                .is_ok_and(|design| design.has_drift()),
            order => order == FoldOrder::Contiguous,
        };
        let of_session = |session: usize| {
            let mut folds = vec![0; conditions.labels(session).len()];
            for trials in conditions.trials(session) {
                let count =
                    if is_contiguous { trials.len().min(CONTIGUOUS_FOLDS) } else { trials.len() };
                for (rank, &trial) in trials.iter().enumerate() {
                    folds[trial] = rank * count / trials.len();
                }
            }
            folds
        };
        sessions.map(of_session).collect()
    }

    /// An RDM per unit, as [`Stretching::test_units`](super::Stretching::test_units) takes them. For squared
    /// Euclidean, Poisson and crossnobis with identity noise, their mean is the population's RDM.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_per_unit(&self, population: &Population) -> Result<Vec<Rdm>> {
        let population = population.sum_bins();
        let tracker = Tracker::new(&*self.progress, population.unit_count());
        let quiet = self.under(TrialDesign::by(&self.variables).decide(&population)?.has_drift());
        let of_unit = |unit| {
            tracker.advance(1)?;
            quiet.run(&population.select_columns(&[unit])?)
        };
        parallel::try_map(0..population.unit_count(), of_unit)
    }
}

/// The trials of one time bin, as a [`Dissimilarity`] sees them. Every session has every condition.
pub struct Patterns<'a> {
    pub(super) population: &'a Population,
    conditions: &'a Conditions,
    /// Makes the folds when first asked. A panic there leaves them unmade, and nothing half done.
    folds: AssertUnwindSafe<&'a (dyn Fn() -> &'a [Vec<usize>] + Sync)>,
    bin: usize,
    notes: Mutex<Vec<Note>>,
}

impl std::fmt::Debug for Patterns<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Patterns")
            .field("conditions", self.conditions)
            .field("bin", &self.bin)
            .finish_non_exhaustive()
    }
}

impl Patterns<'_> {
    /// The conditions.
    pub fn conditions(&self) -> &[Condition] {
        self.conditions.as_slice()
    }

    /// The conditions × units means.
    pub fn means(&self) -> Matrix {
        self.conditions.means_in(self.population, self.bin)
    }

    /// Each session's trials.
    pub fn sessions(&self) -> impl ExactSizeIterator<Item = SessionPatterns<'_>> {
        self.population.sessions().iter().enumerate().map(|(index, session)| SessionPatterns {
            activity: &session.bins()[self.bin],
            conditions: self.conditions.labels(index),
            folds: &(self.folds.0)()[index],
        })
    }

    /// For the dissimilarities that noise inflates.
    pub(super) fn note_if_unequal(&self) {
        let counts =
            |session| self.conditions.trials(session).iter().map(Vec::len).minmax().into_option();
        let uneven = (0..self.population.sessions().len())
            .filter_map(counts)
            .find(|(fewest, most)| 2 * most > 3 * fewest);
        if let Some((fewest, most)) = uneven {
            self.note(Note::UnequalCounts { fewest, most });
        }
    }

    /// Adds a note to the RDM.
    pub fn note(&self, note: Note) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note);
    }
}

/// One session of [`Patterns`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SessionPatterns<'a> {
    /// Trials × units.
    pub activity: &'a Matrix,
    /// Each trial's condition.
    pub conditions: &'a [usize],
    /// Each trial's fold.
    pub folds: &'a [usize],
}
