//! A dense matrix of finite numbers.

use std::ops::Index;

use faer::{MatMut, MatRef};

use crate::error::{Error, Result, check_size};
use neurogeom_stats::Digits;

/// Fourth powers of smaller values, summed over any real data set, stay finite.
const LARGEST: f64 = 1e50;

/// A row-major matrix whose entries are all finite. For activity, rows are trials and columns are
/// units.
///
/// Functions that take a matrix accept anything that implements [`ToMatrix`](crate::ToMatrix).
///
/// ```
/// use neurogeom_core::Matrix;
///
/// let counts = Matrix::new(2, 3, vec![0.0, 4.0, 1.0, 2.0, 0.0, 5.0])?;
/// assert_eq!(counts[(1, 2)], 5.0);
/// assert_eq!(counts.to_nalgebra().sum(), 12.0);
/// assert!(Matrix::new(1, 1, vec![f64::NAN]).is_err());
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Matrix {
    nrows: usize,
    ncols: usize,
    values: Vec<f64>,
}

impl Matrix {
    /// A matrix from its values, row after row.
    ///
    /// # Errors
    /// If there are not `nrows * ncols` values, or one is NaN, infinite or beyond ±1e50.
    pub fn new(nrows: usize, ncols: usize, values: impl Into<Vec<f64>>) -> Result<Self> {
        let values = values.into();
        check_size("values for the matrix's shape", nrows.saturating_mul(ncols), values.len())?;
        if values.is_empty() {
            check_fits(nrows, ncols)?;
        }
        match values.iter().position(|value| value.is_nan() || value.abs() >= LARGEST) {
            Some(at) => {
                Err(Error::BadValue { row: at / ncols, column: at % ncols, value: values[at] })
            }
            None => Ok(Self { nrows, ncols, values }),
        }
    }

    /// A matrix whose entries are `entry(row, column)`, asked for row after row.
    ///
    /// # Errors
    /// If an entry is NaN, infinite or beyond ±1e50.
    pub fn from_fn(
        nrows: usize,
        ncols: usize,
        entry: impl FnMut(usize, usize) -> f64,
    ) -> Result<Self> {
        check_fits(nrows, ncols)?;
        Self::new(nrows, ncols, Self::build(nrows, ncols, entry).values)
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// One row.
    ///
    /// # Panics
    /// If `row` is out of range. The checked form is [`get_row`](Self::get_row).
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.ncols..][..self.ncols]
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        (0..self.nrows).map(|row| self.row(row))
    }

    /// A copy of one column.
    ///
    /// # Panics
    /// If `column` is out of range. The checked form is [`get_column`](Self::get_column).
    pub fn column(&self, column: usize) -> Vec<f64> {
        self.rows().map(|row| row[column]).collect()
    }

    /// All values, row after row.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// The rows with the given indices, in that order; they may repeat.
    ///
    /// # Panics
    /// If an index is out of range. The checked form is [`try_select_rows`](Self::try_select_rows).
    #[must_use]
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        let mut values = Vec::with_capacity(rows.len() * self.ncols);
        for &row in rows.iter() {
            values.extend_from_slice(self.row(row));
        }
        Self::raw(rows.len(), self.ncols, values)
    }

    /// The columns with the given indices, in that order; they may repeat.
    ///
    /// # Panics
    /// If an index is out of range. The checked form is [`try_select_columns`](Self::try_select_columns).
    #[must_use]
    pub fn select_columns(&self, columns: &[usize]) -> Self {
        self.select(0..self.nrows, columns)
    }

    pub(crate) fn select(
        &self,
        rows: impl ExactSizeIterator<Item = usize>,
        columns: &[usize],
    ) -> Self {
        let count = rows.len();
        let mut values = Vec::with_capacity(count * columns.len());
        for row in rows.map(|row| self.row(row)) {
            values.extend(columns.iter().map(|&column| row[column]));
        }
        Self::raw(count, columns.len(), values)
    }

    /// The matrix with rows and columns exchanged.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::from_faer(self.as_faer().transpose())
    }

    /// A faer view of the values, without a copy.
    pub fn as_faer(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.nrows, self.ncols)
    }

    /// A copy as a nalgebra matrix.
    pub fn to_nalgebra(&self) -> nalgebra::DMatrix<f64> {
        nalgebra::DMatrix::from_row_slice(self.nrows, self.ncols, &self.values)
    }

    /// A copy as an ndarray array.
    #[cfg(feature = "ndarray")]
    pub fn to_ndarray(&self) -> ndarray::Array2<f64> {
        ndarray::Array2::from_shape_fn((self.nrows, self.ncols), |at| self[at])
    }

    /// A copy as one `Vec` per row.
    pub fn to_rows(&self) -> Vec<Vec<f64>> {
        self.rows().map(<[f64]>::to_vec).collect()
    }
}

/// Unchecked construction, for values computed from checked ones.
impl Matrix {
    pub(crate) fn raw(nrows: usize, ncols: usize, values: Vec<f64>) -> Self {
        debug_assert_eq!(values.len(), nrows * ncols);
        Self { nrows, ncols, values }
    }

    pub(crate) fn zeros(nrows: usize, ncols: usize) -> Self {
        Self::raw(nrows, ncols, vec![0.0; nrows * ncols])
    }

    pub(crate) fn build(
        nrows: usize,
        ncols: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(nrows * ncols);
        for row in 0..nrows {
            values.extend((0..ncols).map(|column| entry(row, column)));
        }
        Self::raw(nrows, ncols, values)
    }

    /// The rows of `parts`, which have equally many columns, one after another.
    pub(crate) fn stack(parts: &[Self]) -> Self {
        let values = parts.iter().map(Self::as_slice).collect::<Vec<_>>().concat();
        Self::raw(parts.iter().map(Self::nrows).sum(), parts[0].ncols, values)
    }

    pub(crate) fn from_faer(matrix: MatRef<'_, f64>) -> Self {
        Self::build(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)])
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.ncols..][..self.ncols]
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(self.ncols.max(1))
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values
    }

    pub(crate) fn as_faer_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_row_major_slice_mut(&mut self.values, self.nrows, self.ncols)
    }
}

/// Matrices without rows are all equal, since a saved one does not keep its width.
/// An empty side counts as 1, because even a matrix without columns is walked row by row.
fn check_fits(nrows: usize, ncols: usize) -> Result<()> {
    let what = format_args!("a matrix of {nrows} × {ncols}");
    Ok(neurogeom_stats::memory::require(&[nrows.max(1), ncols.max(1)], what, "make a smaller one")?)
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.nrows == other.nrows && self.values == other.values
    }
}

/// Panics if an index is out of range. The checked form is [`Matrix::get`].
impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.row(row)[column]
    }
}

/// One line per row, with three decimals unless a precision is given, or with exponents if all are tiny.
impl std::fmt::Display for Matrix {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let precision = f.precision().unwrap_or(3);
        let digits = Digits::among(self.values.iter().copied());
        let width = self
            .values
            .iter()
            .map(|&value| format!("{:.precision$}", digits(value)).len())
            .max()
            .unwrap_or(0);
        for (index, row) in self.rows().enumerate() {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            row.iter().try_for_each(|&value| write!(f, " {:>width$.precision$}", digits(value)))?;
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Matrix {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}
