//! Solves the regression on one set of trials with the factor of a nearby set.
//!
//! Let L Lᵀ be the matrix of the base set. An added trial brings one more unknown, and a removed one a multiplier
//! that holds its coefficient at 0. With their columns C beside the base and D among themselves, and W = L⁻¹ C,
//! those few unknowns solve a system with the matrix D − Wᵀ W.

use std::rc::Rc;

use faer::Mat;
use nalgebra::{DMatrix, DVector, Dyn, LU};

use crate::numerics::{Cholesky, Real, axpy, dot, gram, vectorised};

/// A set of trials, in order, and the factor of their matrix.
pub(super) struct Base<T> {
    pub(super) trials: Vec<usize>,
    pub(super) factor: Cholesky<T>,
}

/// How a set of trials differs from the base.
pub(super) struct Difference {
    /// For each trial of the set, its place among the base's trials followed by the added ones.
    places: Vec<usize>,
    pub(super) added: Vec<usize>,
    /// Places in the base.
    removed: Vec<usize>,
}

impl Difference {
    /// Both lists are in order.
    pub(super) fn new(base: &[usize], set: &[usize]) -> Self {
        let mut places = Vec::new();
        let mut added = Vec::new();
        for &trial in set {
            places.push(base.binary_search(&trial).unwrap_or_else(|_| {
                added.push(trial);
                base.len() + added.len() - 1
            }));
        }
        let is_removed = |&place: &usize| set.binary_search(&base[place]).is_err();
        Self { places, added, removed: (0..base.len()).filter(is_removed).collect() }
    }

    pub(super) fn size(&self) -> usize {
        self.added.len() + self.removed.len()
    }
}

pub(super) struct Bordered<T> {
    base: Rc<Base<T>>,
    difference: Difference,
    /// W.
    border: Mat<T>,
    corner: LU<f64, Dyn, Dyn>,
}

impl<T: Real> Bordered<T> {
    /// `entry` gives the matrix's entry for two trials. Gives `None` if rounding makes the system singular.
    pub(super) fn new(
        base: Rc<Base<T>>,
        difference: Difference,
        entry: impl Fn(usize, usize) -> T,
    ) -> Option<Self> {
        let Difference { added, removed, .. } = &difference;
        let mut border = Mat::zeros(base.trials.len(), difference.size());
        for (column, &trial) in added.iter().enumerate() {
            for (value, &other) in border.col_as_slice_mut(column).iter_mut().zip(&base.trials) {
                *value = entry(trial, other);
            }
        }
        for (column, &place) in removed.iter().enumerate() {
            border[(place, added.len() + column)] = T::of(1.0);
        }
        base.factor.whiten_columns(border.as_mut());
        if difference.size() == 0 {
            let corner = DMatrix::identity(1, 1).lu();
            return Some(Self { base, difference, border, corner });
        }
        let overlaps = gram(border.transpose());
        let corner = DMatrix::from_fn(difference.size(), difference.size(), |row, column| {
            let own = match (added.get(row), added.get(column)) {
                (Some(&first), Some(&second)) => entry(first, second).into(),
                _ => 0.0,
            };
            own - overlaps[(row.max(column), row.min(column))].into()
        })
        .lu();
        corner.is_invertible().then_some(Self { base, difference, border, corner })
    }

    /// Overwrites `x`, which has a value for each trial of the set, with the solution.
    pub(super) fn solve(&self, x: &mut [T]) {
        let Self { base, difference, border, corner } = self;
        let mut values = vec![T::of(0.0); base.trials.len() + difference.size()];
        for (&place, &value) in difference.places.iter().zip(&*x) {
            values[place] = value;
        }
        let (in_base, extra) = values.split_at_mut(base.trials.len());
        base.factor.solve_lower(in_base);
        if !extra.is_empty() {
            vectorised(
                #[inline(always)]
                || {
                    let mut unknowns = DVector::zeros(extra.len());
                    for (column, &value) in extra.iter().enumerate() {
                        unknowns[column] =
                            (value - dot(border.col_as_slice(column), in_base)).into();
                    }
                    corner.solve_mut(&mut unknowns);
                    for (column, value) in extra.iter_mut().enumerate() {
                        *value = T::of(unknowns[column]);
                        axpy(in_base, -*value, border.col_as_slice(column));
                    }
                },
            );
        }
        base.factor.solve_upper(in_base);
        for (&place, value) in difference.places.iter().zip(x) {
            *value = values[place];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(first: usize, second: usize) -> f64 {
        0.8_f64.powi(first.abs_diff(second) as i32)
    }

    fn factored(trials: &[usize]) -> Base<f64> {
        let size = trials.len();
        let matrix = Mat::from_fn(size, size, |row, column| entry(trials[row], trials[column]));
        Base { trials: trials.to_vec(), factor: Cholesky::new(matrix).unwrap() }
    }

    #[test]
    fn it_solves_as_a_new_factor_would() {
        let base = Rc::new(factored(&[1, 2, 4, 6, 7]));
        for set in [&[1, 2, 4, 6, 7][..], &[1, 4, 7], &[0, 1, 2, 3, 4, 6, 7], &[2, 3, 4, 7, 9]] {
            let mut expected: Vec<f64> = set.iter().map(|&trial| (trial as f64).sin()).collect();
            let mut found = expected.clone();
            factored(set).factor.solve(&mut expected);
            let difference = Difference::new(&base.trials, set);
            Bordered::new(base.clone(), difference, entry).unwrap().solve(&mut found);
            approx::assert_abs_diff_eq!(&found[..], &expected[..], epsilon = 1e-12);
        }
    }
}
