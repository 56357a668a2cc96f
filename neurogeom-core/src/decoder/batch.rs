//! Many labellings of the same trials, fitted together.

use std::sync::OnceLock;

use super::TrainingSet;
use super::scatter::WholeConditions;
use crate::Matrix;
use crate::error::{Result, check_size};
use crate::numerics::Subsets;

/// Several assignments of the same trials to the same number of classes.
#[derive(Debug)]
pub(crate) struct Labelings {
    trials: usize,
    classes: usize,
    labels: Vec<usize>,
    subsets: OnceLock<Subsets>,
    /// Whether look-up tables pay, and whether every labelling has two classes of one size.
    many: bool,
    halves: bool,
}

impl Labelings {
    /// `labels` holds one labelling after another, each with every class in it.
    pub(crate) fn new(trials: usize, classes: usize, labels: Vec<usize>) -> Self {
        let many = labels.len() >= 16 * trials;
        let halves = classes == 2
            && labels.chunks_exact(trials).all(|own| 2 * own.iter().sum::<usize>() == trials);
        Self { trials, classes, labels, subsets: OnceLock::new(), many, halves }
    }

    /// Marks these as some of many, so that rounding does not depend on how the draws were divided.
    pub(crate) fn among_many(self) -> Self {
        Self { many: true, ..self }
    }

    /// Some of the labellings, on some of the trials. Some of many stay many, whichever were chosen.
    pub(super) fn select(&self, fits: &[usize], trials: &[usize]) -> Self {
        let mut labels = Vec::with_capacity(fits.len() * trials.len());
        for &fit in fits {
            let own = &self.labels[fit * self.trials..][..self.trials];
            labels.extend(trials.iter().map(|&trial| own[trial]));
        }
        let subsets = OnceLock::new();
        Self { trials: trials.len(), labels, subsets, halves: false, ..*self }
    }

    /// Whether this is one labelling by itself, such as the recorded one.
    pub(super) fn is_single(&self) -> bool {
        self.count() == 1 && !self.many
    }

    /// Whether there are enough for iterative fits to share their steps. It does not depend on how the draws were
    /// divided.
    pub(super) fn are_many(&self) -> bool {
        self.many || self.count() >= 8
    }

    pub(super) fn are_halves(&self) -> bool {
        self.halves
    }

    pub(crate) fn count(&self) -> usize {
        self.labels.len() / self.trials
    }

    pub(crate) fn classes(&self) -> usize {
        self.classes
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, usize> {
        self.labels.chunks_exact(self.trials)
    }

    /// The trials of class 1 in each labelling, if there are two classes and enough labellings for
    /// look-up tables to pay. Kept, since time bins share it.
    pub(super) fn subsets(&self) -> Option<&Subsets> {
        let worthwhile = self.classes == 2 && self.many;
        worthwhile.then(|| self.subsets.get_or_init(|| Subsets::new(self.trials, self.iter())))
    }
}

/// Training sets that share their trials and weights, and differ only in their labels.
#[derive(Debug, Clone, Copy)]
pub struct Batch<'a> {
    pub(super) activity: &'a Matrix,
    pub(super) weights: &'a [f64],
    pub(super) labelings: &'a Labelings,
    /// Set if other batches are made of some of the same conditions.
    pub(super) whole_conditions: Option<WholeConditions<'a>>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(activity: &'a Matrix, weights: &'a [f64], labelings: &'a Labelings) -> Self {
        Self { activity, weights, labelings, whole_conditions: None }
    }

    /// The trials × units activity that all training sets share.
    pub fn activity(&self) -> &'a Matrix {
        self.activity
    }

    /// The training sets, in the order in which their predictions are expected.
    pub fn training_sets(&self) -> impl ExactSizeIterator<Item = TrainingSet<'a>> + use<'a> {
        let Self { activity, weights, labelings, .. } = *self;
        labelings.iter().map(move |labels| TrainingSet {
            activity: std::borrow::Cow::Borrowed(activity),
            labels,
            weights: weights.into(),
            classes: labelings.classes,
        })
    }
}

/// The classes that each fit of a [`Batch`] gave to the test trials.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Predictions {
    pub(super) classes: Vec<usize>,
    pub(crate) unconverged: usize,
    /// For a single fit of a linear rule, each test trial's decision value.
    pub(crate) decisions: Vec<f64>,
    /// For a single fit of a tuned decoder, the setting that it chose.
    pub(crate) setting: Option<f64>,
}

impl Predictions {
    /// No predictions yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next fit's class for each test trial.
    pub fn push(&mut self, classes: &[usize], converged: bool) {
        self.classes.extend_from_slice(classes);
        self.unconverged += usize::from(!converged);
    }

    pub(super) fn check(&self, labelings: &Labelings, tests: usize) -> Result<()> {
        let what = "the decoder's predictions, one per fit and test trial";
        check_size(what, labelings.count() * tests, self.classes.len())?;
        // No class exceeds the union of their bits, which is many times quicker to find than their maximum.
        let bound = self.classes.iter().fold(0, |bits, class| bits | class);
        if bound < labelings.classes {
            return Ok(());
        }
        match self.classes.iter().max() {
            Some(&class) if class >= labelings.classes => Err(crate::Error::InvalidData(format!(
                "the decoder gave class {class}, but there are only {} classes",
                labelings.classes
            ))),
            _ => Ok(()),
        }
    }

    /// The predictions of one fit, for `tests` test trials.
    pub(crate) fn of(&self, fit: usize, tests: usize) -> &[usize] {
        &self.classes[fit * tests..][..tests]
    }
}
