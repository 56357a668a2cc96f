//! A primal-dual interior-point method for the hinge loss (Mehrotra's predictor-corrector).
//!
//! It solves the dual: minimise ½‖Σ αᵢ yᵢ xᵢ‖² − Σ αᵢ with Σ αᵢ yᵢ = 0 and 0 ≤ αᵢ ≤ costᵢ. The
//! multiplier of the equality is the intercept.

use faer::Mat;

use super::{Hyperplane, Problem};
use crate::numerics::{Cholesky, axpy, combine_rows, gram, mean_squared_length, row_scores};
use crate::{Matrix, Result};

const MOST_STEPS: usize = 100;
/// The duality gap, relative to the objective, at which to stop.
const GAP: f64 = 1e-9;

pub(super) struct Solver {
    pub(super) trials: Matrix,
    /// The trials' inner products, if they are fewer than the units.
    pub(super) kernel: Option<Mat<f64>>,
    /// The mean over trials.
    pub(super) squared_length: f64,
}

/// The variables of one trial, or a step in them. All four stay positive.
#[derive(Clone, Copy, Default)]
struct Variables {
    alpha: f64,
    /// The cost minus `alpha`.
    room: f64,
    /// The multipliers of the lower and the upper bound.
    surplus: f64,
    loss: f64,
}

impl Variables {
    fn parts(self) -> [f64; 4] {
        [self.alpha, self.room, self.surplus, self.loss]
    }

    fn moved(self, length: f64, step: Self) -> Self {
        let [alpha, room, surplus, loss] =
            std::array::from_fn(|i| self.parts()[i] + length * step.parts()[i]);
        Self { alpha, room, surplus, loss }
    }

    fn gap(self) -> f64 {
        self.alpha * self.surplus + self.room * self.loss
    }
}

impl Solver {
    pub(super) fn new(trials: Matrix) -> Self {
        let kernel = (trials.nrows() <= trials.ncols()).then(|| gram(trials.as_faer()));
        Self { squared_length: mean_squared_length(&trials), trials, kernel }
    }

    /// Added to a system's diagonal, so that it stays solvable at the boundary.
    pub(super) fn damping(&self) -> f64 {
        1e-11 * self.squared_length
    }

    pub(super) fn solve(&self, problem: &Problem<'_>) -> Result<Hyperplane> {
        let sides = &problem.sides;
        let start = |&cost: &f64| Variables {
            alpha: cost / 2.0,
            room: cost / 2.0,
            surplus: 1.0,
            loss: 1.0,
        };
        let mut state: Vec<Variables> = problem.costs.iter().map(start).collect();
        let mut plane = Hyperplane { weights: Vec::new(), intercept: 0.0, converged: false };
        for _ in 0..MOST_STEPS {
            let signed: Vec<f64> =
                state.iter().zip(sides).map(|(v, side)| v.alpha * side).collect();
            plane.weights = combine_rows(&self.trials, &signed);
            let scores = row_scores(&self.trials, &plane.weights);
            let excess = |i: usize| sides[i] * (scores[i] + plane.intercept) - 1.0;
            let imbalance: f64 = signed.iter().sum();
            let (gap, size) =
                state.iter().fold((0.0, 0.0), |sum, v| (sum.0 + v.gap(), sum.1 + v.alpha));
            let feasible = state
                .iter()
                .enumerate()
                .all(|(i, v)| (excess(i) - v.surplus + v.loss).abs() < 1e-6);
            if feasible && gap.max(imbalance.abs()) <= GAP * size {
                plane.converged = true;
                break;
            }

            let diagonal =
                state.iter().map(|v| v.surplus / v.alpha + v.loss / v.room + self.damping());
            let inverse = self.factor(diagonal.collect())?;
            let per_intercept = inverse(vec![1.0; sides.len()]);
            // The Newton step towards products of `target`, less the second-order terms of `guess`.
            let newton = |target: f64, guess: &[Variables]| {
                let lower =
                    |i: usize| (target - guess[i].alpha * guess[i].surplus) / state[i].alpha;
                let upper = |i: usize| (target - guess[i].room * guess[i].loss) / state[i].room;
                let mut change = inverse(
                    (0..sides.len())
                        .map(|i| sides[i] * (lower(i) - upper(i) - excess(i)))
                        .collect(),
                );
                let shift =
                    (change.iter().sum::<f64>() + imbalance) / per_intercept.iter().sum::<f64>();
                axpy(&mut change, -shift, &per_intercept);
                let step = state.iter().enumerate().map(|(i, v)| {
                    let alpha = sides[i] * change[i];
                    let surplus = lower(i) - v.surplus * (1.0 + alpha / v.alpha);
                    let loss = upper(i) - v.loss * (1.0 - alpha / v.room);
                    Variables { alpha, room: -alpha, surplus, loss }
                });
                (step.collect::<Vec<_>>(), shift)
            };
            let (guess, _) = newton(0.0, &vec![Variables::default(); sides.len()]);
            let reach = longest_step(&state, &guess).min(1.0);
            let left: f64 =
                state.iter().zip(&guess).map(|(v, &step)| v.moved(reach, step).gap()).sum();
            let (step, shift) =
                newton((left / gap).powi(3) * gap / (2 * sides.len()) as f64, &guess);
            let length = (0.99 * longest_step(&state, &step)).min(1.0);
            state.iter_mut().zip(step).for_each(|(v, step)| *v = v.moved(length, step));
            plane.intercept += length * shift;
        }
        Ok(plane)
    }

    /// The inverse of the trials' inner products plus `diagonal`, as a function.
    fn factor(&self, diagonal: Vec<f64>) -> Result<impl Fn(Vec<f64>) -> Vec<f64>> {
        let factor = Cholesky::new(if let Some(kernel) = &self.kernel {
            let mut system = kernel.clone();
            diagonal.iter().enumerate().for_each(|(i, value)| system[(i, i)] += value);
            system
        } else {
            let rows =
                weighted_rows(&self.trials, diagonal.iter().map(|value| value.recip()).enumerate());
            let mut system = gram(rows.as_faer().transpose());
            (0..system.nrows()).for_each(|unit| system[(unit, unit)] += 1.0);
            system
        })?;
        Ok(move |mut x: Vec<f64>| {
            if self.kernel.is_some() {
                factor.solve(&mut x);
                return x;
            }
            // The Woodbury identity, which works over units instead.
            let scaled: Vec<f64> = x.iter().zip(&diagonal).map(|(x, d)| x / d).collect();
            let mut weights = combine_rows(&self.trials, &scaled);
            factor.solve(&mut weights);
            axpy(&mut x, -1.0, &row_scores(&self.trials, &weights));
            x.iter().zip(&diagonal).map(|(x, d)| x / d).collect()
        })
    }
}

/// How far `step` can be followed before a variable reaches 0.
fn longest_step(state: &[Variables], step: &[Variables]) -> f64 {
    let pairs =
        state.iter().zip(step).flat_map(|(v, step)| v.parts().into_iter().zip(step.parts()));
    pairs
        .filter(|&(_, change)| change < 0.0)
        .map(|(v, change)| -v / change)
        .fold(f64::INFINITY, f64::min)
}

/// The given trials, each times the square root of its weight.
fn weighted_rows(trials: &Matrix, terms: impl Iterator<Item = (usize, f64)>) -> Matrix {
    let mut values = Vec::new();
    for (trial, weight) in terms {
        let root = weight.sqrt();
        values.extend(trials.row(trial).iter().map(|value| root * value));
    }
    Matrix::raw(values.len() / trials.ncols(), trials.ncols(), values)
}
