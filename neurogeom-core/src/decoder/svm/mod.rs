//! Linear support vector machines.

mod active_set;
mod bordered;
mod conjugate;
mod guess;
mod hinge;
mod kernel;
mod large;
mod regression;
mod squared_hinge;
mod trials;

use super::Batch;
use super::basis::Basis;
use super::linear::{Rules, check_cost, linear_decoder, scores_for};

use crate::Matrix;
use crate::error::Result;
use guess::{Guess, Recipe};

/// A linear support vector machine, one class against the rest.
///
/// With margins m = y (w·x + b) on trials centred at their mean, it minimises
///
/// - by default ½(‖w‖² + b²) + C Σ max(0, 1 − m)², as scikit-learn's `LinearSVC` does;
/// - with [`hinge`](Self::hinge), ½‖w‖² + C Σ max(0, 1 − m), as `SVC` does. With a large C this is
///   the maximum-margin classifier of Bernardi et al.
///
/// Both solvers use exact second derivatives, so correlated or unscaled units do not slow them.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, LinearSvm, TrainingSet};
///
/// let training = TrainingSet::new(&[[-9.0], [0.0], [4.0], [5.0]], &[0, 0, 1, 1])?;
/// let widest = LinearSvm::new().hinge(true).fit(&training)?;
/// assert_eq!(widest.predict(&[[1.9], [2.1]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearSvm {
    cost: f64,
    hinge: bool,
}

impl Default for LinearSvm {
    fn default() -> Self {
        Self { cost: 1.0, hinge: false }
    }
}

/// The two-class problem on shared trials: each trial's side (±1) and the cost of its loss.
#[derive(Clone)]
struct Problem<'a> {
    sides: Vec<f64>,
    costs: &'a [f64],
}

impl Problem<'_> {
    /// Minus the slope of a trial's squared hinge, with respect to its score.
    #[inline(always)]
    fn pull(&self, trial: usize, margin: f64) -> f64 {
        2.0 * self.costs[trial] * self.sides[trial] * (1.0 - margin).max(0.0)
    }
}

struct Hyperplane {
    weights: Vec<f64>,
    intercept: f64,
    converged: bool,
}

enum Solver {
    Hinge(hinge::Solver),
    SquaredHinge(Box<squared_hinge::Solver>),
}

impl Solver {
    fn solve(&mut self, problem: &Problem<'_>) -> Result<Hyperplane> {
        match self {
            Self::Hinge(solver) => solver.solve(problem),
            Self::SquaredHinge(solver) => solver.solve(problem, None),
        }
    }

    fn solve_from(&mut self, guess: &Guess<'_>) -> Result<Hyperplane> {
        let problem = &guess.problem;
        match self {
            Self::Hinge(solver) => {
                solver.solve_from(guess).map_or_else(|| solver.solve(problem), Ok)
            }
            Self::SquaredHinge(solver) => solver.solve(problem, guess.free_trials()),
        }
    }
}

impl LinearSvm {
    /// The squared hinge with C = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets C, from 1e-12 to 1e12. Smaller values regularise more.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Sets whether to use the plain hinge loss with a free intercept.
    #[must_use]
    pub fn hinge(self, hinge: bool) -> Self {
        Self { hinge, ..self }
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        check_cost(self.cost)?;
        let basis = Basis::centred(batch);

        let classes = batch.labelings.classes();
        let scores = scores_for(classes);
        let mut costs: Vec<Vec<f64>> = Vec::new();
        for training in batch.training_sets() {
            costs.push(
                training.balanced_weights().iter().map(|weight| weight * self.cost).collect(),
            );
        }
        let problems = batch.labelings.iter().zip(&costs).flat_map(|(labels, costs)| {
            (classes - scores..classes).map(move |class| {
                let side = |&label: &usize| if label == class { 1.0 } else { -1.0 };
                Problem { sides: labels.iter().map(side).collect(), costs }
            })
        });
        let are_many = batch.labelings.are_many() || scores >= 16;
        let planes = self.solve_all(batch, &basis, problems, are_many)?;

        let mut rules = Rules::new(basis, batch);
        for planes in planes.chunks(scores) {
            for plane in planes {
                rules.push(&plane.weights, plane.intercept);
            }
            rules.record(planes.iter().all(|plane| plane.converged));
        }
        Ok(rules)
    }

    /// Many problems first guess their solutions together, which spares most of each one's factorisations.
    fn solve_all<'a>(
        &self,
        batch: &Batch<'_>,
        basis: &Basis,
        problems: impl Iterator<Item = Problem<'a>>,
        are_many: bool,
    ) -> Result<Vec<Hyperplane>> {
        let activity = batch.activity;
        if are_many && !self.hinge && large::pays(activity.nrows(), activity.ncols()) {
            let solver = squared_hinge::Solver::new(activity, basis.centre());
            let products = batch.whole_conditions.map(|whole| whole.products(basis.centre()));
            return large::solve_all(solver, products, &problems.collect::<Vec<_>>(), self.cost);
        }
        let guessing = |trials: &Matrix| {
            let recipe = Recipe::new(trials, self.cost, self.hinge)?;
            Some((recipe, recipe.smoother(trials)?))
        };
        let (guessing, mut solver) = if self.hinge {
            let trials = basis.coordinates(activity);
            (are_many.then(|| guessing(&trials)), Solver::Hinge(hinge::Solver::new(trials)))
        } else {
            let guessing = are_many.then(|| guessing(&basis.coordinates(activity)));
            let solver = squared_hinge::Solver::new(activity, basis.centre());
            (guessing, Solver::SquaredHinge(Box::new(solver)))
        };
        if let Some((recipe, smoother)) = guessing.flatten() {
            let guesses = problems.map(|problem| Guess::new(problem, recipe));
            return smoother.run(guesses, |guess| solver.solve_from(&guess));
        }
        problems.map(|problem| solver.solve(&problem)).collect()
    }
}

linear_decoder!(LinearSvm, penalty: cost);

#[cfg(test)]
mod tests;
