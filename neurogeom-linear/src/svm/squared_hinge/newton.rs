//! The finite Newton method for the squared hinge (Keerthi and DeCoste, 2005).
//!
//! On the trials inside the margin the loss is that of ridge regression. Each step solves that regression and searches
//! along the line towards it. Once the solution leaves the same trials inside the margin, it is the optimum.
//!
//! The regressions may be factored in 32 bits, which is faster. The last one is always refined in 64.

use std::borrow::Cow;
use std::ops::Range;

use super::line::{LineSearch, Start};
use super::point::Point;
use super::regression::{Regression, Regressions};
use crate::loss::{Plane, Problem, Svm};
use crate::numerics::{Real, axpy, dot, length};
use crate::svm::progress::Progress;

/// Above this C ‖x‖² the margins are too near 1 to guide a search well, and about the same trials are inside them at
/// any cost. A search starts at this stiffness, and hardens by the factor below only if that fails.
const NEARLY_HARD: f64 = 1e5;
const HARDENING: f64 = 10.0;
/// How often a full step may fail to be the best so far.
const MOST_SETBACKS: usize = 6;
/// A search that ends about here takes the full step, since any other throws out trials that lie just on the margin.
const NEARLY_FULL: Range<f64> = 0.5..1.6;
/// That need not lower the loss, so it is done only for so many steps.
const BOLD_STEPS: usize = 40;
/// A refined solution is tested once it has this relative error.
const REFINED: f64 = 1e-8;

/// Solves any number of problems on the same trials.
pub(crate) struct Newton<'a, T: Real> {
    svm: &'a Svm,
    regressions: Regressions<'a, T>,
    /// A trial this close to the margin may count as on either side.
    tolerance: f64,
    most_steps: usize,
    most_searches: usize,
}

impl<'a> Newton<'a, f32> {
    pub(crate) fn rough(svm: &'a Svm, keeps_products: bool) -> Self {
        // Over units the Hessian must be formed as well, so working over trials pays even when they are more.
        let most_trials = 4 * svm.trials.ncols() / 3;
        let regressions =
            Regressions::new(Cow::Owned(svm.trials.narrowed()), most_trials, keeps_products);
        Self { svm, regressions, tolerance: 1e-4, most_steps: 80, most_searches: 1 }
    }
}

impl<'a> Newton<'a, f64> {
    pub(crate) fn exact(svm: &'a Svm, keeps_products: bool) -> Self {
        // At a huge cost, the inner products of more trials than units are singular.
        let regressions =
            Regressions::new(Cow::Borrowed(&svm.trials), svm.trials.ncols(), keeps_products);
        Self { svm, regressions, tolerance: 1e-7, most_steps: 1000, most_searches: 6 }
    }
}

