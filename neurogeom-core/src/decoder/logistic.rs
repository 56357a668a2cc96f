//! Logistic and softmax regression.

use faer::MatRef;

use super::basis::Basis;
use super::linear::{Rules, check_cost, linear_decoder, scores_for};
use super::{Batch, TrainingSet};
use crate::Matrix;
use crate::error::Result;
use crate::numerics::{dot, minimise, product};

/// Logistic regression with an L2 penalty; softmax regression for more than two classes.
///
/// Minimises ½‖w‖² + C Σ −ln p(class | trial) by L-BFGS, with the intercept free. This is
/// scikit-learn's `LogisticRegression` with balanced class weights.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, Logistic, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [1.0], [3.0], [4.0]], &[0, 0, 1, 1])?;
/// assert_eq!(Logistic::new().fit(&training)?.predict(&[[1.9], [2.1]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Logistic {
    cost: f64,
}

impl Default for Logistic {
    fn default() -> Self {
        Self { cost: 1.0 }
    }
}

impl Logistic {
    /// Logistic regression with C = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets C, from 1e-12 to 1e12. Smaller values regularise more.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost }
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        check_cost(self.cost)?;
        let basis = Basis::centred(batch);
        let trials = basis.coordinates(batch.activity);
        let (units, scores) = (trials.ncols(), scores_for(batch.labelings.classes()));
        let mut rules = Rules::new(basis, batch);
        for training in batch.training_sets() {
            let costs: Vec<f64> =
                training.balanced_weights().iter().map(|w| w * self.cost).collect();
            let (solution, converged) =
                minimise(vec![0.0; scores * (units + 1)], 1e-8, |x, gradient| {
                    objective(&trials, &training, &costs, x, gradient)
                });
            let (weights, intercepts) = solution.split_at(scores * units);
            weights.chunks(units).zip(intercepts).for_each(|(row, &b)| rules.push(row, b));
            rules.record(converged);
        }
        Ok(rules)
    }
}

linear_decoder!(Logistic, penalty: cost);

/// The penalised loss at `x`, which holds the rows of weights and then the intercepts.
fn objective(
    trials: &Matrix,
    training: &TrainingSet<'_>,
    costs: &[f64],
    x: &[f64],
    gradient: &mut [f64],
) -> f64 {
    let (units, scores) = (trials.ncols(), scores_for(training.class_count()));
    let (weights, intercepts) = x.split_at(scores * units);
    let (weight_slopes, intercept_slopes) = gradient.split_at_mut(scores * units);
    let mut slopes =
        product(trials.as_faer(), MatRef::from_column_major_slice(weights, units, scores));
    let mut loss = 0.5 * dot(weights, weights);
    intercept_slopes.fill(0.0);
    for ((row, &label), cost) in slopes.rows_mut().zip(training.labels()).zip(costs) {
        row.iter_mut().zip(intercepts).for_each(|(score, intercept)| *score += intercept);
        loss += cost * surprise(row, label);
        for (slope, sum) in row.iter_mut().zip(&mut *intercept_slopes) {
            *slope *= cost;
            *sum += *slope;
        }
    }
    let from_trials = product(slopes.as_faer().transpose(), trials.as_faer());
    for ((slope, weight), part) in weight_slopes.iter_mut().zip(weights).zip(from_trials.as_slice())
    {
        *slope = weight + part;
    }
    loss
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
    let top = scores.iter().copied().fold(f64::MIN, f64::max);
    let shortfall = top - scores[label];
    scores.iter_mut().for_each(|score| *score = (*score - top).exp());
    let sum: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
    scores[label] -= 1.0;
    sum.ln() + shortfall
}
