//! The crate's error type.

use crate::Checkpoint;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a network could not be built, run, trained, saved or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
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
    /// The loss or its gradient stopped being finite.
    #[error(
        "training diverged at iteration {iteration}; lower the learning rate or the initial \
         weights, clip the gradient, or take smaller time steps"
    )]
    #[non_exhaustive]
    Diverged {
        /// The number of updates made.
        iteration: usize,
        /// The last state with a finite loss, unless the first had none.
        last_good: Option<Box<Checkpoint>>,
    },
    /// A simulated network's activity overflowed.
    #[error(
        "the network's activity grew without bound; lower its weights or take smaller time steps"
    )]
    Unstable,
    /// A failure in your own implementation of one of this crate's traits.
    #[error("{0}")]
    Custom(String),
    /// The same, with an error of your own type.
    #[error(transparent)]
    User(#[from] neurogeom_stats::UserError),
    /// The operating system refused to read or write a checkpoint.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: std::path::PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A checkpoint is damaged or cannot be saved as it is.
    #[error("{}: {problem}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong.
        problem: String,
    },
    /// A population or a matrix is unusable.
    #[error(transparent)]
    Core(Box<neurogeom_core::Error>),
    /// A [`Progress`](neurogeom_stats::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] neurogeom_stats::Cancelled),
}

impl Error {
    /// The error that your task gave as a [`UserError`](neurogeom_stats::UserError), if it is an `E`.
    pub fn user_error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::User(error) => error.downcast_ref(),
            Self::Core(error) => error.user_error(),
            _ => None,
        }
    }
}

impl From<neurogeom_core::Error> for Error {
    fn from(error: neurogeom_core::Error) -> Self {
        Self::Core(Box::new(error))
    }
}

pub(crate) fn invalid(name: &'static str, value: impl ToString, expected: impl ToString) -> Error {
    Error::InvalidOption { name, value: value.to_string(), expected: expected.to_string() }
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: impl ToString,
    expected: impl ToString,
) -> Result<()> {
    if holds { Ok(()) } else { Err(invalid(name, value, expected)) }
}

pub(crate) fn check_count(name: &'static str, count: usize, expected: usize) -> Result<()> {
    require(count == expected, name, count, expected)
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<()> {
    require(value > 0.0 && value.is_finite(), name, value, "positive")
}

pub(crate) fn check_not_negative(name: &'static str, value: f64) -> Result<()> {
    require(value >= 0.0 && value.is_finite(), name, value, "0 or more")
}

pub(crate) fn check_finite(name: &'static str, values: &[f64]) -> Result<()> {
    values.iter().try_for_each(|value| require(value.is_finite(), name, value, "finite"))
}

/// Refuses, before it is allocated, an array of more than 4 GB, or one of which `copies` would not fit in memory.
pub(crate) fn check_fits(name: &'static str, lengths: &[usize], copies: usize) -> Result<()> {
    let count = lengths.iter().copied().fold(1, usize::saturating_mul);
    require(count <= 1 << 29, name, count, format_args!("at most {}", 1 << 29))?;
    let advice = "use fewer units, trials or time steps";
    neurogeom_stats::memory::require(&[count, copies], format_args!("{name}, {count},"), advice)
        .map_err(|shortage| neurogeom_core::Error::from(shortage).into())
}
