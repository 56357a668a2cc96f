//! Ridge regression with its penalty chosen by leave-one-out error, from one decomposition of the trials.
//!
//! With centred training trials X = U S Vᵀ, a penalty α keeps the share s²/(s² + α) of the targets' part along
//! each column of U. Leaving trial i out divides its residual by 1 − hᵢ, where its leverage is
//! hᵢ = 1/n + Σ uᵢ² s²/(s² + α) (Golub, Heath and Wahba, 1979).

use crate::numerics::{principal_axes, product, subtract_row, weighted_mean};
use crate::{Matrix, Result};

/// One training set and its test rows, ready for any targets.
pub(super) struct RidgePath<'a> {
    penalties: &'a [f64],
    /// s² along each axis.
    scatter: Vec<f64>,
    /// The training and the test rows along the axes; the first is U S.
    train: Matrix,
    test: Matrix,
    /// For each penalty and training row, 1 / (1 − h)².
    inflation: Vec<Vec<f64>>,
}

/// The fits of several labellings.
pub(super) struct Fitted {
    /// A row per row of the targets, a column per test row.
    pub(super) predictions: Matrix,
    /// For each labelling.
    pub(super) penalties: Vec<f64>,
}

impl<'a> RidgePath<'a> {
    pub(super) fn new(train: &Matrix, test: &Matrix, penalties: &'a [f64]) -> Result<Self> {
        let centre = weighted_mean(train, &vec![1.0; train.nrows()]);
        let centred = subtract_row(train, &centre);
        let (scatter, axes) = principal_axes(&centred)?;
        let along_axes = |rows: &Matrix| product(rows.as_faer(), axes.as_faer().transpose());
        let train = along_axes(&centred);
        let mut inflation = Vec::new();
        for penalty in penalties {
            let of_row = |row: &[f64]| {
                let own: f64 = row.iter().zip(&scatter).map(|(x, s)| x * x / (s + penalty)).sum();
                let leverage = own + (train.nrows() as f64).recip();
                (1.0 - leverage).max(1e-12).powi(-2)
            };
            inflation.push(train.rows().map(of_row).collect());
        }
        Ok(Self {
            penalties,
            scatter,
            test: along_axes(&subtract_row(test, &centre)),
            train,
            inflation,
        })
    }

    /// The weights on the units, and the intercept, for each row of `targets`.
    pub(super) fn rule(
        train: &Matrix,
        targets: Matrix,
        penalties: &'a [f64],
    ) -> Result<(Matrix, Vec<f64>)> {
        // A linear rule is known by its answers at the origin and at each unit's own direction.
        let units = train.ncols();
        let probes = Matrix::build(units + 1, units, |probe, unit| f64::from(probe == unit));
        let width = targets.nrows();
        let answers = Self::new(train, &probes, penalties)?.fit(targets, width).predictions;
        Ok((
            Matrix::build(width, units, |row, unit| answers[(row, unit)] - answers[(row, units)]),
            answers.column(units),
        ))
    }

    /// `targets` has a column per training row, and `width` rows for each labelling, which share a penalty.
    pub(super) fn fit(&self, mut targets: Matrix, width: usize) -> Fitted {
        let mut means = Vec::new();
        for row in targets.rows_mut() {
            let mean = row.iter().sum::<f64>() / row.len() as f64;
            for value in row.iter_mut() {
                *value -= mean;
            }
            means.push(mean);
        }
        let overlaps = product(targets.as_faer(), self.train.as_faer());
        let penalties = self.best_penalties(&targets, &overlaps, width);
        let weights = self.weights(&overlaps, |row| penalties[row / width]);
        let mut predictions = product(weights.as_faer(), self.test.as_faer().transpose());
        for (row, mean) in predictions.rows_mut().zip(means) {
            for value in row.iter_mut() {
                *value += mean;
            }
        }
        Fitted { predictions, penalties }
    }

    /// The weights on the axes, (S² + α)⁻¹ S Uᵀ y, with a penalty for each row of targets.
    fn weights(&self, overlaps: &Matrix, penalty: impl Fn(usize) -> f64) -> Matrix {
        Matrix::build(overlaps.nrows(), overlaps.ncols(), |row, axis| {
            overlaps[(row, axis)] / (self.scatter[axis] + penalty(row))
        })
    }

    fn best_penalties(&self, targets: &Matrix, overlaps: &Matrix, width: usize) -> Vec<f64> {
        let labellings = targets.nrows() / width;
        let mut best = vec![self.penalties[0]; labellings];
        if self.penalties.len() == 1 {
            return best;
        }
        let mut least = vec![f64::INFINITY; labellings];
        for (&penalty, inflation) in self.penalties.iter().zip(&self.inflation) {
            let weights = self.weights(overlaps, |_| penalty);
            let fitted = product(weights.as_faer(), self.train.as_faer().transpose());
            let mut errors = vec![0.0; labellings];
            for (row, (target, fitted)) in targets.rows().zip(fitted.rows()).enumerate() {
                let terms = itertools::izip!(target, fitted, inflation);
                errors[row / width] +=
                    terms.map(|(y, fit, scale)| (y - fit).powi(2) * scale).sum::<f64>();
            }
            for (labelling, error) in errors.into_iter().enumerate() {
                if error < least[labelling] {
                    least[labelling] = error;
                    best[labelling] = penalty;
                }
            }
        }
        best
    }
}
