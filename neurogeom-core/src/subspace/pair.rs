//! Two sets of units on the same samples, and their folds.

use itertools::Itertools;

use crate::error::{Error, Result, check_at_least, check_size, list};
use crate::numerics::{axpy, dot, group_means, residuals};
use crate::sampling::{drifts, members};
use crate::{Conditions, Matrix, Note, Population, Session, Table, ToMatrix};

/// A source and a target population on the same trials. Each time bin of each trial is a sample.
///
/// Cross-validation holds out runs of consecutive trials of each condition. All bins of a trial stay
/// in one fold, and means are taken from the training trials alone.
///
/// ```
/// use neurogeom_core::{subspace::AreaPair, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(12).generate()?;
/// let source = population.filter_units(|unit| unit.index() < 8)?;
/// let target = population.filter_units(|unit| unit.index() >= 8)?;
/// let pair = AreaPair::new(&source, &target)?.residuals(["a", "b", "c"])?;
/// assert_eq!((pair.source().ncols(), pair.target().ncols()), (8, 4));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct AreaPair {
    source: Population,
    target: Population,
    /// The condition of each trial, if means are taken by condition and bin.
    conditions: Option<Vec<usize>>,
}

/// Centred samples of both areas.
pub(super) struct Samples {
    pub(super) source: Matrix,
    pub(super) target: Matrix,
    /// The samples less the means that were fitted to them.
    pub(super) df: usize,
}

impl AreaPair {
    /// Pairs two selections of units from one session.
    ///
    /// # Errors
    /// If the two were not recorded together, share several sessions, differ in trials or bins, or
    /// have a unit in common.
    pub fn new(source: &Population, target: &Population) -> Result<Self> {
        let names = |area: &Population| {
            area.sessions().iter().map(|session| session.name().to_owned()).collect_vec()
        };
        let ours = names(source);
        let theirs = names(target);
        let shared = ours.iter().filter(|name| theirs.contains(name)).cloned().collect_vec();
        let ([from], [to], [_]) = (source.sessions(), target.sessions(), &shared[..]) else {
            return Err(Error::InvalidData(if shared.is_empty() {
                format!(
                    "the areas were not recorded together: the source is in session(s) {}, the target in {}",
                    list(&ours),
                    list(&theirs)
                )
            } else {
                format!(
                    "units of different sessions were not recorded together; select one session with both areas: {}",
                    list(&shared)
                )
            }));
        };
        check_size("trials of the target, as of the source", from.trial_count(), to.trial_count())?;
        if from.trials() != to.trials()
            || source.times() != target.times()
            || source.bin_count() != target.bin_count()
        {
            return Err(Error::InvalidData(
                "the areas were not recorded together: their trials or time bins differ".into(),
            ));
        }
        if let Some((a, b)) = shared_unit(from, to) {
            let a = &source.unit_labels()[a];
            let b = &target.unit_labels()[b];
            return Err(Error::InvalidData(format!(
                "source unit {a} is also target unit {b}; the areas must not overlap"
            )));
        }
        Ok(Self { source: source.clone(), target: target.clone(), conditions: None })
    }

    /// Pairs two samples × units matrices, each sample a trial.
    ///
    /// # Errors
    /// If a matrix is empty or not finite, they differ in rows, or they have a column in common.
    pub fn from_matrices(
        source: &(impl ToMatrix + ?Sized),
        target: &(impl ToMatrix + ?Sized),
    ) -> Result<Self> {
        Self::new(&Population::new(source, Table::new())?, &Population::new(target, Table::new())?)
    }

    /// Analyses the residuals about the mean of each time bin and each condition of `variables`,
    /// which may be none. Otherwise responses to a common stimulus count as shared activity.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values, or a condition has fewer than 2 trials.
    pub fn residuals(self, variables: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let variables = variables.into_iter().collect_vec();
        if variables.is_empty() {
            return Ok(Self { conditions: Some(vec![0; self.source.trial_count()]), ..self });
        }
        let conditions = Conditions::new(&self.source, variables)?;
        conditions.check_trials(&self.source, 2)?;
        Ok(Self { conditions: Some(conditions.labels(0).to_vec()), ..self })
    }

    /// The source's centred samples × units, bin after bin.
    pub fn source(&self) -> Matrix {
        self.all().source
    }

    /// The target's centred samples × units, bin after bin.
    pub fn target(&self) -> Matrix {
        self.all().target
    }

    pub(super) fn all(&self) -> Samples {
        self.split(&(0..self.source.trial_count()).collect_vec(), &[]).0
    }

