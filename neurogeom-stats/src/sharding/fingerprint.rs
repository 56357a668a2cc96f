//! A hash that is the same on every machine and in every release.

use std::fmt;

use xxhash_rust::xxh64::Xxh64;

/// Tells the data and settings of one run from those of another, in [`Sharding::draws`](super::Sharding::draws).
#[derive(Clone)]
pub struct Fingerprint {
    hash: Xxh64,
    /// Format 1 did not record them.
    pub(super) has_methods: bool,
}

impl Fingerprint {
    pub(super) fn new() -> Self {
        Self { hash: Xxh64::new(0), has_methods: true }
    }

    /// Adds a seed.
    pub fn seed(&mut self, seed: u64) -> &mut Self {
        self.words([seed])
    }

    /// Adds numbers, by their bits. Add the input, not results, whose last bits depend on the processor.
    pub fn numbers(&mut self, numbers: &[f64]) -> &mut Self {
        self.words(numbers.iter().map(|number| number.to_bits()))
    }

    /// Adds sizes, indices or labels.
    pub fn counts(&mut self, counts: impl IntoIterator<Item = usize>) -> &mut Self {
        self.words(counts.into_iter().map(|count| count as u64))
    }

    /// Adds text.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.words(text.bytes().map(u64::from))
    }

    /// Adds the name of a method that was chosen from the data, such as a null.
    pub fn method(&mut self, name: &str) -> &mut Self {
        if self.has_methods { self.text(name) } else { self }
    }

    fn words(&mut self, words: impl IntoIterator<Item = u64>) -> &mut Self {
        let length =
            words.into_iter().inspect(|word| self.hash.update(&word.to_le_bytes())).count();
        self.hash.update(&(length as u64).to_le_bytes());
        self
    }

    pub(super) fn digest(&self) -> String {
        format!("{:016x}", self.hash.digest())
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fingerprint").field(&self.digest()).finish()
    }
}
