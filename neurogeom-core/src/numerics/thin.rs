//! Products of a matrix that is too large for the cache with a few columns, in 32 bits.
//!
//! A general product would repack the large matrix on every call; these read it once, in order. A column of the
//! result has the same bits whichever other columns are in the product.

use std::array::from_fn;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

/// A tile of sums that fits the vector registers: this many parts of the large matrix by this many thin columns.
const LARGE: usize = 4;
const THIN: usize = 3;

/// Sets the first `used` columns of `result` to those of `large` × `thin`. Other columns may change. The number of
/// columns of `thin` and `result` must be a multiple of three.
pub(crate) fn product(large: &Mat<f32>, thin: &Mat<f32>, used: usize, result: &mut Mat<f32>) {
    result.fill(0.0);
    Arch::new().dispatch(Product { large, thin, used, result });
}

/// As [`product`], for `large`ᵀ × `thin`.
pub(crate) fn transposed_product(
    large: &Mat<f32>,
    thin: &Mat<f32>,
    used: usize,
    result: &mut Mat<f32>,
) {
    Arch::new().dispatch(TransposedProduct(Product { large, thin, used, result }));
}

struct Product<'a> {
    large: &'a Mat<f32>,
    thin: &'a Mat<f32>,
    used: usize,
    result: &'a mut Mat<f32>,
}

struct TransposedProduct<'a>(Product<'a>);

impl Product<'_> {
    /// Some columns of the large matrix from `first` on. Its last one fills up a short set.
    #[inline(always)]
    fn large_columns(large: &Mat<f32>, first: usize) -> [&[f32]; LARGE] {
        from_fn(|offset| large.col_as_slice((first + offset).min(large.ncols() - 1)))
    }
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { large, thin, used, result } = self;
        let mut sums: Vec<&mut [f32]> = result
            .col_iter_mut()
            .filter_map(|column| Some(column.try_as_col_major_mut()?.as_slice_mut()))
            .collect();
        let tiles = &mut sums.as_chunks_mut::<THIN>().0[..used.div_ceil(THIN)];
        // Backwards, to start with what a transposed product has just left in the cache.
        for first in (0..large.ncols()).step_by(LARGE).rev() {
            let sources = Self::large_columns(large, first);
            for (tile, sums) in tiles.iter_mut().enumerate() {
                let mut factors = [[0.0; LARGE]; THIN];
                for (offset, factors) in factors.iter_mut().enumerate() {
                    let given = &thin.col_as_slice(THIN * tile + offset)[first..];
                    for (factor, &given) in factors.iter_mut().zip(given) {
                        *factor = given;
                    }
                }
                add_combinations(simd, sums, factors, sources);
            }
        }
    }
}

#[inline(always)]
fn add_combinations<S: Simd>(
    simd: S,
    sums: &mut [&mut [f32]; THIN],
    factors: [[f32; LARGE]; THIN],
    sources: [&[f32]; LARGE],
) {
    let count = S::as_simd_f32s(sources[0]).0.len();
    let vectors: [_; LARGE] = from_fn(|source| &S::as_simd_f32s(sources[source]).0[..count]);
    let vector_sums = sums.each_mut().map(|sums| &mut S::as_mut_simd_f32s(sums).0[..count]);
    for place in 0..count {
        let values: [_; LARGE] = from_fn(|source| vectors[source][place]);
        for column in 0..THIN {
            let mut sum = vector_sums[column][place];
            for source in 0..LARGE {
                let factor = simd.splat_f32s(factors[column][source]);
                sum = simd.mul_add_e_f32s(factor, values[source], sum);
            }
            vector_sums[column][place] = sum;
        }
    }
    for (sums, factors) in sums.iter_mut().zip(factors) {
        for (source, factor) in sources.into_iter().zip(factors) {
            super::axpy(S::as_mut_simd_f32s(sums).1, factor, S::as_simd_f32s(source).1);
        }
    }
}

impl WithSimd for TransposedProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Product { large, thin, used, result } = self.0;
        for first_row in (0..large.ncols()).step_by(LARGE) {
            let lefts = Product::large_columns(large, first_row);
            for first_column in (0..used).step_by(THIN) {
                let rights = from_fn(|offset| thin.col_as_slice(first_column + offset));
                let tile = inner_products(simd, lefts, rights);
                for (column, products) in (first_column..).zip(tile) {
                    let entries = &mut result.col_as_slice_mut(column)[first_row..];
                    for (entry, product) in entries.iter_mut().zip(products) {
                        *entry = product;
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn inner_products<S: Simd>(
    simd: S,
    lefts: [&[f32]; LARGE],
    rights: [&[f32]; THIN],
) -> [[f32; LARGE]; THIN] {
    let count = S::as_simd_f32s(lefts[0]).0.len();
    let left_vectors: [_; LARGE] = from_fn(|left| &S::as_simd_f32s(lefts[left]).0[..count]);
    let right_vectors: [_; THIN] = from_fn(|right| &S::as_simd_f32s(rights[right]).0[..count]);
    let mut sums = [[simd.splat_f32s(0.0); LARGE]; THIN];
    for place in 0..count {
        for left in 0..LARGE {
            for right in 0..THIN {
                let sum = &mut sums[right][left];
                *sum = simd.mul_add_e_f32s(
                    left_vectors[left][place],
                    right_vectors[right][place],
                    *sum,
                );
            }
        }
    }
    let mut products = [[0.0; LARGE]; THIN];
    for right in 0..THIN {
        for left in 0..LARGE {
            let mut product = simd.reduce_sum_f32s(sums[right][left]);
            for (a, b) in
                S::as_simd_f32s(lefts[left]).1.iter().zip(S::as_simd_f32s(rights[right]).1)
            {
                product += a * b;
            }
            products[right][left] = product;
        }
    }
    products
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small whole numbers multiply exactly, in any order.
    #[test]
    fn both_products_are_the_general_ones() {
        let entry = |row: usize, column: usize| ((7 * row + 3 * column * column) % 11) as f32 - 5.0;
        for (rows, columns, used) in [(1, 1, 1), (37, 9, 4), (64, 18, 6), (5, 43, 2)] {
            let large = Mat::from_fn(rows, columns, entry);
            let tall = Mat::from_fn(columns, 6, entry);
            let mut result = Mat::full(rows, 6, 9.0);
            product(&large, &tall, used, &mut result);
            assert_eq!(result.subcols(0, used), (&large * &tall).subcols(0, used));

            let mut back = Mat::full(columns, 6, 9.0);
            transposed_product(&large, &result, used, &mut back);
            assert_eq!(back.subcols(0, used), (large.transpose() * &result).subcols(0, used));
        }
    }
}
