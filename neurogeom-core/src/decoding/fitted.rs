//! A decoder that was fitted once, to be saved and applied to other trials.

use std::f64::consts::TAU;
use std::fmt;

use itertools::Itertools;

use crate::error::{Error, Result, check_size};
use crate::numerics::{Scaler, dot, product, subtract_row, weighted_mean};
use crate::{Matrix, Note, Population, ToMatrix, Value};

/// What a decoder's scores stand for.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
pub(super) enum Answer {
    /// One score for two classes, or one for each of more.
    Classes(Vec<Value>),
    /// The score itself.
    Quantity,
    /// The cosine and the sine of an angle with this period.
    Circular(f64),
}

impl Answer {
    pub(super) fn score_count(&self) -> usize {
        match self {
            Self::Classes(classes) if classes.len() > 2 => classes.len(),
            Self::Circular(_) => 2,
            _ => 1,
        }
    }
}

/// A linear decoder with its scaling, its classes and its units' ids; see [`Decoding::fit`](super::Decoding::fit) and
/// [`Regression::fit`](super::Regression::fit).
///
/// A trial x has the scores W z + b, where z = (x − centre) × scale.
///
/// ```
/// use neurogeom_core::{Decoding, Population, Table, Value};
///
/// let activity = [[0.0, 1.0], [1.0, 2.0], [5.0, 1.0], [6.0, 2.0]];
/// let today = Population::new(&activity, Table::new().with("side", ["left", "left", "right", "right"])?)?;
/// let decoder = Decoding::of("side").fit(&today)?;
/// assert_eq!(decoder.predict_trial(&[5.5, 1.0])?, Value::from("right"));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FittedDecoder {
    pub(super) label: String,
    pub(super) answer: Answer,
    pub(super) units: Vec<String>,
    /// The time over which the training activity was taken, in seconds.
    pub(super) duration: Option<f64>,
    pub(super) centre: Vec<f64>,
    pub(super) scale: Vec<f64>,
    pub(super) weights: Matrix,
    pub(super) intercepts: Vec<f64>,
    pub(super) patterns: Matrix,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(FittedDecoder {
    label: String,
    answer: Answer,
    units: Vec<String>,
    duration: Option<f64>,
    centre: Vec<f64>,
    scale: Vec<f64>,
    weights: Matrix,
    intercepts: Vec<f64>,
    patterns: Matrix,
    notes: Vec<Note>,
});

/// A rule over the units that an analysis used.
pub(super) struct Rule {
    pub(super) scaler: Option<Scaler>,
    /// The training trials, scaled.
    pub(super) training: Matrix,
    pub(super) weights: Matrix,
    pub(super) intercepts: Vec<f64>,
}

