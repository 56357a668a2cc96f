//! A matrix whose rows are slices, in 32 or 64 bits.

use std::ops::Index;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use neurogeom_stats::numerics::{axpy, dot, normalise, vectorised};

/// f32 or f64.
pub(crate) trait Real:
    faer::traits::RealField + Copy + Default + Into<f64> + std::iter::Sum
{
    /// The nearest value.
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as Self
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

pub(crate) fn narrowed<T: Real>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::of(value)).collect()
}

#[inline(always)]
pub(crate) fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Each row is a column of faer's, and so starts on a cache line.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rows<T = f64>(Mat<T>);

impl<T: Real> Rows<T> {
    pub(crate) fn zeros(nrows: usize, ncols: usize) -> Self {
        Self(Mat::zeros(ncols, nrows))
    }

    pub(crate) fn from_fn(
        nrows: usize,
        ncols: usize,
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Self {
        Self(Mat::from_fn(ncols, nrows, |column, row| entry(row, column)))
    }

    pub(crate) fn from_faer(matrix: MatRef<'_, T>) -> Self {
        Self(matrix.transpose().to_owned())
    }

    /// Each row less the `centre`, and filled up with ones to `ncols` columns.
    pub(crate) fn centred(rows: MatRef<'_, f64>, centre: &[f64], ncols: usize) -> Self {
        let mut centred = Self(Mat::full(ncols, rows.nrows(), T::of(1.0)));
        for_each_row(
            rows,
            #[inline(always)]
            |place, row| {
                for (entry, value, centre) in itertools::izip!(centred.row_mut(place), row, centre)
                {
                    *entry = T::of(value - centre);
                }
            },
        );
        centred
    }

    pub(crate) fn nrows(&self) -> usize {
        self.0.ncols()
    }

    pub(crate) fn ncols(&self) -> usize {
        self.0.nrows()
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[T] {
        self.0.col_as_slice(row)
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [T] {
        self.0.col_as_slice_mut(row)
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = &[T]> {
        (0..self.nrows()).map(|row| self.row(row))
    }

    pub(crate) fn as_faer(&self) -> MatRef<'_, T> {
        self.0.transpose()
    }

    pub(crate) fn as_faer_mut(&mut self) -> MatMut<'_, T> {
        self.0.transpose_mut()
    }

    pub(crate) fn mean_squared_length(&self) -> f64 {
        let total = vectorised(
            #[inline(always)]
            || self.rows().fold(0.0, |total, row| total + dot(row, row).into()),
        );
        total / self.nrows() as f64
    }

    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        self.weighted(rows.iter().map(|&row| (row, 1.0)))
    }

    /// The given rows, each times the square root of its weight.
    pub(crate) fn weighted(&self, terms: impl ExactSizeIterator<Item = (usize, f64)>) -> Self {
        let mut chosen = Self::zeros(terms.len(), self.ncols());
        for (place, (row, weight)) in terms.enumerate() {
            axpy(chosen.row_mut(place), T::of(weight.sqrt()), self.row(row));
        }
        chosen
    }

    /// The inner product of each row with `weights`.
    pub(crate) fn scores(&self, weights: &[f64]) -> Vec<f64> {
        self.scores_of(&Vec::from_iter(0..self.nrows()), weights)
    }

    /// As [`scores`](Self::scores), for the `chosen` rows.
    pub(crate) fn scores_of(&self, chosen: &[usize], weights: &[f64]) -> Vec<f64> {
        let weights = narrowed::<T>(weights);
        let mut scores = vec![0.0; chosen.len()];
        vectorised(
            #[inline(always)]
            || {
                for (score, &row) in scores.iter_mut().zip(chosen) {
                    *score = dot(self.row(row), &weights).into();
                }
            },
        );
        scores
    }

    /// The sum of the given rows, each times its coefficient.
    pub(crate) fn combine(&self, terms: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = vec![T::of(0.0); self.ncols()];
        vectorised(
            #[inline(always)]
            || {
                for (row, coefficient) in terms {
                    axpy(&mut sum, T::of(coefficient), self.row(row));
                }
            },
        );
        sum.into_iter().map(T::into).collect()
    }

    /// The sum of all rows, each times its coefficient.
    pub(crate) fn combine_all(&self, coefficients: &[f64]) -> Vec<f64> {
        self.combine(coefficients.iter().copied().enumerate())
    }
}

impl Rows {
    pub(crate) fn narrowed(&self) -> Rows<f32> {
        Rows::centred(self.as_faer(), &vec![0.0; self.ncols()], self.ncols())
    }

    pub(crate) fn normalised(mut self) -> Self {
        (0..self.nrows()).for_each(|row| normalise(self.row_mut(row)));
        self
    }

    pub(crate) fn mean_row(&self) -> Vec<f64> {
        self.combine_all(&vec![(self.nrows() as f64).recip(); self.nrows()])
    }

    /// Each row less the `centre`.
    pub(crate) fn minus(&self, centre: &[f64]) -> Self {
        Self::centred(self.as_faer(), centre, self.ncols())
    }
}

impl<T: Real> Index<(usize, usize)> for Rows<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.0[(column, row)]
    }
}

/// The matrix product, on one thread.
pub(crate) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Rows {
    let mut result = Rows::zeros(a.nrows(), b.ncols());
    matmul(result.as_faer_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    result
}

/// Writes the matrix product into `values`, row after row.
pub(crate) fn product_into(values: &mut [f64], a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    let into = MatMut::from_row_major_slice_mut(values, a.nrows(), b.ncols());
    matmul(into, Accum::Replace, a, b, 1.0, Par::Seq);
}

/// Visits each row with its number. A row is copied only if its values do not lie side by side.
pub(crate) fn for_each_row(matrix: MatRef<'_, f64>, mut visit: impl FnMut(usize, &[f64])) {
    let mut copy = Vec::new();
    vectorised(
        #[inline(always)]
        || {
            for (place, row) in matrix.row_iter().enumerate() {
                let contiguous = row.try_as_row_major().map(|row| row.as_slice());
                if contiguous.is_none() {
                    copy.clear();
                    copy.extend(row.iter());
                }
                visit(place, contiguous.unwrap_or(&copy));
            }
        },
    );
}
