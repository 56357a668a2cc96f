//! Linear support vector machines.

mod hinge;
mod regression;
mod squared_hinge;

use super::Batch;
use super::basis::Basis;
use super::linear::{Rules, check_cost, linear_decoder, scores_for};
use crate::error::Result;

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
struct Problem<'a> {
    sides: Vec<f64>,
    costs: &'a [f64],
}

struct Hyperplane {
    weights: Vec<f64>,
    intercept: f64,
    converged: bool,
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
        let trials = basis.coordinates(batch.activity);
        let rules = Rules::new(basis, batch);
        if self.hinge {
            let solver = hinge::Solver::new(trials);
            self.fit_against_rest(batch, rules, |problem| solver.solve(problem))
        } else {
            let mut solver = squared_hinge::Solver::new(&trials);
            self.fit_against_rest(batch, rules, |problem| solver.solve(problem))
        }
    }

    fn fit_against_rest(
        &self,
        batch: &Batch<'_>,
        mut rules: Rules,
        mut solve: impl FnMut(&Problem<'_>) -> Result<Hyperplane>,
    ) -> Result<Rules> {
        let classes = batch.labelings.classes();
        for training in batch.training_sets() {
            let costs: Vec<f64> =
                training.balanced_weights().iter().map(|w| w * self.cost).collect();
            let mut converged = true;
            for class in classes - scores_for(classes)..classes {
                let side = |&label: &usize| if label == class { 1.0 } else { -1.0 };
                let sides = training.labels().iter().map(side).collect();
                let plane = solve(&Problem { sides, costs: &costs })?;
                rules.push(&plane.weights, plane.intercept);
                converged &= plane.converged;
            }
            rules.record(converged);
        }
        Ok(rules)
    }
}

linear_decoder!(LinearSvm, penalty: cost);
