//! Gaussian noise in bulk, by a Box–Muller transform that vectorises.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use neurogeom_stats::{DrawRng, numerics::vectorised};
use rand::RngExt;

use super::lanes::{Real, polynomial};

const PAIRS: usize = 256;
/// Counting in a loop would bring in 64-bit lanes, and halve the vectors.
static OFFSETS: [u32; PAIRS] = {
    let (mut offsets, mut index) = ([0; PAIRS], 0);
    while index < PAIRS {
        offsets[index] = index as u32;
        index += 1;
    }
    offsets
};

/// states ← keep · states + sd · ξ. The noise is the same in either precision.
pub(super) fn decay_and_add_noise<T: Real>(states: &mut [T], keep: T, sd: T, rng: &mut DrawRng) {
    if sd == T::default() {
        return states.iter_mut().for_each(|state| *state = keep * *state);
    }
    let key = [rng.random(), rng.random()];
    // Two short loops overlap their iterations far better than one long one.
    let [mut radii, mut angles] = [[0_u32; PAIRS]; 2];
    for (chunk, states) in states.chunks_mut(2 * PAIRS).enumerate() {
        let (first, second) = states.split_at_mut(states.len() / 2);
        let (radii, angles) = (&mut radii[..first.len()], &mut angles[..first.len()]);
        vectorised(
            #[inline(always)]
            || {
                let start = (chunk * PAIRS) as u32;
                for ((radius, angle), offset) in
                    radii.iter_mut().zip(angles.iter_mut()).zip(&OFFSETS)
                {
                    [*radius, *angle] = threefry(key, start.wrapping_add(*offset));
                }
                for (((first, second), &radius), &angle) in
                    first.iter_mut().zip(second).zip(&*radii).zip(&*angles)
                {
                    let (x, y) = normal_pair(radius, angle);
                    *first = keep * *first + sd * T::from(x);
                    *second = keep * *second + sd * T::from(y);
                }
            },
        );
    }
}

/// Threefry-2×32 with 20 rounds (Salmon et al., 2011). Unlike the ChaCha stream that gives its key, it fills
/// the widest vectors.
#[inline(always)]
fn threefry(key: [u32; 2], counter: u32) -> [u32; 2] {
    #[inline(always)]
    fn rounds(
        [mut x, mut y]: [u32; 2],
        rotations: [u32; 4],
        key: [u32; 2],
        count: u32,
    ) -> [u32; 2] {
        for rotation in rotations {
            x = x.wrapping_add(y);
            y = y.rotate_left(rotation) ^ x;
        }
        [x.wrapping_add(key[0]), y.wrapping_add(key[1].wrapping_add(count))]
    }
    let ([a, b], c) = (key, key[0] ^ key[1] ^ 0x1bd1_1bda);
    let (odd, even) = ([13, 15, 26, 6], [17, 29, 16, 24]);
    let state = rounds([counter.wrapping_add(a), b], odd, [b, c], 1);
    let state = rounds(state, even, [c, a], 2);
    let state = rounds(state, odd, [a, b], 3);
    let state = rounds(state, even, [b, c], 4);
    rounds(state, odd, [c, a], 5)
}

/// 31 bits of radius reach 6.6 standard deviations.
#[inline(always)]
fn normal_pair(radius: u32, angle: u32) -> (f32, f32) {
    let uniform = ((radius >> 1) as i32 as f32 + 0.5) * (1.0 / 2_147_483_648.0);
    // uniform = 2ᵉ m with m within √2 of 1, and ln m = 2 artanh s.
    let exponent = (uniform.to_bits() as i32).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits(uniform.to_bits().wrapping_sub((exponent << 23) as u32));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let z = s * s;
    let log =
        s.mul_add(polynomial(z, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0]), exponent as f32 * LN_2);
    let length = (-2.0 * log).sqrt();
    // An angle in the right half plane; the radius's spare bit mirrors it.
    let t = angle as i32 as f32 * (FRAC_PI_2 / 2_147_483_648.0);
    let z = t * t;
    let sin = t * polynomial(z, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0]);
    let cos =
        polynomial(z, [1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0, -1.0 / 3_628_800.0]);
    (length * sin, f32::from_bits((length * cos).to_bits() ^ (radius << 31)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn threefry_matches_jax() {
        assert_eq!(super::threefry([1, 2], 3), [2392469163, 879280621]);
    }
}
