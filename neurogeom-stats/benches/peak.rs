//! Prints one core's peak rate of 64-bit arithmetic in GFLOP/s, from multiply-adds that touch no memory.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

const ROUNDS: usize = 20_000_000;
/// Enough independent sums to fill two pipelines, and few enough for 16 registers.
const SUMS: usize = 12;

struct Peak;

impl WithSimd for Peak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let half = simd.splat_f64s(black_box(0.5));
        let mut sums = black_box([half; SUMS]);
        let start = Instant::now();
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, half, half);
            }
        }
        black_box(sums.map(|sum| simd.reduce_sum_f64s(sum)));
        (2 * ROUNDS * SUMS * S::F64_LANES) as f64 / start.elapsed().as_secs_f64() / 1e9
    }
}

fn main() {
    println!("{:.1}", (0..10).map(|_| Arch::new().dispatch(Peak)).fold(0.0, f64::max));
}
