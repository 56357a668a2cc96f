//! Softmax regression by dual coordinate ascent (Shalev-Shwartz and Zhang, 2013), with over-relaxation.
//!
//! The weights are Σ C (y − q) xᵀ, where y marks a trial's class and q is its [`Belief`]. A sweep revises each
//! belief in turn, and costs about one evaluation of the loss. With few trials a class for the units, two dozen sweeps
//! reach the optimum. Otherwise the ascent soon slows, and gives up.
//!
//! The trials are taken in blocks, so that the work is matrix products. Those are in 32 bits, and only of the weights'
//! change since they were last formed in 64. The result's gradient is checked in 64 bits.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use itertools::izip;
use neurogeom_stats::{DrawRng, Streams};
use rand::seq::SliceRandom;

use super::belief::{Belief, LEAST_LOG, Reviser};
use crate::loss::{Objective, Solution, WEIGHT_ERROR};
use crate::numerics::{Rows, axpy, dot, exponentiate, length, product, vectorised};

/// Larger blocks make the order of the trials less random, and the sweeps more.
const BLOCK: usize = 24;
/// Going this much further than the plain step halves the number of sweeps.
const RELAXATION: f64 = 1.7;
/// The weights are formed afresh when the gradient has fallen by this factor, before 32-bit rounding catches up.
const TRUSTED_FALL: f64 = 1e-4;
/// The ascent gives up unless the gradient falls by this factor in that many sweeps.
const LEAST_FALL: f64 = 0.4;
const PATIENCE: usize = 6;

/// The trials, dealt at random into blocks. They serve any labelling.
pub(super) struct Blocks {
    /// The trials in the order of the deal.
    order: Vec<usize>,
    blocks: Vec<Block>,
}

struct Block {
    /// Its first trial's place in the deal.
    first: usize,
    columns: Mat<f32>,
    /// Of each two of its trials.
    products: Mat<f32>,
}

impl Blocks {
    pub(super) fn new(trials: &Rows) -> Self {
        let mut order: Vec<usize> = (0..trials.nrows()).collect();
        order.shuffle(&mut Streams::new(0, "softmax blocks").draw(0));
        let mut blocks = Vec::new();
        for (first, chosen) in (0..).step_by(BLOCK).zip(order.chunks(BLOCK)) {
            let mut columns = Mat::zeros(trials.ncols(), chosen.len());
            for (column, &trial) in chosen.iter().enumerate() {
                for (entry, &value) in izip!(columns.col_as_slice_mut(column), trials.row(trial)) {
                    *entry = value as f32;
                }
            }
            let mut products = Mat::zeros(chosen.len(), chosen.len());
            matmul(&mut products, Accum::Replace, columns.transpose(), &columns, 1.0, Par::Seq);
            blocks.push(Block { first, columns, products });
        }
        Self { order, blocks }
    }
}

pub(super) struct Ascent<'a> {
    objective: &'a Objective<'a>,
    order: &'a [usize],
    blocks: Vec<&'a Block>,
    rng: DrawRng,
    reviser: Reviser,
    /// The beliefs, with a row for each trial in the order of the deal, so that a block reads them in one stretch.
    shares: Rows,
    logs: Rows,
    /// The weights when they were last formed, a row for each class, and the trials' scores under them.
    base: Rows,
    base_scores: Rows,
    /// Of the weights since then. Spare rows fill up the last vector.
    change: Mat<f32>,
    intercepts: Vec<f64>,
    /// Σ C (y − q), which free intercepts make 0. They are the multipliers of that constraint.
    imbalance: Vec<f64>,
    /// How far an intercept moves for a change of its imbalance.
    lift: f64,
    /// An estimate of the gradient's length in each sweep so far.
    history: Vec<f64>,
}

