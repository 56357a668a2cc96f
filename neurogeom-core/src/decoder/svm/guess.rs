//! A cheap guess at which trials lie on or inside the margin, made for many problems at once.
//!
//! It takes steps of the alternating direction method of multipliers (Boyd et al., 2011) on the dual. A step
//! smooths by (I + X Xᵀ / ρ)⁻¹, which depends on neither the labels nor the costs, and then clips each trial's
//! multiplier α to its range. The exact solvers start from the guess and check it, so it may be rough.

use std::ops::ControlFlow;

use super::Problem;
use crate::Matrix;
use crate::decoder::smoother::{Search, Smoother};
use crate::numerics::{column_squares, mean_squared_length, sum_over_pairs, vectorised};

/// Going this much further than the plain step converges faster.
const RELAXATION: f32 = 1.7;
/// Beyond this C ‖x‖², 32 bits are too few for a useful guess.
const STIFFEST: f64 = 1e6;

/// How to guess. The numbers were found by timing recorded and simulated populations.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    hinge: bool,
    /// ρ.
    penalty: f64,
    /// A guess is final once no trial has changed its place for this many steps.
    quiet_steps: usize,
    most_steps: usize,
}

impl Recipe {
    /// Gives `None` where the exact solver alone is as fast.
    pub(super) fn new(trials: &Matrix, cost: f64, hinge: bool) -> Option<Self> {
        let length = mean_squared_length(trials);
        let units = column_squares(trials).iter().filter(|&&squares| squares > 0.0).count();
        let width = (units as f64 / trials.nrows() as f64).min(1.0);
        let least_width = if hinge { 0.15 } else { 0.4 };
        let pays = units >= 32 && width >= least_width;
        if !pays || !(1.0 / STIFFEST..STIFFEST).contains(&(cost * length)) {
            return None;
        }
        let scale = 2.4 * (length / cost).sqrt();
        Some(if hinge {
            let penalty = scale * width.powi(2).max(0.06);
            Self { hinge, penalty, quiet_steps: 15, most_steps: 400 }
        } else {
            Self { hinge, penalty: scale * width, quiet_steps: 6, most_steps: 100 }
        })
    }

    /// For squared-hinge problems that are known to be nearly separable, on trials of this mean squared `length`.
    pub(super) fn nearly_separable(length: f64, cost: f64) -> Self {
        // Once the margin is as good as hard, a larger cost changes little, and neither should ρ.
        let penalty = (5.0 * (length / cost).sqrt()).max(0.1 * length);
        Self { hinge: false, penalty, quiet_steps: 10, most_steps: 90 }
    }

    pub(super) fn penalty(self) -> f64 {
        self.penalty
    }

    pub(super) fn smoother(self, trials: &Matrix) -> Option<Smoother<f32>> {
        // The hinge's intercept is free, which is as if the trials were centred. The other's is one more weight.
        let trials = if self.hinge {
            trials.centred()
        } else {
            let entry = |trial, unit| trials.row(trial).get(unit).copied().unwrap_or(1.0);
            Matrix::build(trials.nrows(), trials.ncols() + 1, entry)
        };
        Smoother::new(&trials, self.penalty.recip())
    }
}

/// Where a trial lies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// Beyond the margin, so α is 0.
    Outside,
    /// α is between its bounds: on the hinge's margin, or inside that of the squared hinge.
    Free,
    /// Inside the hinge's margin, so α is the trial's cost.
    Capped,
}

/// The search for one problem's guess.
pub(super) struct Guess<'a> {
    pub(super) problem: Problem<'a>,
    recipe: Recipe,
    sides: Vec<f32>,
    /// The hinge caps α at the cost, and the squared hinge shrinks it.
    caps: Vec<f32>,
    shrinkages: Vec<f32>,
    alphas: Vec<f32>,
    /// What clipping has taken from each α so far: the method's scaled multipliers.
    debts: Vec<f32>,
    question: Vec<f32>,
    steps: usize,
    quiet_steps: usize,
}

impl<'a> Guess<'a> {
    pub(super) fn new(problem: Problem<'a>, recipe: Recipe) -> Self {
        let count = problem.sides.len();
        let mut caps = vec![f32::INFINITY; count];
        let mut shrinkages = vec![1.0; count];
        for (trial, &cost) in problem.costs.iter().enumerate() {
            if recipe.hinge {
                caps[trial] = cost as f32;
            } else {
                shrinkages[trial] = (1.0 + 0.5 / (cost * recipe.penalty)).recip() as f32;
            }
        }
        Self {
            sides: problem.sides.iter().map(|&side| side as f32).collect(),
            question: problem.sides.iter().map(|side| (side / recipe.penalty) as f32).collect(),
            problem,
            recipe,
            caps,
            shrinkages,
            alphas: vec![0.0; count],
            debts: vec![0.0; count],
            steps: 0,
            quiet_steps: 0,
        }
    }

    pub(super) fn alpha(&self, trial: usize) -> f64 {
        self.alphas[trial].into()
    }

    pub(super) fn place(&self, trial: usize) -> Place {
        if self.alphas[trial] >= self.caps[trial] {
            Place::Capped
        } else if self.alphas[trial] > 0.0 {
            Place::Free
        } else {
            Place::Outside
        }
    }

    /// The free trials, unless there are none.
    pub(super) fn free_trials(&self) -> Option<Vec<usize>> {
        let is_free = |trial: &usize| self.place(*trial) == Place::Free;
        let free: Vec<usize> = (0..self.alphas.len()).filter(is_free).collect();
        (!free.is_empty()).then_some(free)
    }

    /// Takes a step, and counts the bounds that were reached or left.
    #[inline(always)]
    fn clip(&mut self, smoothed: &[f32]) -> u32 {
        let count = smoothed.len();
        // A free intercept makes the signed multipliers sum to 0.
        let mut offset = 0.0;
        if self.recipe.hinge {
            offset = sum_over_pairs(smoothed, smoothed, |value, _| value) / count as f32;
        }
        let push = self.recipe.penalty.recip() as f32;
        // Slices of one known length let the loop use vector instructions.
        let sides = &self.sides[..count];
        let caps = &self.caps[..count];
        let shrinkages = &self.shrinkages[..count];
        let alphas = &mut self.alphas[..count];
        let debts = &mut self.debts[..count];
        let question = &mut self.question[..count];
        let mut changes = 0_u32;
        for trial in 0..count {
            let old = alphas[trial];
            let proposed = sides[trial] * (smoothed[trial] - offset);
            let wanted = old + RELAXATION * (proposed - old) + debts[trial];
            let new = (shrinkages[trial] * wanted).max(0.0).min(caps[trial]);
            let has_moved =
                ((old > 0.0) != (new > 0.0)) | ((old < caps[trial]) != (new < caps[trial]));
            changes = changes.wrapping_add(u32::from(has_moved));
            alphas[trial] = new;
            debts[trial] = wanted - new;
            question[trial] = sides[trial] * (new - debts[trial] + push);
        }
        changes
    }
}

impl Search<f32> for Guess<'_> {
    fn question(&self) -> &[f32] {
        &self.question
    }

    fn advance(&mut self, answer: &[f32]) -> ControlFlow<()> {
        let changes = vectorised(
            #[inline(always)]
            || self.clip(answer),
        );
        self.steps += 1;
        self.quiet_steps = if changes == 0 { self.quiet_steps + 1 } else { 0 };
        if self.quiet_steps == self.recipe.quiet_steps || self.steps == self.recipe.most_steps {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}
