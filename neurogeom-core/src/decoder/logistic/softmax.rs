//! The choice of a method for more than two classes.

use std::cell::OnceCell;

use super::dual::{Ascent, Blocks};
use super::objective::{Objective, Solution};
use crate::decoder::Batch;
use crate::decoder::basis::Basis;
use crate::numerics::mean_squared_length;
use crate::{Matrix, Result};

/// With fewer classes or units, plain L-BFGS is as fast. The sizes were found by timing.
const MANY_CLASSES: usize = 8;
const MANY_UNITS: usize = 100;
/// Below this C ‖x‖² the scores are so small that the ascent's intercepts would blur them, and L-BFGS is quick.
const LEAST_STIFFNESS: f64 = 0.2;

/// Solves any labelling of a batch's trials.
pub(super) struct Softmax<'a> {
    batch: &'a Batch<'a>,
    blocks: Option<Blocks>,
    /// Found when a labelling first needs them.
    axes: OnceCell<Result<Axes>>,
}

/// The trials on their principal axes, and their sum of squares along each.
struct Axes {
    basis: Basis,
    trials: Matrix,
    scatter: Vec<f64>,
}

impl<'a> Softmax<'a> {
    /// `trials` are the batch's, centred, and `cost` is C.
    pub(super) fn new(batch: &'a Batch<'a>, trials: &Matrix, cost: f64) -> Self {
        let is_large = batch.labelings.classes() >= MANY_CLASSES && trials.ncols() >= MANY_UNITS;
        let ascends = is_large && cost * mean_squared_length(trials) >= LEAST_STIFFNESS;
        Self { batch, blocks: ascends.then(|| Blocks::new(trials)), axes: OnceCell::new() }
    }

    /// Tries the dual ascent. If that is slow, L-BFGS goes on from where it got to.
    pub(super) fn solve(&self, objective: &Objective<'_>) -> Solution {
        let mut start = objective.origin();
        if let Some(blocks) = &self.blocks {
            let reached = Ascent::new(objective, blocks).run();
            if reached.converged {
                return reached;
            }
            if objective.improves_on_origin(&reached.values) {
                start = reached.values;
            }
        }
        let Some(Axes { basis, trials, scatter }) = self.axes() else {
            let steepness = objective.steepness(&start);
            return objective.descend(
                start,
                steepness,
                objective.limit(objective.first_steepness()),
            );
        };
        let classes = objective.scores;
        let start = with_weights(start, classes, |weights| basis.rotate(weights));
        let rotated = Objective { trials, ..*objective };
        let Solution { values, converged } = rotated.solve_by_classes(start, scatter);
        let values = with_weights(values, classes, |weights| basis.unit_weights(weights));
        Solution { values, converged }
    }

    /// Gives `None` unless there are enough classes to repay finding them.
    fn axes(&self) -> Option<&Axes> {
        let activity = self.batch.activity;
        let classes = self.batch.labelings.classes();
        if classes < MANY_CLASSES || activity.nrows().min(activity.ncols()) > 10 * classes {
            return None;
        }
        let axes = self.axes.get_or_init(|| {
            let (basis, scatter) = Basis::principal(self.batch)?;
            Ok(Axes { trials: basis.coordinates(activity), basis, scatter })
        });
        // Trials that are all alike have no axes.
        axes.as_ref().ok().filter(|axes| !axes.scatter.is_empty())
    }
}

/// Converts the rows of weights among a solution's `values`, and keeps its intercepts.
fn with_weights(
    mut values: Vec<f64>,
    classes: usize,
    convert: impl FnOnce(Matrix) -> Matrix,
) -> Vec<f64> {
    let intercepts = values.split_off(values.len() - classes);
    let weights = Matrix::raw(classes, values.len() / classes, values);
    [convert(weights).as_slice(), &intercepts].concat()
}
