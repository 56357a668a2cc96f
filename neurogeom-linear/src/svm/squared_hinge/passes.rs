//! The squared hinge on several times as many trials as units.
//!
//! Each problem starts with conjugate gradients, which solve it unless it is nearly separable. In that case it goes
//! on to guess the trials inside its margin, for Newton's method to finish. A step of either kind multiplies by
//! Xᵀ, by (ρ I + Xᵀ X)⁻¹ and by X, so all the problems share their passes over the trials.

use faer::Mat;

use super::conjugate::{Descent, Ending};
use crate::algebra::{Cholesky, add_to_diagonal, gram};
use crate::loss::{Plane, Problem, Svm};
use crate::numerics::thin::Panels;
use crate::numerics::vectorised;
use crate::smoother::Search;
use crate::svm::guess::{Guess, Recipe};
use crate::svm::progress::Progress;

/// The most problems in one round: enough for the 35 dichotomies of 8 conditions, so that no slow one starts late.
const WIDTH: usize = 36;

enum Stage<'a> {
    Descending(Descent<'a>),
    Guessing(Guess<'a>),
}

/// A problem that is being worked on, until it has a guess or a plane.
struct Running<'a> {
    stage: Stage<'a>,
    problem: &'a Problem,
    guess: &'a mut Option<Vec<f64>>,
    plane: &'a mut Option<Plane>,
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
    trials: Panels,
    transposed: Panels,
    inverse: Panels,
}

impl<'a> Passes<'a> {
    /// Gives `None` if 32 bits are too few.
    pub(crate) fn new(svm: &'a Svm, cost: f64) -> Option<Self> {
        let recipe = Recipe::nearly_separable(svm, cost);
        let rough = svm.trials.narrowed();
        let mut products = gram(rough.as_faer().transpose());
        add_to_diagonal(&mut products, |_| recipe.penalty);
        let inverse = Cholesky::new(products).ok()?.inverse();
        let [trials, transposed, inverse] =
            [rough.as_faer(), rough.as_faer().transpose(), inverse.as_ref()].map(Panels::of);
        Some(Self { svm, recipe, trials, transposed, inverse })
    }

    pub(in crate::svm) fn advance(&self, open: Vec<&mut Progress>) {
        let (count, dimension) = (self.svm.trials.nrows(), self.svm.trials.ncols());
        let [per_trial, sums, directions] =
            [count, dimension, dimension].map(|rows| Mat::zeros(rows, WIDTH));
        let mut room = Room { per_trial, sums, directions };
        let mut waiting = open.into_iter().map(|Progress { problem, guess, plane }| Running {
            stage: Stage::Descending(Descent::new(self.svm, problem)),
            problem,
            guess,
            plane,
        });
        let mut running: Vec<_> = waiting.by_ref().take(WIDTH).collect();
        while !running.is_empty() {
            vectorised(
                #[inline(always)]
                || {
                    self.multiply(&mut running, &mut room);
                    for (column, own) in running.iter_mut().enumerate() {
                        self.step(own, room.per_trial.col_as_slice_mut(column));
                    }
                },
            );
            running.retain(|own| own.guess.is_none() && own.plane.is_none());
            running.extend(waiting.by_ref().take(WIDTH - running.len()));
        }
    }

    /// Does a round's three products, and leaves each problem's scores in `per_trial`.
    #[inline(always)]
    fn multiply(&self, running: &mut [Running<'_>], room: &mut Room) {
        let Room { per_trial, sums, directions } = room;
        let used = running.len();
        for (column, Running { stage, .. }) in running.iter_mut().enumerate() {
            let coefficients = per_trial.col_as_slice_mut(column);
            match stage {
                Stage::Descending(descent) => descent.pulls(coefficients),
                Stage::Guessing(guess) => coefficients.copy_from_slice(guess.question()),
            }
        }
        self.transposed.times(per_trial, used, sums);
        for (column, Running { stage, .. }) in running.iter_mut().enumerate() {
            if let Stage::Descending(descent) = stage {
                descent.update_downhill(sums.col_as_slice_mut(column));
            }
        }
        self.inverse.times(sums, used, directions);
        for (column, Running { stage, .. }) in running.iter_mut().enumerate() {
            if let Stage::Descending(descent) = stage {
                descent.turn(directions.col_as_slice_mut(column));
            }
        }
        self.trials.times(directions, used, per_trial);
    }

    /// Steps one problem by its `scores`.
    #[inline(always)]
    fn step(&self, own: &mut Running<'_>, scores: &mut [f32]) {
        match &mut own.stage {
            Stage::Descending(descent) => match descent.step(scores) {
                Some(Ending::Solved(plane)) => *own.plane = Some(plane),
                Some(Ending::Slow(multipliers)) => *own.guess = Some(multipliers),
                Some(Ending::NearlySeparable) => {
                    own.stage = Stage::Guessing(Guess::new(own.problem, self.recipe));
                }
                None => {}
            },
            Stage::Guessing(guess) => {
                // (I + X Xᵀ / ρ)⁻¹ = I − X (ρ I + Xᵀ X)⁻¹ Xᵀ.
                for (score, question) in scores.iter_mut().zip(guess.question()) {
                    *score = question - *score;
                }
                *own.guess = guess.advance(scores).is_break().then(|| guess.multipliers());
            }
        }
    }
}
