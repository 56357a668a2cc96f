//! Nonlinear conjugate gradients (Polak and Ribière) for the squared hinge.
//!
//! With several trials for each unit, most lie inside the margin, so the Hessian is near that of all trials. That
//! one is the preconditioner. The caller does the products with it and with the trials, roughly. They are only of
//! changes, and the gradient is measured afresh in 64 bits before it is believed.

use itertools::izip;

use super::point::{Point, line_search};
use crate::loss::{Plane, Problem, Scale, Svm};
use crate::numerics::{axpy, dot, length};

/// The gradient is measured afresh each time it falls by this factor, before the products' rounding catches up.
const TRUSTED_FALL: f64 = 5e-4;
/// The steps after which it is known whether a problem is nearly separable.
const FIRST_STEPS: usize = 10;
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

/// The search for one problem's weights. A round calls `update_pulls`, `update_downhill`, `turn` and `step`.
pub(super) struct Descent<'a> {
    svm: &'a Svm,
    problem: &'a Problem,
    point: Point,
    /// Minus the gradient: the sum of the trials, each times its pull, less the weights.
    downhill: Vec<f64>,
    pulls: Vec<f64>,
    direction: Vec<f64>,
    last_downhill: Vec<f64>,
    /// The last gradient's squared length under the preconditioner.
    last_size: f64,
    /// The gradient's length at the start, or when it was last measured in 64 bits.
    measured_steepness: f64,
    /// The gradient's length now, and at the end of the last lap.
    steepness: f64,
    lap_steepness: f64,
    needs_measuring: bool,
    steps: usize,
}

impl<'a> Descent<'a> {
    pub(super) fn new(svm: &'a Svm, problem: &'a Problem) -> Self {
        let (trials, dimension) = (svm.trials.nrows(), svm.trials.ncols());
        Self {
            svm,
            problem,
            point: Point::origin(dimension, trials),
            downhill: vec![0.0; dimension],
            pulls: vec![0.0; trials],
            direction: vec![0.0; dimension],
            last_downhill: vec![0.0; dimension],
            last_size: f64::INFINITY,
            measured_steepness: 0.0,
            steepness: 0.0,
            lap_steepness: 0.0,
            needs_measuring: false,
            steps: 0,
        }
    }

    /// Brings the pulls up to date with the margins, and writes how they changed.
    pub(super) fn update_pulls(&mut self, changes: &mut [f32]) {
        let Problem { sides, costs } = self.problem;
        let trials = izip!(&mut self.pulls, changes, sides, costs, &self.point.margins);
        for (pull, change, side, cost, margin) in trials {
            let new = side * 2.0 * cost * (1.0 - margin).max(0.0);
            *change = (new - *pull) as f32;
            *pull = new;
        }
    }

    /// Takes the sum of the trials times their changes, and replaces it by the new downhill direction.
    pub(super) fn update_downhill(&mut self, sum: &mut [f32]) {
        for (slope, &change) in self.downhill.iter_mut().zip(&*sum) {
            *slope += f64::from(change);
        }

        self.steepness = length(&self.downhill);
        if self.steps == 0 {
            self.measured_steepness = self.steepness;
        }
        let trusted = TRUSTED_FALL * self.measured_steepness;
        self.needs_measuring = self.steepness <= self.limit().max(trusted);
        for (narrow, &slope) in sum.iter_mut().zip(&self.downhill) {
            *narrow = slope as f32;
        }
    }

    /// Takes the preconditioned downhill direction, and replaces it by the direction to search.
    pub(super) fn turn(&mut self, preconditioned: &mut [f32]) {
        if self.needs_measuring {
            return;
        }
        let steepest: Vec<f64> = preconditioned.iter().map(|&value| value.into()).collect();
        let size = dot(&self.downhill, &steepest);
        let kept = ((size - dot(&self.last_downhill, &steepest)) / self.last_size).max(0.0);
        for (direction, steepest, narrow) in izip!(&mut self.direction, steepest, preconditioned) {
            *narrow = (steepest + kept * *direction) as f32;
            *direction = f64::from(*narrow);
        }
        self.last_size = size;
        self.last_downhill.clone_from(&self.downhill);
    }

    /// Takes the trials' scores along the direction, and goes to the minimum. Gives `None` while it can go on.
    pub(super) fn step(&mut self, scores: &[f32]) -> Option<Ending> {
        if self.needs_measuring {
            self.steps += 1;
            return self.measure().map(Ending::Solved).or_else(|| self.gives_up());
        }
        let scores: Vec<f64> = scores.iter().map(|&score| score.into()).collect();
        let shifts: Vec<f64> =
            scores.iter().zip(&self.problem.sides).map(|(score, side)| side * score).collect();
        // The penalty's slope is taken from the gradient, not as w · d. Near the optimum the trials' slopes nearly
        // cancel it, and their rounding must cancel too.
        let penalty_slope = dot(&self.pulls, &scores) - dot(&self.downhill, &self.direction);
        let bend = dot(&self.direction, &self.direction);
        let Point { weights, margins } = &mut self.point;
        let length = line_search(&self.problem.costs, penalty_slope, bend, margins, &shifts);
        axpy(weights, length, &self.direction);
        axpy(margins, length, &shifts);
        axpy(&mut self.downhill, -length, &self.direction);
        self.steps += 1;

        let inside = margins.iter().filter(|&&margin| margin < 1.0).count();
        let has_few_inside = 10 * inside < 11 * weights.len();
        if inside == 0 || (self.steps >= FIRST_STEPS && has_few_inside) {
            return Some(Ending::NearlySeparable);
        }
        self.gives_up()
    }

    fn gives_up(&mut self) -> Option<Ending> {
        let is_slow = self.steps.is_multiple_of(LAP) && !self.keeps_pace();
        is_slow.then(|| Ending::Slow(self.point.candidate(self.problem).multipliers))
    }

    /// Ends a lap, and says whether to go on.
    fn keeps_pace(&mut self) -> bool {
        let fall = self.steepness / self.lap_steepness;
        self.lap_steepness = self.steepness;
        let expected = self.steepness * fall.powi((PATIENCE / LAP) as i32);
        self.steps < PATIENCE || (self.steps < MOST_STEPS && expected <= self.limit())
    }

    /// Tests the weights if they seem to be optimal. Otherwise it finds the margins and the gradient in 64 bits.
    fn measure(&mut self) -> Option<Plane> {
        let Self { svm, problem, point, .. } = self;
        let scores = svm.trials.scores(&point.weights);
        point.margins =
            scores.iter().zip(&problem.sides).map(|(score, side)| side * score).collect();
        let candidate = point.candidate(problem);
        self.pulls = candidate
            .multipliers
            .iter()
            .zip(&problem.sides)
            .map(|(alpha, side)| side * alpha)
            .collect();
        if self.steepness <= self.limit() {
            let plane = self.svm.certify(self.problem, candidate);
            if plane.converged() {
                return Some(plane);
            }
        }
        let pulling = self.pulls.iter().copied().enumerate().filter(|&(_, pull)| pull != 0.0);
        self.downhill = self.svm.trials.combine(pulling);
        axpy(&mut self.downhill, -1.0, &self.point.weights);
        self.measured_steepness = length(&self.downhill);
        None
    }

    /// A little within the largest gradient of a converged fit.
    fn limit(&self) -> f64 {
        0.9 * Scale::weight_error_of(length(&self.point.weights))
    }
}
