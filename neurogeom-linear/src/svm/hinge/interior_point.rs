//! A primal-dual interior-point method for the hinge loss (Mehrotra's predictor-corrector).
//!
//! It solves the dual: minimise ½‖Σ αᵢ yᵢ xᵢ‖² − Σ αᵢ with Σ αᵢ yᵢ = 0 and 0 ≤ αᵢ ≤ costᵢ. The
//! multiplier of the equality is the intercept.

use super::products::PlainHinge;
use crate::algebra::{Cholesky, add_to_diagonal, gram};
use crate::loss::{Candidate, Problem};
use crate::numerics::{axpy, dot};
use crate::svm::progress::Progress;

const MOST_STEPS: usize = 100;
/// The rule is tested once the method's own gap is below this share of Σ α. It stops at the second share, below which
/// its steps are mostly rounding.
const NEAR: f64 = 1e-9;
const EXHAUSTED: f64 = 1e-17;
/// No multiplier starts above this α ‖x‖². Those of separable classes stay far lower, however large the cost.
const HIGHEST_START: f64 = 1e4;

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

pub(crate) fn interior_point(solver: &PlainHinge<'_>, progress: &mut Progress) {
    let problem = &progress.problem;
    let start = |&cost: &f64| {
        let alpha = (cost / 2.0).min(HIGHEST_START / solver.svm.squared_length);
        Variables { alpha, room: cost - alpha, surplus: 1.0, loss: alpha / (cost - alpha) }
    };
    let mut point = Point {
        trials: problem.costs.iter().map(start).collect(),
        weights: vec![0.0; solver.svm.trials.ncols()],
        intercept: 0.0,
    };
    for _ in 0..MOST_STEPS {
        let gap: f64 = point.trials.iter().map(|v| v.gap()).sum();
        let size: f64 = point.trials.iter().map(|v| v.alpha).sum();
        if gap <= NEAR * size {
            let plane = solver.svm.certify(problem, point.candidate());
            if plane.converged() {
                progress.plane = Some(plane);
                return;
            }
        }
        if gap <= EXHAUSTED * size {
            break;
        }
        let Some(newton) = Newton::new(solver, problem, &point) else { break };

        // The predictor aims at no gap. How near it gets sets the corrector's aim.
        let count = point.trials.len();
        let predictor = newton.step(0.0, &vec![Variables::default(); count]).trials;
        let reach = longest_step(&point.trials, &predictor).min(1.0);
        let moved = point.trials.iter().zip(&predictor).map(|(v, &step)| v.moved(reach, step));
        let gap_left: f64 = moved.map(Variables::gap).sum();
        let target = (gap_left / gap).powi(3) * gap / (2 * count) as f64;
        let corrector = newton.step(target, &predictor);
        point.advance((0.99 * longest_step(&point.trials, &corrector.trials)).min(1.0), corrector);
    }
    progress.guess = Some(point.rounded_multipliers(problem));
    progress.plane = Some(solver.svm.certify(&progress.problem, point.candidate()));
}

/// A point, or a step. The weights have their own place: summed from huge multipliers, they would lose their digits.
struct Point {
    trials: Vec<Variables>,
    weights: Vec<f64>,
    intercept: f64,
}

impl Point {
    fn advance(&mut self, length: f64, step: Self) {
        for (variables, step) in self.trials.iter_mut().zip(step.trials) {
            *variables = variables.moved(length, step);
        }
        axpy(&mut self.weights, length, &step.weights);
        self.intercept += length * step.intercept;
    }

    fn candidate(&self) -> Candidate {
        let multipliers = self.trials.iter().map(|v| v.alpha).collect();
        Candidate { weights: self.weights.clone(), intercept: self.intercept, multipliers }
    }

