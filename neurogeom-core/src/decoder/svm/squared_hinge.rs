//! The finite Newton method for the squared hinge (Keerthi and DeCoste, 2005).
//!
//! On the trials inside the margin the loss is that of ridge regression. Each step solves that
//! regression exactly and searches along the line towards it. Once the solution leaves the same
//! trials inside the margin, it is the optimum.

use faer::Mat;

use super::{Hyperplane, Problem, combine, scores, weighted_rows};
use crate::numerics::{Cholesky, add_gram, axpy, dot, gram};
use crate::{Matrix, Result};

const MOST_STEPS: usize = 200;
/// A trial this close to the margin may count as on either side.
const ON_MARGIN: f64 = 1e-9;
/// Up to this many trials (128 MB) all their inner products are computed once and kept.
const MOST_KERNEL_TRIALS: usize = 4000;

/// I + 2 Σ cost · x xᵀ over a set of trials, which changes little from step to step.
#[derive(Clone)]
struct Hessian {
    lower: Mat<f64>,
    costs: Vec<f64>,
}

impl Hessian {
    fn empty(trials: &Matrix) -> Self {
        Self {
            lower: Mat::identity(trials.ncols(), trials.ncols()),
            costs: vec![0.0; trials.nrows()],
        }
    }

    /// Moves to `costs`, which are 0 outside the set, by the cheaper of updating and starting over.
    fn update(&mut self, trials: &Matrix, costs: Vec<f64>) {
        let changed = costs.iter().zip(&self.costs).filter(|(new, old)| new != old).count();
        if changed > costs.iter().filter(|&&cost| cost > 0.0).count() {
            *self = Self::empty(trials);
        }
        for sign in [1.0, -1.0] {
            let changes = costs.iter().zip(&self.costs).map(|(new, old)| sign * (new - old));
            let rows =
                weighted_rows(trials, changes.enumerate().filter(|&(_, change)| change > 0.0));
            if rows.nrows() > 0 {
                add_gram(self.lower.as_mut(), 2.0 * sign, rows.as_faer().transpose());
            }
        }
        self.costs = costs;
    }
}

/// Solves any number of problems on the same trials, sharing what does not depend on the labels.
pub(super) struct Solver {
    /// With a last column of ones, whose weight is the intercept.
    trials: Matrix,
    kernel: Option<Mat<f64>>,
    /// The first step has every trial inside the margin.
    first_step: Option<(Hessian, Cholesky)>,
}

impl Solver {
    pub(super) fn new(trials: &Matrix) -> Self {
        let mut values = Vec::with_capacity(trials.nrows() * (trials.ncols() + 1));
        for row in trials.rows() {
            values.extend_from_slice(row);
            values.push(1.0);
        }
        let trials = Matrix::raw(trials.nrows(), trials.ncols() + 1, values);
        Self { trials, kernel: None, first_step: None }
    }

    pub(super) fn solve(&mut self, problem: &Problem<'_>) -> Result<Hyperplane> {
        let count = self.trials.nrows();
        let (mut weights, mut margins) = (vec![0.0; self.trials.ncols()], vec![0.0; count]);
        let mut hessian = None;
        let mut converged = false;
        for _ in 0..MOST_STEPS {
            let inside: Vec<usize> = (0..count).filter(|&trial| margins[trial] < 1.0).collect();
            let mut step = self.regress(problem, &inside, &mut hessian)?;
            let mut shifts = scores(&self.trials, &step);
            shifts.iter_mut().zip(&problem.sides).for_each(|(score, side)| *score *= side);
            converged = margins.iter().zip(&shifts).all(|(&old, &new)| {
                if old < 1.0 { new < 1.0 + ON_MARGIN } else { new > 1.0 - ON_MARGIN }
            });
            if converged {
                weights = step;
                break;
            }
            axpy(&mut step, -1.0, &weights);
            axpy(&mut shifts, -1.0, &margins);
            let length = line_search(problem.costs, &weights, &step, &margins, &shifts);
            axpy(&mut weights, length, &step);
            axpy(&mut margins, length, &shifts);
        }
        let intercept = weights.pop().unwrap_or_default();
        Ok(Hyperplane { weights, intercept, converged })
    }

