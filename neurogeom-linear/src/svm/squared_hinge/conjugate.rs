//! Nonlinear conjugate gradients (Polak and Ribière) for the squared hinge.
//!
//! With several trials for each unit, most lie inside the margin, so the Hessian is near that of all trials. That
//! one is the preconditioner. The caller does the products with it and with the trials, roughly. They are only of
//! changes, and the gradient is measured afresh in 64 bits before it is believed.

use itertools::izip;

use super::line::{LineSearch, Start};
use crate::loss::{Plane, Problem, Svm, WEIGHT_ERROR};
use crate::numerics::{axpy, dot, length, narrowed};

/// The gradient is measured afresh each time it falls by this factor, before the products' rounding catches up.
const TRUSTED_FALL: f64 = 1e-5;
/// The steps after which it is known whether a problem is nearly separable.
const FIRST_STEPS: usize = 5;
/// From this step on, the search gives way to Newton's method unless its pace would end it within as many steps more.
const PATIENCE: usize = 80;
/// The pace is taken over this many steps.
const LAP: usize = 20;
const MOST_STEPS: usize = 200;

/// Why the steps stop.
pub(super) enum Ending {
    Solved(Plane),
    /// Too few trials are inside the margin for the preconditioner to help.
    NearlySeparable,
    /// It is too slow, and has reached these multipliers.
    Slow(Vec<f64>),
}

/// The search for one problem's weights. A round calls `pulls`, `update_downhill`, `turn` and `step`.
pub(super) struct Descent<'a> {
    svm: &'a Svm,
    problem: &'a Problem,
    weights: Vec<f64>,
    sides: Vec<f32>,
    margins: Vec<f32>,
    line: LineSearch<f32>,
    /// Minus the gradient: Σ α y x − w.
    downhill: Vec<f64>,
    last_downhill: Vec<f64>,
    direction: Vec<f64>,
    /// The last gradient's squared length under the preconditioner.
    last_size: f64,
    /// The gradient's length at the start, or when it was last measured in 64 bits.
    measured_steepness: f64,
    /// The gradient's length at the end of the last lap.
    lap_steepness: f64,
    /// The error of the weights that, when last measured, would change the class of no test trial.
    harmless: f64,
    solution: Option<Plane>,
    steps: usize,
}

impl<'a> Descent<'a> {
    pub(super) fn new(svm: &'a Svm, problem: &'a Problem) -> Self {
        let zeros = || vec![0.0; svm.trials.ncols()];
        Self {
            svm,
            problem,
            weights: zeros(),
            sides: narrowed(&problem.sides),
            margins: vec![0.0; svm.trials.nrows()],
            line: LineSearch::new(problem),
            downhill: zeros(),
            last_downhill: zeros(),
            direction: zeros(),
            last_size: f64::INFINITY,
            measured_steepness: 0.0,
            lap_steepness: 0.0,
            harmless: 0.0,
            solution: None,
            steps: 0,
        }
    }

    /// Writes how the last step changed each trial's α y.
    #[inline(always)]
    pub(super) fn pulls(&self, changes: &mut [f32]) {
        for (signed, side, change) in izip!(changes, &self.sides, &self.line.changes) {
            *signed = side * change;
        }
    }

    /// Takes the sum of the trials times those changes, and replaces it by the new downhill direction.
    #[inline(always)]
    pub(super) fn update_downhill(&mut self, sum: &mut [f32]) {
        for (slope, &change) in self.downhill.iter_mut().zip(&*sum) {
            *slope += f64::from(change);
        }
        let steepness = length(&self.downhill);
        if self.steps == 0 {
            self.measured_steepness = steepness;
        }
        if steepness <= self.limit().max(TRUSTED_FALL * self.measured_steepness) {
            self.measure();
        }
        for (narrow, &slope) in sum.iter_mut().zip(&self.downhill) {
            *narrow = slope as f32;
        }
    }

    /// Takes the preconditioned downhill direction, and replaces it by the direction to search. That has length 1, so
    /// that 32 bits hold its products at any cost.
    #[inline(always)]
    pub(super) fn turn(&mut self, preconditioned: &mut [f32]) {
        let steepest: Vec<f64> = preconditioned.iter().map(|&value| value.into()).collect();
        let size = dot(&self.downhill, &steepest);
        let kept = ((size - dot(&self.last_downhill, &steepest)) / self.last_size).max(0.0);
        for (direction, steepest) in self.direction.iter_mut().zip(steepest) {
            *direction = steepest + kept * *direction;
        }
        let scale = length(&self.direction).recip();
        for (narrow, direction) in preconditioned.iter_mut().zip(&self.direction) {
            *narrow = (scale * direction) as f32;
        }
        self.last_size = size;
        self.last_downhill.clone_from(&self.downhill);
    }

    /// Takes the trials' scores along that direction, and goes to the minimum. Gives `None` while it can go on.
    #[inline(always)]
    pub(super) fn step(&mut self, scores: &mut [f32]) -> Option<Ending> {
        if let Some(plane) = self.solution.take() {
            return Some(Ending::Solved(plane));
        }
        for (score, side) in scores.iter_mut().zip(&self.sides) {
            *score *= side;
        }
        let scale = length(&self.direction).recip();
        let slope = -scale * dot(&self.downhill, &self.direction);
        let length = self.line.run(Start { slope, bend: 1.0, length: 0.0 }, &self.margins, scores);
        axpy(&mut self.weights, scale * length, &self.direction);
        axpy(&mut self.downhill, -scale * length, &self.direction);
        axpy(&mut self.margins, length as f32, scores);
        self.steps += 1;

        let inside: u32 = self.margins.iter().map(|&margin| u32::from(margin < 1.0)).sum();
        let has_few_inside = 10 * (inside as usize) < 11 * self.weights.len();
        if inside == 0 || (self.steps >= FIRST_STEPS && has_few_inside) {
            return Some(Ending::NearlySeparable);
        }
        let is_slow = self.steps.is_multiple_of(LAP) && !self.keeps_pace();
        is_slow.then(|| {
            Ending::Slow(self.svm.measure(self.problem, self.weights.clone(), 0.0).rule.multipliers)
        })
    }

    /// Ends a lap, and says whether to go on.
    fn keeps_pace(&mut self) -> bool {
        let steepness = length(&self.downhill);
        let expected = steepness * (steepness / self.lap_steepness).powi((PATIENCE / LAP) as i32);
        self.lap_steepness = steepness;
        self.steps < PATIENCE || (self.steps < MOST_STEPS && expected <= self.limit())
    }

    /// Tests the weights, and finds the margins and the gradient in 64 bits.
    fn measure(&mut self) {
        self.harmless = self.svm.harmless_error(&self.weights);
        let plane = self.svm.measure(self.problem, self.weights.clone(), self.harmless);
        self.margins = narrowed(&plane.margins);
        self.downhill.clone_from(&plane.downhill);
        self.measured_steepness = length(&self.downhill);
        self.solution = plane.converged().then_some(plane);
    }

    /// A little within the largest gradient of a converged fit.
    #[inline(always)]
    fn limit(&self) -> f64 {
        0.9 * (WEIGHT_ERROR * length(&self.weights)).max(self.harmless)
    }
}
