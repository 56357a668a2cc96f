//! Logistic and softmax regression.

mod conjugate;

use faer::MatRef;

use super::basis::Basis;
use super::linear::{Rules, check_cost, linear_decoder, scores_for};
use super::smoother::Smoother;
use super::{Batch, TrainingSet};
use crate::Matrix;
use crate::error::Result;
use crate::numerics::{combine_rows, dot, minimise, product};
use conjugate::{Descent, typical_curvature};

/// A fit has converged when its gradient has fallen by this factor.
const TOLERANCE: f64 = 1e-8;

/// Logistic regression with an L2 penalty; softmax regression for more than two classes.
///
/// Minimises ½‖w‖² + C Σ −ln p(class | trial), with the intercept free, until the gradient has fallen by a factor
/// of 10⁸. This is scikit-learn's `LogisticRegression` with balanced class weights.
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
        let solutions = match self.solve_together(batch, &trials) {
            Some(solutions) => solutions?,
            None => self.solve_each(batch, &trials),
        };
        let units = trials.ncols();
        let scores = scores_for(batch.labelings.classes());
        let mut rules = Rules::new(basis, batch);
        for Solution { values, converged } in solutions {
            let (weights, intercepts) = values.split_at(scores * units);
            for (row, &intercept) in weights.chunks(units).zip(intercepts) {
                rules.push(row, intercept);
            }
            rules.record(converged);
        }
        Ok(rules)
    }

    fn costs(&self, training: &TrainingSet<'_>) -> Vec<f64> {
        training.balanced_weights().iter().map(|weight| weight * self.cost).collect()
    }

    fn solve_each(&self, batch: &Batch<'_>, trials: &Matrix) -> Vec<Solution> {
        let scores = scores_for(batch.labelings.classes());
        let solve = |training: TrainingSet<'_>| {
            let costs = self.costs(&training);
            Objective { trials, labels: training.labels(), costs: &costs, scores }.solve()
        };
        batch.training_sets().map(solve).collect()
    }

    /// Gives `None` unless there are many labellings of two classes.
    fn solve_together(&self, batch: &Batch<'_>, trials: &Matrix) -> Option<Result<Vec<Solution>>> {
        if !batch.labelings.are_many() || batch.labelings.classes() > 2 {
            return None;
        }
        let strength = typical_curvature(trials, self.cost);
        let smoother = Smoother::<f64>::new(trials, strength)?;
        let start = |(labels, training)| Descent::new(labels, self.costs(&training), strength);
        let searches = batch.labelings.iter().zip(batch.training_sets()).map(start);
        Some(smoother.run(searches, |descent| {
            let mut values = combine_rows(trials, &descent.rule.coefficients);
            values.push(descent.rule.intercept);
            let objective =
                Objective { trials, labels: descent.labels, costs: &descent.costs, scores: 1 };
            // Preconditioning only shortens the first gradient, so this is no laxer than a fit by itself.
            Ok(objective.solve_from(values, TOLERANCE * descent.first_size.sqrt().max(1.0)))
        }))
    }
}

linear_decoder!(Logistic, penalty: cost);

struct Solution {
    /// The rows of weights, and then the intercepts.
    values: Vec<f64>,
    converged: bool,
}

/// The penalised loss of one labelling.
struct Objective<'a> {
    trials: &'a Matrix,
    labels: &'a [usize],
    costs: &'a [f64],
    scores: usize,
}

impl Objective<'_> {
    /// Minimises by L-BFGS.
    fn solve(&self) -> Solution {
        self.descend(vec![0.0; self.scores * (self.trials.ncols() + 1)], TOLERANCE)
    }

    /// Keeps `guess` if its gradient is within `limit`, improves it if it is near, and otherwise starts over.
    fn solve_from(&self, guess: Vec<f64>, limit: f64) -> Solution {
        let mut gradient = vec![0.0; guess.len()];
        self.at(&guess, &mut gradient);
        let steepness = dot(&gradient, &gradient).sqrt();
        if steepness <= limit {
            Solution { values: guess, converged: true }
        } else if steepness <= 1.0 {
            // Below a gradient of 1 the minimiser's tolerance is absolute.
            self.descend(guess, limit)
        } else {
            self.solve()
        }
    }

    fn descend(&self, start: Vec<f64>, tolerance: f64) -> Solution {
        let (values, converged) = minimise(start, tolerance, |x, gradient| self.at(x, gradient));
        Solution { values, converged }
    }

    /// The value at `x`. It also fills in the gradient.
    fn at(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Self { trials, labels, costs, scores } = *self;
        let units = trials.ncols();
        let (weights, intercepts) = x.split_at(scores * units);
        let (weight_slopes, intercept_slopes) = gradient.split_at_mut(scores * units);
        let mut slopes =
            product(trials.as_faer(), MatRef::from_column_major_slice(weights, units, scores));
        let mut loss = 0.5 * dot(weights, weights);
        intercept_slopes.fill(0.0);
        for ((row, &label), cost) in slopes.rows_mut().zip(labels).zip(costs) {
            row.iter_mut().zip(intercepts).for_each(|(score, intercept)| *score += intercept);
            loss += cost * surprise(row, label);
            for (slope, sum) in row.iter_mut().zip(&mut *intercept_slopes) {
                *slope *= cost;
                *sum += *slope;
            }
        }
        let from_trials = product(slopes.as_faer().transpose(), trials.as_faer());
        for ((slope, weight), part) in
            weight_slopes.iter_mut().zip(weights).zip(from_trials.as_slice())
        {
            *slope = weight + part;
        }
        loss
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
    let top = scores.iter().copied().fold(f64::MIN, f64::max);
    let shortfall = top - scores[label];
    scores.iter_mut().for_each(|score| *score = (*score - top).exp());
    let sum: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
    scores[label] -= 1.0;
    sum.ln() + shortfall
}
