//! Means, residuals and z-scoring.

use super::{axpy, vectorised};
use crate::Matrix;

/// The weighted mean row. Summing differences from the first row keeps a large baseline from
/// costing precision, and gives a constant column exactly.
pub(crate) fn weighted_mean(rows: &Matrix, weights: &[f64]) -> Vec<f64> {
    let first = rows.row(0);
    let mut sum = vec![0.0; rows.ncols()];
    vectorised(
        #[inline(always)]
        || {
            for (row, weight) in rows.rows().zip(weights) {
                for ((sum, value), first) in sum.iter_mut().zip(row).zip(first) {
                    *sum += weight * (value - first);
                }
            }
        },
    );
    let total: f64 = weights.iter().sum();
    sum.iter().zip(first).map(|(sum, first)| first + sum / total).collect()
}

/// The mean row of each group; a group without rows gets the first row.
pub(crate) fn group_means(rows: &Matrix, groups: &[usize], count: usize) -> Matrix {
    let first = rows.row(0);
    let mut means = Matrix::zeros(count, rows.ncols());
    let mut sizes = vec![0.0; count];
    for (row, &group) in rows.rows().zip(groups) {
        sizes[group] += 1.0;
        for ((sum, value), first) in means.row_mut(group).iter_mut().zip(row).zip(first) {
            *sum += value - first;
        }
    }
    for (mean, size) in means.rows_mut().zip(sizes) {
        for (sum, first) in mean.iter_mut().zip(first) {
            *sum = first + *sum / f64::max(size, 1.0);
        }
    }
    means
}

/// Each row minus the mean of its group.
pub(crate) fn residuals(rows: &Matrix, groups: &[usize], count: usize) -> Matrix {
    let means = group_means(rows, groups, count);
    let mut residuals = rows.clone();
    for (row, &group) in residuals.rows_mut().zip(groups) {
        axpy(row, -1.0, means.row(group));
    }
    residuals
}

/// The sum of the squares of each column.
pub(crate) fn column_squares(rows: &Matrix) -> Vec<f64> {
    let mut squares = vec![0.0; rows.ncols()];
    for row in rows.rows() {
        for (sum, value) in squares.iter_mut().zip(row) {
            *sum += value * value;
        }
    }
    squares
}

pub(crate) fn subtract_row(rows: &Matrix, centre: &[f64]) -> Matrix {
    let mut centred = Vec::with_capacity(rows.as_slice().len());
    for row in rows.rows() {
        centred.extend(row.iter().zip(centre).map(|(value, centre)| value - centre));
    }
    Matrix::raw(rows.nrows(), rows.ncols(), centred)
}

/// A symmetric matrix less the means of its rows and of its columns.
pub(crate) fn double_centred(matrix: &Matrix) -> Matrix {
    let count = matrix.nrows();
    let means = weighted_mean(matrix, &vec![1.0; count]);
    let grand = means.iter().sum::<f64>() / count as f64;
    Matrix::build(count, count, |i, j| matrix[(i, j)] - means[i] - means[j] + grand)
}

/// Z-scoring with the statistics of one set of rows (divisor n). Constant columns become 0.
#[derive(Debug, Clone)]
pub(crate) struct Scaler {
    pub(crate) mean: Vec<f64>,
    pub(crate) inverse_sd: Vec<f64>,
}

impl Scaler {
    pub(crate) fn fit(rows: &Matrix) -> Self {
        let mean = weighted_mean(rows, &vec![1.0; rows.nrows()]);
        let mut squares = vec![0.0; rows.ncols()];
        vectorised(
            #[inline(always)]
            || {
                for row in rows.rows() {
                    for ((sum, value), mean) in squares.iter_mut().zip(row).zip(&mean) {
                        *sum += (value - mean) * (value - mean);
                    }
                }
            },
        );
        let invert =
            |&sum: &f64| if sum > 1e-200 { (rows.nrows() as f64 / sum).sqrt() } else { 0.0 };
        Self { mean, inverse_sd: squares.iter().map(invert).collect() }
    }

    pub(crate) fn apply(&self, mut rows: Matrix) -> Matrix {
        vectorised(
            #[inline(always)]
            || {
                for row in rows.rows_mut() {
                    for ((value, mean), scale) in
                        row.iter_mut().zip(&self.mean).zip(&self.inverse_sd)
                    {
                        *value = (*value - mean) * scale;
                    }
                }
            },
        );
        rows
    }

    /// `rows` z-scored with their own statistics.
    pub(crate) fn z_score(rows: &Matrix) -> Matrix {
        Self::fit(rows).apply(rows.clone())
    }
}

/// The mean of equally long rows of finite values.
pub(crate) fn mean_of_rows(rows: &[impl AsRef<[f64]>]) -> crate::Result<Vec<f64>> {
    crate::error::check_at_least("the number of results to average", rows.len(), 1)?;
    let mut mean = vec![0.0; rows[0].as_ref().len()];
    for row in rows {
        crate::error::check_size("scores, as many each time", mean.len(), row.as_ref().len())?;
        for (sum, value) in mean.iter_mut().zip(row.as_ref()) {
            *sum += value;
        }
    }
    if mean.iter().any(|sum| !sum.is_finite()) {
        return Err(crate::Error::InvalidData("a score is not a finite number".into()));
    }
    Ok(mean.iter().map(|sum| sum / rows.len() as f64).collect())
}
