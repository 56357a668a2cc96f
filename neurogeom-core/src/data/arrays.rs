//! Populations and matrices from flat slices and arrays, of any number type.

use super::{Matrix, Number, Population, Session, Table};
use crate::error::{Error, Result, check_size};

impl Matrix {
    /// A matrix from values of any number type, row after row.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_slice(nrows: usize, ncols: usize, values: &[impl Number]) -> Result<Self> {
        Self::new(nrows, ncols, values.iter().map(|value| value.to_f64()).collect::<Vec<_>>())
    }
}

impl Session {
    /// A session from values of any number type in C order. `shape` is trials × units, or trials × units × time bins.
    ///
    /// # Errors
    /// If the shape has other axes or does not fit the values, or as for [`from_bins`](Self::from_bins).
    pub fn from_shape(shape: &[usize], values: &[impl Number], trials: Table) -> Result<Self> {
        let (rows, units, bins) = match *shape {
            [rows, units] => (rows, units, 1),
            [rows, units, bins] => (rows, units, bins),
            _ => {
                return Err(Error::option(
                    "the shape",
                    format!("{shape:?}"),
                    "trials × units, or trials × units × time bins",
                ));
            }
        };
        check_size(
            "values for the shape",
            rows.saturating_mul(units).saturating_mul(bins),
            values.len(),
        )?;
        let mut by_bin = Vec::new();
        for bin in 0..bins.min(values.len()) {
            let in_bin: Vec<f64> =
                values[bin..].iter().step_by(bins).map(|value| value.to_f64()).collect();
            by_bin.push(Matrix::new(rows, units, in_bin)?);
        }
        Self::from_bins(by_bin, trials)
    }
}

impl Population {
    /// A population of one session; see [`Session::from_shape`].
    ///
    /// ```
    /// use neurogeom_core::{Population, Table};
    ///
    /// let counts: Vec<u64> = (0..24).collect();
    /// let population = Population::from_shape(&[2, 3, 4], &counts, Table::new().with("cue", ["A", "B"])?)?;
    /// assert_eq!(population.sessions()[0].bins()[1].row(0), [1.0, 5.0, 9.0]);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Session::from_shape`].
    pub fn from_shape(shape: &[usize], values: &[impl Number], trials: Table) -> Result<Self> {
        Session::from_shape(shape, values, trials).map(Self::from)
    }

    /// A population of one session, from an array of trials × units or trials × units × time bins. It may
    /// have any number type and memory order.
    ///
    /// # Errors
    /// As for [`Session::from_shape`].
    #[cfg(feature = "ndarray")]
    pub fn from_ndarray<T: Number, D: ndarray::Dimension>(
        array: &ndarray::ArrayRef<T, D>,
        trials: Table,
    ) -> Result<Self> {
        match array.as_slice() {
            Some(values) => Self::from_shape(array.shape(), values, trials),
            None => {
                Self::from_shape(array.shape(), &array.iter().copied().collect::<Vec<T>>(), trials)
            }
        }
    }
}
