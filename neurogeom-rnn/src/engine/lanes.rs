//! Arithmetic on rows of [`LANES`] numbers, one per trial.

use std::ops::{Add, Deref, DerefMut, Mul, Sub};

use pulp::{Simd, WithSimd};

use crate::Nonlinearity;

/// Trials that advance together. It is the same on every processor, so that a seed gives the same noise.
pub(crate) const LANES: usize = 16;

/// f32 or f64.
pub(crate) trait Real:
    Copy
    + Default
    + Send
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + From<f32>
    + Into<f64>
{
    type Vector<S: Simd>: Copy;

    fn of(value: f64) -> Self;
    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>];
    fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [Self::Vector<S>];
    fn scale_add<S: Simd>(
        self,
        simd: S,
        x: Self::Vector<S>,
        sum: Self::Vector<S>,
    ) -> Self::Vector<S>;
    fn rates(phi: &dyn Nonlinearity, states: &[Self], rates: &mut [Self]);
    fn slopes(phi: &dyn Nonlinearity, states: &[Self], rates: &[Self], slopes: &mut [Self]);
}

macro_rules! vector_methods {
    ($vector:ident, $view:ident, $view_mut:ident, $splat:ident, $mul_add:ident) => {
        type Vector<S: Simd> = S::$vector;

        #[inline(always)]
        fn of(value: f64) -> Self {
            value as Self
        }

        #[inline(always)]
        fn vectors<S: Simd>(values: &[Self]) -> &[S::$vector] {
            S::$view(values).0
        }

        #[inline(always)]
        fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [S::$vector] {
            S::$view_mut(values).0
        }

        #[inline(always)]
        fn scale_add<S: Simd>(self, simd: S, x: S::$vector, sum: S::$vector) -> S::$vector {
            simd.$mul_add(simd.$splat(self), x, sum)
        }
    };
}

impl Real for f32 {
    vector_methods!(f32s, as_simd_f32s, as_mut_simd_f32s, splat_f32s, mul_add_e_f32s);

    fn rates(phi: &dyn Nonlinearity, states: &[f32], rates: &mut [f32]) {
        phi.rates(states, rates);
    }

    fn slopes(phi: &dyn Nonlinearity, states: &[f32], rates: &[f32], slopes: &mut [f32]) {
        phi.slopes(states, rates, slopes);
    }
}

impl Real for f64 {
    vector_methods!(f64s, as_simd_f64s, as_mut_simd_f64s, splat_f64s, mul_add_e_f64s);

    fn rates(phi: &dyn Nonlinearity, states: &[f64], rates: &mut [f64]) {
        for (rate, &state) in rates.iter_mut().zip(states) {
            *rate = phi.rate(state);
        }
    }

    fn slopes(phi: &dyn Nonlinearity, states: &[f64], _rates: &[f64], slopes: &mut [f64]) {
        for (slope, &state) in slopes.iter_mut().zip(states) {
            *slope = phi.slope(state);
        }
    }
}

/// Horner's rule; the coefficients start with the constant.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut sum = coefficients[N - 1];
    for power in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[power]);
    }
    sum
}

/// Rows of zeros that start on a cache line.
pub(crate) struct Rows<T> {
    values: Vec<T>,
    start: usize,
}

impl<T: Real> Rows<T> {
    pub(crate) fn new(rows: usize) -> Self {
        let mut values = vec![T::default(); (rows + 1) * LANES];
        let start = values.as_ptr().align_offset(64).min(LANES);
        values.truncate(start + rows * LANES);
        Self { values, start }
    }
}

impl<T> Deref for Rows<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values[self.start..]
    }
}

impl<T> DerefMut for Rows<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..]
    }
}

/// sums += weights · sources, where `weights` has a row per row of `sums` and a column per row of `sources`.
pub(crate) fn add_product<T: Real>(sums: &mut [T], weights: &[T], sources: &[T]) {
    add_product_in_lanes(sums, weights, sources, LANES);
}

/// As [`add_product`], but it may skip all except the first `lanes` of each row.
fn add_product_in_lanes<T: Real>(sums: &mut [T], weights: &[T], sources: &[T], lanes: usize) {
    debug_assert_eq!(weights.len() * LANES * LANES, sums.len() * sources.len());
    if !weights.is_empty() {
        pulp::Arch::new().dispatch(Product { sums, weights, sources, lanes });
    }
}