impl<T: Real> Newton<'_, T> {
    pub(in crate::svm) fn advance(&mut self, open: Vec<&mut Progress>) {
        for progress in open {
            if let Some(guess) = &progress.guess {
                let inside = (0..guess.len()).filter(|&trial| guess[trial] > 0.0).collect();
                if let Some(regression) =
                    self.regressions.solve(&progress.problem, inside, &mut None)
                {
                    self.take_full_steps(progress, regression);
                }
            }
            if !progress.is_solved() {
                self.search(progress);
            }
        }
    }

    /// Starts from weights of 0.
    fn search(&mut self, progress: &mut Progress) {
        let stiffness = progress.problem.mean_cost() * self.svm.squared_length;
        let mut share = (NEARLY_HARD / stiffness).min(1.0);
        let mut point = Point::origin(self.svm.trials.ncols(), self.svm.trials.nrows());
        for _ in 0..self.most_searches {
            let problem = &progress.problem;
            let mut last;
            (point, last) = self.descend(&problem.at_cost(share), point);
            if share < 1.0 || last.is_none() {
                last = self.regressions.solve(problem, point.inside(), &mut None);
            }
            if let Some(regression) = last {
                self.take_full_steps(progress, regression);
            }
            if progress.is_solved() {
                return;
            }
            if share == 1.0 {
                break;
            }
            share = (HARDENING * share).min(1.0);
        }
        let reached = point.candidate(&progress.problem);
        progress.guess = Some(reached.multipliers.clone());
        progress.plane = Some(self.svm.certify(&progress.problem, reached));
    }

    /// Takes Newton's steps with line searches. Gives the point reached, and its regression if that seems the last.
    fn descend(&mut self, problem: &Problem, mut point: Point) -> (Point, Option<Regression<T>>) {
        let mut hessian = None;
        let mut line = LineSearch::new(problem);
        for taken in 0..self.most_steps {
            let Some(regression) = self.regressions.solve(problem, point.inside(), &mut hessian)
            else {
                break;
            };
            let mut step = regression.point.clone();
            if step.has_inside(&regression.inside, self.tolerance) {
                return (step, Some(regression));
            }
            axpy(&mut step.weights, -1.0, &point.weights);
            axpy(&mut step.margins, -1.0, &point.margins);
            let multipliers = point.candidate(problem).multipliers;
            let start = Start {
                slope: dot(&point.weights, &step.weights) - dot(&multipliers, &step.margins),
                bend: dot(&step.weights, &step.weights),
                length: 1.0,
            };
            let best = line.run(start, &point.margins, &step.margins);
            let length = if taken < BOLD_STEPS && NEARLY_FULL.contains(&best) { 1.0 } else { best };
            axpy(&mut point.weights, length, &step.weights);
            axpy(&mut point.margins, length, &step.margins);
            // In exact arithmetic every step moves a trial across the margin, so rounding has stopped this search.
            if point.has_inside(&regression.inside, 0.0) {
                return (point, Some(regression));
            }
        }
        (point, None)
    }

    /// Repeats the regression, each time on the trials that the last left inside the margin. Near the optimum this is
    /// far quicker than searching along lines. It stops once the trials that cross the margin stop becoming fewer.
    fn take_full_steps(&mut self, progress: &mut Progress, mut regression: Regression<T>) {
        let mut hessian = None;
        let mut fewest = usize::MAX;
        let mut setbacks = 0;
        while setbacks < MOST_SETBACKS {
            let problem = &progress.problem;
            let is_near =
                setbacks > 0 || regression.point.has_inside(&regression.inside, self.tolerance);
            if is_near {
                // Otherwise the factor has too few bits for this problem.
                let Some(plane) = self.refine(problem, &mut regression) else { return };
                progress.plane = Some(plane);
                if progress.is_solved() {
                    return;
                }
            }
            let inside = regression.next_inside(&progress.problem);
            let crossed = crossings(&regression.inside, &inside);
            setbacks += usize::from(crossed >= fewest);
            fewest = fewest.min(crossed);
            if crossed == 0 && is_near {
                return;
            }
            let Some(next) = self.regressions.solve(&progress.problem, inside, &mut hessian) else {
                return;
            };
            regression = next;
        }
    }

    /// Iterative refinement in 64 bits, and the test of its result. Gives `None` if it does not converge.
    fn refine(&self, problem: &Problem, regression: &mut Regression<T>) -> Option<Plane> {
        let trials = &self.svm.trials;
        regression.widen(trials);
        let mut last_change = 1.0;
        loop {
            let correction = regression.correct(trials, problem);
            let change = correction / length(&regression.unknowns).max(f64::MIN_POSITIVE);
            // Each round shrinks the error by about the same factor, until only rounding is left.
            let is_converging = change < 0.1 * last_change && change > 0.0;
            let is_refined = change * change <= REFINED * last_change && change < 1e-4;
            if is_refined || !is_converging {
                regression.measure(trials, problem);
                let plane = self.svm.certify(problem, regression.candidate(problem));
                let is_right_set = regression.next_inside(problem) == regression.inside;
                if plane.converged() || !is_right_set || !is_converging {
                    return (plane.converged() || change < 1e-4).then_some(plane);
                }
            }
            last_change = change;
        }
    }
}

/// The number of trials that are in only one of two sorted lists.
fn crossings(old: &[usize], new: &[usize]) -> usize {
    let common = new.iter().filter(|trial| old.binary_search(trial).is_ok()).count();
    old.len() + new.len() - 2 * common
}
