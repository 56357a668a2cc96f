//! The training trials as the squared hinge's solvers use them, in either precision.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::Problem;
use super::squared_hinge::Point;
use crate::Matrix;
use crate::numerics::{Real, axpy, dot, narrowed, vectorised};

/// A column per trial, with a last row of ones whose weight is the intercept.
pub(super) struct Trials<T>(Mat<T>);

impl<T: Real> Trials<T> {
    /// The rows of `activity`, each less the `centre`.
    pub(super) fn new(activity: &Matrix, centre: &[f64]) -> Self {
        let mut columns = Mat::with_capacity(activity.ncols() + 1, activity.nrows());
        for (trial, row) in activity.rows().enumerate() {
            // A column at a time, so that it is still in the cache when it is overwritten.
            columns.resize_with(row.len() + 1, trial + 1, |_, _| T::of(1.0));
            let entries = columns.col_as_slice_mut(trial);
            for (entry, value, centre) in itertools::izip!(entries, row, centre) {
                *entry = T::of(value - centre);
            }
        }
        Self(columns)
    }

    pub(super) fn columns(&self) -> &Mat<T> {
        &self.0
    }

    pub(super) fn count(&self) -> usize {
        self.0.ncols()
    }

    pub(super) fn dimension(&self) -> usize {
        self.0.nrows()
    }

    pub(super) fn mean_squared_length(&self) -> f64 {
        self.0.squared_norm_l2().into() / self.count() as f64
    }

    /// Each trial's side times its score.
    pub(super) fn margins(&self, weights: &[f64], sides: &[f64]) -> Vec<f64> {
        let weights = narrowed::<T>(weights);
        let mut scores = vec![T::of(0.0); sides.len()];
        let into = MatMut::from_column_major_slice_mut(&mut scores, sides.len(), 1);
        let weights = MatRef::from_column_major_slice(&weights, weights.len(), 1);
        matmul(into, Accum::Replace, self.0.transpose(), weights, T::of(1.0), Par::Seq);
        scores.into_iter().zip(sides).map(|(score, side)| side * score.into()).collect()
    }

    /// As [`margins`](Self::margins) for the `chosen` trials, and 0 for the others.
    pub(super) fn margins_of(&self, chosen: &[usize], weights: &[T], sides: &[f64]) -> Vec<f64> {
        let mut margins = vec![0.0; sides.len()];
        vectorised(
            #[inline(always)]
            || {
                for &trial in chosen {
                    margins[trial] = sides[trial] * dot(self.0.col_as_slice(trial), weights).into();
                }
            },
        );
        margins
    }

    /// The sum of the `chosen` trials, each times its coefficient.
    pub(super) fn combine(&self, chosen: &[usize], coefficients: &[f64]) -> Vec<f64> {
        let mut sum = vec![T::of(0.0); self.dimension()];
        vectorised(
            #[inline(always)]
            || {
                for (&trial, &coefficient) in chosen.iter().zip(coefficients) {
                    axpy(&mut sum, T::of(coefficient), self.0.col_as_slice(trial));
                }
            },
        );
        sum.into_iter().map(T::into).collect()
    }

    /// The given trials, each times the square root of its weight.
    pub(super) fn weighted(&self, terms: &[(usize, f64)]) -> Mat<T> {
        let mut columns = Mat::zeros(self.dimension(), terms.len());
        for (column, &(trial, weight)) in terms.iter().enumerate() {
            let root = T::of(weight.sqrt());
            axpy(columns.col_as_slice_mut(column), root, self.0.col_as_slice(trial));
        }
        columns
    }
}

/// A point at which a problem's gradient is to be measured.
pub(super) struct Probe<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) point: &'a mut Point,
    pub(super) downhill: &'a mut [f64],
}

impl Trials<f64> {
    /// For each probe, sets the point's margins from its weights, and `downhill` to minus the objective's gradient.
    /// They share one pass over the trials.
    pub(super) fn measure(&self, probes: &mut [Probe<'_>]) {
        // So few trials stay in the cache from one probe to the next.
        const BLOCK: usize = 8;
        for Probe { point, downhill, .. } in probes.iter_mut() {
            downhill.fill(0.0);
            axpy(downhill, -1.0, &point.weights);
        }
        vectorised(
            #[inline(always)]
            || {
                for first in (0..self.count()).step_by(BLOCK) {
                    for probe in probes.iter_mut() {
                        for trial in first..self.count().min(first + BLOCK) {
                            probe.add(trial, self.0.col_as_slice(trial));
                        }
                    }
                }
            },
        );
    }
}

impl Probe<'_> {
    #[inline(always)]
    fn add(&mut self, trial: usize, activity: &[f64]) {
        let margin = self.problem.sides[trial] * dot(activity, &self.point.weights);
        self.point.margins[trial] = margin;
        if margin < 1.0 {
            axpy(self.downhill, self.problem.pull(trial, margin), activity);
        }
    }
}
