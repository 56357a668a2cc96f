//! Nonlinear conjugate gradients for two classes (Polak and Ribière), preconditioned by the shared smoother.
//!
//! The weights are w = Xᵀa, with a coefficient for each trial. If the objective's downhill gradient is Xᵀg, its
//! preconditioned form is Xᵀp with p = (I + κ X Xᵀ)⁻¹ g, and that moves the trials' scores by (g − p) / κ.
//! A step thus needs one product, which the labellings share.

use std::ops::ControlFlow;

use itertools::izip;

use crate::Matrix;
use crate::decoder::smoother::Search;
use crate::numerics::{axpy, dot, exponentiate, mean_squared_length, sum_over_pairs, vectorised};

const MOST_STEPS: usize = 300;
/// The search ends when the squared, preconditioned gradient has fallen by this factor.
const REDUCTION: f64 = 1e-17;
/// The curvature at a point says little about scores further away than this.
const LONGEST_SHIFT: f64 = 4.0;

/// κ, a typical curvature of one trial's loss. That starts at C / 4, and is lower the surer the fit can get.
pub(super) fn typical_curvature(trials: &Matrix, cost: f64) -> f64 {
    let sureness = cost * mean_squared_length(trials) / 8.0;
    cost / 4.0 / (1.0 + sureness.powf(0.6))
}

/// A point or a direction: the coefficients a, the scores X Xᵀ a that they give, and the intercept.
pub(super) struct Rule {
    pub(super) coefficients: Vec<f64>,
    scores: Vec<f64>,
    pub(super) intercept: f64,
}

#[derive(Clone)]
struct Downhill {
    trials: Vec<f64>,
    intercept: f64,
}

/// The search for one labelling's rule.
pub(super) struct Descent<'a> {
    pub(super) labels: &'a [usize],
    pub(super) costs: Vec<f64>,
    strength: f64,
    pub(super) rule: Rule,
    direction: Rule,
    /// Of each trial's loss, with respect to its score.
    curvatures: Vec<f64>,
    downhill: Downhill,
    last_downhill: Downhill,
    /// The squared lengths of the preconditioned gradient.
    pub(super) first_size: f64,
    last_size: f64,
    pub(super) steps: usize,
}

impl<'a> Descent<'a> {
    pub(super) fn new(labels: &'a [usize], costs: Vec<f64>, strength: f64) -> Self {
        let zeros = || vec![0.0; labels.len()];
        let origin = || Rule { coefficients: zeros(), scores: zeros(), intercept: 0.0 };
        let level = Downhill { trials: zeros(), intercept: 0.0 };
        let mut descent = Self {
            labels,
            costs,
            strength,
            rule: origin(),
            direction: origin(),
            curvatures: zeros(),
            downhill: level.clone(),
            last_downhill: level,
            first_size: 0.0,
            last_size: f64::INFINITY,
            steps: 0,
        };
        descent.measure_slopes();
        descent
    }

    fn measure_slopes(&mut self) {
        std::mem::swap(&mut self.downhill, &mut self.last_downhill);
        self.downhill.intercept = 0.0;
        let side_of = |label: usize| 2.0 * label as f64 - 1.0;
        let margin = |(&label, score)| side_of(label) * (score + self.rule.intercept);
        let mut odds: Vec<f64> = self.labels.iter().zip(&self.rule.scores).map(margin).collect();
        exponentiate(&mut odds);
        for (trial, &label) in self.labels.iter().enumerate() {
            let side = side_of(label);
            let error = (1.0 + odds[trial]).recip();
            let pull = side * self.costs[trial] * error;
            self.downhill.trials[trial] = pull - self.rule.coefficients[trial];
            self.downhill.intercept += pull;
            self.curvatures[trial] = self.costs[trial] * error * (1.0 - error);
        }
    }

    /// Turns the direction towards the preconditioned gradient, unless that is small enough to stop.
    #[inline(always)]
    fn turn(&mut self, smoothed: &[f64]) -> ControlFlow<()> {
        let per_strength = self.strength.recip();
        let shift = |(downhill, smoothed): (&f64, &f64)| (downhill - smoothed) * per_strength;
        let shifts: Vec<f64> = self.downhill.trials.iter().zip(smoothed).map(shift).collect();
        let lift = self.downhill.intercept * per_strength / shifts.len() as f64;
        let overlap = |with: &Downhill| dot(&with.trials, &shifts) + with.intercept * lift;

        let size = overlap(&self.downhill);
        if self.steps == 0 {
            self.first_size = size;
        }
        if !size.is_finite() || size <= REDUCTION * self.first_size || self.steps == MOST_STEPS {
            return ControlFlow::Break(());
        }
        let kept = ((size - overlap(&self.last_downhill)) / self.last_size).max(0.0);
        self.last_size = size;
        let Rule { coefficients, scores, intercept } = &mut self.direction;
        for (coefficient, score, smoothed, shift) in izip!(coefficients, scores, smoothed, shifts) {
            *coefficient = kept * *coefficient + smoothed;
            *score = kept * *score + shift;
        }
        *intercept = kept * *intercept + lift;
        ControlFlow::Continue(())
    }

    /// Takes one Newton step along the direction.
    #[inline(always)]
    fn step(&mut self) {
        let Rule { coefficients, scores, intercept } = &self.direction;
        let slope = dot(&self.downhill.trials, scores) + self.downhill.intercept * intercept;
        let bend = |curvature: f64, score: f64| curvature * (score + intercept).powi(2);
        let curvature = sum_over_pairs(&self.curvatures, scores, bend) + dot(coefficients, scores);
        let mut length = slope / curvature;
        let squared_shift = length.powi(2) * (dot(scores, scores) / scores.len() as f64);
        let typical_shift = squared_shift.sqrt() + (length * intercept).abs();
        if typical_shift > LONGEST_SHIFT {
            length *= LONGEST_SHIFT / typical_shift;
        }
        axpy(&mut self.rule.coefficients, length, coefficients);
        axpy(&mut self.rule.scores, length, scores);
        self.rule.intercept += length * intercept;
        self.steps += 1;
    }
}

impl Search<f64> for Descent<'_> {
    fn question(&self) -> &[f64] {
        &self.downhill.trials
    }

    fn advance(&mut self, answer: &[f64]) -> ControlFlow<()> {
        vectorised(
            #[inline(always)]
            || {
                self.turn(answer)?;
                self.step();
                ControlFlow::Continue(())
            },
        )?;
        self.measure_slopes();
        ControlFlow::Continue(())
    }
}
