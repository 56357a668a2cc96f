//! The crate's error type.

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why information could not be estimated, or a model could not be fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The covariance of so many units cannot be estimated from so few trials.
    #[error(
        "{units} units need at least {} trials of the two stimuli together, but there are {trials}; use \
         subsets of at most {} units, or the decoder's lower bound",
        units + 6, trials.saturating_sub(6)
    )]
    #[non_exhaustive]
    TooFewTrials {
        /// The number of units.
        units: usize,
        /// The number of trials.
        trials: usize,
    },
    /// A unit's noise is a combination of other units', so the covariance has no inverse.
    #[error(
        "unit {unit} has no noise of its own: it is silent, or a copy or sum of other units; leave it out"
    )]
    #[non_exhaustive]
    DependentUnit {
        /// The unit.
        unit: String,
    },
    /// The units were not recorded together.
    #[error(
        "the units come from {sessions} separate sessions, so they have no noise correlations; select one session"
    )]
    #[non_exhaustive]
    SeparateSessions {
        /// The number of sessions.
        sessions: usize,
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
    /// The data do not suit the analysis, for the reason given.
    #[error("{0}")]
    InvalidData(String),
    /// The population or a matrix is unusable.
    #[error(transparent)]
    Core(Box<neurogeom_core::Error>),
    /// A statistic could not be computed.
    #[error(transparent)]
    Stats(neurogeom_stats::Error),
    /// A failure in your own implementation of one of this crate's traits.
    #[error("{0}")]
    Custom(String),
    /// The same, with an error of your own type.
    #[error(transparent)]
    User(#[from] neurogeom_stats::UserError),
    /// A [`Progress`](neurogeom_stats::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] neurogeom_stats::Cancelled),
}

impl Error {
    /// The error that your estimator gave as a [`UserError`](neurogeom_stats::UserError), if it is an `E`.
    pub fn user_error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::User(error) => error.downcast_ref(),
            Self::Core(error) => error.user_error(),
            Self::Stats(error) => error.user_error(),
            _ => None,
        }
    }
}

impl From<neurogeom_core::Error> for Error {
    fn from(error: neurogeom_core::Error) -> Self {
        Self::Core(Box::new(error))
    }
}

impl From<neurogeom_stats::Error> for Error {
    fn from(error: neurogeom_stats::Error) -> Self {
        match error {
            neurogeom_stats::Error::Cancelled(cancelled) => Self::Cancelled(cancelled),
            other => Self::Stats(other),
        }
    }
}

/// Requires `holds` of an option.
pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: impl ToString,
    expected: impl ToString,
) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::InvalidOption { name, value: value.to_string(), expected: expected.to_string() })
    }
}

pub(crate) fn check_finite(name: &'static str, values: &[f64]) -> Result<()> {
    values.iter().try_for_each(|value| require(value.abs() < 1e50, name, value, "finite"))
}

/// Refuses an array with these lengths that would not fit in memory, before it is allocated.
pub(crate) fn check_fits(
    lengths: &[usize],
    what: impl std::fmt::Display,
    advice: &str,
) -> Result<()> {
    neurogeom_stats::memory::require(lengths, what, advice)
        .map_err(|shortage| neurogeom_core::Error::from(shortage).into())
}

/// The only session of a population.
pub(crate) fn single_session(
    population: &neurogeom_core::Population,
) -> Result<&neurogeom_core::Session> {
    match population.sessions() {
        [session] => Ok(session),
        several => Err(Error::SeparateSessions { sessions: several.len() }),
    }
}
