//! Products of a large matrix with a few columns, in 32 bits.
//!
//! They wait on memory, and a general product would repack the large matrix on every call. Here it is packed once,
//! in as few bits as its use allows, and then read in order. A column of the result has the same bits whichever
//! other columns are in the product.

use faer::Mat;
use neurogeom_stats::numerics::vectorised;
use pulp::{Arch, Simd, WithSimd};

use super::rows::Rows;

/// The values in the widest processor's vector.
const MOST_HEIGHT: usize = 16;
/// The most thin columns whose sums fit 16 vector registers.
const WIDEST: usize = 12;

/// A matrix cut into panels one vector high, each stored column after column.
pub(crate) struct Panels<T> {
    entries: Vec<T>,
    height: usize,
    columns: usize,
}

impl<T: Copy + Default + Into<f32>> Panels<T> {
    fn zeros(rows: usize, columns: usize) -> Self {
        let height = Arch::new().dispatch(Lanes);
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
        Arch::new().dispatch(Product { panels: self, thin, used, result });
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

    /// As [`Panels::times`], for the transpose. It overwrites `thin`.
    pub(crate) fn transpose_times(&self, thin: &mut Mat<f32>, used: usize, result: &mut Mat<f32>) {
        self.scale(thin, used);
        self.transposed.times(thin, used, result);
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
    thin: &'a Mat<f32>,
    used: usize,
    result: &'a mut Mat<f32>,
}

impl<T: Copy + Into<f32>> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Groups of equal width waste the least.
        let width = self.used.div_ceil(self.used.div_ceil(WIDEST));
        match width {
            ..=4 => self.in_groups::<S, 4>(simd),
            5..=7 => self.in_groups::<S, 7>(simd),
            8..=10 => self.in_groups::<S, 10>(simd),
            _ => self.in_groups::<S, WIDEST>(simd),
        }
    }
}

impl<T: Copy + Into<f32>> Product<'_, T> {
    /// Multiplies each panel by `WIDTH` columns at a time.
    #[inline(always)]
    fn in_groups<S: Simd, const WIDTH: usize>(self, simd: S) {
        let Self { panels, thin, used, result } = self;
        let height = S::F32_LANES;
        for (index, panel) in panels.entries.chunks_exact(height * panels.columns).enumerate() {
            for first in (0..used).step_by(WIDTH) {
                let mut factors = [&[][..]; WIDTH];
                for (place, factors) in factors.iter_mut().enumerate() {
                    *factors = &thin.col_as_slice((first + place).min(used - 1))[..panels.columns];
                }
                let mut sums = [simd.splat_f32s(0.0); WIDTH];
                for (row, entries) in (0..panels.columns).zip(panel.chunks_exact(height)) {
                    let mut values = [0.0; MOST_HEIGHT];
                    for (value, &entry) in values.iter_mut().zip(entries) {
                        *value = entry.into();
                    }
                    let vector = S::as_simd_f32s(&values).0[0];
                    for column in 0..WIDTH {
                        let factor = simd.splat_f32s(factors[column][row]);
                        sums[column] = simd.mul_add_e_f32s(vector, factor, sums[column]);
                    }
                }
                for (column, sum) in (first..used).zip(sums) {
                    let places = &mut result.col_as_slice_mut(column)[index * height..];
                    simd.partial_store_f32s(places, sum);
                }
            }
        }
    }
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
            rounded.transpose_times(&mut Mat::identity(rows, rows), rows, &mut transposed);
            assert_eq!(upright, transposed.transpose());
            for (row, column) in itertools::iproduct!(0..rows, 0..columns) {
                let error = (upright[(row, column)] - matrix[(row, column)]).abs();
                assert!(error <= 5.0 * size(row) / 65_000.0, "{error} at {row}, {column}");
            }
        }
    }
}