    /// Of a variable and its multiplier, one is on its way to 0. This puts α at the bound that it is going to.
    fn rounded_multipliers(&self, problem: &Problem) -> Vec<f64> {
        let largest = self.trials.iter().fold(0.0, |largest, v| v.alpha.max(largest));
        let round = |(v, &cost): (&Variables, &f64)| match v.alpha {
            alpha if alpha / largest < v.surplus => 0.0,
            _ if v.room / cost < v.loss => cost,
            alpha => alpha,
        };
        self.trials.iter().zip(&problem.costs).map(round).collect()
    }
}

/// The trials' inner products plus a diagonal, factored over trials or over units.
struct System<'a> {
    solver: &'a PlainHinge<'a>,
    factor: Cholesky,
    diagonal: Vec<f64>,
}

impl<'a> System<'a> {
    fn new(solver: &'a PlainHinge<'a>, diagonal: Vec<f64>) -> Option<Self> {
        let mut lower;
        if let Some(kernel) = &solver.kernel {
            lower = kernel.clone();
            add_to_diagonal(&mut lower, |trial| diagonal[trial]);
        } else {
            let weights = diagonal.iter().map(|value| value.recip());
            lower = gram(solver.svm.trials.weighted(weights.enumerate()).as_faer().transpose());
            add_to_diagonal(&mut lower, |_| 1.0);
        }
        Some(Self { solver, factor: Cholesky::new(lower).ok()?, diagonal })
    }

    fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        if self.solver.kernel.is_some() {
            self.factor.solve(&mut x);
            return x;
        }
        // The Woodbury identity, which works over units instead.
        let trials = &self.solver.svm.trials;
        let divided =
            |x: &[f64]| x.iter().zip(&self.diagonal).map(|(x, d)| x / d).collect::<Vec<_>>();
        let mut weights = trials.combine_all(&divided(&x));
        self.factor.solve(&mut weights);
        axpy(&mut x, -1.0, &trials.scores(&weights));
        divided(&x)
    }
}

/// The optimality conditions, linearised at a point.
struct Newton<'a> {
    system: System<'a>,
    /// How the signed multipliers change with the intercept.
    per_intercept: Vec<f64>,
    state: &'a [Variables],
    sides: &'a [f64],
    /// Σ α y x − w, which must become 0.
    lag: Vec<f64>,
    /// Each trial's margin less 1, once the weights have made up their lag.
    excesses: Vec<f64>,
    /// Σ α y, which must become 0.
    imbalance: f64,
}

impl<'a> Newton<'a> {
    /// Gives `None` if rounding makes the system singular.
    fn new(solver: &'a PlainHinge<'a>, problem: &'a Problem, point: &'a Point) -> Option<Self> {
        let (state, sides) = (&point.trials, &problem.sides);
        let barrier = |v: &Variables| v.surplus / v.alpha + v.loss / v.room + solver.damping();
        let system = System::new(solver, state.iter().map(barrier).collect())?;
        let per_intercept = system.solve(vec![1.0; sides.len()]);

        let alphas: Vec<f64> = state.iter().map(|v| v.alpha).collect();
        let signed = alphas.iter().zip(sides).map(|(alpha, side)| alpha * side);
        let mut lag = solver.svm.trials.combine(signed.enumerate());
        let excess = |(side, score): (&f64, f64)| side * (score + point.intercept) - 1.0;
        let excesses = sides.iter().zip(solver.svm.trials.scores(&lag)).map(excess).collect();
        axpy(&mut lag, -1.0, &point.weights);
        Some(Self {
            system,
            per_intercept,
            state,
            sides,
            lag,
            excesses,
            imbalance: dot(&alphas, sides),
        })
    }

    /// The step towards products of `target` between each bound and its multiplier, less the second-order terms
    /// of `guess`.
    fn step(&self, target: f64, guess: &[Variables]) -> Point {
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
        let mut weights = self.system.solver.svm.trials.combine_all(&changes);
        axpy(&mut weights, 1.0, &self.lag);
        Point { trials, weights, intercept }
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
