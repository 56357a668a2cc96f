//! Two sets of units on the same samples, and their folds.

use itertools::Itertools;
use neurogeom_stats::parallel;

use crate::engine::drift::drifts;
use crate::engine::stretches;
use crate::error::{Error, Result, check_at_least, check_size, list};
use crate::null::{Null, NullChoice};
use crate::numerics::{axpy, dot, group_means, residuals};
use crate::sampling::members;
use crate::{Conditions, Matrix, Note, Population, Session, Table, ToMatrix};

/// With the recorded alignment these make 20, so beating them all has a chance of 5%.
const ROTATIONS: usize = 19;
/// The added trial variable that holds the conditions.
const CONDITION: &str = "condition of the pair";

/// A source and a target population on the same trials. Each time bin of each trial is a sample.
///
/// Cross-validation holds out runs of consecutive trials of each condition. All bins of a trial stay
/// in one fold, and means are taken from the training trials alone.
///
/// If both areas drift, unrelated drifts can pass for a shared dimension. A dimension must then also beat 19 evenly
/// spaced rotations of one area's trials against the other's.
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
    pub(super) source: Population,
    pub(super) target: Population,
    /// The condition of each trial, if means are taken by condition and bin.
    pub(super) conditions: Option<Vec<usize>>,
    /// The group of each trial.
    pub(super) groups: Option<Vec<usize>>,
    null: Null,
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
        Ok(Self {
            source: source.clone(),
            target: target.clone(),
            conditions: None,
            groups: None,
            null: Null::Automatic,
        })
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

    /// Keeps trials with the same value of `variable`, such as a run, in one fold or half.
    ///
    /// # Errors
    /// If it is unknown or has missing values.
    pub fn group(self, variable: &str) -> Result<Self> {
        Ok(Self {
            groups: Some(Conditions::new(&self.source, [variable])?.labels(0).to_vec()),
            ..self
        })
    }

    /// Sets the null: the shuffle takes trials as independent, and the shift allows for drift. By default it is
    /// the shift if both areas drift or there are groups.
    ///
    /// # Errors
    /// For any null that moves labels, of which there are none.
    pub fn null(self, null: Null) -> Result<Self> {
        if !matches!(null, Null::Automatic | Null::Shuffle | Null::Shift) {
            return Err(Error::InvalidData(
                "two areas have no labels to exchange, so their null is the shuffle or the shift"
                    .into(),
            ));
        }
        Ok(Self { null, ..self })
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
        if let Some(groups) = &self.groups {
            let group_count = groups.iter().max().map_or(0, |last| last + 1);
            check_at_least("the number of groups", group_count, 2)?;
            fold_of =
                groups.iter().map(|group| group * count.min(group_count) / group_count).collect();
            if strata.iter().any(|stratum| stratum.iter().map(|&trial| fold_of[trial]).all_equal())
            {
                return Err(Error::InvalidData(
                    "each condition must occur in the groups of several folds".into(),
                ));
            }
        }
        let folds = (0..count)
            .map(|fold| (0..trials).partition::<Vec<_>, _>(|&trial| fold_of[trial] != fold));
        Ok(folds.filter(|(_, test)| !test.is_empty()).collect())
    }

    /// Two random halves of each condition's trials. Under the shift, whole groups or stretches stay together.
    pub(super) fn halves(
        &self,
        null: &NullChoice,
        rng: &mut neurogeom_stats::DrawRng,
    ) -> (Vec<usize>, Vec<usize>) {
        if null.name() == "shift" {
            let blocks = self.groups.clone().unwrap_or_else(|| stretches(&self.source).remove(0));
            let mut blocks = members(blocks.iter());
            rand::seq::SliceRandom::shuffle(&mut blocks[..], rng);
            let (train, test) = blocks.split_at(blocks.len().div_ceil(2));
            let (train, mut test) = (train.concat(), test.concat());
            // A trial's mean must come from the training half.
            if let Some(conditions) = &self.conditions {
                let known: std::collections::BTreeSet<usize> =
                    train.iter().map(|&trial| conditions[trial]).collect();
                test.retain(|&trial| known.contains(&conditions[trial]));
            }
            return (train, test);
        }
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
        let df = train_groups.len() - train_groups.iter().unique().count();
        (
            Samples { source, target, df },
            Samples { source: source_test, target: target_test, df: test_groups.len() },
        )
    }

    /// Whether the noise of neighbouring trials is alike in `area`.
    fn has_drift(&self, area: &Population) -> Result<bool> {
        let session = &area.sessions()[0];
        let labels = self.conditions.clone().unwrap_or_else(|| vec![0; session.trial_count()]);
        let area =
            Population::from(session.relabelled(session.trials().clone().with(CONDITION, labels)?));
        Ok(drifts(&area, &Conditions::new(&area, [CONDITION])?))
    }

    /// The null that fits the two areas.
    pub(super) fn null_model(&self) -> Result<NullChoice> {
        let (name, reason) = match self.null {
            Null::Shuffle => ("shuffle", "it was asked for"),
            Null::Shift => ("shift", "it was asked for"),
            _ if self.groups.is_some() => {
                ("shift", "trials are grouped, and so not taken as exchangeable")
            }
            _ if self.both_drift()? => {
                ("shift", "both areas drift, and unrelated drifts can pass for a shared dimension")
            }
            _ => ("shuffle", "at least one area shows no drift"),
        };
        Ok(NullChoice {
            name: name.into(),
            reason: reason.into(),
            automatic: self.null == Null::Automatic,
        })
    }

    fn both_drift(&self) -> Result<bool> {
        Ok(self.has_drift(&self.source)? && self.has_drift(&self.target)?)
    }

    /// What a `score` must beat under this null: its largest value with the target's trials rotated.
    pub(super) fn bar(
        &self,
        null: &NullChoice,
        score: impl Fn(&Self) -> Result<f64> + Sync,
    ) -> Result<f64> {
        if null.name() != "shift" {
            return Ok(f64::NEG_INFINITY);
        }
        let trials = self.source.trial_count();
        let centred = self.target();
        let rotated = |step: usize| {
            let shift = (step * trials).div_ceil(ROTATIONS + 1).min(trials - 1);
            let bin = |bin: usize| {
                centred.select_rows(
                    &(0..trials).map(|trial| bin * trials + (trial + shift) % trials).collect_vec(),
                )
            };
            let target = self
                .target
                .map_activity(|_, session| Ok((0..session.bins().len()).map(bin).collect()))?;
            score(&Self { target, ..self.clone() })
        };
        let scores = parallel::try_map(1..ROTATIONS + 1, rotated)?;
        Ok(scores.into_iter().fold(f64::NEG_INFINITY, f64::max))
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
        if self.null == Null::Shuffle && self.both_drift()? {
            let caution = "both areas change slowly from trial to trial, and unrelated drifts can pass for a shared \
                           dimension; leave the choice of null to the analysis";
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
