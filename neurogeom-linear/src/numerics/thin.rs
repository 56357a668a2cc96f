//! Products of a large matrix with a few columns, in 32 bits.
//!
//! They wait on memory, and a general product would repack the large matrix on every call. Here it is packed once,
//! and then read in order. A column of the result has the same bits whichever other columns are in the product.

use faer::{Mat, MatMut, MatRef};
use pulp::{Arch, Simd, WithSimd};

/// The most thin columns whose sums fit 16 vector registers.
const WIDEST: usize = 12;

/// A matrix cut into panels one vector high, each stored column after column.
pub(crate) struct Panels(Mat<f32>);

impl Panels {
    pub(crate) fn of(matrix: MatRef<'_, f32>) -> Self {
        let height = Arch::new().dispatch(Lanes);
        let mut panels = Mat::zeros(height * matrix.ncols(), matrix.nrows().div_ceil(height));
        for (panel, first) in (0..matrix.nrows()).step_by(height).enumerate() {
            let rows = matrix.subrows(first, height.min(matrix.nrows() - first));
            let own = MatMut::from_column_major_slice_mut(
                panels.col_as_slice_mut(panel),
                height,
                matrix.ncols(),
            );
            own.subrows_mut(0, rows.nrows()).copy_from(rows);
        }
        Self(panels)
    }

    /// Sets the first `used` columns of `result` to those of this matrix times `thin`.
    pub(crate) fn times(&self, thin: &Mat<f32>, used: usize, result: &mut Mat<f32>) {
        Arch::new().dispatch(Product { panels: self, thin, used, result });
    }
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

struct Product<'a> {
    panels: &'a Panels,
    thin: &'a Mat<f32>,
    used: usize,
    result: &'a mut Mat<f32>,
}

impl WithSimd for Product<'_> {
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

impl Product<'_> {
    /// Multiplies each panel by `WIDTH` columns at a time.
    #[inline(always)]
    fn in_groups<S: Simd, const WIDTH: usize>(self, simd: S) {
        let Self { panels, thin, used, result } = self;
        let height = S::F32_LANES;
        for index in 0..panels.0.ncols() {
            let (panel, _) = S::as_simd_f32s(panels.0.col_as_slice(index));
            for first in (0..used).step_by(WIDTH) {
                let mut factors = [&[][..]; WIDTH];
                for (place, factors) in factors.iter_mut().enumerate() {
                    *factors = &thin.col_as_slice((first + place).min(used - 1))[..panel.len()];
                }
                let mut sums = [simd.splat_f32s(0.0); WIDTH];
                for (row, &vector) in panel.iter().enumerate() {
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
            let matrix = Mat::from_fn(size + 3, size, entry);
            let (expected, panels) = (&matrix * &thin, Panels::of(matrix.as_ref()));
            for used in 1..=25 {
                let mut result = Mat::full(size + 3, 25, 9.0);
                panels.times(&thin, used, &mut result);
                assert_eq!(result.subcols(0, used), expected.subcols(0, used));
            }
        }
    }
}
