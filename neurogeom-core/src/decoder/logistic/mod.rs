//! Logistic and softmax regression.

mod anchor;
mod belief;
mod class_blocks;
mod conjugate;
mod dual;
mod objective;
mod softmax;

use super::basis::Basis;
use super::linear::{Rules, check_cost, linear_decoder, scores_for};
use super::smoother::Smoother;
use super::{Batch, TrainingSet};
use crate::Matrix;
use crate::error::Result;
use crate::numerics::combine_rows;
use conjugate::{Descent, typical_curvature};
use objective::{Objective, Solution};
use softmax::Softmax;

/// Logistic regression with an L2 penalty; softmax regression for more than two classes.
///
/// Minimises ½‖w‖² + C Σ −ln p(class | trial), with the intercept free, until the gradient has fallen by a factor
/// of 10⁸. This is scikit-learn's `LogisticRegression` with balanced class weights.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, Logistic, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [1.0], [3.0], [4.0]], &[0, 0, 1, 1])?;
/// assert_eq!(Logistic::new().fit(&training)?.predict(&[[1.9], [2.1]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Logistic {
    cost: f64,
}

impl Default for Logistic {
    fn default() -> Self {
        Self { cost: 1.0 }
    }
}

impl Logistic {
    /// Logistic regression with C = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets C, from 1e-12 to 1e12. Smaller values regularise more.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost }
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        check_cost(self.cost)?;
        let basis = Basis::centred(batch);
        let trials = basis.coordinates(batch.activity);
        let solutions = match self.solve_together(batch, &trials) {
            Some(solutions) => solutions?,
            None => self.solve_each(batch, &trials),
        };
        let units = trials.ncols();
        let scores = scores_for(batch.labelings.classes());
        let mut rules = Rules::new(basis, batch);
        for Solution { values, converged } in solutions {
            let (weights, intercepts) = values.split_at(scores * units);
            for (row, &intercept) in weights.chunks(units).zip(intercepts) {
                rules.push(row, intercept);
            }
            rules.record(converged);
        }
        Ok(rules)
    }

    fn costs(&self, training: &TrainingSet<'_>) -> Vec<f64> {
        training.balanced_weights().iter().map(|weight| weight * self.cost).collect()
    }

    fn solve_each(&self, batch: &Batch<'_>, trials: &Matrix) -> Vec<Solution> {
        let scores = scores_for(batch.labelings.classes());
        let softmax = (scores > 1).then(|| Softmax::new(batch, trials, self.cost));
        let solve = |training: TrainingSet<'_>| {
            let costs = self.costs(&training);
            let objective = Objective { trials, labels: training.labels(), costs: &costs, scores };
            match &softmax {
                Some(softmax) => softmax.solve(&objective),
                None => objective.solve(),
            }
        };
        batch.training_sets().map(solve).collect()
    }

    /// Gives `None` unless there are many labellings of two classes.
    fn solve_together(&self, batch: &Batch<'_>, trials: &Matrix) -> Option<Result<Vec<Solution>>> {
        if !batch.labelings.are_many() || batch.labelings.classes() > 2 {
            return None;
        }
        let strength = typical_curvature(trials, self.cost);
        let smoother = Smoother::<f64>::new(trials, strength)?;
        let start = |(labels, training)| Descent::new(labels, self.costs(&training), strength);
        let searches = batch.labelings.iter().zip(batch.training_sets()).map(start);
        Some(smoother.run(searches, |descent| {
            let mut values = combine_rows(trials, &descent.rule.coefficients);
            values.push(descent.rule.intercept);
            let objective =
                Objective { trials, labels: descent.labels, costs: &descent.costs, scores: 1 };
            // Preconditioning only shortens the first gradient, so this is no laxer than a fit by itself.
            Ok(objective.solve_from(values, objective.limit(descent.first_size.sqrt())))
        }))
    }
}

linear_decoder!(Logistic, penalty: cost);

#[cfg(test)]
mod tests;
