//! The inner products of coding axes, less what noise adds to them.

use itertools::Itertools;

use crate::numerics::{axpy, dot, product};
use crate::{Matrix, Population};

/// The trials of each condition in each session.
pub(super) type Trials = Vec<Vec<Vec<usize>>>;

/// More blocks than this are joined, to bound the work.
pub(super) const MOST_BLOCKS: usize = 20;

/// For independent trials.
pub(super) struct Moments {
    /// Conditions × units.
    pub(super) means: Matrix,
    /// For each condition, the variance of its mean, summed over the units.
    noise: Vec<f64>,
}

impl Moments {
    pub(super) fn of(population: &Population, bin: usize, trials: &Trials) -> Self {
        let conditions = trials[0].len();
        let mut means = Matrix::zeros(conditions, population.unit_count());
        let mut noise = vec![0.0; conditions];
        let mut first = 0;
        for (session, by_condition) in population.sessions().iter().zip(trials) {
            let activity = &session.bins()[bin];
            for (condition, rows) in by_condition.iter().enumerate() {
                let count = rows.len() as f64;
                let mean = &mut means.row_mut(condition)[first..][..activity.ncols()];
                let mut squares = 0.0;
                for &row in rows {
                    axpy(mean, count.recip(), activity.row(row));
                    squares += dot(activity.row(row), activity.row(row));
                }
                noise[condition] += (squares / count - dot(mean, mean)) / (count - 1.0);
            }
            first += activity.ncols();
        }
        Self { means, noise }
    }

    /// The inner product of every two axes, less `doses` times what noise adds to it.
    pub(super) fn inner_products(&self, weights: &Matrix, doses: f64) -> Matrix {
        let raw = product(weights.as_faer(), self.means.as_faer()).row_products();
        Matrix::build(raw.nrows(), raw.ncols(), |a, b| {
            let terms = itertools::izip!(weights.row(a), weights.row(b), &self.noise);
            raw[(a, b)] - doses * terms.map(|(w, other, noise)| w * other * noise).sum::<f64>()
        })
    }
}

/// For trials that are alike within blocks. What noise adds is the axes' covariance, which the jackknife over blocks
/// estimates.
pub(super) struct BlockMoments<'a> {
    weights: &'a Matrix,
    /// For each block, and then for all together: conditions × units sums, and the trials in each.
    totals: Vec<(Matrix, Matrix)>,
}

impl<'a> BlockMoments<'a> {
    pub(super) fn of(
        population: &Population,
        trials: &Trials,
        blocks: &[Vec<usize>],
        weights: &'a Matrix,
    ) -> Self {
        let count = blocks.iter().flatten().max().map_or(0, |last| last + 1).min(MOST_BLOCKS);
        let zeros = Matrix::zeros(weights.ncols(), population.unit_count());
        let mut totals = vec![(zeros.clone(), zeros); count + 1];
        let mut first = 0;
        for (session, by_condition, blocks) in
            itertools::izip!(population.sessions(), trials, blocks)
        {
            let ones = vec![1.0; session.unit_count()];
            for (condition, rows) in by_condition.iter().enumerate() {
                for (&row, place) in
                    rows.iter().flat_map(|row| [(row, blocks[*row] % count), (row, count)])
                {
                    let (sums, sizes) = &mut totals[place];
                    axpy(
                        &mut sums.row_mut(condition)[first..][..ones.len()],
                        1.0,
                        session.bins()[0].row(row),
                    );
                    axpy(&mut sizes.row_mut(condition)[first..][..ones.len()], 1.0, &ones);
                }
            }
            first += ones.len();
        }
        Self { weights, totals }
    }
}

impl Jackknife for BlockMoments<'_> {
    fn block_count(&self) -> usize {
        self.totals.len() - 1
    }

    /// A condition that has no other trials keeps its mean.
    fn axes_without(&self, blocks: &[usize]) -> Matrix {
        let (all_sums, all_sizes) = &self.totals[self.block_count()];
        let means = Matrix::build(all_sums.nrows(), all_sums.ncols(), |condition, unit| {
            let cell = (condition, unit);
            let sum = all_sums[cell]
                - blocks.iter().map(|&block| self.totals[block].0[cell]).sum::<f64>();
            let size = all_sizes[cell]
                - blocks.iter().map(|&block| self.totals[block].1[cell]).sum::<f64>();
            if size > 0.0 { sum / size } else { all_sums[cell] / all_sizes[cell] }
        });
        product(self.weights.as_faer(), means.as_faer())
    }
}

/// Axes that can be found without some blocks of trials.
pub(super) trait Jackknife {
    fn block_count(&self) -> usize;

    /// Axes × units.
    fn axes_without(&self, blocks: &[usize]) -> Matrix;

    /// The inner product of every two axes, from all blocks but the one `left_out`.
    fn inner_products(&self, left_out: Option<usize>) -> Matrix {
        let kept = (0..self.block_count()).filter(|&block| Some(block) != left_out);
        let replicates = kept
            .map(|block| self.axes_without(&[left_out.as_slice(), &[block]].concat()))
            .collect_vec();
        let count = replicates.len() as f64;
        let mut products = self.axes_without(left_out.as_slice()).row_products();
        let mut mean = Matrix::zeros(products.nrows(), replicates[0].ncols());
        for replicate in &replicates {
            axpy(mean.as_mut_slice(), count.recip(), replicate.as_slice());
        }
        for mut replicate in replicates {
            axpy(replicate.as_mut_slice(), -1.0, mean.as_slice());
            axpy(
                products.as_mut_slice(),
                (1.0 - count) / count,
                replicate.row_products().as_slice(),
            );
        }
        products
    }
}
