//! Matrices from other libraries' types.

use std::borrow::Cow;

use super::Matrix;
use crate::error::{Result, check_size};

/// Anything that can be read as a [`Matrix`]: slices, arrays and `Vec`s of rows, faer and nalgebra
/// matrices, and (with the feature `ndarray`) two-dimensional ndarray arrays. For 64-bit integers, or a flat
/// slice with its shape, use [`Matrix::from_slice`] or [`Population::from_shape`](crate::Population::from_shape).
///
/// ```
/// use neurogeom_core::{ToMatrix, nalgebra::Matrix2};
///
/// assert_eq!([[1, 2], [3, 4]].to_matrix()?, Matrix2::new(1.0, 2.0, 3.0, 4.0).to_matrix()?);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait ToMatrix {
    /// The values as a checked matrix, borrowed if they already are one.
    ///
    /// # Errors
    /// If rows differ in length, or a value is NaN, infinite or beyond ±1e50.
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>>;
}

impl ToMatrix for Matrix {
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        Ok(Cow::Borrowed(self))
    }
}

impl neurogeom_stats::IntoObservations for &Matrix {
    fn into_observations(self) -> neurogeom_stats::Result<neurogeom_stats::Observations> {
        neurogeom_stats::Observations::new(self.nrows(), self.ncols(), self.as_slice())
    }
}

fn from_rows<T: Copy + Into<f64>>(rows: &[impl AsRef<[T]>]) -> Result<Cow<'static, Matrix>> {
    let ncols = rows.first().map_or(0, |row| row.as_ref().len());
    if let Some(odd) = rows.iter().position(|row| row.as_ref().len() != ncols) {
        check_size(&format!("values in row {odd}, as in row 0"), ncols, rows[odd].as_ref().len())?;
    }
    from_entries(rows.len(), ncols, |row, column| rows[row].as_ref()[column])
}

fn from_entries<T: Into<f64>>(
    nrows: usize,
    ncols: usize,
    entry: impl Fn(usize, usize) -> T,
) -> Result<Cow<'static, Matrix>> {
    Matrix::from_fn(nrows, ncols, |row, column| entry(row, column).into()).map(Cow::Owned)
}

macro_rules! from_rows {
    ($([$($generics:tt)*] $rows:ty),* $(,)?) => {$(
        impl<T: Copy + Into<f64>, $($generics)*> ToMatrix for $rows {
            fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
                from_rows::<T>(self)
            }
        }
    )*};
}

from_rows!(
    [] [Vec<T>],
    [] Vec<Vec<T>>,
    [const N: usize] [Vec<T>; N],
    [] [&[T]],
    [] Vec<&[T]>,
    [const N: usize] [[T; N]],
    [const N: usize] Vec<[T; N]>,
    [const N: usize, const M: usize] [[T; N]; M],
);

impl<T: Copy + Into<f64>> ToMatrix for faer::MatRef<'_, T> {
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        from_entries(self.nrows(), self.ncols(), |row, column| self[(row, column)])
    }
}

impl<T: Copy + Into<f64>> ToMatrix for faer::Mat<T> {
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        from_entries(self.nrows(), self.ncols(), |row, column| self[(row, column)])
    }
}

impl<T, R, C, S> ToMatrix for nalgebra::Matrix<T, R, C, S>
where
    T: Copy + Into<f64>,
    R: nalgebra::Dim,
    C: nalgebra::Dim,
    S: nalgebra::RawStorage<T, R, C>,
{
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        from_entries(self.nrows(), self.ncols(), |row, column| self[(row, column)])
    }
}

#[cfg(feature = "ndarray")]
impl<T, S> ToMatrix for ndarray::ArrayBase<S, ndarray::Ix2, T>
where
    T: Copy + Into<f64>,
    S: ndarray::Data<Elem = T>,
{
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        from_entries(self.nrows(), self.ncols(), |row, column| self[(row, column)])
    }
}
