//! The exact hinge solution, from a guess at each trial's place.
//!
//! Once it is known which trials lie on the margin, their multipliers and the intercept solve a linear system.
//! If that leaves every trial in its place, the conditions of Karush, Kuhn and Tucker hold and it is the
//! optimum. Otherwise the trials at fault change places, and it is solved again.

use faer::Mat;

use super::guess::{Guess, Place};
use super::hinge::Solver;
use super::{Hyperplane, Problem};
use crate::numerics::{Cholesky, combine_rows, gram, row_scores, sub_triangle};

const MOST_ROUNDS: usize = 6;
/// A trial this close to the margin counts as on it.
const ON_MARGIN: f64 = 1e-8;

impl Solver {
    /// Gives `None` if the guess was too far off, or the optimum leaves the intercept open.
    pub(super) fn solve_from(&self, guess: &Guess<'_>) -> Option<Hyperplane> {
        let Problem { sides, costs } = &guess.problem;
        let trials = 0..sides.len();
        let mut places: Vec<Place> = trials.clone().map(|trial| guess.place(trial)).collect();
        // Each multiplier times its trial's side.
        let mut signed: Vec<f64> =
            trials.clone().map(|trial| sides[trial] * guess.alpha(trial)).collect();
        for _ in 0..MOST_ROUNDS {
            let mut free = Vec::new();
            for trial in trials.clone() {
                match places[trial] {
                    Place::Outside => signed[trial] = 0.0,
                    Place::Free => free.push(trial),
                    Place::Capped => signed[trial] = sides[trial] * costs[trial],
                }
            }
            let intercept = self.put_on_margin(&free, sides, &mut signed)?;
            let weights = combine_rows(&self.trials, &signed);
            let scores = row_scores(&self.trials, &weights);

            let mut is_optimal = true;
            let mut fixes_intercept = false;
            for trial in trials.clone() {
                let share = sides[trial] * signed[trial] / costs[trial];
                let excess = sides[trial] * (scores[trial] + intercept) - 1.0;
                let place = match places[trial] {
                    Place::Free if share < 0.0 => Place::Outside,
                    Place::Free if share > 1.0 => Place::Capped,
                    Place::Outside if excess < -ON_MARGIN => Place::Free,
                    Place::Capped if excess > ON_MARGIN => Place::Free,
                    unchanged => unchanged,
                };
                is_optimal &= place == places[trial];
                if place == Place::Free {
                    is_optimal &= excess.abs() <= ON_MARGIN;
                    fixes_intercept |= (1e-6..1.0 - 1e-6).contains(&share);
                }
                places[trial] = place;
            }
            if is_optimal {
                return fixes_intercept.then_some(Hyperplane {
                    weights,
                    intercept,
                    converged: true,
                });
            }
        }
        None
    }

    /// Changes the `free` trials' multipliers so that those trials lie on the margin and all multipliers sum
    /// to 0. Gives the intercept.
    fn put_on_margin(&self, free: &[usize], sides: &[f64], signed: &mut [f64]) -> Option<f64> {
        if free.is_empty() {
            return None;
        }
        // The sum of the changes is known, so a constant in the matrix only moves the intercept. It makes the
        // matrix definite when there is one more free trial than there are units.
        let constant = self.squared_length / free.len() as f64;
        let mut system = self.inner_products(free);
        for column in 0..free.len() {
            let entries = &mut system.col_as_slice_mut(column)[column..];
            entries[0] += self.damping();
            for entry in entries.iter_mut() {
                *entry += constant;
            }
        }
        let factor = Cholesky::new(system).ok()?;

        let scores = row_scores(&self.trials, &combine_rows(&self.trials, signed));
        let mut changes: Vec<f64> =
            free.iter().map(|&trial| sides[trial] - scores[trial]).collect();
        factor.solve(&mut changes);
        let mut per_intercept = vec![1.0; free.len()];
        factor.solve(&mut per_intercept);
        let imbalance: f64 = signed.iter().sum();
        let shift = (changes.iter().sum::<f64>() + imbalance) / per_intercept.iter().sum::<f64>();
        for (place, &trial) in free.iter().enumerate() {
            signed[trial] += changes[place] - shift * per_intercept[place];
        }
        Some(shift - constant * imbalance)
    }

    /// The lower triangle of the inner products of the `chosen` trials, which are in order.
    fn inner_products(&self, chosen: &[usize]) -> Mat<f64> {
        match &self.kernel {
            Some(kernel) => sub_triangle(kernel, chosen),
            None => gram(self.trials.select_rows(chosen).as_faer()),
        }
    }
}
