//! The few matrix operations that are public, with their checks.

use super::{group_means, product, residuals};
use crate::Matrix;
use crate::error::{Error, Result, check_size};

impl Matrix {
    /// The mean of each column, as one row; 0 if there are no rows.
    #[must_use]
    pub fn column_means(&self) -> Self {
        if self.nrows() == 0 {
            return Self::zeros(1, self.ncols());
        }
        group_means(self, &vec![0; self.nrows()], 1)
    }

    /// Each row minus the mean row.
    #[must_use]
    pub fn centred(&self) -> Self {
        if self.nrows() == 0 { self.clone() } else { residuals(self, &vec![0; self.nrows()], 1) }
    }

    /// The mean row of each group. `groups` numbers each row's group from 0.
    ///
    /// ```
    /// use neurogeom_core::Matrix;
    ///
    /// let trials = Matrix::new(3, 1, [1.0, 5.0, 3.0])?;
    /// assert_eq!(trials.group_means(&[0, 1, 0])?.column(0), [2.0, 5.0]);
    /// assert_eq!(trials.residuals(&[0, 1, 0])?.column(0), [-1.0, 0.0, 1.0]);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there is one group per row, and every group up to the last has a row.
    pub fn group_means(&self, groups: &[usize]) -> Result<Self> {
        Ok(group_means(self, groups, self.group_count(groups)?))
    }

    /// Each row minus the mean of its group.
    ///
    /// # Errors
    /// As for [`group_means`](Self::group_means).
    pub fn residuals(&self, groups: &[usize]) -> Result<Self> {
        Ok(residuals(self, groups, self.group_count(groups)?))
    }

    /// The inner product of every two rows.
    #[must_use]
    pub fn row_products(&self) -> Self {
        product(self.as_faer(), self.as_faer().transpose())
    }

    /// The inner product of every two columns.
    #[must_use]
    pub fn column_products(&self) -> Self {
        product(self.as_faer().transpose(), self.as_faer())
    }

    /// The matrix product, with `self` on the left.
    ///
    /// # Errors
    /// Unless `right` has a row for each column of this matrix.
    pub fn times(&self, right: &Self) -> Result<Self> {
        check_size(
            "rows of the right factor, one per column of the left",
            self.ncols(),
            right.nrows(),
        )?;
        Ok(product(self.as_faer(), right.as_faer()))
    }

    fn group_count(&self, groups: &[usize]) -> Result<usize> {
        check_size("groups, one per row", self.nrows(), groups.len())?;
        let count = groups.iter().max().map_or(1, |last| last.saturating_add(1));
        match (0..count).find(|group| !groups.contains(group)) {
            Some(empty) => Err(Error::InvalidData(format!("group {empty} has no rows"))),
            None => Ok(count),
        }
    }
}
