//! Sums of many subsets of the same rows, by table look-up (the "four Russians" method).
//!
//! Rows are taken in small groups, and the sums of all subsets of each group are tabulated. A subset
//! then costs one addition per group, where a matrix product would take one per row.

use neurogeom_stats::numerics::{axpy, vectorised};

use super::rows::{Real, Rows};

/// Rows per group.
const GROUP: usize = 6;
/// Groups tabulated at once. Their tables, of a cache line an entry, fit the fastest cache.
const PASS: usize = 6;

/// Subsets of a fixed number of rows, with a bit per row.
#[derive(Debug, Clone)]
pub(crate) struct Subsets {
    count: usize,
    /// For each pass and subset, the members within each of the pass's groups.
    passes: Vec<Vec<[u8; PASS]>>,
}

/// Some columns of a sum. Aligned, so that a vector never straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Tile<T, const COLUMNS: usize>([T; COLUMNS]);

impl Subsets {
    /// Each list says, with 0 or 1, whether each of `rows` rows is a member.
    pub(crate) fn new<'a>(rows: usize, lists: impl ExactSizeIterator<Item = &'a [usize]>) -> Self {
        let count = lists.len();
        let mut passes = vec![vec![[0; PASS]; count]; rows.div_ceil(GROUP * PASS)];
        for (subset, list) in lists.enumerate() {
            for (group, members) in list.chunks(GROUP).enumerate() {
                let code = members.iter().rev().fold(0, |code, &member| code << 1 | member as u8);
                passes[group / PASS][subset][group % PASS] = code;
            }
        }
        Self { count, passes }
    }

    /// The sum of each subset of `rows`.
    pub(crate) fn sums(&self, rows: &Rows) -> Rows {
        const COLUMNS: usize = 8;
        let mut sums = Rows::zeros(self.count, rows.ncols());
        for first in (0..rows.ncols()).step_by(COLUMNS) {
            let tiles = self.tiles::<f64, COLUMNS>(rows, first);
            for (subset, tile) in tiles.iter().enumerate() {
                axpy(&mut sums.row_mut(subset)[first..], 1.0, &tile.0);
            }
        }
        sums
    }

    /// For each subset and column, 1 if the sum is above 0, and otherwise 0.
    ///
    /// The sums are taken in 32 bits, and again in 64 where rounding could have decided their sign.
    pub(crate) fn signs(&self, rows: &Rows) -> Vec<usize> {
        const COLUMNS: usize = 16;
        // A value is rounded once, then by each addition in its group, and then once for each group.
        let roundings = GROUP + PASS * self.passes.len();
        let error = roundings as f64 * f64::from(f32::EPSILON);
        let doubts: Vec<f32> =
            column_magnitudes(rows).iter().map(|total| (error * total + 1e-30) as f32).collect();
        let firsts = (0..rows.ncols()).step_by(COLUMNS);
        let tiles: Vec<_> = firsts.map(|first| self.tiles::<f32, COLUMNS>(rows, first)).collect();
        let mut signs = Vec::with_capacity(self.count * rows.ncols());
        let mut sums = vec![[0.0; COLUMNS]; tiles.len()];
        vectorised(
            #[inline(always)]
            || {
                for subset in 0..self.count {
                    for (sums, tiles) in sums.iter_mut().zip(&tiles) {
                        *sums = tiles[subset].0;
                    }
                    let sums = &sums.as_flattened()[..rows.ncols()];
                    let start = signs.len();
                    signs.extend(sums.iter().map(|&sum| usize::from(sum > 0.0)));
                    if are_certain(sums, &doubts) {
                        continue;
                    }
                    for (column, sign) in signs[start..].iter_mut().enumerate() {
                        if !is_certain(sums[column], doubts[column]) {
                            *sign = usize::from(self.plain_sum(rows, subset, column) > 0.0);
                        }
                    }
                }
            },
        );
        signs
    }

    fn plain_sum(&self, rows: &Rows, subset: usize, column: usize) -> f64 {
        let mut sum = 0.0;
        for row in 0..rows.nrows() {
            let group = row / GROUP;
            let code = self.passes[group / PASS][subset][group % PASS];
            sum += f64::from(code >> (row % GROUP) & 1) * rows[(row, column)];
        }
        sum
    }

    /// Each subset's sum in the columns from `first` on.
    fn tiles<T: Real, const COLUMNS: usize>(
        &self,
        rows: &Rows,
        first: usize,
    ) -> Vec<Tile<T, COLUMNS>> {
        let zeros = Tile([T::default(); COLUMNS]);
        let mut sums = vec![zeros; self.count];
        let mut tables = [[zeros; 1 << GROUP]; PASS];
        vectorised(
            #[inline(always)]
            || {
                for (pass, codes) in self.passes.iter().enumerate() {
                    let start = pass * PASS * GROUP;
                    for row in start..rows.nrows().min(start + PASS * GROUP) {
                        let table = &mut tables[row / GROUP % PASS];
                        tabulate(table, row % GROUP, &rows.row(row)[first..]);
                    }
                    for (sum, codes) in sums.iter_mut().zip(codes) {
                        let mut total = *sum;
                        for (table, &code) in tables.iter().zip(codes) {
                            total = total.plus(&table[usize::from(code) % (1 << GROUP)]);
                        }
                        *sum = total;
                    }
                }
            },
        );
        sums
    }
}

