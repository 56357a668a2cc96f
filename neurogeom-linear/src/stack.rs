//! The rules of all labellings, kept together so that one product applies them.

use faer::MatRef;

use crate::basis::Basis;
use crate::numerics::{Rows, dot, sum_over_pairs};
use crate::rule::{classify, decision_values};
use crate::{Classified, Error, Fit, Labellings, Result, Trials};

/// Rules for centred trials, one after another.
pub(crate) struct Stack {
    basis: Basis,
    scores: usize,
    is_single: bool,
    weights: Vec<f64>,
    intercepts: Vec<f64>,
    /// The rules that did not converge.
    unconverged: Vec<usize>,
}

impl Stack {
    /// No rules yet, with room for those of the `labellings`.
    pub(crate) fn new(labellings: &Labellings, dimension: usize) -> Self {
        let rows = labellings.count() * labellings.scores();
        Self {
            basis: Basis::Units,
            scores: labellings.scores(),
            is_single: labellings.is_single(),
            weights: Vec::with_capacity(rows * dimension),
            intercepts: Vec::with_capacity(rows),
            unconverged: Vec::new(),
        }
    }

    /// Says that the weights are on the coordinates of `basis`.
    pub(crate) fn in_basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// Adds the next score.
    pub(crate) fn push(&mut self, weights: &[f64], intercept: f64) {
        self.weights.extend_from_slice(weights);
        self.intercepts.push(intercept);
    }

    /// Adds a rule with a score for each class, as the difference of the two if there are only two.
    pub(crate) fn push_per_class(&mut self, weights: &Rows, intercepts: &[f64]) {
        if let [first, second] = intercepts {
            self.weights.extend(weights.row(1).iter().zip(weights.row(0)).map(|(b, a)| b - a));
            self.intercepts.push(second - first);
            return;
        }
        for (row, &intercept) in weights.rows().zip(intercepts) {
            self.push(row, intercept);
        }
    }

    /// Marks the rule of the last score.
    pub(crate) fn mark_unconverged(&mut self) {
        let rule = (self.intercepts.len() - 1) / self.scores;
        if self.unconverged.last() != Some(&rule) {
            self.unconverged.push(rule);
        }
    }

    pub(crate) fn classify(
        &self,
        trials: &Trials<'_>,
        test: MatRef<'_, f64>,
    ) -> Result<Classified> {
        let weights = self.checked_weights()?;
        let test = self.basis.coordinates(Rows::centred(test, trials.centre(), trials.units()));
        let mut classified = Classified {
            classes: classify(weights, &self.intercepts, self.scores, test.as_faer()),
            unconverged: self.unconverged.len(),
            decision_values: Vec::new(),
        };
        if self.is_single {
            classified.decision_values = decision_values(weights, &self.intercepts, test.as_faer());
        }
        Ok(classified)
    }

    /// The rules for trials as they were given.
    pub(crate) fn into_fits(self, trials: &Trials<'_>) -> Result<Vec<Fit>> {
        let all = self.basis.unit_weights(Rows::from_faer(self.checked_weights()?));
        let mut fits = Vec::new();
        for (rule, centred_intercepts) in self.intercepts.chunks(self.scores).enumerate() {
            let weights = Rows::from_faer(all.as_faer().subrows(rule * self.scores, self.scores));
            let pairs = weights.rows().zip(centred_intercepts);
            let intercepts =
                pairs.map(|(row, centred)| centred - dot(row, trials.centre())).collect();
            let converged = self.unconverged.binary_search(&rule).is_err();
            fits.push(Fit { weights, intercepts, converged });
        }
        Ok(fits)
    }

    fn checked_weights(&self) -> Result<MatRef<'_, f64>> {
        // Zero times any finite number is 0. Unlike a search, the sum uses vector instructions.
        let zero = |values: &[f64]| sum_over_pairs(values, values, |value, _| 0.0 * value);
        if zero(&self.weights) + zero(&self.intercepts) != 0.0 {
            let message = "the fit overflowed; z-score the units or regularise more";
            return Err(Error::InvalidData(message.into()));
        }
        let rows = self.intercepts.len();
        Ok(MatRef::from_row_major_slice(&self.weights, rows, self.weights.len() / rows))
    }
}