impl<'a> Ascent<'a> {
    /// Starts from beliefs that are the labels, and so from weights of 0.
    pub(super) fn new(objective: &'a Objective<'a>, blocks: &'a Blocks) -> Self {
        let Objective { trials, labels, ref costs, scores: classes, .. } = *objective;
        let logs = Rows::from_fn(trials.nrows(), classes, |row, class| {
            if labels[blocks.order[row]] == class { 0.0 } else { LEAST_LOG }
        });
        let mut shares = logs.clone();
        for row in 0..shares.nrows() {
            exponentiate(shares.row_mut(row));
        }
        // A few times the inverse of an intercept's curvature, under a weak penalty and under a strong one. The
        // factors were found by timing.
        let class_size = trials.nrows() as f64 / classes as f64;
        let class_cost = costs.iter().sum::<f64>() / classes as f64;
        let lift = 0.4 * objective.squared_length / class_size + 8.0 / class_cost;
        Self {
            objective,
            order: &blocks.order,
            blocks: blocks.blocks.iter().collect(),
            rng: Streams::new(0, "softmax sweeps").draw(0),
            reviser: Reviser::new(classes),
            shares,
            logs,
            base: Rows::zeros(classes, trials.ncols()),
            base_scores: Rows::zeros(trials.nrows(), classes),
            change: Mat::zeros(classes.next_multiple_of(8), trials.ncols()),
            intercepts: vec![0.0; classes],
            imbalance: vec![0.0; classes],
            lift,
            history: Vec::new(),
        }
    }

    /// Goes to the optimum, or as far as it got when it became slow.
    pub(super) fn run(&mut self) -> Solution {
        // A little within the largest gradient of a converged fit, since the sweeps only estimate theirs.
        let mut caution = 0.7;
        // The first sweep moves too far for its estimate to hold.
        self.sweep();
        let mut estimate = self.sweep();
        let mut formed_at = estimate;
        while self.keeps_pace(estimate) {
            let values = self.values();
            let weights = &values[..self.objective.weight_count()];
            if estimate <= caution * WEIGHT_ERROR * length(weights) {
                let solution = self.objective.certify(values);
                if solution.converged() {
                    return solution;
                }
                caution *= 0.5;
            }
            if estimate <= TRUSTED_FALL * formed_at {
                self.form_weights();
                formed_at = estimate;
            }
            estimate = self.sweep();
        }
        self.objective.certify(self.values())
    }

    fn keeps_pace(&mut self, steepness: f64) -> bool {
        let earlier = self.history.iter().nth_back(PATIENCE - 1).unwrap_or(&f64::INFINITY);
        let has_fallen = steepness < LEAST_FALL * earlier;
        self.history.push(steepness);
        has_fallen
    }

    /// Revises every belief, and estimates the gradient's length from how far they were off.
    fn sweep(&mut self) -> f64 {
        self.blocks.shuffle(&mut self.rng);
        let mut squares = 0.0;
        for block in self.blocks.clone() {
            let mut scores = Mat::zeros(self.change.nrows(), block.columns.ncols());
            let mut steps = scores.clone();
            matmul(&mut scores, Accum::Replace, &self.change, &block.columns, 1.0, Par::Seq);
            squares += vectorised(
                #[inline(always)]
                || self.revise(block, &mut scores, &mut steps),
            );
            matmul(&mut self.change, Accum::Add, &steps, block.columns.transpose(), 1.0, Par::Seq);
        }
        axpy(&mut self.intercepts, self.lift, &self.imbalance);
        (squares + dot(&self.imbalance, &self.imbalance)).sqrt()
    }

