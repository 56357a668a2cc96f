//! Products of a large matrix with a few columns, in 32 bits.
//!
//! They wait on memory, and a general product would repack the large matrix on every call. Here it is packed once,
//! in as few bits as its use allows, and then read in order. A column of the result has the same bits whichever
//! other columns are in the product.

use std::slice::ChunksExact;

use faer::{Mat, MatRef};
use neurogeom_stats::numerics::vectorised;
use pulp::{Arch, Simd, WithSimd};

use super::rows::Rows;

/// The vectors in one column of a panel.
const VECTORS: usize = 2;
/// Room for those of the widest processor.
const MOST_HEIGHT: usize = VECTORS * 16;
/// The most thin columns whose sums fit 32 vector registers.
const WIDEST: usize = 12;

/// A matrix cut into panels of a few rows, each stored column after column.
pub(crate) struct Panels<T> {
    entries: Vec<T>,
    height: usize,
    columns: usize,
}

impl<T: Copy + Default + Into<f32>> Panels<T> {
    fn zeros(rows: usize, columns: usize) -> Self {
        let height = VECTORS * Arch::new().dispatch(Lanes);
        let entries = vec![T::default(); rows.next_multiple_of(height) * columns];
        Self { entries, height, columns }
    }

    /// The symmetric matrix whose lower triangle is given.
    pub(crate) fn symmetric(lower: &Mat<T>) -> Self {
        let size = lower.nrows();
        let mut panels = Self::zeros(size, size);
        for column in 0..size {
            panels.set_column(column, lower.col_as_slice(column));
        }
        for row in 0..size {
            panels.set_row(row, row, &lower.col_as_slice(row)[row..]);
        }
        panels
    }

    fn set_column(&mut self, column: usize, values: &[T]) {
        let panels = self.entries.chunks_exact_mut(self.height * self.columns);
        for (panel, values) in panels.zip(values.chunks(self.height)) {
            panel[column * self.height..][..values.len()].copy_from_slice(values);
        }
    }

    /// Sets a row from its `first` column on.
    fn set_row(&mut self, row: usize, first: usize, values: &[T]) {
        let start = (row / self.height * self.columns + first) * self.height;
        for (column, &value) in self.entries[start..].chunks_exact_mut(self.height).zip(values) {
            column[row % self.height] = value;
        }
    }

    /// Sets the first `used` columns of `result` to those of this matrix times `thin`.
    pub(crate) fn times(&self, thin: &Mat<f32>, used: usize, result: &mut Mat<f32>) {
        Arch::new().dispatch(Product { panels: self, thin: thin.subcols(0, used), result });
    }
}

/// A matrix rounded to 16 bits, for products with it and with its transpose. An entry's error is at most 2⁻¹⁶ of the
/// largest in its row.
pub(crate) struct Rounded {
    /// For each row, the value of its whole numbers' 1.
    steps: Vec<f32>,
    upright: Panels<i16>,
    transposed: Panels<i16>,
}

impl Rounded {
    /// The transpose of `matrix`.
    pub(crate) fn transpose_of(matrix: &Rows<f32>) -> Self {
        let (rows, columns) = (matrix.ncols(), matrix.nrows());
        let mut steps = vec![f32::MIN_POSITIVE; rows];
        let mut upright = Panels::zeros(rows, columns);
        let mut transposed = Panels::zeros(columns, rows);
        let mut whole = vec![0; rows];
        vectorised(
            #[inline(always)]
            || {
                for column in 0..columns {
                    for (step, value) in steps.iter_mut().zip(matrix.row(column)) {
                        *step = step.max(value.abs() / f32::from(i16::MAX));
                    }
                }
                for column in 0..columns {
                    let values = matrix.row(column).iter().zip(&steps);
                    for (whole, (value, step)) in whole.iter_mut().zip(values) {
                        *whole = nearest_whole(value / step);
                    }
                    upright.set_column(column, &whole);
                    transposed.set_row(column, 0, &whole);
                }
            },
        );
        Self { steps, upright, transposed }
    }

    /// As [`Panels::times`].
    pub(crate) fn times(&self, thin: &Mat<f32>, used: usize, result: &mut Mat<f32>) {
        self.upright.times(thin, used, result);
        self.scale(result, used);
    }

    /// As [`Panels::times`], for the transpose.
    pub(crate) fn transpose_times(&self, thin: &Mat<f32>, used: usize, result: &mut Mat<f32>) {
        let mut scaled = thin.subcols(0, used).to_owned();
        self.scale(&mut scaled, used);
        self.transposed.times(&scaled, used, result);
    }

    fn scale(&self, thin: &mut Mat<f32>, used: usize) {
        for column in 0..used {
            for (value, step) in thin.col_as_slice_mut(column).iter_mut().zip(&self.steps) {
                *value *= step;
            }
        }
    }
}

