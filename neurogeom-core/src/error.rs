//! The crate's error type.

use itertools::Itertools;
use neurogeom_stats::{Cancelled, memory};

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why data were refused or an analysis could not run. Indices count from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A matrix entry is NaN, infinite or too large to compute with.
    #[error(
        "the value at row {row}, column {column} (counting from 0) is {value:e}; values must be \
         finite and below 1e50 in size, so remove or fill in that trial or unit"
    )]
    #[non_exhaustive]
    BadValue {
        /// The row: a trial, in a matrix of activity.
        row: usize,
        /// The column: a unit, in a matrix of activity.
        column: usize,
        /// The value.
        value: f64,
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
    /// A table has no such column.
    #[error("there is no variable `{name}`; the variables are: {}", list(.known))]
    #[non_exhaustive]
    UnknownVariable {
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: Vec<String>,
    },
    /// A variable never takes the value asked for.
    #[error("`{variable}` is never `{value}`; its values are: {}", list(.known))]
    #[non_exhaustive]
    UnknownValue {
        /// The variable.
        variable: String,
        /// The value asked for.
        value: String,
        /// The values that occur.
        known: Vec<String>,
    },
    /// A variable that the analysis needs is empty on some trial.
    #[error(
        "`{variable}` is empty or NaN on trial {trial} of session `{session}`; fill it in, or \
         select only the trials where it has a value"
    )]
    #[non_exhaustive]
    MissingValue {
        /// The variable.
        variable: String,
        /// The session.
        session: String,
        /// The trial's `trial` variable if it has one, else its row.
        trial: String,
    },
    /// A condition has fewer trials than the analysis needs.
    #[error("condition {condition} has {found} trial(s){place}, but needs {needed}; {advice}")]
    #[non_exhaustive]
    TooFewTrials {
        /// The condition's variables and values.
        condition: String,
        /// The session or fold concerned, if it matters.
        place: String,
        /// The trials it has.
        found: usize,
        /// The trials it needs.
        needed: usize,
        /// The way out.
        advice: &'static str,
    },
    /// Balanced dichotomies need an even number of conditions, from 4 to 128.
    #[error(
        "there are {found} conditions, but balanced dichotomies need an even number from 4 to \
         128; select trials to leave conditions out, or group by other variables"
    )]
    #[non_exhaustive]
    ConditionCount {
        /// The number of conditions.
        found: usize,
    },
    /// A label is a number with so many values that they cannot be classes.
    #[error(
        "`{label}` is a number with {values} values, and too few trials of each for them to be \
         classes; decode it by regression, or cut it into quantiles"
    )]
    #[non_exhaustive]
    ContinuousLabel {
        /// The trial variable.
        label: String,
        /// The number of its values.
        values: usize,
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
    /// The data do not suit the analysis, for the reason given.
    #[error("{0}")]
    InvalidData(String),
    /// The request would not fit in memory or time; the message gives the way out.
    #[error("{0}")]
    TooLarge(String),
    /// A factorisation broke down.
    #[error("{0}")]
    Numerical(String),
    /// A failure in your own implementation of one of this crate's traits.
    #[error("{0}")]
    Custom(String),
    /// The same, with an error of your own type.
    #[error(transparent)]
    User(#[from] neurogeom_stats::UserError),
    /// A statistic could not be computed.
    #[error(transparent)]
    Stats(neurogeom_stats::Error),
    /// A [`Progress`](neurogeom_stats::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl From<neurogeom_stats::Error> for Error {
    fn from(error: neurogeom_stats::Error) -> Self {
        match error {
            neurogeom_stats::Error::Cancelled(cancelled) => Self::Cancelled(cancelled),
            neurogeom_stats::Error::User(error) => Self::User(error),
            other => Self::Stats(other),
        }
    }
}

impl From<neurogeom_linear::Error> for Error {
    fn from(error: neurogeom_linear::Error) -> Self {
        use neurogeom_linear::Error as Linear;
        match error {
            Linear::SizeMismatch { what, expected, found, .. } => {
                Self::SizeMismatch { what: what.into(), expected, found }
            }
            Linear::InvalidOption { name, value, expected, .. } => {
                Self::option(name, value, expected)
            }
            Linear::InvalidData(message) => Self::InvalidData(message),
            Linear::TooLarge(message) => Self::TooLarge(message),
            other => Self::Numerical(other.to_string()),
        }
    }
}

impl From<memory::Shortage> for Error {
    fn from(shortage: memory::Shortage) -> Self {
        Self::TooLarge(shortage.to_string())
    }
}

impl Error {
    /// The error that your implementation of a trait gave as a [`UserError`](neurogeom_stats::UserError), if
    /// it is an `E`.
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

pub(crate) fn check_size(what: &str, expected: usize, found: usize) -> Result<()> {
    if expected == found {
        return Ok(());
    }
    Err(Error::SizeMismatch { what: what.into(), expected, found })
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::option(name, value, "a positive number"))
}

pub(crate) fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    Err(Error::option("the level", level, "between 0 and 1"))
}

pub(crate) fn check_at_least(name: &'static str, value: usize, least: usize) -> Result<()> {
    if value >= least {
        return Ok(());
    }
    Err(Error::option(name, value, format!("at least {least}")))
}

/// Refuses nulls of `values` numbers each that would take more than about 4 GB with their copies.
pub(crate) fn check_null_size(nulls: usize, values: usize) -> Result<()> {
    if nulls.saturating_mul(values) <= 1 << 27 {
        let what = format_args!("{nulls} nulls of {values} values each");
        return Ok(memory::require(
            &[nulls, values, 4],
            what,
            "ask for fewer nulls, bins or dichotomies",
        )?);
    }
    Err(Error::TooLarge(format!(
        "{nulls} nulls of {values} values each would take more than 4 GB; ask for fewer nulls, bins or dichotomies"
    )))
}

/// Joins names for a message, cutting a long list short.
pub(crate) fn list(names: &[String]) -> String {
    const SHOWN: usize = 24;
    match names.len() {
        0 => "none".into(),
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].iter().join(", "), count - SHOWN),
    }
}
