//! The crate's error type.

use neurogeom_stats::memory::Shortage;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a classifier could not be fitted or applied.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two inputs that must be the same size are not.
    #[error("{what}: expected {expected}, found {found}")]
    #[non_exhaustive]
    SizeMismatch {
        /// What was counted, and what it has to match.
        what: &'static str,
        /// The size required.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// An option is outside its range.
    #[error("{name} is {value}, but must be {expected}")]
    #[non_exhaustive]
    InvalidOption {
        /// The option.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
    /// The data do not suit the method, for the reason given.
    #[error("{0}")]
    InvalidData(String),
    /// A matrix that had to be inverted is singular.
    #[error("a covariance is singular to working precision; z-score the units or regularise more")]
    Singular,
    /// The eigenvalues of a matrix were not found.
    #[error("an eigendecomposition did not converge")]
    Eigenvalues,
    /// The work would not fit in memory; the message gives the way out.
    #[error("{0}")]
    TooLarge(String),
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        Self::TooLarge(shortage.to_string())
    }
}

pub(crate) fn check_size(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::SizeMismatch { what, expected, found }) }
}

/// Requires that an option's value `is_allowed`.
pub(crate) fn check_option(
    name: &'static str,
    value: f64,
    is_allowed: bool,
    expected: &'static str,
) -> Result<()> {
    if is_allowed { Ok(()) } else { Err(Error::InvalidOption { name, value, expected }) }
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<()> {
    check_option(name, value, value > 0.0 && value.is_finite(), "a positive number")
}
