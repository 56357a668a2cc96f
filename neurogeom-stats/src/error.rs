//! The crate's error type and the checks that raise it.

use crate::Cancelled;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a statistic could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is NaN or infinite.
    #[error("{what} holds {value} at index {index}; remove or replace that value")]
    #[non_exhaustive]
    NotFinite {
        /// The input that holds the value.
        what: String,
        /// Where in that input it is.
        index: usize,
        /// The value.
        value: f64,
    },
    /// There is too little data for the statistic.
    #[error("too few {what}: found {found}, need at least {needed}")]
    #[non_exhaustive]
    TooFew {
        /// What was counted.
        what: String,
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
    },
    /// An option is outside its range.
    #[error("{name} is {value}, but must be {expected}")]
    #[non_exhaustive]
    InvalidOption {
        /// The option.
        name: &'static str,
        /// The value given.
        value: String,
        /// The values allowed.
        expected: String,
    },
    /// Partial results do not add up to one run.
    #[error("cannot merge: {0}")]
    Merge(String),
    /// A [`Progress`](crate::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    pub(crate) fn option(
        name: &'static str,
        value: impl ToString,
        expected: impl Into<String>,
    ) -> Self {
        Self::InvalidOption { name, value: value.to_string(), expected: expected.into() }
    }
}

pub(crate) fn check_finite(what: &str, values: &[f64]) -> Result<()> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::NotFinite { what: what.into(), index, value: values[index] }),
        None => Ok(()),
    }
}

pub(crate) fn check_count(what: &str, found: usize, needed: usize) -> Result<()> {
    if found < needed {
        return Err(Error::TooFew { what: what.into(), found, needed });
    }
    Ok(())
}
