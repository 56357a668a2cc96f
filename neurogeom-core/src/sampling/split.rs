//! Ways to divide one session's trials into training and test sets.

use std::collections::BTreeMap;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::error::{Error, Result, check_at_least, check_size};
use crate::{Note, Table, Value};

/// A condition with so many trials a fold is common.
const COMMON: usize = 8;

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    KFold {
        folds: usize,
    },
    /// `is_ambiguous` if it was asked for by a name that could also mean the share tested.
    HoldOut {
        train_fraction: f64,
        is_ambiguous: bool,
    },
    Grouped {
        variable: String,
        folds: usize,
    },
}

/// Which trials a fold tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum FoldOrder {
    /// Consecutive ones where the design [has drift](crate::engine::Decision::has_drift), and otherwise random ones.
    #[default]
    Automatic,
    /// Random ones of each condition. Under drift a test trial then resembles its neighbours in the training set,
    /// which raises the score of any slow label.
    Random,
    /// Consecutive ones. Where that could leave a training set without some condition, and for a training
    /// fraction, each condition's trials are cut by themselves. Repeats move the cuts.
    Contiguous,
}

/// A cross-validation scheme. Every scheme keeps the conditions' proportions as even as it can.
///
/// ```
/// use neurogeom_core::{Split, Table, stats::Streams};
///
/// let conditions = [0; 10];
/// let mut rng = Streams::new(0, "example").draw(0);
/// let folds = Split::train_fraction(0.7).repeats(4).folds(&conditions, &Table::new(), &mut rng)?;
/// assert_eq!((folds.len(), folds[0].train().len(), folds[0].test().len()), (4, 7, 3));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    kind: Kind,
    repeats: usize,
    pub(super) order: FoldOrder,
}

/// One division of trials into a training and a test set, as sorted row numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fold {
    train: Vec<usize>,
    test: Vec<usize>,
}

impl Fold {
    fn new(trials: usize, is_test: impl Fn(usize) -> bool) -> Self {
        let (test, train) = (0..trials).partition(|&trial| is_test(trial));
        Self { train, test }
    }

    /// The training trials.
    pub fn train(&self) -> &[usize] {
        &self.train
    }

    /// The test trials.
    pub fn test(&self) -> &[usize] {
        &self.test
    }
}

impl Default for Split {
    fn default() -> Self {
        Self::k_fold(5)
    }
}

impl Split {
    /// Stratified k-fold: each trial is tested once.
    pub fn k_fold(folds: usize) -> Self {
        Self { kind: Kind::KFold { folds }, repeats: 1, order: FoldOrder::Automatic }
    }

    /// Trains on `fraction` of each condition, to the nearest trial, and tests on the rest; 10 times
    /// unless [`repeats`](Self::repeats) says otherwise. Each side gets at least one trial.
    pub fn train_fraction(fraction: f64) -> Self {
        Self {
            kind: Kind::HoldOut { train_fraction: fraction, is_ambiguous: false },
            repeats: 10,
            order: FoldOrder::Automatic,
        }
    }

    /// Another name for [`train_fraction`](Self::train_fraction). The fraction is the share that is
    /// *trained on*, not the share held out, so below a half the analysis has a note.
    pub fn hold_out(train_fraction: f64) -> Self {
        Self {
            kind: Kind::HoldOut { train_fraction, is_ambiguous: true },
            repeats: 10,
            order: FoldOrder::Automatic,
        }
    }

    /// K-fold that keeps trials with the same value of `variable`, such as a block or run, on one
    /// side. Slow drift then cannot pass from training trials to their neighbours in the test set.
    pub fn grouped(variable: impl Into<String>, folds: usize) -> Self {
        Self {
            kind: Kind::Grouped { variable: variable.into(), folds },
            repeats: 1,
            order: FoldOrder::Automatic,
        }
    }

    /// Sets how often the scheme is repeated with a new random division.
    #[must_use]
    pub fn repeats(mut self, repeats: usize) -> Self {
        self.repeats = repeats;
        self
    }

    /// Sets which trials a fold tests. A grouped split follows its groups instead.
    #[must_use]
    pub fn order(self, order: FoldOrder) -> Self {
        Self { order, ..self }
    }

    /// The same number of folds, with each value of `variable` on one side.
    pub(crate) fn within_groups(self, variable: &str) -> Result<Self> {
        match self.kind {
            Kind::KFold { folds } | Kind::Grouped { folds, .. } => {
                Ok(Self { kind: Kind::Grouped { variable: variable.into(), folds }, ..self })
            }
            Kind::HoldOut { .. } => {
                Err(Error::InvalidData("groups need folds, not a training fraction".into()))
            }
        }
    }

