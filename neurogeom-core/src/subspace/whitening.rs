//! One area's samples in uncorrelated coordinates.

use crate::Matrix;
use crate::error::{Error, Result};
use crate::numerics::{Scaler, principal_axes, product};

pub(super) fn check_ridge(ridge: f64) -> Result<()> {
    if (0.0..=1e12).contains(&ridge) {
        Ok(())
    } else {
        Err(Error::option("the ridge", ridge, "from 0 to 1e12"))
    }
}

/// Rows that take centred samples to at most `most` principal coordinates, each scaled by
/// 1 / √(its scatter + `ridge` × the mean scatter per unit). Directions without variance are left out.
pub(super) fn whitening(samples: &Matrix, most: usize, ridge: f64) -> Result<Matrix> {
    if ridge > 0.0 || most < samples.ncols() {
        return principal_whitening(samples, most, ridge);
    }
    // Every direction counts alike, so none may be lost for being measured in a smaller unit.
    let scales = Scaler::fit(samples).inverse_sd;
    let scaled = |rows: &Matrix| {
        Matrix::build(rows.nrows(), rows.ncols(), |row, unit| rows[(row, unit)] * scales[unit])
    };
    Ok(scaled(&principal_whitening(&scaled(samples), most, ridge)?))
}

fn principal_whitening(samples: &Matrix, most: usize, ridge: f64) -> Result<Matrix> {
    let (scatter, axes) = principal_axes(samples)?;
    if scatter.is_empty() {
        return Err(Error::InvalidData(
            "an area has no variance left about its means, in the data or in one fold".into(),
        ));
    }
    let added = ridge * scatter.iter().sum::<f64>() / samples.ncols() as f64;
    let scales: Vec<f64> =
        scatter.iter().take(most).map(|sum| (sum + added).sqrt().recip()).collect();
    Ok(Matrix::build(scales.len(), axes.ncols(), |axis, unit| axes[(axis, unit)] * scales[axis]))
}

/// The coordinates of each sample along each axis, as axes × samples.
pub(super) fn along(axes: &Matrix, samples: &Matrix) -> Matrix {
    product(axes.as_faer(), samples.as_faer().transpose())
}
