//! f′ᵀ S⁻¹ f′ of many subsets of units, one subset per vector lane.
//!
//! Appending f′ as a last row to the LDLᵀ factorisation of S leaves −f′ᵀ S⁻¹ f′ as its last pivot.

use pulp::{Arch, Simd, WithSimd, bytemuck};

use super::Responses;

/// Rows eliminated together, so that each earlier row is read once for all of them.
const PANEL: usize = 8;
/// A unit with less of its variance unexplained by the others counts as their combination.
const SINGULAR: f64 = 1e-10;

/// For subsets of one size: each one's naive information, or the unit that makes it singular.
pub(super) fn naive_information(
    responses: &Responses,
    subsets: &[Vec<usize>],
) -> Vec<Result<f64, usize>> {
    Arch::new().dispatch(Kernel { responses, subsets })
}

struct Kernel<'a> {
    responses: &'a Responses,
    subsets: &'a [Vec<usize>],
}

impl WithSimd for Kernel<'_> {
    type Output = Vec<Result<f64, usize>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { responses, subsets } = self;
        let size = subsets.first().map_or(0, Vec::len);
        let lanes = S::F64_LANES;
        let zero = simd.splat_f64s(0.0);
        let z: Vec<f64> = (0..responses.sd.len()).map(|unit| responses.z(unit)).collect();
        let rows = size + 1;
        let mut lower = vec![zero; rows * size / 2];
        let mut pivots = vec![zero; rows];
        let mut inverses = vec![zero; rows];
        let mut panel = vec![[zero; PANEL]; rows];
        let mut results = Vec::with_capacity(subsets.len());
        for batch in subsets.chunks(lanes) {
            for first in (0..rows).step_by(PANEL) {
                let end = rows.min(first + PANEL);
                let entries: &mut [f64] = bytemuck::cast_slice_mut(panel.as_flattened_mut());
                for (lane, units) in (0..lanes).zip(batch.iter().cycle()) {
                    for row in first..first + PANEL {
                        let source =
                            units.get(row).map_or(&z[..], |&unit| responses.correlation.row(unit));
                        let targets = entries.chunks_exact_mut(PANEL * lanes).take(end);
                        for (target, &unit) in targets.zip(units) {
                            target[(row - first) * lanes + lane] = source[unit];
                        }
                    }
                }
                panel[size] = [zero; PANEL];
                for column in 0..end {
                    let known = column * column.saturating_sub(1) / 2;
                    if column >= first {
                        for earlier in 0..column {
                            lower[known + earlier] =
                                simd.mul_f64s(panel[earlier][column - first], inverses[earlier]);
                        }
                    }
                    let mut sums = [zero; PANEL];
                    for (solved, &factor) in panel.iter().zip(&lower[known..known + column]) {
                        for row in 0..PANEL {
                            sums[row] = simd.mul_add_e_f64s(solved[row], factor, sums[row]);
                        }
                    }
                    for (entry, sum) in panel[column].iter_mut().zip(sums) {
                        *entry = simd.sub_f64s(*entry, sum);
                    }
                    if column >= first {
                        pivots[column] = panel[column][column - first];
                        inverses[column] = simd.div_f64s(simd.splat_f64s(1.0), pivots[column]);
                    }
                }
            }
            let pivots: &[f64] = bytemuck::cast_slice(&pivots);
            for (lane, units) in batch.iter().enumerate() {
                let singular = (0..size).find(|row| pivots[row * lanes + lane] < SINGULAR);
                results.push(match singular {
                    Some(row) => Err(units[row]),
                    None => Ok(-pivots[size * lanes + lane]),
                });
            }
        }
        results
    }
}