    /// Whether its folds are stretches of all trials, whatever their `conditions`. Each condition must then reach
    /// beyond any one fold, however the labels are rotated.
    pub(crate) fn cuts_across(&self, conditions: &[usize]) -> bool {
        let Kind::KFold { folds } = self.kind else { return false };
        let count = conditions.len();
        let reaches_beyond = |trials: &Vec<usize>| {
            let around = trials[0] + count - trials[trials.len() - 1];
            let widest_gap =
                trials.windows(2).map(|pair| pair[1] - pair[0]).fold(around, usize::max);
            count - widest_gap >= count.div_ceil(folds.max(1))
        };
        self.order == FoldOrder::Contiguous && members(conditions.iter()).iter().all(reaches_beyond)
    }

    /// Whether its folds are random, and each condition is so common that all of them hold some of it under any
    /// rotation of the labels.
    pub(crate) fn scatters(&self, conditions: &[usize]) -> bool {
        let Kind::KFold { folds } = self.kind else { return false };
        self.order != FoldOrder::Contiguous
            && members(conditions.iter()).iter().all(|trials| trials.len() >= COMMON * folds)
    }

    /// Divides trials whose conditions are `conditions`. Only a grouped split reads `trials`.
    ///
    /// # Errors
    /// If an option is out of range, there are fewer trials or groups than folds, or the grouping
    /// variable is unknown or has missing values.
    pub fn folds(
        &self,
        conditions: &[usize],
        trials: &Table,
        rng: &mut impl Rng,
    ) -> Result<Vec<Fold>> {
        self.folds_of(conditions, trials, self.cuts_across(conditions), rng)
    }

    /// As [`folds`](Self::folds). With `across`, the conditions are ignored.
    pub(crate) fn folds_of(
        &self,
        conditions: &[usize],
        trials: &Table,
        across: bool,
        rng: &mut impl Rng,
    ) -> Result<Vec<Fold>> {
        self.check()?;
        let count = conditions.len();
        let strata = if across { vec![(0..count).collect()] } else { members(conditions.iter()) };
        let is_contiguous = self.order == FoldOrder::Contiguous;
        let mut all = Vec::new();
        for repeat in 0..self.repeats {
            let turn = repeat as f64 / self.repeats as f64;
            let (fold_of, folds) = match &self.kind {
                Kind::KFold { folds } if *folds > count => {
                    return Err(Error::option(
                        "the number of folds",
                        folds,
                        format!("at most the {count} trials"),
                    ));
                }
                Kind::KFold { folds } if is_contiguous => (
                    cut(&strata, count, turn / *folds as f64, |rank, size| rank * folds / size),
                    *folds,
                ),
                Kind::KFold { folds } => {
                    (deal(&strata, count, rng, |dealt, _, _| dealt % folds), *folds)
                }
                Kind::HoldOut { train_fraction, .. } => {
                    let train = |size: usize| {
                        ((size as f64 * train_fraction).round() as usize).min(size - 1).max(1)
                    };
                    let side = |rank: usize, size: usize| usize::from(rank < train(size));
                    if is_contiguous {
                        (cut(&strata, count, turn, side), 1)
                    } else {
                        (deal(&strata, count, rng, |_, rank, size| side(rank, size)), 1)
                    }
                }
                Kind::Grouped { variable, folds } => (
                    deal_groups(&strata, groups(trials, variable, count, *folds)?, *folds, rng),
                    *folds,
                ),
            };
            all.extend((0..folds).map(|fold| Fold::new(count, |trial| fold_of[trial] == fold)));
        }
        Ok(all)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(1..=100_000).contains(&self.repeats) {
            return Err(Error::option("the number of repeats", self.repeats, "from 1 to 100000"));
        }
        match self.kind {
            Kind::KFold { folds } | Kind::Grouped { folds, .. } => {
                check_at_least("the number of folds", folds, 2)
            }
            Kind::HoldOut { train_fraction, .. }
                if train_fraction > 0.0 && train_fraction < 1.0 =>
            {
                Ok(())
            }
            Kind::HoldOut { train_fraction, .. } => {
                Err(Error::option("the training fraction", train_fraction, "between 0 and 1"))
            }
        }
    }

    /// The trials that each condition needs.
    pub(crate) fn min_trials(&self) -> usize {
        if let Kind::KFold { folds } = self.kind { folds } else { 2 }
    }

    pub(crate) fn fold_count(&self) -> usize {
        match self.kind {
            Kind::KFold { folds } | Kind::Grouped { folds, .. } => {
                folds.saturating_mul(self.repeats)
            }
            Kind::HoldOut { .. } => self.repeats,
        }
    }

