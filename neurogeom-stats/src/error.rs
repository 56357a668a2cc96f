//! The crate's error type and the checks that raise it.

use crate::Cancelled;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a statistic could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is NaN, infinite or too large to compute with.
    #[error("{what} holds {value:e} at index {index}; remove or replace that value")]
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
    /// Two inputs that must be the same size are not.
    #[error("{what}: expected {expected}, found {found}")]
    #[non_exhaustive]
    SizeMismatch {
        /// What was counted, and what it has to match.
        what: String,
        /// The size required.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// The statistic does not exist for these data, for the reason given.
    #[error("{0}")]
    Undefined(String),
    /// The request would not fit in memory or time; the message gives the way out.
    #[error("{0}")]
    TooLarge(String),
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
    /// A failure in your own implementation of one of this crate's traits.
    #[error("{0}")]
    Custom(String),
    /// The same, with an error of your own type.
    #[error(transparent)]
    User(#[from] crate::UserError),
    /// Shards do not add up to one run.
    #[error("cannot merge: {problem}")]
    #[non_exhaustive]
    Merge {
        /// What is wrong, and the way out.
        problem: String,
        /// The numbers of the shards to compute again.
        rerun: Vec<usize>,
    },
    /// A [`Progress`](crate::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl From<crate::memory::Shortage> for Error {
    fn from(shortage: crate::memory::Shortage) -> Self {
        Self::TooLarge(shortage.to_string())
    }
}

impl Error {
    /// The error that your implementation of a trait gave as a [`UserError`](crate::UserError), if it is an `E`.
    pub fn user_error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::User(error) => error.downcast_ref(),
            _ => None,
        }
    }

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

/// Squares of smaller values, summed over any real data set, stay finite.
pub(crate) const LARGEST: f64 = 1e100;

/// Requires at least `needed` values, all of which can be computed with.
pub(crate) fn check_sample(what: &str, values: &[f64], needed: usize) -> Result<()> {
    match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
        Some(index) => Err(Error::NotFinite { what: what.into(), index, value: values[index] }),
        None => check_count(&format!("values in {what}"), values.len(), needed),
    }
}

/// Checks two samples whose values come in pairs.
pub(crate) fn check_pairs(first: &[f64], second: &[f64], needed: usize) -> Result<()> {
    check_size("values in the second sample, as in the first", first.len(), second.len())?;
    check_sample("the first sample", first, needed)?;
    check_sample("the second sample", second, needed)
}

pub(crate) fn check_size(what: &str, expected: usize, found: usize) -> Result<()> {
    if expected != found {
        return Err(Error::SizeMismatch { what: what.into(), expected, found });
    }
    Ok(())
}

pub(crate) fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    Err(Error::option("the confidence level", level, "between 0 and 1"))
}

pub(crate) fn check_count(what: &str, found: usize, needed: usize) -> Result<()> {
    if found < needed {
        return Err(Error::TooFew { what: what.into(), found, needed });
    }
    Ok(())
}