impl FittedDecoder {
    /// `given` is the population of one bin from which `pool` was taken.
    pub(super) fn new(
        label: &str,
        answer: Answer,
        rule: Rule,
        pool: &crate::sampling::Pool,
        given: &Population,
    ) -> Self {
        let Rule { scaler, training, weights, intercepts } = rule;
        let used = training.ncols();
        let scaler =
            scaler.unwrap_or(Scaler { mean: vec![0.0; used], inverse_sd: vec![1.0; used] });
        let widened = |values: Vec<f64>| pool.widen(&Matrix::raw(1, used, values)).row(0).to_vec();
        Self {
            label: label.into(),
            answer,
            units: given.unit_labels(),
            duration: given.times().map(|times| times[0].duration()),
            centre: widened(scaler.mean),
            scale: widened(scaler.inverse_sd),
            patterns: pool.widen(&patterns(&training, &weights)),
            weights: pool.widen(&weights),
            intercepts,
            notes: pool.notes.clone(),
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn is_whole(&self) -> bool {
        let shape = (self.answer.score_count(), self.units.len());
        [&self.weights, &self.patterns].iter().all(|own| (own.nrows(), own.ncols()) == shape)
            && (self.intercepts.len(), self.centre.len()) == shape
            && self.scale.len() == shape.1
            && self.classes().is_none_or(|classes| classes.len() >= 2)
    }

    /// The trial variable that it predicts.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The classes, sorted; none for a quantity.
    pub fn classes(&self) -> Option<&[Value]> {
        if let Answer::Classes(classes) = &self.answer { Some(classes) } else { None }
    }

    /// The ids of the units, in the order of the weights.
    pub fn units(&self) -> &[String] {
        &self.units
    }

    /// What is subtracted from each unit, and what it is then multiplied by.
    pub fn scaling(&self) -> (&[f64], &[f64]) {
        (&self.centre, &self.scale)
    }

    /// A row of weights on the scaled units for each score. Two classes have one, which points to the second; a
    /// circular quantity has its cosine's and its sine's. A unit that was left out has weight 0.
    pub fn weights(&self) -> &Matrix {
        &self.weights
    }

    /// What each row of weights points to: a class, the label, or `cosine` and `sine`.
    pub fn score_names(&self) -> Vec<Value> {
        match &self.answer {
            Answer::Classes(classes) => {
                classes[classes.len() - self.answer.score_count()..].to_vec()
            }
            Answer::Quantity => vec![self.label.as_str().into()],
            Answer::Circular(_) => vec!["cosine".into(), "sine".into()],
        }
    }

    /// What is added to each score.
    pub fn intercepts(&self) -> &[f64] {
        &self.intercepts
    }

    /// How far each scaled unit moves when a score rises by 1, in the training trials (Haufe et al., 2014). Unlike a
    /// weight, it is near 0 for a unit that only serves to cancel noise.
    pub fn patterns(&self) -> &Matrix {
        &self.patterns
    }

    /// What was left out, or did not converge.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    fn score(&self, row: usize, trial: &[f64]) -> f64 {
        let terms = itertools::izip!(trial, &self.centre, &self.scale, self.weights.row(row));
        self.intercepts[row]
            + terms
                .map(|(value, centre, scale, weight)| (value - centre) * scale * weight)
                .sum::<f64>()
    }

    /// The class or value of one trial, whose units are in the order of [`units`](Self::units). It allocates nothing.
    ///
    /// # Errors
    /// If the trial has another number of units, or is not finite.
    pub fn predict_trial(&self, trial: &[f64]) -> Result<Value> {
        check_size("units, as in training", self.units.len(), trial.len())?;
        let first = self.score(0, trial);
        if !first.is_finite() {
            return Err(Error::InvalidData("the trial's activity must be finite".into()));
        }
        Ok(match &self.answer {
            Answer::Quantity => first.into(),
            Answer::Circular(period) => {
                (self.score(1, trial).atan2(first) / TAU * period).rem_euclid(*period).into()
            }
            Answer::Classes(classes) if classes.len() == 2 => {
                classes[usize::from(first > 0.0)].clone()
            }
            Answer::Classes(classes) => {
                let mut best = (0, first);
                for class in 1..classes.len() {
                    let score = self.score(class, trial);
                    if score > best.1 {
                        best = (class, score);
                    }
                }
                classes[best.0].clone()
            }
        })
    }

    /// As [`predict_trial`](Self::predict_trial), for each row.
    ///
    /// # Errors
    /// As there.
    pub fn predict(&self, activity: &(impl ToMatrix + ?Sized)) -> Result<Vec<Value>> {
        activity.to_matrix()?.rows().map(|trial| self.predict_trial(trial)).collect()
    }

    /// Trials × scores.
    ///
    /// # Errors
    /// As [`predict`](Self::predict).
    pub fn scores(&self, activity: &(impl ToMatrix + ?Sized)) -> Result<Matrix> {
        let activity = activity.to_matrix()?;
        check_size("units, as in training", self.units.len(), activity.ncols())?;
        Matrix::from_fn(activity.nrows(), self.intercepts.len(), |trial, row| {
            self.score(row, activity.row(trial))
        })
    }

    /// The trials of each session in turn, summed over their bins, with the units that have the decoder's ids in its
    /// order. Other units are ignored, and one without weight may be missing.
    ///
    /// # Errors
    /// If a session lacks a unit, which the error names, or two of its units have one id.
    pub fn matched(&self, population: &Population) -> Result<Matrix> {
        let is_needed = |unit: usize| self.weights.rows().any(|row| row[unit] != 0.0);
        let mut values = Vec::new();
        for session in population.sum_bins().sessions() {
            let columns = session.columns_of(&self.units, is_needed)?;
            for trial in session.bins()[0].rows() {
                values.extend(
                    columns
                        .iter()
                        .zip(&self.centre)
                        .map(|(column, &centre)| column.map_or(centre, |at| trial[at])),
                );
            }
        }
        Matrix::new(population.trial_count(), self.units.len(), values)
    }

    /// A note if the population's bins cover another length of time than the training trials did.
    pub fn note_if_other_duration(&self, population: &Population) -> Option<Note> {
        let trained = self.duration?;
        let given: f64 = population.times()?.iter().map(|bin| bin.duration()).sum();
        ((given / trained - 1.0).abs() > 0.01).then(|| {
            Note::Caution(format!(
                "the decoder was fitted to {trained:.4} s of activity, but is given {given:.4} s; counts grow \
                 with the window"
            ))
        })
    }

    /// How well `predicted` agrees with `truth`, where that is not missing: the balanced accuracy, or R². It is `None`
    /// if no trial has a value that could be predicted, or a quantity never changes.
    pub fn agreement(&self, predicted: &[Value], truth: &[Value]) -> Option<f64> {
        let pairs = || predicted.iter().zip(truth);
        if let Some(classes) = self.classes() {
            let mut recalls = Vec::new();
            for class in classes {
                let hits = pairs()
                    .filter(|(_, truth)| *truth == class)
                    .map(|(given, _)| f64::from(given == class))
                    .collect_vec();
                recalls.extend(mean(&hits));
            }
            return mean(&recalls);
        }
        let place = |value: &Value| {
            let number = value.as_number()?;
            let Answer::Circular(period) = self.answer else { return Some([number, 0.0]) };
            Some((TAU * number / period).sin_cos().into())
        };
        let points =
            pairs().filter_map(|(given, truth)| Some((place(given)?, place(truth)?))).collect_vec();
        let mut error = 0.0;
        let mut total = 0.0;
        for axis in 0..2 {
            let centre = mean(&points.iter().map(|(_, truth)| truth[axis]).collect_vec())?;
            for (given, truth) in &points {
                error += (given[axis] - truth[axis]).powi(2);
                total += (truth[axis] - centre).powi(2);
            }
        }
        (total > 0.0).then(|| 1.0 - error / total)
    }
}

fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The slope of each unit on each score: Σ w / (wᵀ Σ w), for the covariance Σ of the trials.
fn patterns(trials: &Matrix, weights: &Matrix) -> Matrix {
    let centred = subtract_row(trials, &weighted_mean(trials, &vec![1.0; trials.nrows()]));
    let scores = product(weights.as_faer(), centred.as_faer().transpose());
    let mut patterns = product(scores.as_faer(), centred.as_faer());
    for (pattern, scores) in patterns.rows_mut().zip(scores.rows()) {
        let spread = dot(scores, scores).max(f64::MIN_POSITIVE);
        for slope in pattern {
            *slope /= spread;
        }
    }
    patterns
}

impl fmt::Display for FittedDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A linear decoder of `{}` from {} units", self.label, self.units.len())?;
        match self.classes() {
            Some(classes) if classes.len() <= 12 => {
                write!(f, ", with the classes {}.", classes.iter().join(", "))
            }
            Some(classes) => write!(f, ", with {} classes.", classes.len()),
            None => f.write_str(", by ridge regression."),
        }?;
        Note::write_all(f, &self.notes)
    }
}

/// A row for each `score` and `unit`, with its `weight` and `pattern`.
impl crate::ToTable for FittedDecoder {
    fn to_table(&self) -> crate::Tidy {
        let of_score = |(row, name): (usize, Value)| {
            let units =
                crate::Tidy::new().with("unit", self.units.iter().map(|id| Value::from_label(id)));
            units
                .with("weight", self.weights.row(row))
                .with("pattern", self.patterns.row(row))
                .labelled("score", name)
        };
        self.score_names().into_iter().enumerate().map(of_score).collect()
    }
}