    /// Whether the test sets are one stratified partition of the trials.
    pub(crate) fn is_single_k_fold(&self) -> bool {
        matches!(self.kind, Kind::KFold { .. })
            && self.repeats == 1
            && self.order != FoldOrder::Contiguous
    }

    /// The variable whose values stay on one side, if there is one.
    pub(crate) fn group(&self) -> Option<&str> {
        match &self.kind {
            Kind::Grouped { variable, .. } => Some(variable),
            _ => None,
        }
    }

    /// A note if the fraction may have been meant for testing.
    pub(crate) fn note_if_reversed(&self) -> Option<Note> {
        let Kind::HoldOut { train_fraction, is_ambiguous: true } = self.kind else { return None };
        let percent = 100.0 * train_fraction;
        let rest = 100.0 - percent;
        (train_fraction < 0.5).then(|| {
            Note::Caution(format!(
                "a hold-out of {train_fraction} trains on {percent:.0}% of the trials and tests on {rest:.0}%; to \
                 test on {percent:.0}%, give a training fraction of {:.2}",
                1.0 - train_fraction
            ))
        })
    }
}

/// The positions of each distinct key, in the keys' order.
pub(crate) fn members<K: Ord>(keys: impl Iterator<Item = K>) -> Vec<Vec<usize>> {
    let mut members = BTreeMap::<K, Vec<usize>>::new();
    for (index, key) in keys.enumerate() {
        members.entry(key).or_default().push(index);
    }
    members.into_values().collect()
}

/// Shuffles each stratum and gives each trial `fold(trials dealt, rank in stratum, its size)`.
fn deal(
    strata: &[Vec<usize>],
    count: usize,
    rng: &mut impl Rng,
    fold: impl Fn(usize, usize, usize) -> usize,
) -> Vec<usize> {
    let mut fold_of = vec![0; count];
    let mut dealt = 0;
    for stratum in strata {
        let mut trials = stratum.clone();
        trials.shuffle(rng);
        for (rank, &trial) in trials.iter().enumerate() {
            fold_of[trial] = fold(dealt + rank, rank, trials.len());
        }
        dealt += trials.len();
    }
    fold_of
}

/// Gives each trial `fold(rank in stratum, its size)`, where ranks start a share `turn` into the stratum.
fn cut(
    strata: &[Vec<usize>],
    count: usize,
    turn: f64,
    fold: impl Fn(usize, usize) -> usize,
) -> Vec<usize> {
    let mut fold_of = vec![0; count];
    for stratum in strata {
        let size = stratum.len();
        let start = (turn * size as f64) as usize;
        for (rank, &trial) in stratum.iter().enumerate() {
            fold_of[trial] = fold((rank + start) % size, size);
        }
    }
    fold_of
}

fn groups(trials: &Table, variable: &str, count: usize, folds: usize) -> Result<Vec<Vec<usize>>> {
    let column = trials.column(variable)?;
    check_size("rows of the trial table, one per trial", count, column.len())?;
    if let Some(row) = column.iter().position(Value::is_missing) {
        let trial = trials.label("trial", row);
        return Err(Error::InvalidData(format!(
            "`{variable}` is empty on trial {trial}, so it cannot group trials"
        )));
    }
    let groups = members(column.iter());
    if groups.len() < folds {
        let most = format!("at most the {} values of `{variable}`", groups.len());
        return Err(Error::option("the number of folds", folds, most));
    }
    Ok(groups)
}

/// Gives each group, largest first, to the fold that has least of the group's conditions so far.
fn deal_groups(
    strata: &[Vec<usize>],
    mut groups: Vec<Vec<usize>>,
    folds: usize,
    rng: &mut impl Rng,
) -> Vec<usize> {
    let mut stratum_of = vec![0; groups.iter().map(Vec::len).sum()];
    for (stratum, trials) in strata.iter().enumerate() {
        for &trial in trials.iter() {
            stratum_of[trial] = stratum;
        }
    }
    groups.shuffle(rng);
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let mut fold_of = vec![0; stratum_of.len()];
    let mut shares = vec![vec![0.0; strata.len()]; folds];
    let mut sizes = vec![0; folds];
    for group in groups {
        let load =
            |fold: usize| group.iter().map(|&trial| shares[fold][stratum_of[trial]]).sum::<f64>();
        let lightest =
            (0..folds).min_by(|&a, &b| load(a).total_cmp(&load(b)).then(sizes[a].cmp(&sizes[b])));
        let fold = lightest.unwrap_or_default();
        sizes[fold] += group.len();
        for trial in group {
            fold_of[trial] = fold;
            shares[fold][stratum_of[trial]] += (strata[stratum_of[trial]].len() as f64).powi(-2);
        }
    }
    fold_of
}
