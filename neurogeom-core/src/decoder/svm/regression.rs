//! The ridge regression on the trials inside the margin, in either precision.

use std::rc::Rc;

use faer::Mat;

use super::Problem;
use super::bordered::{Base, Bordered, Difference};
use super::kernel::Kernel;
use super::squared_hinge::Point;
use super::trials::Trials;
use crate::Result;
use crate::numerics::{Cholesky, Real, add_gram, axpy, narrowed};

/// I + 2 Σ cost · x xᵀ over a set of trials, which changes little from step to step.
pub(super) struct Hessian<T> {
    lower: Mat<T>,
    costs: Vec<f64>,
}

impl<T: Real> Hessian<T> {
    fn empty(trials: &Trials<T>) -> Self {
        Self {
            lower: Mat::identity(trials.dimension(), trials.dimension()),
            costs: vec![0.0; trials.count()],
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
    for j in 0..lower.ncols() {
        copy.col_as_slice_mut(j)[j..].copy_from_slice(&lower.col_as_slice(j)[j..]);
    }
    copy
}

/// A factored regression. Its unknowns are the weights, or a coefficient for each trial inside.
pub(super) struct System<T> {
    pub(super) inside: Vec<usize>,
    factor: Factor<T>,
}

/// What a factor is taken over.
enum Factor<T> {
    Units(Rc<Cholesky<T>>),
    Trials(Rc<Base<T>>),
    NearbyTrials(Box<Bordered<T>>),
}

impl<T: Real> System<T> {
    fn is_over_trials(&self) -> bool {
        !matches!(self.factor, Factor::Units(_))
    }

    pub(super) fn solve<U: Real>(&self, trials: &Trials<U>, problem: &Problem<'_>) -> Vec<f64> {
        let count = if self.is_over_trials() { self.inside.len() } else { trials.dimension() };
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
        let error = |trial: usize| problem.sides[trial] * (1.0 - margins[trial]);
        let curvature = |trial: usize| 2.0 * problem.costs[trial];
        let residual = if self.is_over_trials() {
            let trials = self.inside.iter().zip(unknowns);
            trials
                .map(|(&trial, coefficient)| error(trial) - coefficient / curvature(trial))
                .collect()
        } else {
            let pulls: Vec<f64> =
                self.inside.iter().map(|&trial| error(trial) * curvature(trial)).collect();
            let mut downhill = trials.combine(&self.inside, &pulls);
            axpy(&mut downhill, -1.0, unknowns);
            downhill
        };
        let mut change = narrowed::<T>(&residual);
        match &self.factor {
            Factor::Units(factor) => factor.solve(&mut change),
            Factor::Trials(base) => base.factor.solve(&mut change),
            Factor::NearbyTrials(bordered) => bordered.solve(&mut change),
        }
        change.into_iter().map(T::into).collect()
    }

    /// The weights and margins that the `unknowns` stand for.
    pub(super) fn point(
        &self,
        trials: &Trials<T>,
        problem: &Problem<'_>,
        unknowns: &[f64],
    ) -> Point {
        let weights = self.weights(trials, unknowns);
        if !self.is_over_trials() {
            return Point { margins: trials.margins(&weights, &problem.sides), weights };
        }
        let mut inside = self.inside.iter().peekable();
        let outside: Vec<usize> =
            (0..trials.count()).filter(|trial| inside.next_if_eq(&trial).is_none()).collect();
        let mut margins = trials.margins_of(&outside, &narrowed(&weights), &problem.sides);
        // The coefficients give the margins inside without the cancellation that their scores suffer.
        for (&trial, coefficient) in self.inside.iter().zip(unknowns) {
            margins[trial] =
                1.0 - problem.sides[trial] * coefficient / (2.0 * problem.costs[trial]);
        }
        Point { weights, margins }
    }

    /// The trials inside whose coefficients have the wrong sign, in order. They belong outside, though under a huge
    /// cost their margins are too near 1 to show it.
    pub(super) fn intruders(&self, problem: &Problem<'_>, unknowns: &[f64]) -> Vec<usize> {
        if !self.is_over_trials() {
            return Vec::new();
        }
        let rounding = 1e-8 * unknowns.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let mut intruders = Vec::new();
        for (&trial, coefficient) in self.inside.iter().zip(unknowns) {
            if problem.sides[trial] * coefficient < -rounding {
                intruders.push(trial);
            }
        }
        intruders
    }

    /// The trials inside the margin at this regression's `point`, in order.
    pub(super) fn next_inside(&self, point: &Point, intruders: &[usize]) -> Vec<usize> {
        let belongs = |trial: &usize| {
            if self.is_over_trials() && self.inside.binary_search(trial).is_ok() {
                intruders.binary_search(trial).is_err()
            } else {
                point.margins[*trial] < 1.0
            }
        };
        (0..point.margins.len()).filter(belongs).collect()
    }

    pub(super) fn weights<U: Real>(&self, trials: &Trials<U>, unknowns: &[f64]) -> Vec<f64> {
        if self.is_over_trials() {
            trials.combine(&self.inside, unknowns)
        } else {
            unknowns.to_vec()
        }
    }
}

/// Factors regressions on subsets of the same trials, sharing what does not depend on the labels.
pub(super) struct Regressions<T> {
    pub(super) trials: Trials<T>,
    kernel: Kernel<T>,
    /// The last factor over trials of a large problem, and the costs that it was made with.
    base: Option<(Rc<Base<T>>, Vec<f64>)>,
    /// The first step has every trial inside the margin.
    first_step: Option<(Hessian<T>, Rc<Cholesky<T>>)>,
}

impl<T: Real> Regressions<T> {
    pub(super) fn new(trials: Trials<T>) -> Self {
        Self { kernel: Kernel::new(&trials), trials, base: None, first_step: None }
    }

    /// Starts a new problem, whose rounding must not depend on those before it.
    pub(super) fn reset(&mut self) {
        self.kernel.reset();
        self.base = None;
    }

    /// Whether to work over trials. Over units the Hessian must be updated as well, which shifts the break-even point.
    pub(super) fn is_few(&self, inside: &[usize]) -> bool {
        3 * inside.len() <= 4 * self.trials.dimension()
    }

    /// Works over trials or over units, whichever is cheaper. `hessian` is carried from step to step.
    pub(super) fn factor(
        &mut self,
        problem: &Problem<'_>,
        inside: Vec<usize>,
        hessian: &mut Option<Hessian<T>>,
    ) -> Result<System<T>> {
        if self.is_few(&inside) {
            let factor = match self.near_base(problem, &inside) {
                Some(bordered) => Factor::NearbyTrials(Box::new(bordered)),
                None => Factor::Trials(self.factor_over_trials(problem, &inside)?),
            };
            return Ok(System { inside, factor });
        }
        let mut costs = vec![0.0; problem.costs.len()];
        for &trial in inside.iter() {
            costs[trial] = hessian_cost(problem.costs[trial]);
        }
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
        Ok(System { inside, factor: Factor::Units(factor) })
    }

    fn factor_over_trials(
        &mut self,
        problem: &Problem<'_>,
        inside: &[usize],
    ) -> Result<Rc<Base<T>>> {
        self.base = None;
        let mut lower = self.kernel.of(&self.trials, inside);
        for (place, &trial) in inside.iter().enumerate() {
            lower[(place, place)] += T::of(0.5 / problem.costs[trial]);
        }
        let base = Rc::new(Base { trials: inside.to_vec(), factor: Cholesky::new(lower)? });
        if self.kernel.is_partial() {
            self.base = Some((base.clone(), problem.costs.to_vec()));
        }
        Ok(base)
    }

    /// Gives `None` unless the last factor is near enough to be worth reusing.
    fn near_base(&mut self, problem: &Problem<'_>, inside: &[usize]) -> Option<Bordered<T>> {
        let (base, _) = self.base.as_ref().filter(|(_, costs)| costs == problem.costs)?;
        let difference = Difference::new(&base.trials, inside);
        // Beyond a twelfth, a new factor costs about as much, and is nearer for the steps to come.
        if 12 * difference.size() > inside.len() {
            return None;
        }
        let known = self.kernel.extended(&self.trials, &difference.added)?;
        Bordered::new(base.clone(), difference, |first, second| {
            let ridge = if first == second { 0.5 / problem.costs[first] } else { 0.0 };
            known.product(first, second) + T::of(ridge)
        })
    }
}

/// Rounds to 12 digits, so that labellings whose costs differ only by rounding share a first step.
fn hessian_cost(cost: f64) -> f64 {
    f64::from_bits((cost.to_bits() + (1 << 11)) & !((1 << 12) - 1))
}
