//! A fitted decoder.

use std::fmt;
use std::sync::Arc;

use neurogeom_linear::Rule as LinearRule;

use super::TrainingSet;
use crate::error::{Error, Result, check_size};
use crate::{Matrix, ToMatrix};

type Function = dyn Fn(&[f64]) -> Result<usize> + Send + Sync;

#[derive(Clone)]
enum Rule {
    Linear { weights: Matrix, intercepts: Vec<f64> },
    Function(Arc<Function>),
}

/// A fitted rule that assigns trials to classes.
///
/// ```
/// use neurogeom_core::decoder::Classifier;
///
/// // Class 1 if the first unit exceeds the second by more than 1.
/// let rule = Classifier::linear(&[[1.0, -1.0]], &[-1.0])?;
/// assert_eq!(rule.predict(&[[3.0, 1.0], [3.0, 2.5]])?, [1, 0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Classifier {
    rule: Rule,
    units: usize,
    classes: usize,
    converged: bool,
}

impl Classifier {
    /// A linear rule with the scores `weights · trial + intercepts`.
    ///
    /// With one row of weights there are two classes, and a positive score means class 1. With
    /// more, there is a row per class and the highest score wins; ties go to the lowest class.
    ///
    /// # Errors
    /// Unless there is at least one row of weights, and a finite intercept for each.
    pub fn linear(weights: &(impl ToMatrix + ?Sized), intercepts: &[f64]) -> Result<Self> {
        let weights = weights.to_matrix()?.into_owned();
        LinearRule::new(weights.as_faer(), intercepts)?;
        let units = weights.ncols();
        let classes = weights.nrows().max(2);
        let rule = Rule::Linear { weights, intercepts: intercepts.to_vec() };
        Ok(Self { rule, units, classes, converged: true })
    }

    /// Any rule learnt from `training`: `classify` maps one trial's activity to its class.
    pub fn from_fn(
        training: &TrainingSet<'_>,
        classify: impl Fn(&[f64]) -> usize + Send + Sync + 'static,
    ) -> Self {
        Self::try_from_fn(training, move |trial| Ok(classify(trial)))
    }

    /// As [`from_fn`](Self::from_fn), for a function that gives a score for each class, and may fail. The highest
    /// score wins, and ties go to the lowest class. Of two classes, one score will do: it is positive for class 1.
    ///
    /// ```
    /// use neurogeom_core::decoder::{Classifier, TrainingSet};
    ///
    /// let training = TrainingSet::new(&[[0.0], [1.0], [2.0]], &[0, 1, 2])?;
    /// let nearest = Classifier::from_scores(&training, |x| Ok([0.0, 1.0, 2.0].map(|centre| -(x[0] - centre).abs())));
    /// assert_eq!(nearest.predict(&[[1.9], [0.6]])?, [2, 1]);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    pub fn from_scores<S: AsRef<[f64]>>(
        training: &TrainingSet<'_>,
        score: impl Fn(&[f64]) -> Result<S> + Send + Sync + 'static,
    ) -> Self {
        let classes = training.class_count();
        Self::try_from_fn(training, move |trial| {
            let scores = score(trial)?;
            match scores.as_ref() {
                scores if scores.iter().any(|score| score.is_nan()) => {
                    Err(Error::InvalidData("the classifier gave a score of NaN".into()))
                }
                &[only] if classes == 2 => Ok(usize::from(only > 0.0)),
                scores => {
                    check_size("the classifier's scores, one per class", classes, scores.len())?;
                    Ok((1..classes).fold(0, |best, class| {
                        if scores[class] > scores[best] { class } else { best }
                    }))
                }
            }
        })
    }

    /// As [`from_fn`](Self::from_fn), for a function that may fail. Its error ends the analysis.
    pub fn try_from_fn(
        training: &TrainingSet<'_>,
        classify: impl Fn(&[f64]) -> Result<usize> + Send + Sync + 'static,
    ) -> Self {
        let units = training.activity().ncols();
        let classes = training.class_count();
        Self { rule: Rule::Function(Arc::new(classify)), units, classes, converged: true }
    }

    /// Records whether the fit converged. Analyses count those that did not in a note.
    #[must_use]
    pub fn with_convergence(mut self, converged: bool) -> Self {
        self.converged = converged;
        self
    }

    /// Whether the fit converged.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The weights of a linear rule, laid out as in [`linear`](Self::linear).
    pub fn weights(&self) -> Option<&Matrix> {
        match &self.rule {
            Rule::Linear { weights, .. } => Some(weights),
            Rule::Function(_) => None,
        }
    }

    /// The intercepts of a linear rule.
    pub fn intercepts(&self) -> Option<&[f64]> {
        match &self.rule {
            Rule::Linear { intercepts, .. } => Some(intercepts),
            Rule::Function(_) => None,
        }
    }

    /// How firmly a linear rule classifies each row of `activity`. With one row of weights it is the score,
    /// positive for class 1; with more, the lead of the chosen class's score over the next. Other rules
    /// give `None`.
    ///
    /// # Errors
    /// If the activity is not finite or has another number of units than in training.
    pub fn decision_values(&self, activity: &(impl ToMatrix + ?Sized)) -> Result<Option<Vec<f64>>> {
        let activity = activity.to_matrix()?;
        check_size("units, as in training", self.units, activity.ncols())?;
        let Rule::Linear { weights, intercepts } = &self.rule else { return Ok(None) };
        Ok(Some(
            LinearRule::new(weights.as_faer(), intercepts)?.decision_values(activity.as_faer())?,
        ))
    }

    /// The same rule for trials of `units` units, of which it was fitted to those at `columns`.
    pub(super) fn widened(self, columns: Vec<usize>, units: usize) -> Result<Self> {
        check_size("units of the fitted rule", columns.len(), self.units)?;
        let rule = match self.rule {
            Rule::Linear { weights, intercepts } => {
                let mut wide = Matrix::zeros(weights.nrows(), units);
                for (wide_row, row) in wide.rows_mut().zip(weights.rows()) {
                    for (&column, &weight) in columns.iter().zip(row) {
                        wide_row[column] = weight;
                    }
                }
                Rule::Linear { weights: wide, intercepts }
            }
            Rule::Function(classify) => Rule::Function(Arc::new(move |trial: &[f64]| {
                classify(&columns.iter().map(|&column| trial[column]).collect::<Vec<_>>())
            })),
        };
        Ok(Self { rule, units, ..self })
    }

    /// The class of each row of `activity`.
    ///
    /// # Errors
    /// If the activity is not finite or has another number of units than in training, or the rule
    /// names a class that does not exist.
    pub fn predict(&self, activity: &(impl ToMatrix + ?Sized)) -> Result<Vec<usize>> {
        let activity = activity.to_matrix()?;
        check_size("units, as in training", self.units, activity.ncols())?;
        let classes: Vec<usize> = match &self.rule {
            Rule::Linear { weights, intercepts } => {
                LinearRule::new(weights.as_faer(), intercepts)?.classify(activity.as_faer())?
            }
            Rule::Function(classify) => {
                activity.rows().map(|trial| classify(trial)).collect::<Result<_>>()?
            }
        };
        match classes.iter().find(|&&class| class >= self.classes) {
            Some(class) => Err(Error::InvalidData(format!(
                "the classifier gave class {class}, but there are only {} classes",
                self.classes
            ))),
            None => Ok(classes),
        }
    }
}

impl fmt::Debug for Classifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Classifier")
            .field("classes", &self.classes)
            .field("weights", &self.weights())
            .field("intercepts", &self.intercepts())
            .field("converged", &self.converged)
            .finish()
    }
}
