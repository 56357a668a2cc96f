//! Random streams that do not depend on the order in which work is done.

use rand::SeedableRng;

/// The generator of one draw.
pub type DrawRng = rand::rngs::ChaCha8Rng;

/// A family of independent random streams, one per draw.
///
/// Draw `k` depends only on the seed, the purpose and `k`. Draws can therefore be computed in any
/// order, on any number of threads or machines, with the same result.
///
/// ```
/// use neurogeom_stats::{Streams, rand::RngExt};
///
/// let shuffles = Streams::new(7, "shuffle");
/// let first: u64 = shuffles.draw(41).random();
/// assert_eq!(first, shuffles.draw(41).random::<u64>());
/// assert_ne!(first, shuffles.draw(42).random::<u64>());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Streams {
    key: [u8; 32],
}

impl Streams {
    /// The streams of `seed` for one `purpose`. Different purposes give unrelated streams.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..24].copy_from_slice(&fnv1a(purpose).to_le_bytes());
        Self { key }
    }

    /// The generator of draw number `index`, at its start.
    pub fn draw(&self, index: usize) -> DrawRng {
        let mut rng = DrawRng::from_seed(self.key);
        rng.set_stream(index as u64);
        rng
    }
}

/// The standard library's hash may change between compilers; this one cannot.
fn fnv1a(text: &str) -> u128 {
    const OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    text.bytes().fold(OFFSET, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME))
}