    /// The training and the test trials of each fold.
    pub(super) fn folds(&self, count: usize) -> Result<Vec<(Vec<usize>, Vec<usize>)>> {
        let trials = self.source.trial_count();
        check_at_least("the number of folds", count, 2)?;
        if count > trials / 2 {
            return Err(Error::option(
                "the number of folds",
                count,
                format!("at most half the {trials} trials"),
            ));
        }
        let mut fold_of = vec![0; trials];
        let strata = members(
            (0..trials).map(|trial| self.conditions.as_ref().map(|conditions| conditions[trial])),
        );
        for (index, stratum) in strata.iter().enumerate() {
            // The offset spreads conditions with fewer trials than folds over all the folds.
            for (rank, &trial) in stratum.iter().enumerate() {
                fold_of[trial] = (rank * count + index % count) / stratum.len();
            }
        }
        let folds = (0..count)
            .map(|fold| (0..trials).partition::<Vec<_>, _>(|&trial| fold_of[trial] != fold));
        Ok(folds.filter(|(_, test)| !test.is_empty()).collect())
    }

    /// Two random halves of each condition's trials.
    pub(super) fn halves(&self, rng: &mut neurogeom_stats::DrawRng) -> (Vec<usize>, Vec<usize>) {
        let condition = |trial: usize| self.conditions.as_ref().map(|conditions| conditions[trial]);
        let mut train = Vec::new();
        let mut test = Vec::new();
        for mut trials in members((0..self.source.trial_count()).map(condition)) {
            rand::seq::SliceRandom::shuffle(&mut trials[..], rng);
            test.extend(trials.split_off(trials.len().div_ceil(2)));
            train.extend(trials);
        }
        (train, test)
    }

    /// The training and the test samples, both centred on the training means.
    pub(super) fn split(&self, train: &[usize], test: &[usize]) -> (Samples, Samples) {
        let bins = self.source.bin_count();
        let groups = |trials: &[usize]| {
            let group = |(bin, &trial): (usize, &usize)| {
                self.conditions.as_ref().map_or(0, |conditions| conditions[trial] * bins + bin)
            };
            (0..bins).cartesian_product(trials).map(group).collect_vec()
        };
        let train_groups = groups(train);
        let test_groups = groups(test);
        let count = train_groups.iter().max().map_or(0, |last| last + 1);
        let centre = |area: &Population| {
            let rows = |trials| {
                Matrix::stack(
                    &area.sessions()[0]
                        .bins()
                        .iter()
                        .map(|bin| bin.select_rows(trials))
                        .collect_vec(),
                )
            };
            let train = rows(train);
            let mut test = rows(test);
            let means = group_means(&train, &train_groups, count);
            for (row, &group) in test.rows_mut().zip(&test_groups) {
                axpy(row, -1.0, means.row(group));
            }
            (residuals(&train, &train_groups, count), test)
        };
        let ((source, source_test), (target, target_test)) =
            (centre(&self.source), centre(&self.target));
        let df = train_groups.len() - count;
        (
            Samples { source, target, df },
            Samples { source: source_test, target: target_test, df: test_groups.len() },
        )
    }

    /// Whether the noise of neighbouring trials is alike in `area`.
    fn has_drift(&self, area: &Population) -> Result<bool> {
        let session = &area.sessions()[0];
        let labels = self.conditions.clone().unwrap_or_else(|| vec![0; session.trial_count()]);
        let area = Population::from(session.relabelled(Table::new().with("condition", labels)?));
        Ok(drifts(&area, &Conditions::new(&area, ["condition"])?))
    }

    /// Notes on silent units, on drift, and on a shared time course that was left in.
    pub(super) fn notes(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        for area in [&self.source, &self.target] {
            area.varying_units(&[true], &mut notes)?;
        }
        if self.conditions.is_none() && self.source.bin_count() > 1 {
            let left = self.clone().residuals([""; 0])?.all();
            let all = self.all();
            let variance = |of: &Samples| {
                dot(of.source.as_slice(), of.source.as_slice()) / of.df.max(1) as f64
            };
            if variance(&left) < 0.99 * variance(&all) {
                notes.push(Note::Caution(
                    "the mean time course was not subtracted, so it counts \
                 as shared activity; use residuals"
                        .into(),
                ));
            }
        }
        if self.has_drift(&self.source)? && self.has_drift(&self.target)? {
            let caution = "both areas change slowly from trial to trial, and unrelated drifts can pass for a shared \
                           dimension; subtract the means of the conditions or of blocks of trials";
            notes.push(Note::Caution(caution.into()));
        }
        Ok(notes)
    }
}

/// A pair of units, one from each session, that vary and are equal throughout.
fn shared_unit(source: &Session, target: &Session) -> Option<(usize, usize)> {
    let varying = source.varying_units().into_iter().positions(|varies| varies);
    varying.cartesian_product(0..target.unit_count()).find(|&(a, b)| {
        let bins = source.bins().iter().zip(target.bins());
        bins.flat_map(|(from, to)| from.rows().zip(to.rows())).all(|(from, to)| from[a] == to[b])
    })
}
