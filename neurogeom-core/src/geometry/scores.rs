//! The four scores of a dichotomy, by name.

/// One `T` for each score.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Scores<T> {
    pub(super) decoding: T,
    pub(super) ccgp: T,
    pub(super) parallelism: T,
    pub(super) abstraction_index: T,
}

/// Picks one score's values, which has one for each dichotomy.
pub(super) type Pick = fn(&Scores<Vec<f64>>) -> &[f64];

impl<T> Scores<T> {
    /// Calls `make` with a way to pick each score in turn.
    pub(super) fn try_from_fn<E>(mut make: impl FnMut(Pick) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self {
            decoding: make(|scores| &scores.decoding)?,
            ccgp: make(|scores| &scores.ccgp)?,
            parallelism: make(|scores| &scores.parallelism)?,
            abstraction_index: make(|scores| &scores.abstraction_index)?,
        })
    }
}

impl Scores<Vec<f64>> {
    /// The length of the flat form, for so many dichotomies.
    pub(super) fn flat_length(dichotomies: usize) -> usize {
        4 * dichotomies
    }

    /// The form that shards hold: every dichotomy's decoding, then each other score in turn.
    pub(super) fn into_flat(self) -> Vec<f64> {
        [self.decoding, self.ccgp, self.parallelism, self.abstraction_index].concat()
    }

    pub(super) fn from_flat(flat: &[f64]) -> Self {
        let mut parts = flat.chunks(flat.len() / 4).map(<[f64]>::to_vec);
        let mut next = || parts.next().unwrap_or_default();
        Self { decoding: next(), ccgp: next(), parallelism: next(), abstraction_index: next() }
    }
}
