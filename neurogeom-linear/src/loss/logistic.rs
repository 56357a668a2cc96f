//! The loss of logistic and softmax regression, and the test of its optimum.

use faer::MatRef;

use super::tolerance::Scale;
use crate::numerics::{Rows, axpy, dot, exponentiate, length, product_into, sum_over_pairs};

/// ½‖w‖² + Σ C · −ln p(class | trial), for one labelling.
///
/// A rule is a vector of `values`: a row of weights for each score, and then the intercepts. Two classes share one
/// score, which is the log odds of class 1.
pub(crate) struct Objective<'a> {
    pub(crate) trials: &'a Rows,
    /// The mean ‖x‖².
    pub(crate) squared_length: f64,
    pub(crate) labels: &'a [usize],
    pub(crate) costs: Vec<f64>,
    pub(crate) scores: usize,
}

/// A rule that has been tested.
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    converged: bool,
}

impl Solution {
    pub(crate) fn converged(&self) -> bool {
        self.converged
    }
}

/// The objective at one rule.
pub(crate) struct Measurement {
    pub(crate) value: f64,
    pub(crate) is_optimal: bool,
}

impl Objective<'_> {
    pub(crate) fn weight_count(&self) -> usize {
        self.scores * self.trials.ncols()
    }

    pub(crate) fn origin(&self) -> Vec<f64> {
        vec![0.0; self.weight_count() + self.scores]
    }

    /// A length for the constant input whose weight is an intercept. With it, an intercept's curvature is like a
    /// weight's at any cost, which gradient methods need.
    pub(crate) fn intercept_input(&self) -> f64 {
        let total_cost: f64 = self.costs.iter().sum();
        let classes = self.scores.max(4) as f64;
        (self.squared_length / self.trials.ncols() as f64 + classes / total_cost).sqrt()
    }

    /// Tests a rule by its gradient.
    pub(crate) fn certify(&self, values: Vec<f64>) -> Solution {
        let converged = self.measure(&values, &mut self.origin()).is_optimal;
        Solution { values, converged }
    }

    /// Fills in the gradient at `values`. For the weights it is w − Σ α y x, and for an intercept −Σ α y.
    pub(crate) fn measure(&self, values: &[f64], gradient: &mut [f64]) -> Measurement {
        let units = self.trials.ncols();
        let (weights, intercepts) = values.split_at(self.weight_count());
        let (weight_slopes, intercept_slopes) = gradient.split_at_mut(self.weight_count());
        let columns = MatRef::from_column_major_slice(weights, units, self.scores);

        // For each trial, its scores and then the derivatives of its loss with respect to them.
        let mut slopes = vec![0.0; self.trials.nrows() * self.scores];
        product_into(&mut slopes, self.trials.as_faer(), columns);
        let mut value = 0.5 * dot(weights, weights);
        let mut multipliers = 0.0;
        intercept_slopes.fill(0.0);
        let rows = slopes.chunks_exact_mut(self.scores);
        for (row, &label, &cost) in itertools::izip!(rows, self.labels, &self.costs) {
            axpy(row, 1.0, intercepts);
            value += cost * surprise(row, label);
            for slope in row.iter_mut() {
                *slope *= cost;
            }
            multipliers += row[label.min(self.scores - 1)].abs();
            axpy(intercept_slopes, 1.0, row);
        }
        let slopes = MatRef::from_column_major_slice(&slopes, self.scores, self.trials.nrows());
        product_into(weight_slopes, slopes, self.trials.as_faer());
        axpy(weight_slopes, 1.0, weights);

        let scale =
            Scale { weights: length(weights), trial: self.squared_length.sqrt(), multipliers };
        let is_optimal = value.is_finite()
            && length(weight_slopes) <= scale.weight_error()
            && length(intercept_slopes) <= scale.imbalance();
        Measurement { value, is_optimal }
    }
}

/// Returns −ln p(`label`), and replaces each score by the derivative with respect to it.
fn surprise(scores: &mut [f64], label: usize) -> f64 {
    if let [score] = scores {
        let sign = if label == 1 { 1.0 } else { -1.0 };
        let margin = sign * *score;
        let odds = (-margin.abs()).exp();
        *score = -sign * if margin > 0.0 { odds } else { 1.0 } / (1.0 + odds);
        return odds.ln_1p() + (-margin).max(0.0);
    }
    let top = scores.iter().fold(f64::MIN, |top, &score| if score > top { score } else { top });
    let shortfall = top - scores[label];
    for score in scores.iter_mut() {
        *score -= top;
    }
    exponentiate(scores);
    // The other classes are summed by themselves, since at a huge cost 1 − p would lose them.
    let own = std::mem::take(&mut scores[label]);
    let others = sum_over_pairs(scores, scores, |odds, _| odds);
    scores[label] = -others;
    let share = (own + others).recip();
    for odds in scores.iter_mut() {
        *odds *= share;
    }
    (others + (own - 1.0)).ln_1p() + shortfall
}
