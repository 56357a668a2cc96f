//! Each unit's tuning to one variable, against the null that fits the design.

use itertools::Itertools;
use neurogeom_stats::classical::LeastSquares;
use neurogeom_stats::{Progress, Sharding, Tail};

use crate::engine::{Draws, Exchange, TrialDesign};
use crate::numerics::{axpy, column_squares, dot, normalise, product};
use crate::{Conditions, Matrix, Population, Result};

/// The test of one variable in every unit, with other predictors held fixed.
///
/// A unit's statistic is the sum of squares that the variable explains beyond the others, which ranks draws as the
/// partial F does.
pub(super) struct UnitTest {
    /// For each session, orthonormal rows that span a constant and the other predictors.
    others: Vec<Vec<Vec<f64>>>,
    /// What those leave of the activity.
    residuals: Population,
    pub(super) exchange: Exchange,
}

impl UnitTest {
    /// `activity` has one bin, and `others` gives a session's other predictors, each with a value per trial.
    pub(super) fn new(
        design: &TrialDesign,
        activity: &Population,
        others: impl Fn(usize) -> Vec<Vec<f64>>,
    ) -> Result<Self> {
        let mut bases = Vec::new();
        let residuals = activity.map_activity(|index, session| {
            let constant = vec![1.0; session.trial_count()];
            let basis = orthonormal([constant].into_iter().chain(others(index)), &[]);
            let mut left = session.bins()[0].clone();
            let fitted = along(&basis, &left);
            for (direction, weights) in basis.iter().zip(fitted.rows()) {
                for (row, &amount) in left.rows_mut().zip(direction) {
                    axpy(row, -amount, weights);
                }
            }
            bases.push(basis);
            Ok(vec![left])
        })?;
        Ok(Self { others: bases, exchange: design.exchange(&residuals)?, residuals })
    }

    /// Each unit's p, or `None` if a formula for independent trials holds. Without a valid test every p is 1.
    /// `code` has each of the variable's predictors, with a value for each of its levels.
    pub(super) fn p(
        &self,
        code: &[Vec<f64>],
        nulls: usize,
        seed: u64,
        progress: &dyn Progress,
    ) -> Result<Option<Vec<f64>>> {
        if self.exchange.decision().is_of_trials() {
            return Ok(None);
        }
        let observed = self.explained(code, self.exchange.conditions());
        let draws = Draws { count: nulls, seed, sharding: &Sharding::default(), progress };
        let drawn = self
            .exchange
            .score_draws(&draws, observed.len(), |_, labels| Ok(self.explained(code, labels)))?;
        let p = |(unit, own): (usize, &f64)| {
            let as_large = drawn.iter().filter(|draw| draw[unit] >= own * (1.0 - 1e-9)).count();
            (1 + as_large) as f64 / (1 + drawn.len()) as f64
        };
        Ok(Some(observed.iter().enumerate().map(p).collect()))
    }

    /// Each unit's p for a variable with two values, from a regression of its blocks' means on the variable and on
    /// time. Slow drift hardly varies from one block to the next, so it only makes the test more cautious. Unlike a
    /// p from the few arrangements of the blocks, it can be small enough to pass a correction for many units.
    pub(super) fn p_over_blocks(&self) -> Result<Vec<f64>> {
        let mut p = Vec::new();
        for (index, session) in self.residuals.sessions().iter().enumerate() {
            let blocks =
                self.exchange.conditions().labels(index).iter().dedup_with_count().collect_vec();
            let block_of = blocks
                .iter()
                .enumerate()
                .flat_map(|(block, &(size, _))| vec![block; size])
                .collect_vec();
            let values = blocks.iter().map(|&(_, &value)| value as f64).collect_vec();
            let times = (0..blocks.len()).map(|block| block as f64).collect_vec();
            let model = LeastSquares::new(blocks.len(), &[values, times]).ok();
            for means in session.bins()[0].group_means(&block_of)?.transpose().rows() {
                // Too few blocks, or a unit that never varies, give no evidence.
                let fit = model.as_ref().and_then(|model| model.fit(means).ok());
                p.push(fit.map_or(1.0, |fit| fit.t_tests(Tail::Both)[1].p().min(1.0)));
            }
        }
        Ok(p)
    }

    fn explained(&self, code: &[Vec<f64>], labels: &Conditions) -> Vec<f64> {
        let of_session = |(index, session): (usize, &crate::Session)| {
            let by_trial = |values: &Vec<f64>| {
                labels.labels(index).iter().map(|&level| values[level]).collect()
            };
            let basis = orthonormal(code.iter().map(by_trial), &self.others[index]);
            column_squares(&along(&basis, &session.bins()[0]))
        };
        self.residuals.sessions().iter().enumerate().flat_map(of_session).collect()
    }
}

/// Orthonormal rows that span what the `vectors` add to the orthonormal rows `known`.
fn orthonormal(vectors: impl Iterator<Item = Vec<f64>>, known: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut vector in vectors {
        let size = dot(&vector, &vector);
        for earlier in known.iter().chain(&basis) {
            let amount = dot(&vector, earlier);
            axpy(&mut vector, -amount, earlier);
        }
        if dot(&vector, &vector) > 1e-20 * size {
            normalise(&mut vector);
            basis.push(vector);
        }
    }
    basis
}

/// Each unit's coordinate along each row of `basis`.
fn along(basis: &[Vec<f64>], activity: &Matrix) -> Matrix {
    if basis.is_empty() {
        return Matrix::zeros(1, activity.ncols());
    }
    let rows =
        Matrix::raw(basis.len(), activity.nrows(), basis.iter().flatten().copied().collect_vec());
    product(rows.as_faer(), activity.as_faer())
}
