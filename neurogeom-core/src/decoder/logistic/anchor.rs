//! The softmax objective near a point at which it is known in 64 bits.
//!
//! Only the changes since that point are multiplied by the trials, and in 32 bits, which is twice as fast. The
//! error is thus a share of the distance gone, and shrinks as the search settles.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use itertools::izip;

use super::objective::Objective;
use crate::Matrix;
use crate::numerics::{axpy, dot, narrowed};

/// Once the gradient has fallen by about this factor, rounding hides what further steps gain.
pub(super) const TRUSTED_FALL: f64 = 2e-3;

pub(super) struct Anchor<'a> {
    objective: &'a Objective<'a>,
    narrow_trials: MatRef<'a, f32>,
    x: Vec<f64>,
    scores: Matrix,
    /// Of the loss, with respect to the scores.
    slopes: Matrix,
    gradient: Vec<f64>,
}

impl<'a> Anchor<'a> {
    /// `narrow_trials` are the objective's trials, row after row.
    pub(super) fn new(objective: &'a Objective<'a>, narrow_trials: &'a [f32], x: &[f64]) -> Self {
        let trials = objective.trials;
        let scores = objective.scores_at(x);
        let mut slopes = scores.clone();
        objective.differentiate(&mut slopes);
        let mut gradient = vec![0.0; x.len()];
        objective.fill_gradient(&x[..objective.scores * trials.ncols()], &slopes, &mut gradient);
        let narrow_trials =
            MatRef::from_row_major_slice(narrow_trials, trials.nrows(), trials.ncols());
        Self { objective, narrow_trials, x: x.to_vec(), scores, slopes, gradient }
    }

    pub(super) fn steepness(&self) -> f64 {
        dot(&self.gradient, &self.gradient).sqrt()
    }

    /// C p (1 − p) for each trial and class: the second derivative of the trial's loss in that score.
    pub(super) fn curvatures(&self) -> Matrix {
        let mut curvatures = self.slopes.clone();
        for (row, cost) in curvatures.rows_mut().zip(self.objective.costs) {
            // A slope is C p, or C (p − 1) for the true class.
            for slope in row {
                *slope = slope.abs() * (1.0 - slope.abs() / cost).max(0.0);
            }
        }
        curvatures
    }

    /// The objective at `x`, less the penalty at the anchor. It also fills in the gradient.
    pub(super) fn nearby(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let classes = self.objective.scores;
        let units = self.narrow_trials.ncols();
        let mut step = x.to_vec();
        axpy(&mut step, -1.0, &self.x);
        let (weight_step, intercept_step) = step.split_at(classes * units);

        let narrow_step = narrowed(weight_step);
        let narrow_step = MatRef::from_column_major_slice(&narrow_step, units, classes);
        let mut changes = narrow_product(self.narrow_trials, narrow_step);
        let mut slopes = self.scores.clone();
        // The loss's linear term is large, so the rounded one is replaced by the exact one.
        let mut rounded_linear_term = 0.0;
        let mut shifts = vec![0.0; classes];
        for (trial, changes) in changes.chunks_exact(classes).enumerate() {
            for (shift, &change, lift) in izip!(&mut shifts, changes, intercept_step) {
                *shift = f64::from(change) + lift;
            }
            rounded_linear_term += dot(self.slopes.row(trial), &shifts);
            axpy(slopes.row_mut(trial), 1.0, &shifts);
        }
        let loss = self.objective.differentiate(&mut slopes);

        gradient.copy_from_slice(&self.gradient);
        let (weight_slopes, intercept_slopes) = gradient.split_at_mut(classes * units);
        for (trial, changes) in changes.chunks_exact_mut(classes).enumerate() {
            let slopes = slopes.row(trial).iter().zip(self.slopes.row(trial));
            for (change, sum, (new, old)) in izip!(changes, &mut *intercept_slopes, slopes) {
                *change = flushed(new - old);
                *sum += new - old;
            }
        }
        let changes = MatRef::from_column_major_slice(&changes, classes, slopes.nrows());
        let from_trials = narrow_product(changes, self.narrow_trials);
        for (slope, step, change) in izip!(weight_slopes, weight_step, from_trials) {
            *slope += step + f64::from(change);
        }
        let penalty_bend = 0.5 * dot(weight_step, weight_step);
        loss - rounded_linear_term + dot(&self.gradient, &step) + penalty_bend
    }
}

/// The value in 32 bits, or 0 if it is so small that products with it would be slow.
#[inline(always)]
pub(super) fn flushed(value: f64) -> f32 {
    if value.abs() < 1e-30 { 0.0 } else { value as f32 }
}

/// The product, row after row.
fn narrow_product(a: MatRef<'_, f32>, b: MatRef<'_, f32>) -> Vec<f32> {
    let mut values = vec![0.0; a.nrows() * b.ncols()];
    let into = MatMut::from_row_major_slice_mut(&mut values, a.nrows(), b.ncols());
    matmul(into, Accum::Replace, a, b, 1.0, Par::Seq);
    values
}
