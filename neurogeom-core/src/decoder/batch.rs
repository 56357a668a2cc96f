//! Many labellings of the same trials, fitted together.

use neurogeom_linear::{Classified, Labellings, Trials};

use super::TrainingSet;
use crate::Matrix;
use crate::error::{Result, check_size};

/// Training sets that share their trials and weights, and differ only in their labels.
#[derive(Debug, Clone, Copy)]
pub struct Batch<'a> {
    pub(super) activity: &'a Matrix,
    pub(super) weights: &'a [f64],
    pub(super) labellings: &'a Labellings,
}

impl<'a> Batch<'a> {
    pub(super) fn new(
        activity: &'a Matrix,
        weights: &'a [f64],
        labellings: &'a Labellings,
    ) -> Self {
        Self { activity, weights, labellings }
    }

    pub(super) fn trials(&self) -> Result<Trials<'a>> {
        Ok(Trials::weighted(self.activity.as_faer(), self.weights)?)
    }

    /// Whether this is one labelling by itself, such as the recorded one.
    pub(super) fn is_single(&self) -> bool {
        self.labellings.iter().len() == 1 && !self.labellings.is_among_many()
    }

    /// Some of the labellings, on some of the trials. Some of many stay many, whichever were chosen.
    pub(super) fn select(&self, fits: &[usize], trials: &[usize]) -> Result<Labellings> {
        let all: Vec<&[usize]> = self.labellings.iter().collect();
        let mut labels = Vec::with_capacity(fits.len() * trials.len());
        for &fit in fits {
            labels.extend(trials.iter().map(|&trial| all[fit][trial]));
        }
        let chosen = Labellings::new(trials.len(), self.labellings.class_count(), labels)?;
        Ok(if self.labellings.is_among_many() { chosen.among_many() } else { chosen })
    }

    /// The trials × units activity that all training sets share.
    pub fn activity(&self) -> &'a Matrix {
        self.activity
    }

    /// The training sets, in the order in which their predictions are expected.
    pub fn training_sets(&self) -> impl ExactSizeIterator<Item = TrainingSet<'a>> + use<'a> {
        let Self { activity, weights, labellings } = *self;
        labellings.iter().map(move |labels| TrainingSet {
            activity: std::borrow::Cow::Borrowed(activity),
            labels,
            weights: weights.into(),
            classes: labellings.class_count(),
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

impl From<Classified> for Predictions {
    fn from(classified: Classified) -> Self {
        let Classified { classes, unconverged, decision_values, .. } = classified;
        Self { classes, unconverged, decisions: decision_values, setting: None }
    }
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

    pub(super) fn check(&self, labellings: &Labellings, tests: usize) -> Result<()> {
        let what = "the decoder's predictions, one per fit and test trial";
        check_size(what, labellings.iter().len() * tests, self.classes.len())?;
        // No class exceeds the union of their bits, which is many times quicker to find than their maximum.
        let bound = self.classes.iter().fold(0, |bits, class| bits | class);
        if bound < labellings.class_count() {
            return Ok(());
        }
        match self.classes.iter().max() {
            Some(&class) if class >= labellings.class_count() => {
                Err(crate::Error::InvalidData(format!(
                    "the decoder gave class {class}, but there are only {} classes",
                    labellings.class_count()
                )))
            }
            _ => Ok(()),
        }
    }

    /// The predictions of one fit, for `tests` test trials.
    pub(crate) fn of(&self, fit: usize, tests: usize) -> &[usize] {
        &self.classes[fit * tests..][..tests]
    }
}
