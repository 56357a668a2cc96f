//! A cheap guess at which trials lie on or inside the margin, made for many problems at once.
//!
//! It takes steps of the alternating direction method of multipliers (Boyd et al., 2011) on the dual. A step
//! smooths by (I + X Xᵀ / ρ)⁻¹, which depends on neither the labels nor the costs, and then clips each trial's
//! multiplier α to its range. The exact solvers start from the guess and check it, so it may be rough.

use std::ops::ControlFlow;

use super::progress::Progress;
use crate::loss::{Hinge, Problem, Svm};
use crate::numerics::{sum_over_pairs, vectorised};
use crate::smoother::{Search, Smoother};

/// Going this much further than the plain step converges faster.
const RELAXATION: f32 = 1.8;

/// How to guess. The numbers were found by timing recorded and simulated populations.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    hinge: Hinge,
    /// ρ.
    pub(super) penalty: f64,
    /// A guess is final once no trial has changed its place for this many steps.
    quiet_steps: usize,
    most_steps: usize,
}

impl Recipe {
    fn new(svm: &Svm, cost: f64) -> Self {
        let Svm { hinge, trials, squared_length, .. } = svm;
        let varies = |unit: &usize| trials.rows().any(|row| row[*unit] != trials[(0, *unit)]);
        let units = (0..trials.ncols()).filter(varies).count();
        let width = (units as f64 / trials.nrows() as f64).min(1.0);
        let scale = 2.4 * (squared_length / cost).sqrt();
        match *hinge {
            Hinge::Plain => {
                let penalty = scale * width.powi(2).max(0.06);
                Self { hinge: *hinge, penalty, quiet_steps: 15, most_steps: 400 }
            }
            Hinge::Squared => {
                Self { hinge: *hinge, penalty: scale * width, quiet_steps: 6, most_steps: 100 }
            }
        }
    }

    /// For squared-hinge problems that turn out nearly separable. Its ρ also preconditions the others.
    pub(super) fn nearly_separable(svm: &Svm, cost: f64) -> Self {
        let (count, units) = (svm.trials.nrows() as f64, svm.trials.ncols() as f64);
        let all_inside = 0.5 / cost;
        let soft_margin = 1.5 * (svm.squared_length / cost).sqrt();
        let hard_margin = 0.04 * svm.squared_length * count / units;
        let penalty = all_inside.max(soft_margin).max(hard_margin);
        // The dearer an exact step, the more it pays to guess well.
        let most_steps = (2.6 * units.sqrt()).clamp(60.0, 90.0) as usize;
        Self { hinge: Hinge::Squared, penalty, quiet_steps: 7, most_steps }
    }
}

/// Guesses for any number of problems on the same trials.
pub(super) struct Guesser {
    recipe: Recipe,
    smoother: Smoother<f32>,
}

impl Guesser {
    /// Gives `None` if rounding makes the smoother singular.
    pub(super) fn new(svm: &Svm, cost: f64) -> Option<Self> {
        let recipe = Recipe::new(svm, cost);
        let strength = recipe.penalty.recip();
        // A free intercept is as if the trials were centred, without their weights.
        let smoother = match svm.hinge {
            Hinge::Plain => Smoother::new(&svm.trials.minus(&svm.trials.mean_row()), strength),
            Hinge::Squared => Smoother::new(&svm.trials, strength),
        };
        Some(Self { recipe, smoother: smoother? })
    }

    pub(super) fn advance(&self, open: Vec<&mut Progress>) {
        let searches = open.iter().map(|progress| Guess::new(&progress.problem, self.recipe));
        let guesses = self.smoother.run(searches, |guess| guess.multipliers());
        for (progress, multipliers) in open.into_iter().zip(guesses) {
            progress.guess = Some(multipliers);
        }
    }
}

/// The search for one problem's guess.
pub(super) struct Guess<'a> {
    costs: &'a [f64],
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
    pub(super) fn new(problem: &'a Problem, recipe: Recipe) -> Self {
        let count = problem.sides.len();
        let mut caps = vec![f32::INFINITY; count];
        let mut shrinkages = vec![1.0; count];
        for (trial, &cost) in problem.costs.iter().enumerate() {
            if recipe.hinge == Hinge::Plain {
                caps[trial] = cost as f32;
            } else {
                shrinkages[trial] = (1.0 + 0.5 / (cost * recipe.penalty)).recip() as f32;
            }
        }
        Self {
            sides: problem.sides.iter().map(|&side| side as f32).collect(),
            question: problem.sides.iter().map(|side| (side / recipe.penalty) as f32).collect(),
            costs: &problem.costs,
            recipe,
            caps,
            shrinkages,
            alphas: vec![0.0; count],
            debts: vec![0.0; count],
            steps: 0,
            quiet_steps: 0,
        }
    }

    /// Each α, and for a capped one its trial's cost in full precision.
    pub(super) fn multipliers(&self) -> Vec<f64> {
        let trials = itertools::izip!(&self.alphas, &self.caps, self.costs);
        trials.map(|(&alpha, &cap, &cost)| if alpha >= cap { cost } else { alpha.into() }).collect()
    }

    /// Takes a step, and counts the bounds that were reached or left.
    #[inline(always)]
    fn clip(&mut self, smoothed: &[f32]) -> u32 {
        let count = smoothed.len();
        // A free intercept makes the signed multipliers sum to 0.
        let mut offset = 0.0;
        if self.recipe.hinge == Hinge::Plain {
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
