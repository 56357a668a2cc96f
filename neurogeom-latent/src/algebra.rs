//! The few decompositions that the methods share.

use faer::{Mat, MatRef};
use neurogeom_core::decompositions::symmetric_eigen;
use neurogeom_core::{Error, Matrix, Result};

use crate::leading::{MANY_UNITS, leading_axes};

/// An eigenvalue below this share of the largest is rounding.
const NEGLIGIBLE: f64 = 1e-12;

pub(crate) fn to_matrix(values: MatRef<'_, f64>) -> Result<Matrix> {
    Matrix::from_fn(values.nrows(), values.ncols(), |row, column| values[(row, column)])
}

/// The positive eigenvalues of a symmetric matrix, largest first, with their vectors as columns.
pub(crate) fn eigen(symmetric: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let found = symmetric_eigen(symmetric)
        .ok_or_else(|| Error::InvalidData("an eigendecomposition did not converge".into()))?;
    let all = found.S().column_vector();
    let largest = all.iter().copied().fold(0.0, f64::max);
    let values: Vec<f64> =
        all.iter().rev().copied().take_while(|&value| value > NEGLIGIBLE * largest).collect();
    let last = symmetric.nrows().saturating_sub(1);
    let vectors = Mat::from_fn(symmetric.nrows(), values.len(), |row, column| {
        found.U()[(row, last - column)]
    });
    Ok((values, vectors))
}

/// The sums of squares along at most `most` principal axes of centred `rows`, and those axes as columns.
pub(crate) fn principal_axes(rows: MatRef<'_, f64>, most: usize) -> Result<(Vec<f64>, Mat<f64>)> {
    if rows.ncols().min(rows.nrows()) > MANY_UNITS
        && let Some(found) = leading_axes(rows, most)?
    {
        return Ok(found);
    }
    let is_wide = rows.ncols() > rows.nrows();
    let products = if is_wide { rows * rows.transpose() } else { rows.transpose() * rows };
    let (mut squares, vectors) = eigen(products.as_ref())?;
    squares.truncate(most);
    let vectors = vectors.subcols(0, squares.len());
    if !is_wide {
        return Ok((squares, vectors.to_owned()));
    }
    let scaled = Mat::from_fn(vectors.nrows(), vectors.ncols(), |row, axis| {
        vectors[(row, axis)] / squares[axis].sqrt()
    });
    Ok((squares, rows.transpose() * scaled))
}

pub(crate) fn column_means(rows: MatRef<'_, f64>) -> Vec<f64> {
    rows.col_iter().map(|column| column.sum() / rows.nrows() as f64).collect()
}

pub(crate) fn less(mut rows: Mat<f64>, centre: &[f64]) -> Mat<f64> {
    for (column, centre) in rows.col_iter_mut().zip(centre) {
        for value in column.iter_mut() {
            *value -= centre;
        }
    }
    rows
}

pub(crate) fn centred(rows: Mat<f64>) -> Mat<f64> {
    let centre = column_means(rows.as_ref());
    less(rows, &centre)
}

/// The sum of the products of all entries.
pub(crate) fn inner(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> f64 {
    a.col_iter().zip(b.col_iter()).map(|(a, b)| a.transpose() * b).sum()
}

/// 1 − ‖X − (X d) fᵀ‖² / ‖X‖², for samples × units X, decoders d and encoders f as columns.
pub(crate) fn explained(
    samples: MatRef<'_, f64>,
    decoders: MatRef<'_, f64>,
    encoders: MatRef<'_, f64>,
) -> f64 {
    let scores = samples * decoders;
    let kept = 2.0 * inner(scores.as_ref(), (samples * encoders).as_ref());
    let added =
        inner((scores.transpose() * &scores).as_ref(), (encoders.transpose() * encoders).as_ref());
    (kept - added) / samples.squared_norm_l2().max(f64::MIN_POSITIVE)
}