impl<T: Real, const COLUMNS: usize> Tile<T, COLUMNS> {
    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        for column in 0..COLUMNS {
            self.0[column] += other.0[column];
        }
        self
    }
}

/// The sum of the absolute values of each column.
fn column_magnitudes(rows: &Rows) -> Vec<f64> {
    let mut magnitudes = vec![0.0; rows.ncols()];
    for row in rows.rows() {
        for (sum, value) in magnitudes.iter_mut().zip(row) {
            *sum += value.abs();
        }
    }
    magnitudes
}

/// Extends a table of the subsets of a group's first `place` rows by its next row.
#[inline(always)]
fn tabulate<T: Real, const COLUMNS: usize>(
    table: &mut [Tile<T, COLUMNS>],
    place: usize,
    row: &[f64],
) {
    let mut alone = table[0];
    for (narrow, &value) in alone.0.iter_mut().zip(row) {
        *narrow = T::of(value);
    }
    let (without, with) = table.split_at_mut(1 << place);
    for (with, without) in with.iter_mut().zip(without) {
        *with = without.plus(&alone);
    }
}

/// Whether a sum is further from 0 than its doubt, and has not overflowed.
#[inline(always)]
fn is_certain(sum: f32, doubt: f32) -> bool {
    (sum.abs() > doubt) & (sum.abs() < f32::MAX)
}

/// It does not stop early, so that it uses vector instructions.
#[inline(always)]
fn are_certain(sums: &[f32], doubts: &[f32]) -> bool {
    let mut all = true;
    for (&sum, &doubt) in sums.iter().zip(doubts) {
        all &= is_certain(sum, doubt);
    }
    all
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::with_cases(48)
        })]

        /// Whole numbers add exactly in 64 bits. The huge ones often cancel, and hide the rest from 32 bits.
        #[test]
        fn sums_and_signs_are_the_plain_ones(
            count in 1..90_usize,
            columns in 1..40_usize,
            scale in prop::sample::select(vec![0, -200, 120]),
            seed: u64,
        ) {
            let mut rng = neurogeom_stats::Streams::new(seed, "test").draw(0);
            let choices = [-1e9, 1e9, -1.0, 0.0, 2.0].map(|value| value * 2_f64.powi(scale));
            let rows = Rows::from_fn(count, columns, |_, _| choices[rng.random_range(0..5)]);
            let members: Vec<usize> = (0..20 * count).map(|_| rng.random_range(0..2)).collect();
            let choice = Rows::from_fn(20, count, |subset, row| members[subset * count + row] as f64);
            let expected = crate::numerics::product(choice.as_faer(), rows.as_faer());

            let subsets = Subsets::new(count, members.chunks_exact(count));
            prop_assert_eq!(&subsets.sums(&rows), &expected);
            let signs = expected.rows().flatten().map(|&sum| usize::from(sum > 0.0));
            prop_assert_eq!(subsets.signs(&rows), signs.collect::<Vec<_>>());
        }
    }
}
