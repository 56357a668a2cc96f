//! What the built-in decoders share: each fits a whole batch into stacked linear rules.

use super::basis::Basis;
use super::{Batch, Classifier, Labelings, Predictions, TrainingSet};
use crate::numerics::{dot, product};
use crate::{Matrix, Result};

/// The linear rules of a batch, one after another, in the coordinates of `basis`.
pub(super) struct Rules {
    basis: Basis,
    classes: usize,
    weights: Vec<f64>,
    intercepts: Vec<f64>,
    unconverged: usize,
    is_single: bool,
}

/// The scores that one rule needs: two classes share one.
pub(super) fn scores_for(classes: usize) -> usize {
    if classes == 2 { 1 } else { classes }
}

pub(super) fn check_cost(cost: f64) -> Result<()> {
    if (1e-12..=1e12).contains(&cost) {
        Ok(())
    } else {
        Err(crate::Error::option("the cost C", cost, "from 1e-12 to 1e12"))
    }
}

impl Rules {
    pub(super) fn new(basis: Basis, batch: &Batch<'_>) -> Self {
        let classes = batch.labelings.classes();
        let scores = batch.labelings.count() * scores_for(classes);
        let weights = Vec::with_capacity(scores * basis.dimension());
        let intercepts = Vec::with_capacity(scores);
        let is_single = batch.labelings.is_single();
        Self { basis, classes, weights, intercepts, unconverged: 0, is_single }
    }

    /// Adds the next score.
    pub(super) fn push(&mut self, weights: &[f64], intercept: f64) {
        self.weights.extend_from_slice(weights);
        self.intercepts.push(intercept);
    }

    /// Adds the rule with one score per class, as the difference of the two if there are only two.
    pub(super) fn push_per_class(&mut self, weights: &Matrix, intercepts: &[f64]) {
        if self.classes == 2 {
            self.weights.extend(weights.row(1).iter().zip(weights.row(0)).map(|(b, a)| b - a));
            self.intercepts.push(intercepts[1] - intercepts[0]);
        } else {
            self.weights.extend_from_slice(weights.as_slice());
            self.intercepts.extend_from_slice(intercepts);
        }
    }

    pub(super) fn record(&mut self, converged: bool) {
        self.unconverged += usize::from(!converged);
    }

    pub(super) fn predict(self, test: &Matrix) -> Predictions {
        let weights = Matrix::raw(self.intercepts.len(), self.basis.dimension(), self.weights);
        let test = self.basis.coordinates(test);
        let classes = classify(&weights, &self.intercepts, scores_for(self.classes), &test);
        let decisions = if self.is_single {
            decision_values(&weights, &self.intercepts, &test)
        } else {
            Vec::new()
        };
        Predictions { classes, unconverged: self.unconverged, decisions, setting: None }
    }

    /// Fits one training set as a batch of one.
    pub(super) fn fit_one(
        training: &TrainingSet<'_>,
        fit: impl FnOnce(&Batch<'_>) -> Result<Self>,
    ) -> Result<Classifier> {
        let labels = training.labels();
        let labelings = &Labelings::new(labels.len(), training.class_count(), labels.to_vec());
        let batch = Batch::new(training.activity(), training.weights(), labelings);
        let Self { basis, weights, intercepts, unconverged, .. } = fit(&batch)?;
        let weights = basis.unit_weights(Matrix::raw(intercepts.len(), basis.dimension(), weights));
        let uncentre = |(row, intercept): (&[f64], f64)| intercept - dot(row, basis.centre());
        let intercepts: Vec<f64> = weights.rows().zip(intercepts).map(uncentre).collect();
        Ok(Classifier::linear(&weights, &intercepts)?.with_convergence(unconverged == 0))
    }
}

/// The class of each test trial under each of the stacked rules, rule after rule. A rule of one row
/// chooses between two classes by its sign; a longer one has a row per class.
pub(super) fn classify(
    weights: &Matrix,
    intercepts: &[f64],
    rows_per_rule: usize,
    test: &Matrix,
) -> Vec<usize> {
    let scores = product(weights.as_faer(), test.as_faer().transpose());
    let mut chosen = Vec::with_capacity(intercepts.len() / rows_per_rule * test.nrows());
    if rows_per_rule == 1 {
        for (scores, intercept) in scores.rows().zip(intercepts) {
            chosen.extend(scores.iter().map(|score| usize::from(score + intercept > 0.0)));
        }
        return chosen;
    }
    for first in (0..intercepts.len()).step_by(rows_per_rule) {
        chosen.extend((0..test.nrows()).map(|trial| {
            let score = |class: usize| scores[(first + class, trial)] + intercepts[first + class];
            (1..rows_per_rule)
                .fold(0, |best, class| if score(class) > score(best) { class } else { best })
        }));
    }
    chosen
}

/// For each test trial under one rule: its score if the rule has one row, or else the lead of the highest
/// score over the next.
pub(super) fn decision_values(weights: &Matrix, intercepts: &[f64], test: &Matrix) -> Vec<f64> {
    let scores = product(test.as_faer(), weights.as_faer().transpose());
    let decision = |scores: &[f64]| {
        let mut highest = f64::MIN;
        let mut next = f64::MIN;
        for (score, intercept) in scores.iter().zip(intercepts) {
            next = next.max(highest.min(score + intercept));
            highest = highest.max(score + intercept);
        }
        if scores.len() == 1 { highest } else { highest - next }
    };
    scores.rows().map(decision).collect()
}

/// Implements `Decoder` for a type with the method `fit_rules(&self, &Batch) -> Result<Rules>`. `penalty` names
/// a field whose default is 1, and `shortcut` a method that may give the predictions by a shorter way.
macro_rules! linear_decoder {
    ($decoder:ty $(, penalty: $penalty:ident)? $(, shortcut: $shortcut:ident)?) => {
        impl $crate::decoder::Decoder for $decoder {
            $(fn has_default_penalty(&self) -> bool {
                self.$penalty == 1.0
            })?
            fn fit(
                &self,
                training: &$crate::decoder::TrainingSet<'_>,
            ) -> Result<$crate::decoder::Classifier> {
                Rules::fit_one(training, |batch| self.fit_rules(batch))
            }

            fn predict_each(
                &self,
                batch: &Batch<'_>,
                test: &$crate::Matrix,
            ) -> Result<$crate::decoder::Predictions> {
                $crate::error::check_size(
                    "units, as in training",
                    batch.activity().ncols(),
                    test.ncols(),
                )?;
                $(if let Some(predictions) = self.$shortcut(batch, test)? {
                    return Ok(predictions);
                })?
                Ok(self.fit_rules(batch)?.predict(test))
            }
        }
    };
}
pub(super) use linear_decoder;
