//! The ridge regression on the trials inside the margin, factored in either precision.

use std::borrow::Cow;
use std::rc::Rc;

use faer::Mat;

use super::point::Point;
use crate::algebra::{Cholesky, add_gram, add_to_diagonal, gram, sub_triangle};
use crate::loss::{Candidate, Problem};
use crate::numerics::{Real, Rows, axpy, length, narrowed};

/// A solved regression, with the factor that can refine it.
pub(super) struct Regression<T> {
    /// In order.
    pub(super) inside: Vec<usize>,
    factor: Rc<Cholesky<T>>,
    is_over_trials: bool,
    /// Over trials, α y for each trial inside. Over units, the weights.
    pub(super) unknowns: Vec<f64>,
    pub(super) point: Point,
}

impl<T: Real> Regression<T> {
    fn new(
        trials: &Rows<T>,
        problem: &Problem,
        inside: Vec<usize>,
        factor: Rc<Cholesky<T>>,
        is_over_trials: bool,
    ) -> Self {
        let unknowns = vec![0.0; if is_over_trials { inside.len() } else { trials.ncols() }];
        let point = Point::origin(trials.ncols(), trials.nrows());
        let mut regression = Self { inside, factor, is_over_trials, unknowns, point };
        regression.correct_for(trials, problem, vec![0.0; regression.inside.len()]);
        regression.measure(trials, problem);
        regression
    }

    /// Forms the weights again, from these `trials`.
    pub(super) fn widen<U: Real>(&mut self, trials: &Rows<U>) {
        self.point.weights = if self.is_over_trials {
            trials.combine(self.inside.iter().copied().zip(self.unknowns.iter().copied()))
        } else {
            self.unknowns.clone()
        };
    }

    /// Corrects the unknowns and the weights, and gives the length of the correction. If the `trials` are more precise
    /// than the factor, repeating this converges to their precision.
    pub(super) fn correct(&mut self, trials: &Rows, problem: &Problem) -> f64 {
        self.correct_for(trials, problem, trials.scores_of(&self.inside, &self.point.weights))
    }

    /// `scores` are those of the trials inside.
    fn correct_for<U: Real>(
        &mut self,
        trials: &Rows<U>,
        problem: &Problem,
        scores: Vec<f64>,
    ) -> f64 {
        let errors = self
            .inside
            .iter()
            .zip(scores)
            .map(|(&trial, score)| (trial, problem.sides[trial] - score));
        let curvature = |trial: usize| 2.0 * problem.costs[trial];
        let residual = if self.is_over_trials {
            errors
                .zip(&self.unknowns)
                .map(|((trial, error), pull)| error - pull / curvature(trial))
                .collect()
        } else {
            let mut downhill =
                trials.combine(errors.map(|(trial, error)| (trial, error * curvature(trial))));
            axpy(&mut downhill, -1.0, &self.unknowns);
            downhill
        };
        let mut change = narrowed::<T>(&residual);
        self.factor.solve(&mut change);
        let change: Vec<f64> = change.into_iter().map(T::into).collect();
        axpy(&mut self.unknowns, 1.0, &change);
        self.widen(trials);
        length(&change)
    }

    /// Brings the margins up to date with the weights.
    pub(super) fn measure<U: Real>(&mut self, trials: &Rows<U>, problem: &Problem) {
        let Point { weights, margins } = &mut self.point;
        if !self.is_over_trials {
            *margins = trials
                .scores(weights)
                .iter()
                .zip(&problem.sides)
                .map(|(score, side)| side * score)
                .collect();
            return;
        }
        let mut inside = self.inside.iter().peekable();
        let outside: Vec<usize> =
            (0..margins.len()).filter(|trial| inside.next_if_eq(&trial).is_none()).collect();
        for (&trial, score) in outside.iter().zip(trials.scores_of(&outside, weights)) {
            margins[trial] = problem.sides[trial] * score;
        }
        // The multipliers give the margins inside without the cancellation that their scores suffer.
        for (&trial, pull) in self.inside.iter().zip(&self.unknowns) {
            margins[trial] = 1.0 - problem.sides[trial] * pull / (2.0 * problem.costs[trial]);
        }
    }

    /// The weights with their multipliers. Under a huge cost the margins are too near 1 to show those, so over trials
    /// they are the unknowns themselves.
    pub(super) fn candidate(&self, problem: &Problem) -> Candidate {
        let mut candidate = self.point.candidate(problem);
        if self.is_over_trials {
            for (&trial, pull) in self.inside.iter().zip(&self.unknowns) {
                candidate.multipliers[trial] = problem.sides[trial] * pull;
            }
        }
        candidate
    }

