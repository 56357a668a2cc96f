//! The penalised loss of one labelling, and its minimisation.

use faer::MatRef;

use super::anchor::{self, Anchor};
use super::class_blocks::ClassBlocks;
use crate::Matrix;
use crate::numerics::{
    axpy, dot, exponentiate, minimise, minimise_preconditioned, narrowed, product, sum_over_pairs,
};

/// A fit has converged when its gradient has fallen by this factor.
const TOLERANCE: f64 = 1e-8;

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
        let origin = self.origin();
        let first = self.steepness(&origin);
        self.descend(origin, first, self.limit(first))
    }

    /// Keeps `guess` if its gradient is within `limit`, improves it if it is near, and otherwise starts over.
    pub(super) fn solve_from(&self, guess: Vec<f64>, limit: f64) -> Solution {
        let steepness = self.steepness(&guess);
        if steepness <= limit {
            Solution { values: guess, converged: true }
        } else if steepness <= 1.0 {
            self.descend(guess, steepness, limit)
        } else {
            self.solve()
        }
    }

    /// Minimises by L-BFGS from `start`, where the gradient has the given `steepness`, until that is within `limit`.
    pub(super) fn descend(&self, start: Vec<f64>, steepness: f64, limit: f64) -> Solution {
        // Below a gradient of 1 the minimiser's tolerance is absolute.
        let tolerance = limit / steepness.max(1.0);
        let (values, converged) = minimise(start, tolerance, |x, gradient| self.at(x, gradient));
        Solution { values, converged }
    }

    /// Minimises by L-BFGS with each class's own curvature as the preconditioner. The trials must be on their
    /// principal axes, and `scatter` is their sum of squares along each.
    pub(super) fn solve_by_classes(&self, mut values: Vec<f64>, scatter: &[f64]) -> Solution {
        let limit = self.limit(self.first_steepness());
        let narrow_trials = narrowed(self.trials.as_slice());
        for steps in STAGES {
            let anchor = Anchor::new(self, &narrow_trials, &values);
            if anchor.steepness() <= limit {
                return Solution { values, converged: true };
            }
            let Some(blocks) = ClassBlocks::new(self.trials, scatter, &anchor.curvatures()) else {
                break;
            };
            let precondition = |vector: &mut [f64]| blocks.solve(vector);
            let objective = |x: &[f64], gradient: &mut [f64]| anchor.nearby(x, gradient);
            // A little beyond the limit, so that the exact gradient is within it too.
            let aim = (0.9 * limit).max(anchor::TRUSTED_FALL * anchor.steepness());
            (values, _) = minimise_preconditioned(values, aim, steps, precondition, objective);
        }
        self.solve_from(values, limit)
    }

    pub(super) fn origin(&self) -> Vec<f64> {
        vec![0.0; self.scores * (self.trials.ncols() + 1)]
    }

    /// Whether the objective is lower at `x` than at 0. Only for a score per class.
    pub(super) fn improves_on_origin(&self, x: &[f64]) -> bool {
        let at_origin = self.costs.iter().sum::<f64>() * (self.scores as f64).ln();
        self.at(x, &mut vec![0.0; x.len()]) < at_origin
    }

    /// The largest gradient of a solution, given the `first` one. That may be 0, but for rounding.
    pub(super) fn limit(&self, first: f64) -> f64 {
        let mean_cost = self.costs.iter().sum::<f64>() / self.costs.len() as f64;
        TOLERANCE * first.max(mean_cost.min(1.0))
    }

    /// The gradient's length at 0, where every class is as likely. Only for a score per class.
    pub(super) fn first_steepness(&self) -> f64 {
        let units = self.trials.ncols();
        let mut sums = Matrix::zeros(self.scores, units + 1);
        for (trial, &label, &cost) in itertools::izip!(self.trials.rows(), self.labels, self.costs)
        {
            axpy(sums.row_mut(label), cost, trial);
            sums.row_mut(label)[units] += cost;
        }
        let gradient = sums.centred();
        dot(gradient.as_slice(), gradient.as_slice()).sqrt()
    }

    pub(super) fn steepness(&self, x: &[f64]) -> f64 {
        let mut gradient = vec![0.0; x.len()];
        self.at(x, &mut gradient);
        dot(&gradient, &gradient).sqrt()
    }

    /// A row of scores for each trial.
    pub(super) fn scores_at(&self, x: &[f64]) -> Matrix {
        let units = self.trials.ncols();
        let (weights, intercepts) = x.split_at(self.scores * units);
        let weights = MatRef::from_column_major_slice(weights, units, self.scores);
        let mut scores = product(self.trials.as_faer(), weights);
        for row in scores.rows_mut() {
            axpy(row, 1.0, intercepts);
        }
        scores
    }

    /// The value at `x`. It also fills in the gradient.
    pub(super) fn at(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let weights = &x[..self.scores * self.trials.ncols()];
        let mut slopes = self.scores_at(x);
        let loss = self.differentiate(&mut slopes);
        self.fill_gradient(weights, &slopes, gradient);
        0.5 * dot(weights, weights) + loss
    }

    /// Returns the trials' loss, and replaces each score by the derivative with respect to it.
    pub(super) fn differentiate(&self, scores: &mut Matrix) -> f64 {
        let mut loss = 0.0;
        for ((row, &label), cost) in scores.rows_mut().zip(self.labels).zip(self.costs) {
            loss += cost * surprise(row, label);
            for slope in row {
                *slope *= cost;
            }
        }
        loss
    }

    /// The gradient, given the derivatives with respect to the scores.
    pub(super) fn fill_gradient(&self, weights: &[f64], slopes: &Matrix, gradient: &mut [f64]) {
        let (weight_slopes, intercept_slopes) = gradient.split_at_mut(weights.len());
        let from_trials = product(slopes.as_faer().transpose(), self.trials.as_faer());
        weight_slopes.copy_from_slice(weights);
        axpy(weight_slopes, 1.0, from_trials.as_slice());
        intercept_slopes.fill(0.0);
        for row in slopes.rows() {
            axpy(intercept_slopes, 1.0, row);
        }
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
    let sum = sum_over_pairs(scores, scores, |odds, _| odds);
    let share = sum.recip();
    for odds in scores.iter_mut() {
        *odds *= share;
    }
    scores[label] -= 1.0;
    sum.ln() + shortfall
}