/// Unlike a cast, this uses vector instructions. The value must be within the range of the result.
#[inline(always)]
fn nearest_whole(value: f32) -> i16 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUND: f32 = 1.5 * (1 << 23) as f32;
    (value + ROUND).to_bits() as i16
}

/// Asks how many values a vector holds.
struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F32_LANES
    }
}

struct Product<'a, T> {
    panels: &'a Panels<T>,
    thin: MatRef<'a, f32>,
    result: &'a mut Mat<f32>,
}

impl<T: Copy + Into<f32>> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { panels, thin, result } = self;
        let width = if S::REGISTER_COUNT >= 32 { WIDEST } else { WIDEST / 2 };
        let mut groups = vec![vec![0.0; width * thin.nrows()]; thin.ncols().div_ceil(width)];
        for (column, values) in thin.col_iter().enumerate() {
            let rows = groups[column / width].chunks_exact_mut(width);
            for (factors, &value) in rows.zip(values.iter()) {
                factors[column % width] = value;
            }
        }
        let panel_size = panels.height * panels.columns;
        for (index, panel) in panels.entries.chunks_exact(panel_size).enumerate() {
            for (first, factors) in (0..).step_by(width).zip(&groups) {
                let factors = factors.chunks_exact(width);
                let used = width.min(thin.ncols() - first);
                let sums = match used {
                    ..=4 => panel_sums::<S, T, 4>(simd, panel, factors),
                    5..=6 => panel_sums::<S, T, 6>(simd, panel, factors),
                    7..=10 => panel_sums::<S, T, 10>(simd, panel, factors),
                    _ => panel_sums::<S, T, WIDEST>(simd, panel, factors),
                };
                for (column, vectors) in (first..first + used).zip(sums) {
                    let places = &mut result.col_as_slice_mut(column)[index * panels.height..];
                    for (places, vector) in places.chunks_mut(S::F32_LANES).zip(vectors) {
                        simd.partial_store_f32s(places, vector);
                    }
                }
            }
        }
    }
}

/// A panel times the first `WIDTH` columns of a group, which is given row after row.
#[inline(always)]
fn panel_sums<S: Simd, T: Copy + Into<f32>, const WIDTH: usize>(
    simd: S,
    panel: &[T],
    factors: ChunksExact<'_, f32>,
) -> [[S::f32s; VECTORS]; WIDEST] {
    let mut sums = [[simd.splat_f32s(0.0); VECTORS]; WIDEST];
    for (entries, factors) in panel.chunks_exact(VECTORS * S::F32_LANES).zip(factors) {
        let mut values = [0.0; MOST_HEIGHT];
        for (value, &entry) in values.iter_mut().zip(entries) {
            *value = entry.into();
        }
        let (vectors, _) = S::as_simd_f32s(&values);
        for column in 0..WIDTH {
            let factor = simd.splat_f32s(factors[column]);
            for (sum, &vector) in sums[column].iter_mut().zip(vectors) {
                *sum = simd.mul_add_e_f32s(vector, factor, *sum);
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(row: usize, column: usize) -> f32 {
        ((7 * row + 3 * column * column) % 11) as f32 - 5.0
    }

    /// Small whole numbers multiply exactly, in any order.
    #[test]
    fn the_product_is_the_general_one() {
        for size in [1, 5, 37, 64] {
            let thin = Mat::from_fn(size, 25, entry);
            let whole =
                Mat::from_fn(size, size, |row, column| entry(row.max(column), row.min(column)));
            let expected = whole * &thin;
            let panels = Panels::symmetric(&Mat::from_fn(size, size, entry));
            for used in 1..=25 {
                let mut result = Mat::full(size, 25, 9.0);
                panels.times(&thin, used, &mut result);
                assert_eq!(result.subcols(0, used), expected.subcols(0, used));
            }
        }
    }

    #[test]
    fn rounding_keeps_16_bits_of_each_row_whatever_its_size() {
        let size = |row: usize| [1.0, 0.0, 3e-9, 7e8][row % 4];
        for (rows, columns) in [(1, 1), (37, 9), (64, 130), (5, 43)] {
            let matrix = Mat::from_fn(rows, columns, |row, column| size(row) * entry(row, column));
            let rounded = Rounded::transpose_of(&Rows::from_faer(matrix.transpose()));
            let mut upright = Mat::zeros(rows, columns);
            rounded.times(&Mat::identity(columns, columns), columns, &mut upright);
            let mut transposed = Mat::zeros(columns, rows);
            rounded.transpose_times(&Mat::identity(rows, rows), rows, &mut transposed);
            assert_eq!(upright, transposed.transpose());
            for (row, column) in itertools::iproduct!(0..rows, 0..columns) {
                let error = (upright[(row, column)] - matrix[(row, column)]).abs();
                assert!(error <= 5.0 * size(row) / 65_000.0, "{error} at {row}, {column}");
            }
        }
    }
}
