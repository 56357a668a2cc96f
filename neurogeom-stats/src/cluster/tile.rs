//! Vector kernels on a tile of points.

use pulp::{Arch, Simd, WithSimd};

use crate::Tail;

/// Points per tile: one bit each in a `u64`.
pub(super) const TILE: usize = 64;
/// Contrasts whose sums stay in registers together, two vectors each.
pub(super) const ROWS: usize = 6;

pub(super) type Row = [f64; TILE];

/// Every contrast's weighted sum of the tile's rows. `weights` has, for each block of contrasts, an
/// entry per row.
pub(super) fn project(tile: &[Row], weights: &[[f64; ROWS]], sums: &mut [Row]) {
    Arch::new().dispatch(Project { tile, weights, sums });
}

struct Project<'a> {
    tile: &'a [Row],
    weights: &'a [[f64; ROWS]],
    sums: &'a mut [Row],
}

impl WithSimd for Project<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let blocks = self.weights.chunks_exact(self.tile.len());
        for (weights, sums) in blocks.zip(self.sums.as_chunks_mut::<ROWS>().0) {
            for part in (0..TILE / S::F64_LANES).step_by(2) {
                let mut block = [[simd.splat_f64s(0.0); 2]; ROWS];
                for (row, weights) in self.tile.iter().zip(weights) {
                    let values = &S::as_simd_f64s(row).0[part..part + 2];
                    for (sums, &weight) in block.iter_mut().zip(weights) {
                        let weight = simd.splat_f64s(weight);
                        sums[0] = simd.mul_add_e_f64s(weight, values[0], sums[0]);
                        sums[1] = simd.mul_add_e_f64s(weight, values[1], sums[1]);
                    }
                }
                for (row, sums) in sums.iter_mut().zip(block) {
                    S::as_mut_simd_f64s(row).0[part..part + 2].copy_from_slice(&sums);
                }
            }
        }
    }
}

/// A bit for each key beyond `screen`.
#[inline(always)]
pub(super) fn beyond(keys: &Row, tail: Tail, screen: f64) -> u64 {
    let high = if tail == Tail::Lower { f64::INFINITY } else { screen };
    let low = if tail == Tail::Upper { f64::NEG_INFINITY } else { -screen };
    let mut bits = 0;
    for (lane, &key) in keys.iter().enumerate() {
        bits |= u64::from((key > high) | (key < low)) << lane;
    }
    bits
}
