//! The labelled trials that a decoder learns from.

use std::borrow::Cow;

use itertools::izip;
use neurogeom_linear::Labellings;

use crate::error::{Error, Result, check_positive, check_size};
use crate::numerics::axpy;
use crate::{Matrix, ToMatrix};

/// Trials with their classes, numbered from 0, and their weights.
///
/// ```
/// use neurogeom_core::decoder::TrainingSet;
///
/// let training = TrainingSet::new(&[[0.0], [1.0], [2.0], [9.0]], &[0, 0, 0, 1])?;
/// assert_eq!(training.class_count(), 2);
/// assert_eq!(training.balanced_weights()[3], 2.0); // as much as the other three together
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TrainingSet<'a> {
    pub(super) activity: Cow<'a, Matrix>,
    pub(super) labels: &'a [usize],
    pub(super) weights: Cow<'a, [f64]>,
    pub(super) classes: usize,
}

impl<'a> TrainingSet<'a> {
    /// Equally weighted trials, one per row of `activity`.
    ///
    /// # Errors
    /// If the activity is not finite or has no units, there is not one label per trial, or the
    /// labels are not all the numbers from 0 to some class of at least 1.
    pub fn new(activity: &'a (impl ToMatrix + ?Sized), labels: &'a [usize]) -> Result<Self> {
        let activity = activity.to_matrix()?;
        check_size("labels, one per trial", activity.nrows(), labels.len())?;
        if activity.ncols() == 0 {
            return Err(Error::InvalidData("the activity has no units".into()));
        }
        let classes = labels.iter().max().map_or(0, |last| last.saturating_add(1)).max(2);
        if let Some(absent) = (0..classes).find(|class| !labels.contains(class)) {
            return Err(Error::InvalidData(format!(
                "class {absent} has no training trials; number two or more classes from 0"
            )));
        }
        Ok(Self { activity, labels, weights: vec![1.0; labels.len()].into(), classes })
    }

    /// Weights the trials within their classes. The weights are rescaled to a mean of 1.
    ///
    /// # Errors
    /// Unless there is one positive weight per trial.
    pub fn with_weights(mut self, weights: &[f64]) -> Result<Self> {
        check_size("weights, one per trial", self.labels.len(), weights.len())?;
        weights.iter().try_for_each(|&weight| check_positive("a trial's weight", weight))?;
        let mean: f64 = weights.iter().map(|weight| weight / weights.len() as f64).sum();
        self.weights = weights.iter().map(|weight| weight / mean).collect();
        Ok(self)
    }

    /// The trials × units activity.
    pub fn activity(&self) -> &Matrix {
        &self.activity
    }

    /// The class of each trial.
    pub fn labels(&self) -> &[usize] {
        self.labels
    }

    /// The number of classes. Each has at least one trial.
    pub fn class_count(&self) -> usize {
        self.classes
    }

    /// The weight of each trial, with mean 1. Analyses use weights to make the conditions within a
    /// class count equally, so a decoder that ignores them may learn a correlated variable.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(super) fn labellings(&self) -> Result<Labellings> {
        Ok(Labellings::new(self.labels.len(), self.classes, self.labels.to_vec())?)
    }

    /// Each class's summed weight, and its weighted sum of trials as a row.
    pub(super) fn class_sums(&self) -> (Vec<f64>, Matrix) {
        let mut sizes = vec![0.0; self.classes];
        let mut sums = Matrix::zeros(self.classes, self.activity.ncols());
        for (trial, &class, &weight) in
            izip!(self.activity.rows(), self.labels, self.weights.iter())
        {
            sizes[class] += weight;
            axpy(sums.row_mut(class), weight, trial);
        }
        (sizes, sums)
    }

    /// The weights, rescaled class by class so that all classes weigh the same. Their mean is 1.
    pub fn balanced_weights(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.classes];
        let trials = || self.labels.iter().zip(self.weights.iter());
        for (&class, weight) in trials() {
            totals[class] += weight;
        }
        let share = self.labels.len() as f64 / self.classes as f64;
        trials().map(|(&class, weight)| weight * share / totals[class]).collect()
    }
}
