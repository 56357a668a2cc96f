//! The forms of the accessors that answer an index out of range without a panic.

use super::{Condition, Conditions, Matrix, SpikeSession, Table};
use crate::error::{Error, Result};

fn check_indices(what: &'static str, indices: &[usize], count: usize) -> Result<()> {
    match indices.iter().find(|&&index| index >= count) {
        Some(index) => Err(Error::option(what, index, format!("below {count}"))),
        None => Ok(()),
    }
}

impl Matrix {
    /// One entry, if there is such a row and column.
    ///
    /// ```
    /// let matrix = neurogeom_core::Matrix::new(1, 2, [3.0, 4.0])?;
    /// assert_eq!((matrix.get(0, 1), matrix.get(1, 0)), (Some(4.0), None));
    /// assert!(matrix.get_row(1).is_none() && matrix.try_select_columns(&[2]).is_err());
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    pub fn get(&self, row: usize, column: usize) -> Option<f64> {
        self.get_row(row)?.get(column).copied()
    }

    /// [`row`](Self::row), if there is such a row.
    pub fn get_row(&self, row: usize) -> Option<&[f64]> {
        (row < self.nrows()).then(|| self.row(row))
    }

    /// [`column`](Self::column), if there is such a column.
    pub fn get_column(&self, column: usize) -> Option<Vec<f64>> {
        (column < self.ncols()).then(|| self.column(column))
    }

    /// As [`select_rows`](Self::select_rows).
    ///
    /// # Errors
    /// If an index is out of range.
    pub fn try_select_rows(&self, rows: &[usize]) -> Result<Self> {
        check_indices("a row", rows, self.nrows())?;
        Ok(self.select_rows(rows))
    }

    /// As [`select_columns`](Self::select_columns).
    ///
    /// # Errors
    /// If an index is out of range.
    pub fn try_select_columns(&self, columns: &[usize]) -> Result<Self> {
        check_indices("a column", columns, self.ncols())?;
        Ok(self.select_columns(columns))
    }
}

impl Table {
    /// As [`select_rows`](Self::select_rows).
    ///
    /// # Errors
    /// If an index is out of range.
    pub fn try_select_rows(&self, rows: &[usize]) -> Result<Self> {
        if self.names().len() > 0 {
            check_indices("a row", rows, self.nrows())?;
        }
        Ok(self.select_rows(rows))
    }
}

impl Conditions {
    /// One condition, if there are so many.
    pub fn get(&self, index: usize) -> Option<&Condition> {
        self.as_slice().get(index)
    }

    /// [`labels`](Self::labels), if there is such a session.
    pub fn get_labels(&self, session: usize) -> Option<&[usize]> {
        (session < self.session_count()).then(|| self.labels(session))
    }

    /// [`trials`](Self::trials), if there is such a session.
    pub fn get_trials(&self, session: usize) -> Option<Vec<Vec<usize>>> {
        (session < self.session_count()).then(|| self.trials(session))
    }
}

impl SpikeSession {
    /// [`train`](Self::train), if there is such a trial and unit.
    pub fn get_train(&self, trial: usize, unit: usize) -> Option<&[f64]> {
        (trial < self.trial_count() && unit < self.unit_count()).then(|| self.train(trial, unit))
    }
}
