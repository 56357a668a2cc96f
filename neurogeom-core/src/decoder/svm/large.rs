//! The squared hinge on many units and several times as many trials.
//!
//! Each problem starts with conjugate gradients, which solve it unless it is nearly separable. In that case it goes
//! on to guess the trials inside its margin, and Newton's method finishes it. A step of either kind multiplies by
//! Xᵀ, by (ρ I + Xᵀ X)⁻¹ and by X, so all the problems share their passes over the trials.

use std::ops::ControlFlow;

use faer::Mat;

use super::conjugate::{Descent, Ending};
use super::guess::{Guess, Recipe};
use super::squared_hinge::{Point, Solver};
use super::trials::Trials;
use super::{Hyperplane, Problem};
use crate::Result;
use crate::decoder::smoother::{Search, WIDTH};
use crate::numerics::thin::{Panels, Rounded};
use crate::numerics::{Cholesky, gram};

/// Whether this beats Newton's method alone. The sizes were found by timing.
pub(super) fn pays(trials: usize, units: usize) -> bool {
    units >= 280 && 2 * trials > 5 * units
}

/// `products` is the lower triangle of Xᵀ X, if it is known.
pub(super) fn solve_all(
    mut solver: Solver,
    products: Option<Mat<f32>>,
    problems: &[Problem<'_>],
    cost: f64,
) -> Result<Vec<Hyperplane>> {
    let (rough, exact) = solver.trials();
    let recipe = Recipe::nearly_separable(rough.mean_squared_length(), cost);
    let products = products.unwrap_or_else(|| gram(rough.columns().as_ref()));
    let Some(passes) = Passes::new(rough, exact, products, recipe) else {
        return problems.iter().map(|problem| solver.solve(problem, None)).collect();
    };
    let outcomes = passes.run(problems);
    let mut planes = Vec::new();
    for (problem, outcome) in problems.iter().zip(outcomes) {
        planes.push(match outcome {
            Outcome::Solved(point) => point.into_hyperplane(true),
            Outcome::Guessed(inside) => solver.solve(problem, inside)?,
        });
    }
    Ok(planes)
}

pub(super) enum Outcome {
    Solved(Point),
    /// The trials that seem to lie inside the margin.
    Guessed(Option<Vec<usize>>),
}

enum Stage<'a> {
    Descending(Descent<'a>),
    Guessing(Guess<'a>),
}

pub(super) struct Passes<'a> {
    exact: &'a Trials<f64>,
    recipe: Recipe,
    /// Xᵀ. It only steers the searches, so 16 bits will do.
    columns: Rounded,
    inverse: Panels<f32>,
}

impl<'a> Passes<'a> {
    /// Gives `None` if 32 bits are too few.
    pub(super) fn new(
        rough: &Trials<f32>,
        exact: &'a Trials<f64>,
        mut products: Mat<f32>,
        recipe: Recipe,
    ) -> Option<Self> {
        for unit in 0..products.nrows() {
            products[(unit, unit)] += recipe.penalty() as f32;
        }
        let inverse = Cholesky::new(products).ok()?.inverse();
        let size = inverse.nrows();
        let inverse =
            Panels::from_fn(size, size, |row, column| inverse[(row.max(column), row.min(column))]);
        Some(Self { exact, recipe, columns: Rounded::new(rough.columns()), inverse })
    }

    /// The problems' outcomes, in their order.
    pub(super) fn run(self, problems: &[Problem<'_>]) -> Vec<Outcome> {
        let mut per_trial = Mat::zeros(self.exact.count(), WIDTH);
        let mut sums = Mat::zeros(self.exact.dimension(), WIDTH);
        let mut directions = sums.clone();
        let mut waiting = problems.iter().enumerate();
        let mut running = Vec::new();
        let mut outcomes = Vec::new();
        loop {
            for (place, problem) in waiting.by_ref().take(WIDTH - running.len()) {
                let descent = Descent::new(problem, self.exact.dimension());
                running.push((place, Stage::Descending(descent)));
            }
            let used = running.len();
            if used == 0 {
                break;
            }
            for (column, (_, stage)) in running.iter_mut().enumerate() {
                let coefficients = per_trial.col_as_slice_mut(column);
                match stage {
                    Stage::Descending(descent) => descent.update_pulls(coefficients),
                    Stage::Guessing(guess) => coefficients.copy_from_slice(guess.question()),
                }
            }
            self.columns.times(&per_trial, used, &mut sums);
            for (column, (_, stage)) in running.iter_mut().enumerate() {
                if let Stage::Descending(descent) = stage {
                    descent.update_downhill(sums.col_as_slice_mut(column), self.exact);
                }
            }
            self.inverse.times(&sums, used, &mut directions);
            for (column, (_, stage)) in running.iter_mut().enumerate() {
                if let Stage::Descending(descent) = stage {
                    descent.turn(directions.col_as_slice_mut(column));
                }
            }
            self.columns.transpose_times(&directions, used, &mut per_trial);
            for column in (0..used).rev() {
                let (place, stage) = &mut running[column];
                let scores = per_trial.col_as_slice_mut(column);
                if let Some(outcome) = self.step(stage, &problems[*place], scores) {
                    outcomes.push((*place, outcome));
                    running.swap_remove(column);
                }
            }
        }
        outcomes.sort_by_key(|(place, _)| *place);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Gives `None` while the problem needs more passes.
    fn step<'p>(
        &self,
        stage: &mut Stage<'p>,
        problem: &Problem<'p>,
        scores: &mut [f32],
    ) -> Option<Outcome> {
        match stage {
            Stage::Descending(descent) => match descent.step(scores)? {
                Ending::Converged(point) => Some(Outcome::Solved(point)),
                Ending::Slow(inside) => Some(Outcome::Guessed(Some(inside))),
                Ending::NearlySeparable => {
                    *stage = Stage::Guessing(Guess::new(problem.clone(), self.recipe));
                    None
                }
            },
            Stage::Guessing(guess) => {
                // (I + X Xᵀ / ρ)⁻¹ = I − X (ρ I + Xᵀ X)⁻¹ Xᵀ.
                for (score, question) in scores.iter_mut().zip(guess.question()) {
                    *score = question - *score;
                }
                match guess.advance(scores) {
                    ControlFlow::Continue(()) => None,
                    ControlFlow::Break(()) => Some(Outcome::Guessed(guess.free_trials())),
                }
            }
        }
    }
}
