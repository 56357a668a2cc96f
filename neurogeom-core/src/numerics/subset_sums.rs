//! Sums of many subsets of the same rows, by table look-up (the "four Russians" method).
//!
//! Rows are taken in small groups, and the sums of all subsets of each group are tabulated. A subset
//! then costs one addition per group, where a matrix product would take one per row.

use pulp::{Arch, Simd, WithSimd};

use crate::Matrix;

/// Rows per group, and columns per pass. The tables of a few hundred rows then fit the L2 cache.
const GROUP: usize = 6;
const TILE: usize = 16;
/// Groups tabulated at once.
const MOST_GROUPS: usize = 64;

/// Subsets of a fixed number of rows, with a bit per row.
#[derive(Debug)]
pub(crate) struct Subsets {
    groups: usize,
    codes: Vec<u8>,
}

impl Subsets {
    /// Each list says, with 0 or 1, whether each of `rows` rows is a member.
    pub(crate) fn new<'a>(rows: usize, lists: impl Iterator<Item = &'a [usize]>) -> Self {
        let code =
            |group: &[usize]| group.iter().rev().fold(0, |code, &member| code << 1 | member as u8);
        Self {
            groups: rows.div_ceil(GROUP),
            codes: lists.flat_map(|list| list.chunks(GROUP).map(code)).collect(),
        }
    }

    /// The sum of each subset of `rows`.
    pub(crate) fn sums(&self, rows: &Matrix) -> Matrix {
        let mut sums = Matrix::zeros(self.codes.len() / self.groups, rows.ncols());
        Arch::new().dispatch(Kernel { subsets: self, rows, sums: &mut sums });
        sums
    }
}

struct Kernel<'a> {
    subsets: &'a Subsets,
    rows: &'a Matrix,
    sums: &'a mut Matrix,
}

/// Aligned, so that a vector never straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Entry([f64; TILE]);

impl Entry {
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, other: &Self) {
        for (sum, &value) in
            S::as_mut_simd_f64s(&mut self.0).0.iter_mut().zip(S::as_simd_f64s(&other.0).0)
        {
            *sum = simd.add_f64s(*sum, value);
        }
    }
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { subsets: Subsets { groups, codes }, rows, sums } = self;
        let mut tables = vec![[Entry([0.0; TILE]); 1 << GROUP]; MOST_GROUPS.min(*groups)];
        for (column, first) in
            itertools::iproduct!((0..rows.ncols()).step_by(TILE), (0..*groups).step_by(MOST_GROUPS))
        {
            let width = TILE.min(rows.ncols() - column);
            for row in first * GROUP..rows.nrows().min((first + MOST_GROUPS) * GROUP) {
                let (table, bit) = (&mut tables[row / GROUP - first], 1 << (row % GROUP));
                table[bit].0[..width].copy_from_slice(&rows.row(row)[column..][..width]);
                for lower in 1..bit {
                    let mut sum = table[lower];
                    sum.add(simd, &table[bit]);
                    table[bit + lower] = sum;
                }
            }
            for (codes, total) in codes.chunks_exact(*groups).zip(sums.rows_mut()) {
                let mut sum = Entry([0.0; TILE]);
                for (table, &code) in tables.iter().zip(&codes[first..]) {
                    sum.add(simd, &table[usize::from(code) % (1 << GROUP)]);
                }
                super::axpy(&mut total[column..], 1.0, &sum.0);
            }
        }
    }
}
