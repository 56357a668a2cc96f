//! Nonlinear conjugate gradients for two classes (Polak and Ribière), preconditioned by the shared smoother.
//!
//! The weights are w = Xᵀa, with a coefficient for each trial. If the objective's downhill gradient is Xᵀg, its
//! preconditioned form is Xᵀp with p = (I + κ X Xᵀ)⁻¹ g, and that moves the trials' scores by (g − p) / κ.
//! A step thus needs one product, which the labellings share.

use std::ops::ControlFlow;

use itertools::izip;

use crate::loss::{Objective, Solution};
use crate::numerics::{Rows, axpy, dot, exponentiate, sum_over_pairs, vectorised};
use crate::smoother::{Search, Smoother};

const MOST_STEPS: usize = 300;
/// The search ends when the squared, preconditioned gradient has fallen by this factor.
const REDUCTION: f64 = 1e-17;
/// The curvature at a point says little about scores further away than this.
const LONGEST_SHIFT: f64 = 4.0;

/// What each search reached, in order. It is empty if rounding makes the smoother singular.
pub(super) fn solve_all<'a>(
    trials: &Rows,
    cost: f64,
    objectives: impl Iterator<Item = Objective<'a>>,
) -> Vec<Solution> {
    let strength = typical_curvature(trials, cost);
    let Some(smoother) = Smoother::<f64>::new(trials, strength) else { return Vec::new() };
    smoother.run(objectives.map(|objective| Descent::new(objective, strength)), |descent| {
        let mut values = trials.combine_all(&descent.rule.coefficients);
        values.push(descent.rule.intercept);
        descent.objective.certify(values)
    })
}

/// κ, a typical curvature of one trial's loss. That starts at C / 4, and is lower the surer the fit can get.
fn typical_curvature(trials: &Rows, cost: f64) -> f64 {
    let sureness = cost * trials.mean_squared_length() / 8.0;
    cost / 4.0 / (1.0 + sureness.powf(0.6))
}

/// A point or a direction: the coefficients a, the scores X Xᵀ a that they give, and the intercept.
struct Rule {
    coefficients: Vec<f64>,
    scores: Vec<f64>,
    intercept: f64,
}

#[derive(Clone)]
struct Downhill {
    trials: Vec<f64>,
    intercept: f64,
}

/// The search for one labelling's rule.
struct Descent<'a> {
    objective: Objective<'a>,
    strength: f64,
    rule: Rule,
    direction: Rule,
    /// Of each trial's loss, with respect to its score.
    curvatures: Vec<f64>,
    downhill: Downhill,
    last_downhill: Downhill,
    /// The squared lengths of the preconditioned gradient.
    first_size: f64,
    last_size: f64,
    steps: usize,
}

impl<'a> Descent<'a> {
    fn new(objective: Objective<'a>, strength: f64) -> Self {
        let count = objective.labels.len();
        let zeros = || vec![0.0; count];
        let origin = || Rule { coefficients: zeros(), scores: zeros(), intercept: 0.0 };
        let level = Downhill { trials: zeros(), intercept: 0.0 };
        let mut descent = Self {
            objective,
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
        let mut odds: Vec<f64> =
            self.objective.labels.iter().zip(&self.rule.scores).map(margin).collect();
        exponentiate(&mut odds);
        for (trial, &label) in self.objective.labels.iter().enumerate() {
            let side = side_of(label);
            let error = (1.0 + odds[trial]).recip();
            let pull = side * self.objective.costs[trial] * error;
            self.downhill.trials[trial] = pull - self.rule.coefficients[trial];
            self.downhill.intercept += pull;
            self.curvatures[trial] = self.objective.costs[trial] * error * (1.0 - error);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_few_steps() {
        for (count, units) in [(90, 20), (60, 70)] {
            let trials = &crate::tests::noise(count, units, 0);
            let labels: &Vec<usize> =
                &(0..count).map(|trial| usize::from(trial % 3 == 0)).collect();
            let squared_length = trials.mean_squared_length();
            let objective =
                Objective { trials, squared_length, labels, costs: vec![0.8; count], scores: 1 };
            let strength = typical_curvature(trials, 0.8);
            let search = std::iter::once(Descent::new(objective, strength));
            let steps =
                Smoother::new(trials, strength).unwrap().run(search, |descent| descent.steps)[0];
            assert!(steps <= 35, "{steps} steps");
        }
    }
}