    /// The trials that this solution leaves inside the margin, in order.
    pub(super) fn next_inside(&self, problem: &Problem) -> Vec<usize> {
        let multipliers = self.candidate(problem).multipliers;
        (0..multipliers.len()).filter(|&trial| multipliers[trial] > 0.0).collect()
    }
}

/// Solves regressions on subsets of the same trials, sharing what does not depend on the labels.
pub(super) struct Regressions<'a, T: Real> {
    trials: Cow<'a, Rows<T>>,
    /// With more trials inside than this, it works over units.
    most_trials: usize,
    keeps_products: bool,
    /// The inner products of all trials, formed when first needed if they are kept.
    kernel: Option<Mat<T>>,
    /// The first step has every trial inside the margin.
    first_step: Option<(Hessian<T>, Rc<Cholesky<T>>)>,
}

impl<'a, T: Real> Regressions<'a, T> {
    pub(super) fn new(trials: Cow<'a, Rows<T>>, most_trials: usize, keeps_products: bool) -> Self {
        Self { trials, most_trials, keeps_products, kernel: None, first_step: None }
    }

    /// `hessian` is carried from step to step. Gives `None` if rounding makes the matrix singular.
    pub(super) fn solve(
        &mut self,
        problem: &Problem,
        inside: Vec<usize>,
        hessian: &mut Option<Hessian<T>>,
    ) -> Option<Regression<T>> {
        let is_over_trials = inside.len() <= self.most_trials;
        let factor = if is_over_trials {
            let mut lower = self.inner_products(&inside);
            add_to_diagonal(&mut lower, |place| 0.5 / problem.costs[inside[place]]);
            Rc::new(Cholesky::new(lower).ok()?)
        } else {
            self.factor_over_units(problem, &inside, hessian)?
        };
        Some(Regression::new(&self.trials, problem, inside, factor, is_over_trials))
    }

    fn inner_products(&mut self, chosen: &[usize]) -> Mat<T> {
        if !self.keeps_products {
            return gram(self.trials.select(chosen).as_faer());
        }
        sub_triangle(self.kernel.get_or_insert_with(|| gram(self.trials.as_faer())), chosen)
    }

    fn factor_over_units(
        &mut self,
        problem: &Problem,
        inside: &[usize],
        hessian: &mut Option<Hessian<T>>,
    ) -> Option<Rc<Cholesky<T>>> {
        let mut costs = vec![0.0; problem.costs.len()];
        for &trial in inside {
            costs[trial] = hessian_cost(problem.costs[trial]);
        }
        if hessian.is_none()
            && let Some((first, factor)) = &self.first_step
            && first.costs == costs
        {
            *hessian = Some(first.clone());
            return Some(factor.clone());
        }
        let hessian = hessian.get_or_insert_with(|| Hessian::empty(&self.trials));
        let is_fresh = hessian.costs.iter().all(|&cost| cost == 0.0);
        hessian.update(&self.trials, costs);
        let factor = Rc::new(Cholesky::new(hessian.lower.clone()).ok()?);
        if is_fresh && inside.len() == problem.costs.len() {
            self.first_step = Some((hessian.clone(), factor.clone()));
        }
        Some(factor)
    }
}

/// I + 2 Σ cost · x xᵀ over a set of trials, which changes little from step to step.
#[derive(Clone)]
pub(super) struct Hessian<T> {
    lower: Mat<T>,
    costs: Vec<f64>,
}

impl<T: Real> Hessian<T> {
    fn empty(trials: &Rows<T>) -> Self {
        Self {
            lower: Mat::identity(trials.ncols(), trials.ncols()),
            costs: vec![0.0; trials.nrows()],
        }
    }

    /// Moves to `costs`, which are 0 outside the set, by the cheaper of updating and starting over.
    fn update(&mut self, trials: &Rows<T>, costs: Vec<f64>) {
        let changed = costs.iter().zip(&self.costs).filter(|(new, old)| new != old).count();
        if changed > costs.iter().filter(|&&cost| cost > 0.0).count() {
            *self = Self::empty(trials);
        }
        for sign in [1.0, -1.0] {
            let changes = costs.iter().zip(&self.costs).map(|(new, old)| sign * (new - old));
            let terms: Vec<_> = changes.enumerate().filter(|&(_, change)| change > 0.0).collect();
            if !terms.is_empty() {
                let rows = trials.weighted(terms.into_iter());
                add_gram(self.lower.as_mut(), T::of(2.0 * sign), rows.as_faer().transpose());
            }
        }
        self.costs = costs;
    }
}

/// Rounds to 12 digits, so that labellings whose costs differ only by rounding share a first step.
fn hessian_cost(cost: f64) -> f64 {
    f64::from_bits((cost.to_bits() + (1 << 11)) & !((1 << 12) - 1))
}
