//! Weights with the margins that they give.

use crate::loss::{Candidate, Problem};

#[derive(Clone)]
pub(super) struct Point {
    pub(super) weights: Vec<f64>,
    pub(super) margins: Vec<f64>,
}

impl Point {
    pub(super) fn origin(dimension: usize, trials: usize) -> Self {
        Self { weights: vec![0.0; dimension], margins: vec![0.0; trials] }
    }

    /// The trials inside the margin, in order.
    pub(super) fn inside(&self) -> Vec<usize> {
        (0..self.margins.len()).filter(|&trial| self.margins[trial] < 1.0).collect()
    }

    /// Whether the trials inside the margin are those of the sorted list, to within `tolerance`.
    pub(super) fn has_inside(&self, inside: &[usize], tolerance: f64) -> bool {
        let mut inside = inside.iter().peekable();
        self.margins.iter().enumerate().all(|(trial, &margin)| match inside.next_if_eq(&&trial) {
            Some(_) => margin < 1.0 + tolerance,
            None => margin > 1.0 - tolerance,
        })
    }

    /// The weights, with the multipliers that the margins stand for.
    pub(super) fn candidate(&self, problem: &Problem) -> Candidate {
        let multiplier = |(trial, &margin): (usize, &f64)| problem.multiplier(trial, margin);
        let multipliers = self.margins.iter().enumerate().map(multiplier).collect();
        Candidate { weights: self.weights.clone(), intercept: 0.0, multipliers }
    }
}