struct Product<'a, T> {
    lanes: usize,
    sums: &'a mut [T],
    weights: &'a [T],
    sources: &'a [T],
}

impl<T: Real> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.rows::<S, 8>(simd, 0);
        for row in self.rows::<S, 2>(simd, done)..self.sums.len() / LANES {
            self.single_row(simd, row);
        }
    }
}

impl<T: Real> Product<'_, T> {
    /// One sum would make each addition wait for the last, so the columns take turns among four.
    #[inline(always)]
    fn single_row<S: Simd>(&mut self, simd: S, row: usize) {
        let columns = self.sources.len() / LANES;
        let parts = LANES * size_of::<T>() / size_of::<T::Vector<S>>();
        let sums = T::vectors_mut::<S>(self.sums);
        let sources = T::vectors::<S>(self.sources);
        let (fours, rest) = self.weights[row * columns..][..columns].as_chunks::<4>();
        for part in 0..parts {
            let mut sum = sums[row * parts + part];
            let mut totals = [T::vectors::<S>(&[T::default(); LANES])[0]; 4];
            for (weights, sources) in fours.iter().zip(sources.chunks_exact(4 * parts)) {
                for turn in 0..4 {
                    totals[turn] =
                        weights[turn].scale_add(simd, sources[turn * parts + part], totals[turn]);
                }
            }
            for (column, weight) in (4 * fours.len()..).zip(rest) {
                sum = weight.scale_add(simd, sources[column * parts + part], sum);
            }
            for total in totals {
                sum = T::of(1.0).scale_add(simd, total, sum);
            }
            sums[row * parts + part] = sum;
        }
    }

    /// Takes rows from `first` on, `R` at a time with their sums in registers, and returns the first one left.
    #[inline(always)]
    fn rows<S: Simd, const R: usize>(&mut self, simd: S, mut first: usize) -> usize {
        let rows = self.sums.len() / LANES;
        let columns = self.sources.len() / LANES;
        let parts = LANES * size_of::<T>() / size_of::<T::Vector<S>>();
        let sums = T::vectors_mut::<S>(self.sums);
        let sources = T::vectors::<S>(self.sources);
        while first + R <= rows {
            let mut weights = [&self.weights[..columns]; R];
            for (row, weights) in weights.iter_mut().enumerate() {
                *weights = &self.weights[(first + row) * columns..][..columns];
            }
            let sums = &mut sums[first * parts..][..R * parts];
            for part in 0..parts {
                if part * LANES >= self.lanes * parts {
                    break;
                }
                let mut totals: [_; R] = std::array::from_fn(|row| sums[row * parts + part]);
                for (column, source) in (0..columns).zip(sources.chunks_exact(parts)) {
                    for row in 0..R {
                        totals[row] =
                            weights[row][column].scale_add(simd, source[part], totals[row]);
                    }
                }
                for row in 0..R {
                    sums[row * parts + part] = totals[row];
                }
            }
            first += R;
        }
        first
    }
}

/// A running sum over trials of outer products, with a row per unit.
pub(crate) struct OuterSum<T> {
    /// A block of all units for every [`LANES`] columns.
    sums: Rows<T>,
    tile: Rows<T>,
    units: usize,
}

impl<T: Real> OuterSum<T> {
    pub(crate) fn new(units: usize, columns: usize) -> Self {
        Self { sums: Rows::new(units * columns.div_ceil(LANES)), tile: Rows::new(LANES), units }
    }

    pub(crate) fn add(&mut self, units: &[T], columns: &[T]) {
        for (sums, columns) in
            self.sums.chunks_mut(self.units * LANES).zip(columns.chunks(LANES * LANES))
        {
            let tile = self.tile.as_chunks_mut::<LANES>().0;
            for (column, lanes) in columns.as_chunks::<LANES>().0.iter().enumerate().take(LANES) {
                for (row, &value) in tile.iter_mut().zip(lanes) {
                    row[column] = value;
                }
            }
            add_product_in_lanes(sums, units, &self.tile, columns.len() / LANES);
        }
    }

    pub(crate) fn get(&self, unit: usize, column: usize) -> f64 {
        self.sums[(column / LANES * self.units + unit) * LANES + column % LANES].into()
    }
}
