//! The squared hinge on several times as many trials as units.
//!
//! Each problem starts with conjugate gradients, which solve it unless it is nearly separable. In that case it goes
//! on to guess the trials inside its margin, for Newton's method to finish. A step of either kind multiplies by
//! Xᵀ, by (ρ I + Xᵀ X)⁻¹ and by X, so all the problems share their passes over the trials.

use faer::Mat;

use super::conjugate::{Descent, Ending};
use crate::algebra::{Cholesky, add_to_diagonal, gram};
use crate::loss::{Plane, Problem, Svm};
use crate::numerics::thin::{Panels, Rounded};
use crate::smoother::Search;
use crate::svm::guess::{Guess, Recipe};
use crate::svm::progress::Progress;

/// The most problems in one round: enough for the 35 dichotomies of 8 conditions, so that no slow one starts late.
const WIDTH: usize = 36;

enum Stage<'a> {
    Descending(Descent<'a>),
    Guessing(Guess<'a>),
}

enum Outcome {
    Solved(Plane),
    Guessed(Vec<f64>),
}

/// The products of one round, with a column for each running problem.
struct Room {
    per_trial: Mat<f32>,
    sums: Mat<f32>,
    directions: Mat<f32>,
}

pub(crate) struct Passes<'a> {
    svm: &'a Svm,
    recipe: Recipe,
    /// Xᵀ. It only steers the searches, so 16 bits will do.
    columns: Rounded,
    inverse: Panels<f32>,
}

impl<'a> Passes<'a> {
    /// Gives `None` if 32 bits are too few.
    pub(crate) fn new(svm: &'a Svm, cost: f64) -> Option<Self> {
        let recipe = Recipe::nearly_separable(svm, cost);
        let rough = svm.trials.narrowed();
        let mut products = gram(rough.as_faer().transpose());
        add_to_diagonal(&mut products, |_| recipe.penalty);
        let inverse = Panels::symmetric(&Cholesky::new(products).ok()?.inverse());
        Some(Self { svm, recipe, columns: Rounded::transpose_of(&rough), inverse })
    }

    pub(in crate::svm) fn advance(&self, mut open: Vec<&mut Progress>) {
        let problems: Vec<&Problem> = open.iter().map(|progress| &progress.problem).collect();
        for (place, outcome) in self.run(&problems) {
            match outcome {
                Outcome::Solved(plane) => open[place].record(plane),
                Outcome::Guessed(multipliers) => open[place].guess = Some(multipliers),
            }
        }
    }

    /// Each problem's outcome, with its place in the list.
    fn run(&self, problems: &[&Problem]) -> Vec<(usize, Outcome)> {
        let (count, dimension) = (self.svm.trials.nrows(), self.svm.trials.ncols());
        let mut room = Room {
            per_trial: Mat::zeros(count, WIDTH),
            sums: Mat::zeros(dimension, WIDTH),
            directions: Mat::zeros(dimension, WIDTH),
        };
        let start = |problem| Stage::Descending(Descent::new(self.svm, problem));
        let mut waiting = problems.iter().copied().map(start).enumerate();
        let mut running = Vec::new();
        let mut outcomes = Vec::new();
        while outcomes.len() < problems.len() {
            running.extend(waiting.by_ref().take(WIDTH - running.len()));
            self.multiply(&mut running, &mut room);
            for column in (0..running.len()).rev() {
                let (place, stage) = &mut running[column];
                let scores = room.per_trial.col_as_slice_mut(column);
                if let Some(outcome) = self.step(stage, problems[*place], scores) {
                    outcomes.push((*place, outcome));
                    running.swap_remove(column);
                }
            }
        }
        outcomes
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

    /// Steps one problem by its `scores`. Gives `None` while it goes on.
    fn step<'p>(
        &self,
        stage: &mut Stage<'p>,
        problem: &'p Problem,
        scores: &mut [f32],
    ) -> Option<Outcome> {
        match stage {
            Stage::Descending(descent) => match descent.step(scores)? {
                Ending::Solved(plane) => Some(Outcome::Solved(plane)),
                Ending::Slow(multipliers) => Some(Outcome::Guessed(multipliers)),
                Ending::NearlySeparable => {
                    *stage = Stage::Guessing(Guess::new(problem, self.recipe));
                    None
                }
            },
            Stage::Guessing(guess) => {
                // (I + X Xᵀ / ρ)⁻¹ = I − X (ρ I + Xᵀ X)⁻¹ Xᵀ.
                for (score, question) in scores.iter_mut().zip(guess.question()) {
                    *score = question - *score;
                }
                guess.advance(scores).is_break().then(|| Outcome::Guessed(guess.multipliers()))
            }
        }
    }
}