    /// Ridge regression on the trials `inside`, over trials or over units, whichever is cheaper.
    fn regress(
        &mut self,
        problem: &Problem<'_>,
        inside: &[usize],
        hessian: &mut Option<Hessian>,
    ) -> Result<Vec<f64>> {
        // Over units the Hessian must be updated as well, which shifts the break-even point.
        if 3 * inside.len() <= 4 * self.trials.ncols() {
            return self.regress_over_trials(problem, inside);
        }
        let pull = |&trial: &usize| (trial, 2.0 * problem.costs[trial] * problem.sides[trial]);
        let mut weights = combine(&self.trials, inside.iter().map(pull));
        if let Some(hessian) = hessian {
            let mut costs = vec![0.0; self.trials.nrows()];
            inside.iter().for_each(|&trial| costs[trial] = hessian_cost(problem.costs[trial]));
            hessian.update(&self.trials, costs);
            Cholesky::new(hessian.lower.clone())?.solve(&mut weights);
        } else {
            let (first, factor) = self.first_step(problem)?;
            factor.solve(&mut weights);
            *hessian = Some(first.clone());
        }
        Ok(weights)
    }

    fn first_step(&mut self, problem: &Problem<'_>) -> Result<&(Hessian, Cholesky)> {
        let costs: Vec<f64> = problem.costs.iter().map(|&cost| hessian_cost(cost)).collect();
        let step = match self.first_step.take() {
            Some(step) if step.0.costs == costs => step,
            _ => {
                let mut hessian = Hessian::empty(&self.trials);
                hessian.update(&self.trials, costs);
                let factor = Cholesky::new(hessian.lower.clone())?;
                (hessian, factor)
            }
        };
        Ok(self.first_step.insert(step))
    }

    fn regress_over_trials(&mut self, problem: &Problem<'_>, inside: &[usize]) -> Result<Vec<f64>> {
        let mut system = if self.trials.nrows() <= MOST_KERNEL_TRIALS {
            let kernel = self.kernel.get_or_insert_with(|| gram(self.trials.as_faer()));
            let mut system = Mat::zeros(inside.len(), inside.len());
            for (j, &trial) in inside.iter().enumerate() {
                let (from, to) = (kernel.col_as_slice(trial), system.col_as_slice_mut(j));
                to[j..]
                    .iter_mut()
                    .zip(&inside[j..])
                    .for_each(|(entry, &other)| *entry = from[other]);
            }
            system
        } else {
            gram(self.trials.select_rows(inside).as_faer())
        };
        inside
            .iter()
            .enumerate()
            .for_each(|(j, &trial)| system[(j, j)] += 0.5 / problem.costs[trial]);
        let mut coefficients: Vec<f64> = inside.iter().map(|&trial| problem.sides[trial]).collect();
        Cholesky::new(system)?.solve(&mut coefficients);
        Ok(combine(&self.trials, inside.iter().copied().zip(coefficients)))
    }
}

/// Rounds to 12 digits, so that labellings whose costs differ only by rounding share a first step.
fn hessian_cost(cost: f64) -> f64 {
    f64::from_bits((cost.to_bits() + (1 << 11)) & !((1 << 12) - 1))
}

/// The best step length. The slope along the line is piecewise linear and increasing, so Newton's
/// method, kept inside a bracket, finds its root in a few passes.
fn line_search(
    costs: &[f64],
    weights: &[f64],
    step: &[f64],
    margins: &[f64],
    shifts: &[f64],
) -> f64 {
    let (offset, bend) = (dot(weights, step), dot(step, step));
    let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0);
    for _ in 0..50 {
        let (mut slope, mut curvature) = (offset + length * bend, bend);
        for ((margin, shift), cost) in margins.iter().zip(shifts).zip(costs) {
            let excess = margin + length * shift - 1.0;
            let pull = f64::from(excess < 0.0) * 2.0 * cost * shift;
            slope += pull * excess;
            curvature += pull * shift;
        }
        if slope.abs() <= 1e-6 * length * curvature {
            break;
        }
        *(if slope > 0.0 { &mut long } else { &mut short }) = length;
        let newton = length - slope / curvature;
        length = if short < newton && newton < long {
            newton
        } else {
            (short + long.min(4.0 * length)) / 2.0
        };
    }
    length
}
