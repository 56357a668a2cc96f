//! The ridge regression on the trials inside the margin, in either precision.

use std::rc::Rc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::Problem;
use crate::Result;
use crate::numerics::{Cholesky, Real, add_gram, axpy, gram, vectorised};

/// If they fit in this, the inner products of all trials are computed once and kept.
const MOST_KERNEL_BYTES: usize = 200_000_000;

/// A column per trial, with a last row of ones whose weight is the intercept.
pub(super) struct Trials<T>(Mat<T>);

impl<T: Real> Trials<T> {
    pub(super) fn new(trials: &crate::Matrix) -> Self {
        let mut columns = Mat::full(trials.ncols() + 1, trials.nrows(), T::of(1.0));
        for (trial, row) in trials.rows().enumerate() {
            columns
                .col_as_slice_mut(trial)
                .iter_mut()
                .zip(row)
                .for_each(|(to, &from)| *to = T::of(from));
        }
        Self(columns)
    }

    pub(super) fn dimension(&self) -> usize {
        self.0.nrows()
    }

    pub(super) fn mean_squared_length(&self) -> f64 {
        self.0.squared_norm_l2().into() / self.0.ncols() as f64
    }

    /// Each trial's side times its score.
    pub(super) fn margins(&self, weights: &[f64], sides: &[f64]) -> Vec<f64> {
        let (weights, mut scores) = (narrowed::<T>(weights), vec![T::of(0.0); sides.len()]);
        let into = MatMut::from_column_major_slice_mut(&mut scores, sides.len(), 1);
        let weights = MatRef::from_column_major_slice(&weights, weights.len(), 1);
        matmul(into, Accum::Replace, self.0.transpose(), weights, T::of(1.0), Par::Seq);
        scores.into_iter().zip(sides).map(|(score, side)| side * score.into()).collect()
    }

    /// The sum of the `chosen` trials, each times its coefficient.
    pub(super) fn combine(&self, chosen: &[usize], coefficients: &[f64]) -> Vec<f64> {
        let mut sum = vec![T::of(0.0); self.0.nrows()];
        vectorised(
            #[inline(always)]
            || {
                for (&trial, &coefficient) in chosen.iter().zip(coefficients) {
                    axpy(&mut sum, T::of(coefficient), self.0.col_as_slice(trial));
                }
            },
        );
        sum.into_iter().map(T::into).collect()
    }

    /// The given trials, each times the square root of its weight.
    fn weighted(&self, terms: &[(usize, f64)]) -> Mat<T> {
        let mut columns = Mat::zeros(self.0.nrows(), terms.len());
        for (column, &(trial, weight)) in terms.iter().enumerate() {
            axpy(
                columns.col_as_slice_mut(column),
                T::of(weight.sqrt()),
                self.0.col_as_slice(trial),
            );
        }
        columns
    }
}

fn narrowed<T: Real>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::of(value)).collect()
}

/// I + 2 Σ cost · x xᵀ over a set of trials, which changes little from step to step.
pub(super) struct Hessian<T> {
    lower: Mat<T>,
    costs: Vec<f64>,
}

impl<T: Real> Hessian<T> {
    fn empty(trials: &Trials<T>) -> Self {
        Self {
            lower: Mat::identity(trials.0.nrows(), trials.0.nrows()),
            costs: vec![0.0; trials.0.ncols()],
        }
    }

    fn copy(&self) -> Self {
        Self { lower: lower_copy(&self.lower), costs: self.costs.clone() }
    }

    /// Moves to `costs`, which are 0 outside the set, by the cheaper of updating and starting over.
    fn update(&mut self, trials: &Trials<T>, costs: Vec<f64>) {
        let changed = costs.iter().zip(&self.costs).filter(|(new, old)| new != old).count();
        if changed > costs.iter().filter(|&&cost| cost > 0.0).count() {
            *self = Self::empty(trials);
        }
        for sign in [1.0, -1.0] {
            let changes = costs.iter().zip(&self.costs).map(|(new, old)| sign * (new - old));
            let terms: Vec<_> = changes.enumerate().filter(|&(_, change)| change > 0.0).collect();
            if !terms.is_empty() {
                add_gram(self.lower.as_mut(), T::of(2.0 * sign), trials.weighted(&terms).as_ref());
            }
        }
        self.costs = costs;
    }
}

fn lower_copy<T: Real>(lower: &Mat<T>) -> Mat<T> {
    let mut copy = Mat::zeros(lower.nrows(), lower.ncols());
    (0..lower.ncols())
        .for_each(|j| copy.col_as_slice_mut(j)[j..].copy_from_slice(&lower.col_as_slice(j)[j..]));
    copy
}

/// A factored regression. Its unknowns are the weights, or a coefficient for each trial inside.
pub(super) struct System<T> {
    pub(super) inside: Vec<usize>,
    over_trials: bool,
    factor: Rc<Cholesky<T>>,
}

