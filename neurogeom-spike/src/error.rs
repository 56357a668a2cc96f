//! The crate's error type.

use crate::Span;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a spike train was refused, or a distance could not be computed. Indices count from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A spike time is not finite, out of order, repeated or outside the observed span.
    #[error("spike {index} at {time} {problem}")]
    #[non_exhaustive]
    BadSpike {
        /// Which spike.
        index: usize,
        /// Its time.
        time: f64,
        /// What is wrong, and the way out.
        problem: &'static str,
    },
    /// Trains were observed over different spans.
    #[error(
        "train {index} was observed over {found}, but train 0 over {expected}; cut them to the \
         span they share, as `SpikeTrain::cut_to_shared` does"
    )]
    #[non_exhaustive]
    UnequalSpans {
        /// The first train that differs.
        index: usize,
        /// The span of the first train.
        expected: Span,
        /// The span of that train.
        found: Span,
    },
    /// An option or argument is outside its range.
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
    /// The request would not fit in memory; the message gives the way out.
    #[error("{0}")]
    TooLarge(String),
    /// A failure in your own [`SpikeMetric`](crate::SpikeMetric).
    #[error("{0}")]
    Custom(String),
    /// The same, with an error of your own type.
    #[error(transparent)]
    User(#[from] neurogeom_stats::UserError),
    /// A [`Progress`](neurogeom_stats::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] neurogeom_stats::Cancelled),
    /// The recording or its conditions are unusable.
    #[cfg(feature = "population")]
    #[error(transparent)]
    Core(Box<neurogeom_core::Error>),
}

#[cfg(feature = "population")]
impl From<neurogeom_core::Error> for Error {
    fn from(error: neurogeom_core::Error) -> Self {
        Self::Core(Box::new(error))
    }
}

impl Error {
    /// The error that your metric gave as a [`UserError`](neurogeom_stats::UserError), if it is an `E`.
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

/// Allows 0 and infinity, whose limits the metrics define.
pub(crate) fn check_not_negative(name: &'static str, value: f64) -> Result<()> {
    if value >= 0.0 { Ok(()) } else { Err(Error::option(name, value, "0 or more")) }
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        Ok(())
    } else {
        Err(Error::option(name, value, "a positive number"))
    }
}
