//! The squared hinge on many units and several times as many trials.
//!
//! Each problem starts with conjugate gradients, which solve it unless it is nearly separable. In that case it goes
//! on to guess the trials inside its margin, and Newton's method finishes it. A step of either kind multiplies by
//! Xᵀ, by (ρ I + Xᵀ X)⁻¹ and by X, so all the problems share their passes over the trials.

use std::collections::VecDeque;

use faer::Mat;

use super::conjugate::{Descent, Ending};
use super::guess::{Guess, Recipe};
use super::squared_hinge::{Point, Solver};
use super::trials::Trials;
use super::{Hyperplane, Problem};
use crate::Result;
use crate::decoder::smoother::Search;
use crate::numerics::thin::{Panels, Rounded};
use crate::numerics::{Cholesky, gram};

/// The most problems in one round: enough for the 35 dichotomies of 8 conditions, so that no slow one starts late.
const WIDTH: usize = 36;
/// A gradient waits this many rounds for others to be measured with. That costs about as much as measuring it alone.
const PATIENCE: usize = 4;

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

/// The problems by what they need next, each with its place in the order.
#[derive(Default)]
struct Queues<'a> {
    running: Vec<(usize, Stage<'a>)>,
    unmeasured: Vec<(usize, Descent<'a>)>,
    /// Measured, and waiting for a column in the products.
    resumed: VecDeque<(usize, Descent<'a>)>,
    outcomes: Vec<(usize, Outcome)>,
}

/// The products of one round, with a column for each running problem.
struct Room {
    per_trial: Mat<f32>,
    sums: Mat<f32>,
    directions: Mat<f32>,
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
        let inverse = Panels::symmetric(&Cholesky::new(products).ok()?.inverse());
        Some(Self { exact, recipe, columns: Rounded::new(rough.columns()), inverse })
    }

    /// The problems' outcomes, in their order.
    pub(super) fn run(self, problems: &[Problem<'_>]) -> Vec<Outcome> {
        let dimension = self.exact.dimension();
        let mut room = Room {
            per_trial: Mat::zeros(self.exact.count(), WIDTH),
            sums: Mat::zeros(dimension, WIDTH),
            directions: Mat::zeros(dimension, WIDTH),
        };
        let mut fresh = problems.iter().map(|problem| Descent::new(problem, dimension)).enumerate();
        let mut queues = Queues::default();
        let mut waited = 0;
        while queues.outcomes.len() < problems.len() {
            while queues.running.len() < WIDTH
                && let Some((place, descent)) = queues.resumed.pop_front().or_else(|| fresh.next())
            {
                queues.running.push((place, Stage::Descending(descent)));
            }
            self.multiply(&mut queues.running, &mut room);
            self.step(&mut queues, problems, &mut room.per_trial);
            waited += usize::from(!queues.unmeasured.is_empty());
            if waited > PATIENCE || (waited > 0 && queues.running.is_empty()) {
                self.measure(&mut queues);
                waited = 0;
            }
        }
        queues.outcomes.sort_by_key(|(place, _)| *place);
        queues.outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Does a round's three products, and leaves each problem's scores in `per_trial`.
    fn multiply(&self, running: &mut [(usize, Stage<'_>)], room: &mut Room) {
        let Room { per_trial, sums, directions } = room;
        let used = running.len();
        for (column, (_, stage)) in running.iter_mut().enumerate() {
            let coefficients = per_trial.col_as_slice_mut(column);
            match stage {
                Stage::Descending(descent) => descent.update_pulls(coefficients),
                Stage::Guessing(guess) => coefficients.copy_from_slice(guess.question()),
            }
        }
        self.columns.times(per_trial, used, sums);
        for (column, (_, stage)) in running.iter_mut().enumerate() {
            if let Stage::Descending(descent) = stage {
                descent.update_downhill(sums.col_as_slice_mut(column));
            }
        }
        self.inverse.times(sums, used, directions);
        for (column, (_, stage)) in running.iter_mut().enumerate() {
            if let Stage::Descending(descent) = stage {
                descent.turn(directions.col_as_slice_mut(column));
            }
        }
        self.columns.transpose_times(directions, used, per_trial);
    }

    /// Steps each running problem by its column of `scores`, and puts it in the queue that it needs next.
    fn step<'p>(&self, queues: &mut Queues<'p>, problems: &[Problem<'p>], scores: &mut Mat<f32>) {
        let Queues { running, unmeasured, outcomes, .. } = queues;
        for (column, (place, stage)) in std::mem::take(running).into_iter().enumerate() {
            let scores = scores.col_as_slice_mut(column);
            match stage {
                Stage::Descending(mut descent) => match descent.step(scores) {
                    None => running.push((place, Stage::Descending(descent))),
                    Some(Ending::Unmeasured) => unmeasured.push((place, descent)),
                    Some(Ending::Slow(inside)) => {
                        outcomes.push((place, Outcome::Guessed(Some(inside))));
                    }
                    Some(Ending::NearlySeparable) => {
                        let guess = Guess::new(problems[place].clone(), self.recipe);
                        running.push((place, Stage::Guessing(guess)));
                    }
                },
                Stage::Guessing(mut guess) => {
                    // (I + X Xᵀ / ρ)⁻¹ = I − X (ρ I + Xᵀ X)⁻¹ Xᵀ.
                    for (score, question) in scores.iter_mut().zip(guess.question()) {
                        *score = question - *score;
                    }
                    if guess.advance(scores).is_break() {
                        outcomes.push((place, Outcome::Guessed(guess.free_trials())));
                    } else {
                        running.push((place, Stage::Guessing(guess)));
                    }
                }
            }
        }
    }

    /// Measures the waiting gradients in 64 bits, in one pass over the trials.
    fn measure(&self, queues: &mut Queues<'_>) {
        let mut probes: Vec<_> =
            queues.unmeasured.iter_mut().map(|(_, descent)| descent.probe()).collect();
        self.exact.measure(&mut probes);
        for (place, mut descent) in queues.unmeasured.drain(..) {
            match descent.after_measuring() {
                Some(point) => queues.outcomes.push((place, Outcome::Solved(point))),
                None => queues.resumed.push_back((place, descent)),
            }
        }
    }
}
