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
        Self {
            alpha: self.alpha + length * step.alpha,
            room: self.room + length * step.room,
            surplus: self.surplus + length * step.surplus,
            loss: self.loss + length * step.loss,
        }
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
            let excess = |(side, score): (&f64, f64)| side * (score + plane.intercept) - 1.0;
            let excesses: Vec<f64> = sides.iter().zip(scores).map(excess).collect();
            let imbalance: f64 = signed.iter().sum();
            let gap: f64 = state.iter().map(|v| v.gap()).sum();
            let size: f64 = state.iter().map(|v| v.alpha).sum();
            let balances =
                |(v, excess): (&Variables, &f64)| (excess - v.surplus + v.loss).abs() < 1e-6;
            let is_feasible = state.iter().zip(&excesses).all(balances);
            if is_feasible && gap.max(imbalance.abs()) <= GAP * size {
                plane.converged = true;
                break;
            }

            let system = self.factor(&state)?;
            let per_intercept = system.solve(vec![1.0; sides.len()]);
            let newton =
                Newton { system, per_intercept, state: &state, sides, excesses, imbalance };
            // The predictor aims at no gap. How near it gets sets the corrector's aim.
            let predictor = newton.step(0.0, &vec![Variables::default(); sides.len()]).trials;
            let reach = longest_step(&state, &predictor).min(1.0);
            let gap_left: f64 =
                state.iter().zip(&predictor).map(|(v, &step)| v.moved(reach, step).gap()).sum();
            let target = (gap_left / gap).powi(3) * gap / (2 * sides.len()) as f64;
            let corrector = newton.step(target, &predictor);

            let length = (0.99 * longest_step(&state, &corrector.trials)).min(1.0);
            for (variables, step) in state.iter_mut().zip(corrector.trials) {
                *variables = variables.moved(length, step);
            }
            plane.intercept += length * corrector.intercept;
        }
        Ok(plane)
    }

    fn factor(&self, state: &[Variables]) -> Result<System<'_>> {
        let barrier = |v: &Variables| v.surplus / v.alpha + v.loss / v.room + self.damping();
        let diagonal: Vec<f64> = state.iter().map(barrier).collect();
        let mut lower;
        if let Some(kernel) = &self.kernel {
            lower = kernel.clone();
            for (trial, value) in diagonal.iter().enumerate() {
                lower[(trial, trial)] += value;
            }
        } else {
            let weights = diagonal.iter().map(|value| value.recip());
            lower = gram(weighted_rows(&self.trials, weights.enumerate()).as_faer().transpose());
            for unit in 0..lower.nrows() {
                lower[(unit, unit)] += 1.0;
            }
        }
        Ok(System { solver: self, factor: Cholesky::new(lower)?, diagonal })
    }
}

/// The trials' inner products plus a diagonal, factored over trials or over units.
struct System<'a> {
    solver: &'a Solver,
    factor: Cholesky,
    diagonal: Vec<f64>,
}

impl System<'_> {
    fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        if self.solver.kernel.is_some() {
            self.factor.solve(&mut x);
            return x;
        }
        // The Woodbury identity, which works over units instead.
        let divided =
            |x: &[f64]| x.iter().zip(&self.diagonal).map(|(x, d)| x / d).collect::<Vec<_>>();
        let mut weights = combine_rows(&self.solver.trials, &divided(&x));
        self.factor.solve(&mut weights);
        axpy(&mut x, -1.0, &row_scores(&self.solver.trials, &weights));
        divided(&x)
    }
}

/// The optimality conditions, linearised at `state`.
struct Newton<'a> {
    system: System<'a>,
    /// How the signed multipliers change with the intercept.
    per_intercept: Vec<f64>,
    state: &'a [Variables],
    sides: &'a [f64],
    /// Each trial's margin less 1.
    excesses: Vec<f64>,
    /// Σ α y, which must become 0.
    imbalance: f64,
}

struct Step {
    trials: Vec<Variables>,
    intercept: f64,
}

impl Newton<'_> {
    /// The step towards products of `target` between each bound and its multiplier, less the second-order terms
    /// of `guess`.
    fn step(&self, target: f64, guess: &[Variables]) -> Step {
        let Self { state, sides, excesses, .. } = self;
        let lower = |i: usize| (target - guess[i].alpha * guess[i].surplus) / state[i].alpha;
        let upper = |i: usize| (target - guess[i].room * guess[i].loss) / state[i].room;
        let wanted = (0..sides.len()).map(|i| sides[i] * (lower(i) - upper(i) - excesses[i]));
        let mut changes = self.system.solve(wanted.collect());
        let intercept =
            (changes.iter().sum::<f64>() + self.imbalance) / self.per_intercept.iter().sum::<f64>();
        axpy(&mut changes, -intercept, &self.per_intercept);

        let mut trials = Vec::with_capacity(state.len());
        for (i, v) in state.iter().enumerate() {
            let alpha = sides[i] * changes[i];
            let surplus = lower(i) - v.surplus * (1.0 + alpha / v.alpha);
            let loss = upper(i) - v.loss * (1.0 - alpha / v.room);
            trials.push(Variables { alpha, room: -alpha, surplus, loss });
        }
        Step { trials, intercept }
    }
}

/// How far `step` can be followed before a variable reaches 0.
fn longest_step(state: &[Variables], step: &[Variables]) -> f64 {
    let mut longest = f64::INFINITY;
    for (variables, step) in state.iter().zip(step) {
        for (value, change) in variables.parts().into_iter().zip(step.parts()) {
            if change < 0.0 {
                longest = longest.min(-value / change);
            }
        }
    }
    longest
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
