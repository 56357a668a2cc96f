//! The penalised loss of one labelling, and its minimisation.

use faer::MatRef;

use super::class_blocks::ClassBlocks;
use crate::Matrix;
use crate::numerics::{axpy, dot, minimise, minimise_preconditioned, product};

/// A fit has converged when its gradient has fallen by this factor.
pub(super) const TOLERANCE: f64 = 1e-8;

/// The steps after each measurement of the curvature. It changes most at the start.
const STAGES: [usize; 12] = [4, 4, 6, 8, 25, 25, 25, 50, 50, 100, 100, 100];

pub(super) struct Solution {
    /// The rows of weights, and then the intercepts.
    pub(super) values: Vec<f64>,
    pub(super) converged: bool,
}

pub(super) struct Objective<'a> {
    pub(super) trials: &'a Matrix,
    pub(super) labels: &'a [usize],
    pub(super) costs: &'a [f64],
    pub(super) scores: usize,
}

impl Objective<'_> {
    /// Minimises by L-BFGS.
    pub(super) fn solve(&self) -> Solution {
        self.descend(self.origin(), TOLERANCE)
    }

    /// Keeps `guess` if its gradient is within `limit`, improves it if it is near, and otherwise starts over.
    pub(super) fn solve_from(&self, guess: Vec<f64>, limit: f64) -> Solution {
        let steepness = self.steepness(&guess);
        if steepness <= limit {
            Solution { values: guess, converged: true }
        } else if steepness <= 1.0 {
            // Below a gradient of 1 the minimiser's tolerance is absolute.
            self.descend(guess, limit)
        } else {
            self.solve()
        }
    }

    /// Minimises by L-BFGS with each class's own curvature as the preconditioner. The trials must be on their
    /// principal axes, and `scatter` is their sum of squares along each.
    pub(super) fn solve_by_classes(&self, scatter: &[f64]) -> Solution {
        let mut values = self.origin();
        let limit = TOLERANCE * self.steepness(&values).max(1.0);
        for steps in STAGES {
            let curvatures = self.curvatures(&values);
            let Some(blocks) = ClassBlocks::new(self.trials, scatter, &curvatures) else { break };
            let precondition = |vector: &mut [f64]| blocks.solve(vector);
            let objective = |x: &[f64], gradient: &mut [f64]| self.at(x, gradient);
            let converged;
            (values, converged) =
                minimise_preconditioned(values, limit, steps, precondition, objective);
            if converged {
                break;
            }
        }
        self.solve_from(values, limit)
    }

    fn origin(&self) -> Vec<f64> {
        vec![0.0; self.scores * (self.trials.ncols() + 1)]
    }

    fn descend(&self, start: Vec<f64>, tolerance: f64) -> Solution {
        let (values, converged) = minimise(start, tolerance, |x, gradient| self.at(x, gradient));
        Solution { values, converged }
    }

    fn steepness(&self, x: &[f64]) -> f64 {
        let mut gradient = vec![0.0; x.len()];
        self.at(x, &mut gradient);
        dot(&gradient, &gradient).sqrt()
    }

    /// A row of scores for each trial.
    fn scores_at(&self, x: &[f64]) -> Matrix {
        let units = self.trials.ncols();
        let (weights, intercepts) = x.split_at(self.scores * units);
        let weights = MatRef::from_column_major_slice(weights, units, self.scores);
        let mut scores = product(self.trials.as_faer(), weights);
        for row in scores.rows_mut() {
            axpy(row, 1.0, intercepts);
        }
        scores
    }

    /// C p (1 − p) for each trial and class: the second derivative of the trial's loss in that score.
    fn curvatures(&self, x: &[f64]) -> Matrix {
        let mut curvatures = self.scores_at(x);
        for (trial, row) in curvatures.rows_mut().enumerate() {
            surprise(row, self.labels[trial]);
            // A slope is p, or p − 1 for the true class.
            for slope in row {
                *slope = self.costs[trial] * slope.abs() * (1.0 - slope.abs());
            }
        }
        curvatures
    }

    /// The value at `x`. It also fills in the gradient.
    fn at(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let weights = &x[..self.scores * self.trials.ncols()];
        let (weight_slopes, intercept_slopes) = gradient.split_at_mut(weights.len());
        let mut slopes = self.scores_at(x);
        let mut loss = 0.5 * dot(weights, weights);
        intercept_slopes.fill(0.0);
        for ((row, &label), cost) in slopes.rows_mut().zip(self.labels).zip(self.costs) {
            loss += cost * surprise(row, label);
            for (slope, sum) in row.iter_mut().zip(&mut *intercept_slopes) {
                *slope *= cost;
                *sum += *slope;
            }
        }
        let from_trials = product(slopes.as_faer().transpose(), self.trials.as_faer());
        weight_slopes.copy_from_slice(weights);
        axpy(weight_slopes, 1.0, from_trials.as_slice());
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