    /// Revises a block's beliefs, given the trials' `scores` under the weights' change. Sets `steps` to the changes of
    /// C (y − q), and gives the block's part of the squared gradient.
    #[inline(always)]
    fn revise(&mut self, block: &Block, scores: &mut Mat<f32>, steps: &mut Mat<f32>) -> f64 {
        let size = block.columns.ncols();
        let mut whole_scores = self.intercepts.clone();
        let mut squares = 0.0;
        for place in 0..size {
            let row = block.first + place;
            let parts =
                izip!(self.base_scores.row(row), scores.col_as_slice(place), &self.intercepts);
            for (score, (base, &change, intercept)) in whole_scores.iter_mut().zip(parts) {
                *score = base + f64::from(change) + intercept;
            }
            let cost = self.objective.costs[self.order[row]];
            let length = f64::from(block.products[(place, place)]);
            let stiffness = cost * (length + self.lift) / RELAXATION;
            let belief = Belief { shares: self.shares.row_mut(row), logs: self.logs.row_mut(row) };
            let distance = self.reviser.revise(belief, &whole_scores, stiffness);
            squares += cost * cost * (length + 1.0) * distance;

            let falls = &self.reviser.falls;
            axpy(&mut self.imbalance, cost, falls);
            axpy(&mut self.intercepts, cost * self.lift, falls);
            for (step, fall) in steps.col_as_slice_mut(place).iter_mut().zip(falls) {
                *step = flushed(cost * fall);
            }
            for other in place + 1..size {
                let product = block.products[(other, place)];
                axpy(scores.col_as_slice_mut(other), product, steps.col_as_slice(place));
            }
        }
        squares
    }

    /// Forms the weights from the beliefs, in 64 bits.
    fn form_weights(&mut self) {
        let Objective { trials, labels, ref costs, .. } = *self.objective;
        let mut pulls = Rows::zeros(self.shares.nrows(), self.shares.ncols());
        for (shares, &trial) in self.shares.rows().zip(self.order) {
            let pulls = pulls.row_mut(trial);
            axpy(pulls, -costs[trial], shares);
            pulls[labels[trial]] += costs[trial];
        }
        self.base = product(pulls.as_faer().transpose(), trials.as_faer());
        self.base_scores =
            product(trials.as_faer(), self.base.as_faer().transpose()).select(self.order);
        self.change.fill(0.0);
    }

    fn values(&self) -> Vec<f64> {
        let (classes, units) = (self.base.nrows(), self.base.ncols());
        let mut rules = Rows::zeros(classes, units + 1);
        for class in 0..classes {
            let rule = rules.row_mut(class);
            for (unit, (weight, base)) in rule.iter_mut().zip(self.base.row(class)).enumerate() {
                *weight = base + f64::from(self.change[(class, unit)]);
            }
            rule[units] = self.intercepts[class];
        }
        // Adding the same to every class changes no probability, and the optimum has a mean of 0.
        let rules = rules.minus(&rules.mean_row());
        let mut values = Vec::with_capacity(classes * (units + 1));
        for rule in rules.rows() {
            values.extend_from_slice(&rule[..units]);
        }
        values.extend(rules.rows().map(|rule| rule[units]));
        values
    }
}

/// The value in 32 bits, or 0 if it is so small that products with it would be slow.
#[inline(always)]
fn flushed(value: f64) -> f32 {
    if value.abs() < 1e-30 { 0.0 } else { value as f32 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reaches_the_optimum_or_soon_gives_up() {
        const CLASSES: usize = 25;
        for (units, cost, converges) in [(150, 1.0, true), (150, 0.01, true), (8, 10.0, false)] {
            let trials = &crate::tests::noise(410, units, 0);
            let labels: &Vec<usize> = &(0..410).map(|trial| trial % CLASSES).collect();
            let costs = (0..410).map(|trial| cost * f64::from(1 + trial % 3)).collect();
            let squared_length = trials.mean_squared_length();
            let objective = Objective { trials, squared_length, labels, costs, scores: CLASSES };
            let blocks = Blocks::new(trials);
            let mut ascent = Ascent::new(&objective, &blocks);
            assert_eq!(ascent.run().converged(), converges, "{units} units, C = {cost}");
            let sweeps = ascent.history.len();
            assert!(sweeps <= if converges { 42 } else { 10 }, "{sweeps} sweeps");
        }
    }
}