impl<T: Real> System<T> {
    pub(super) fn solve<U: Real>(&self, trials: &Trials<U>, problem: &Problem<'_>) -> Vec<f64> {
        let count = if self.over_trials { self.inside.len() } else { trials.0.nrows() };
        self.correction(trials, problem, &vec![0.0; count], &vec![0.0; problem.sides.len()])
    }

    /// The change that takes `unknowns`, whose margins are given, to the solution. `trials` may be more precise than
    /// the factor; repeating it then converges to their precision.
    pub(super) fn correction<U: Real>(
        &self,
        trials: &Trials<U>,
        problem: &Problem<'_>,
        unknowns: &[f64],
        margins: &[f64],
    ) -> Vec<f64> {
        let errors = self.inside.iter().map(|&trial| {
            (problem.sides[trial] * (1.0 - margins[trial]), 2.0 * problem.costs[trial])
        });
        let residual = if self.over_trials {
            errors.zip(unknowns).map(|((error, cost), own)| error - own / cost).collect()
        } else {
            let mut pull = trials.combine(
                &self.inside,
                &errors.map(|(error, cost)| error * cost).collect::<Vec<_>>(),
            );
            axpy(&mut pull, -1.0, unknowns);
            pull
        };
        let mut change = narrowed::<T>(&residual);
        self.factor.solve(&mut change);
        change.into_iter().map(T::into).collect()
    }

    /// Over trials, the coefficients give the margins inside without the cancellation that their scores suffer.
    pub(super) fn sharpen(&self, problem: &Problem<'_>, unknowns: &[f64], margins: &mut [f64]) {
        for (&trial, coefficient) in self.inside.iter().zip(unknowns).filter(|_| self.over_trials) {
            margins[trial] =
                1.0 - problem.sides[trial] * coefficient / (2.0 * problem.costs[trial]);
        }
    }

    pub(super) fn weights<U: Real>(&self, trials: &Trials<U>, unknowns: &[f64]) -> Vec<f64> {
        if self.over_trials { trials.combine(&self.inside, unknowns) } else { unknowns.to_vec() }
    }
}

/// Factors regressions on subsets of the same trials, sharing what does not depend on the labels.
pub(super) struct Regressions<T> {
    pub(super) trials: Trials<T>,
    kernel: Option<Mat<T>>,
    /// The first step has every trial inside the margin.
    first_step: Option<(Hessian<T>, Rc<Cholesky<T>>)>,
}

impl<T: Real> Regressions<T> {
    pub(super) fn new(trials: &crate::Matrix) -> Self {
        Self { trials: Trials::new(trials), kernel: None, first_step: None }
    }

    /// Whether to work over trials. Over units the Hessian must be updated as well, which shifts the break-even point.
    pub(super) fn is_few(&self, inside: &[usize]) -> bool {
        3 * inside.len() <= 4 * self.trials.0.nrows()
    }

    /// Works over trials or over units, whichever is cheaper. `hessian` is carried from step to step.
    pub(super) fn factor(
        &mut self,
        problem: &Problem<'_>,
        inside: Vec<usize>,
        hessian: &mut Option<Hessian<T>>,
    ) -> Result<System<T>> {
        if self.is_few(&inside) {
            let factor = Cholesky::new(self.inner_products(problem, &inside))?.into();
            return Ok(System { inside, over_trials: true, factor });
        }
        let mut costs = vec![0.0; problem.costs.len()];
        inside.iter().for_each(|&trial| costs[trial] = hessian_cost(problem.costs[trial]));
        let factor = match (&mut *hessian, &self.first_step) {
            (None, Some((first, factor))) if first.costs == costs => {
                *hessian = Some(first.copy());
                factor.clone()
            }
            _ => {
                let hessian = hessian.get_or_insert_with(|| Hessian::empty(&self.trials));
                hessian.update(&self.trials, costs);
                let factor = Rc::new(Cholesky::new(lower_copy(&hessian.lower))?);
                if inside.len() == problem.costs.len() {
                    self.first_step = Some((hessian.copy(), factor.clone()));
                }
                factor
            }
        };
        Ok(System { inside, over_trials: false, factor })
    }

    fn inner_products(&mut self, problem: &Problem<'_>, inside: &[usize]) -> Mat<T> {
        let mut system = if self.trials.0.ncols().pow(2) * size_of::<T>() <= MOST_KERNEL_BYTES {
            let kernel = self.kernel.get_or_insert_with(|| gram(self.trials.0.transpose()));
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
            gram(
                self.trials
                    .weighted(&inside.iter().map(|&trial| (trial, 1.0)).collect::<Vec<_>>())
                    .transpose(),
            )
        };
        inside
            .iter()
            .enumerate()
            .for_each(|(j, &trial)| system[(j, j)] += T::of(0.5 / problem.costs[trial]));
        system
    }
}

/// Rounds to 12 digits, so that labellings whose costs differ only by rounding share a first step.
fn hessian_cost(cost: f64) -> f64 {
    f64::from_bits((cost.to_bits() + (1 << 11)) & !((1 << 12) - 1))
}
