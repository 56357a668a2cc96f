//! Gaussian noise in bulk, by a Box–Muller transform that vectorises.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use neurogeom_stats::{DrawRng, numerics::vectorised};
use rand::RngExt;

use super::lanes::{Real, polynomial};

const PAIRS: usize = 256;
/// Counting in a loop would bring in 64-bit lanes, and halve the vectors.
static OFFSETS: [u32; PAIRS] = {
    let mut offsets = [0; PAIRS];
    let mut index = 0;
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
    // Short loops overlap their iterations far better than one long one.
    let [mut radii, mut angles] = [[0_u32; PAIRS]; 2];
    for (chunk, states) in states.chunks_mut(2 * PAIRS).enumerate() {
        let (first, second) = states.split_at_mut(states.len() / 2);
        let radii = &mut radii[..first.len()];
        let angles = &mut angles[..first.len()];
        vectorised(
            #[inline(always)]
            || {
                threefry(key, (chunk * PAIRS) as u32, radii, angles);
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
/// the widest vectors. It puts the two words for the counters from `start` on into `firsts` and `seconds`.
#[inline(always)]
fn threefry(key: [u32; 2], start: u32, firsts: &mut [u32], seconds: &mut [u32]) {
    const ODD: [u32; 4] = [13, 15, 26, 6];
    const EVEN: [u32; 4] = [17, 29, 16, 24];
    let [a, b] = key;
    let c = a ^ b ^ 0x1bd1_1bda;
    for (first, offset) in firsts.iter_mut().zip(&OFFSETS) {
        *first = start.wrapping_add(a).wrapping_add(*offset);
    }
    seconds.fill(b);
    four_rounds(firsts, seconds, ODD, b, c.wrapping_add(1));
    four_rounds(firsts, seconds, EVEN, c, a.wrapping_add(2));
    four_rounds(firsts, seconds, ODD, a, b.wrapping_add(3));
    four_rounds(firsts, seconds, EVEN, b, c.wrapping_add(4));
    four_rounds(firsts, seconds, ODD, c, a.wrapping_add(5));
}

/// Mixes each pair of words, and then adds a key to each.
#[inline(always)]
fn four_rounds(
    firsts: &mut [u32],
    seconds: &mut [u32],
    rotations: [u32; 4],
    first_key: u32,
    second_key: u32,
) {
    for (first, second) in firsts.iter_mut().zip(seconds) {
        let mut x = *first;
        let mut y = *second;
        for rotation in rotations {
            x = x.wrapping_add(y);
            y = y.rotate_left(rotation) ^ x;
        }
        *first = x.wrapping_add(first_key);
        *second = y.wrapping_add(second_key);
    }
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
    fn a_normal_pair_has_the_length_of_box_and_muller() {
        for step in 0..1000_u32 {
            let radius = 12_345 + step * 4_000_000;
            let (x, y) = super::normal_pair(radius, step.wrapping_mul(2_654_435_761));
            let uniform = (f64::from(radius >> 1) + 0.5) / 2_f64.powi(31);
            let expected = (-2.0 * uniform.ln()).sqrt();
            approx::assert_relative_eq!(f64::from(x.hypot(y)), expected, max_relative = 1e-5);
        }
    }

    #[test]
    fn threefry_matches_jax() {
        let [mut firsts, mut seconds] = [[0; 3]; 2];
        super::threefry([1, 2], 1, &mut firsts, &mut seconds);
        assert_eq!([firsts[2], seconds[2]], [2392469163, 879280621]);
    }
}
