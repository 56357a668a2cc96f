//! Distinct subsets of the units.

use std::collections::HashSet;

use itertools::Itertools;
use neurogeom_stats::{Streams, parallel};
use rand::RngExt;
use statrs::function::factorial::ln_binomial;

/// `count` different sorted subsets of `size` of `units`, or all of them if there are no more.
pub(super) fn distinct(units: &[usize], size: usize, count: usize, seed: u64) -> Vec<Vec<usize>> {
    if ln_binomial(units.len() as u64, size as u64) <= (count as f64 + 0.5).ln() {
        return units.iter().copied().combinations(size).collect();
    }
    let streams = Streams::new(seed, "unit subsets");
    // Floyd's algorithm, on a bit per unit.
    let draw = |index| {
        let mut rng = streams.draw(index);
        let mut bits = vec![0_u64; units.len().div_ceil(64)];
        for last in units.len() - size..units.len() {
            let pick = rng.random_range(0..=last);
            let pick = if bits[pick / 64] >> (pick % 64) & 1 == 1 { last } else { pick };
            bits[pick / 64] |= 1 << (pick % 64);
        }
        bits
    };
    let mut seen = HashSet::new();
    let mut chosen = Vec::new();
    let mut drawn = 0;
    while chosen.len() < count {
        let wanted = (count - chosen.len()).max(64);
        let candidates: Vec<Vec<u64>> = parallel::map(drawn..drawn + wanted, draw);
        chosen.extend(candidates.into_iter().filter(|bits| seen.insert(bits.clone())));
        drawn += wanted;
    }
    let members = |bits: &Vec<u64>| {
        let mut subset = Vec::with_capacity(size);
        for (&word, block) in bits.iter().zip(units.chunks(64)) {
            let left = std::iter::successors(Some(word), |left| Some(left & left.wrapping_sub(1)));
            subset.extend(
                left.take_while(|&left| left != 0)
                    .map(|left| block[left.trailing_zeros() as usize]),
            );
        }
        subset
    };
    parallel::map(&chosen[..count], members)
}
