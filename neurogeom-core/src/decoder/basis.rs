//! Coordinates in which one factorisation of the training trials serves every labelling.

use super::Batch;
use crate::numerics::{
    Cholesky, axpy, gram, principal_axes, product, subtract_row, vectorised, weighted_mean,
};
use crate::{Matrix, Result};

#[derive(Clone)]
enum Axes {
    Units,
    Whitened(Cholesky),
    /// Orthonormal rows that span the training trials.
    Principal(Matrix),
}

/// A change of origin to the training mean, then of axes.
#[derive(Clone)]
pub(super) struct Basis {
    centre: Vec<f64>,
    axes: Axes,
}

impl Basis {
    pub(super) fn centred(batch: &Batch<'_>) -> Self {
        Self { centre: weighted_mean(batch.activity, batch.weights), axes: Axes::Units }
    }

    /// Axes along which the scatter plus `ridge` times the identity is diagonal, and that diagonal.
    pub(super) fn regularised(batch: &Batch<'_>, ridge: f64) -> Result<(Self, Vec<f64>)> {
        let trials = batch.activity.nrows();
        let units = batch.activity.ncols();
        // A Cholesky factor costs several times less than eigenvectors of the same size.
        if units > 2 * trials {
            let (basis, scatter) = Self::principal(batch)?;
            return Ok((basis, scatter.iter().map(|value| value + ridge).collect()));
        }
        let basis = Self::centred(batch);
        let mut scatter = gram(basis.weighted_trials(batch).as_faer().transpose());
        for unit in 0..units {
            scatter[(unit, unit)] += ridge;
        }
        Ok((Self { axes: Axes::Whitened(Cholesky::new(scatter)?), ..basis }, vec![1.0; units]))
    }

    /// The principal axes of the training trials, and the scatter along each.
    pub(super) fn principal(batch: &Batch<'_>) -> Result<(Self, Vec<f64>)> {
        let basis = Self::centred(batch);
        let (scatter, axes) = principal_axes(&basis.weighted_trials(batch))?;
        Ok((Self { axes: Axes::Principal(axes), ..basis }, scatter))
    }

    fn weighted_trials(&self, batch: &Batch<'_>) -> Matrix {
        let mut trials = subtract_row(batch.activity, &self.centre);
        for (row, &weight) in trials.rows_mut().zip(batch.weights) {
            if weight != 1.0 {
                let root = weight.sqrt();
                for value in row.iter_mut() {
                    *value *= root;
                }
            }
        }
        trials
    }

    pub(super) fn centre(&self) -> &[f64] {
        &self.centre
    }

    pub(super) fn dimension(&self) -> usize {
        match &self.axes {
            Axes::Principal(axes) => axes.nrows(),
            _ => self.centre.len(),
        }
    }

    pub(super) fn coordinates(&self, trials: &Matrix) -> Matrix {
        self.rotate(subtract_row(trials, &self.centre))
    }

    /// The coordinates of rows that are already centred.
    pub(super) fn rotate(&self, mut centred: Matrix) -> Matrix {
        match &self.axes {
            Axes::Units => {}
            Axes::Whitened(factor) => factor.whiten(&mut centred),
            Axes::Principal(axes) => return product(centred.as_faer(), axes.as_faer().transpose()),
        }
        centred
    }

    /// Weights on the units that give the same scores as `weights` on the coordinates.
    pub(super) fn unit_weights(&self, mut weights: Matrix) -> Matrix {
        match &self.axes {
            Axes::Units => {}
            Axes::Whitened(factor) => factor.unwhiten_weights(&mut weights),
            Axes::Principal(axes) => return product(weights.as_faer(), axes.as_faer()),
        }
        weights
    }
}

/// The weighted class means of one labelling, in centred coordinates, and the classes' weights.
pub(super) struct ClassMeans {
    pub(super) means: Matrix,
    pub(super) sizes: Vec<f64>,
}

impl ClassMeans {
    /// The class means of a batch of one labelling.
    pub(super) fn of_one(batch: &Batch<'_>, coordinates: &Matrix) -> Result<Matrix> {
        let mut means = Matrix::zeros(0, 0);
        Self::for_each(batch, coordinates, |_, fit| {
            means = fit.means.clone();
            Ok(())
        })?;
        Ok(means)
    }

    /// Visits each labelling with its class means in `basis`.
    pub(super) fn for_each_in(
        basis: &Basis,
        batch: &Batch<'_>,
        mut visit: impl FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        let centred = subtract_row(batch.activity, &basis.centre);
        if !batch.labelings.is_single() {
            return Self::for_each(batch, &basis.rotate(centred), |_, fit| visit(fit));
        }
        // A few means are cheaper to rotate than all the trials.
        Self::for_each(batch, &centred, |_, fit| {
            visit(&Self { means: basis.rotate(fit.means.clone()), sizes: fit.sizes.clone() })
        })
    }

    /// Visits each labelling with its class means.
    pub(super) fn for_each(
        batch: &Batch<'_>,
        coordinates: &Matrix,
        mut visit: impl FnMut(&[usize], &Self) -> Result<()>,
    ) -> Result<()> {
        let dimension = coordinates.ncols();
        let classes = batch.labelings.classes();
        // A last column of weights gives each class's size along with its sum.
        let mut weighted = Matrix::zeros(coordinates.nrows(), dimension + 1);
        for ((row, trial), &weight) in
            weighted.rows_mut().zip(coordinates.rows()).zip(batch.weights)
        {
            axpy(row, weight, trial);
            row[dimension] = weight;
        }
        let second_sums = batch.labelings.subsets().map(|subsets| subsets.sums(&weighted));
        let total: f64 = batch.weights.iter().sum();
        let mut sums = Matrix::zeros(classes, dimension + 1);
        let mut current =
            Self { means: Matrix::zeros(classes, dimension), sizes: vec![0.0; classes] };
        for (index, labels) in batch.labelings.iter().enumerate() {
            vectorised(
                #[inline(always)]
                || {
                    if let Some(second) = second_sums.as_ref().map(|sums| sums.row(index)) {
                        // The coordinates are centred, so the first class holds minus the second's sum.
                        current.set(0, -1.0, second, total - second[dimension]);
                        return current.set(1, 1.0, second, second[dimension]);
                    }
                    sums.as_mut_slice().fill(0.0);
                    for (trial, &class) in labels.iter().enumerate() {
                        axpy(sums.row_mut(class), 1.0, weighted.row(trial));
                    }
                    for class in 0..classes {
                        current.set(class, 1.0, sums.row(class), sums[(class, dimension)]);
                    }
                },
            );
            visit(labels, &current)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn set(&mut self, class: usize, sign: f64, sum: &[f64], size: f64) {
        let scale = sign / size;
        for (mean, sum) in self.means.row_mut(class).iter_mut().zip(sum) {
            *mean = scale * sum;
        }
        self.sizes[class] = size;
    }
}
