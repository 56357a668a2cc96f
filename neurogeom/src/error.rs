//! The one error type that `?` reaches from every crate.

use std::path::PathBuf;

use neurogeom_stats::{Cancelled, UserError};

use crate::{Kind, Message};

/// The result of a job, or of any mix of the crates' functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job or an analysis failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A job's options do not suit each other or the data. The message spells an option as the command
    /// does: `--where-unit` is the method `where_unit`.
    #[error("{0}")]
    Request(String),
    /// The same with its kind and its options as data. A [strict](crate::jobs::Runner::strict) runner gives this.
    #[error("{0}")]
    Refused(Message),
    /// Something is wrong with one file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: Box<Error>,
    },
    /// From `neurogeom-stats`.
    #[error(transparent)]
    Stats(neurogeom_stats::Error),
    /// From `neurogeom-core`.
    #[error(transparent)]
    Core(Box<neurogeom_core::Error>),
    /// From `neurogeom-spike`.
    #[cfg(feature = "spike")]
    #[error(transparent)]
    Spike(neurogeom_spike::Error),
    /// From `neurogeom-info`.
    #[cfg(feature = "info")]
    #[error(transparent)]
    Info(neurogeom_info::Error),
    /// From `neurogeom-rnn`.
    #[cfg(feature = "rnn")]
    #[error(transparent)]
    Rnn(neurogeom_rnn::Error),
    /// From `neurogeom-io`.
    #[cfg(feature = "io")]
    #[error(transparent)]
    Io(#[from] neurogeom_io::Error),
    /// From `neurogeom-plot`.
    #[cfg(feature = "plot")]
    #[error(transparent)]
    Plot(#[from] neurogeom_plot::Error),
    /// Text that is not the JSON of what was expected.
    #[cfg(feature = "input")]
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    /// The operating system refused.
    #[error(transparent)]
    System(#[from] std::io::Error),
    /// An error of your own, from your implementation of a trait.
    #[error(transparent)]
    User(#[from] UserError),
    /// A [`Progress`](neurogeom_stats::Progress) observer stopped the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    /// Its kind, its text, and the options that would help.
    pub fn message(&self) -> Message {
        use neurogeom_core::Error as Core;
        use neurogeom_stats::Error as Stats;
        let of_stats = |error: &Stats| match error {
            Stats::InvalidOption { .. } => Kind::Options,
            Stats::TooLarge(_) => Kind::TooLarge,
            Stats::Merge { .. } => Kind::File,
            _ => Kind::Data,
        };
        let of_core = |error: &Core| match error {
            Core::InvalidOption { .. } => Kind::Options,
            Core::TooLarge(_) => Kind::TooLarge,
            Core::Numerical(_) => Kind::Numerical,
            Core::Custom(_) => Kind::User,
            Core::Stats(error) => of_stats(error),
            _ => Kind::Data,
        };
        let kind = match self {
            Self::Refused(message) => return message.clone(),
            Self::InFile { path, cause } => {
                return cause.message().after(format_args!("{}: ", path.display()));
            }
            Self::Request(_) => Kind::Options,
            Self::Stats(error) => of_stats(error),
            Self::Core(error) => of_core(error),
            #[cfg(feature = "spike")]
            Self::Spike(error) => match error {
                neurogeom_spike::Error::InvalidOption { .. } => Kind::Options,
                neurogeom_spike::Error::TooLarge { .. } => Kind::TooLarge,
                _ => Kind::Data,
            },
            #[cfg(feature = "info")]
            Self::Info(error) => match error {
                neurogeom_info::Error::InvalidOption { .. } => Kind::Options,
                neurogeom_info::Error::Core(error) => of_core(error),
                neurogeom_info::Error::Stats(error) => of_stats(error),
                _ => Kind::Data,
            },
            #[cfg(feature = "rnn")]
            Self::Rnn(error) => match error {
                neurogeom_rnn::Error::InvalidOption { .. } => Kind::Options,
                neurogeom_rnn::Error::Diverged { .. } => Kind::Numerical,
                neurogeom_rnn::Error::Core(error) => of_core(error),
                _ => Kind::Data,
            },
            #[cfg(feature = "io")]
            Self::Io(error) => return Message::plain(Kind::File, error).see(error.remedies()),
            #[cfg(feature = "plot")]
            Self::Plot(_) => Kind::File,
            #[cfg(feature = "input")]
            Self::Json(_) => Kind::File,
            Self::System(_) => Kind::File,
            Self::User(_) => Kind::User,
            Self::Cancelled(_) => Kind::Cancelled,
        };
        Message::plain(kind, self)
    }

    /// With any refusal as a [`Request`](Self::Request), which is what programs match unless they ask for more.
    #[cfg(feature = "input")]
    pub(crate) fn into_request(self) -> Self {
        match self {
            Self::Refused(message) => Self::Request(message.to_string()),
            Self::InFile { path, cause } => {
                Self::InFile { path, cause: Box::new(cause.into_request()) }
            }
            other => other,
        }
    }

    /// The error that your implementation of a trait gave as a [`UserError`], if it is an `E`.
    pub fn user_error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::User(error) => error.downcast_ref(),
            _ => None,
        }
    }
}

/// A stop and a user's error look the same whichever crate they pass through.
macro_rules! from_crate {
    ($source:ident, $variant:ident) => {
        impl From<$source::Error> for Error {
            fn from(error: $source::Error) -> Self {
                match error {
                    $source::Error::Cancelled(cancelled) => Self::Cancelled(cancelled),
                    $source::Error::User(error) => Self::User(error),
                    other => Self::$variant(other.into()),
                }
            }
        }
    };
}

from_crate!(neurogeom_stats, Stats);
from_crate!(neurogeom_core, Core);
#[cfg(feature = "spike")]
from_crate!(neurogeom_spike, Spike);
#[cfg(feature = "info")]
from_crate!(neurogeom_info, Info);
#[cfg(feature = "rnn")]
from_crate!(neurogeom_rnn, Rnn);

impl From<neurogeom_stats::memory::Shortage> for Error {
    fn from(shortage: neurogeom_stats::memory::Shortage) -> Self {
        Self::Stats(shortage.into())
    }
}

/// Lets `?` pass a job's error out of a closure that an analysis of `neurogeom-core` calls. An error that core has no
/// place for comes back by [`user_error`](Error::user_error).
impl From<Error> for neurogeom_core::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Core(error) => *error,
            Error::Stats(error) => error.into(),
            Error::Cancelled(cancelled) => Self::Cancelled(cancelled),
            Error::User(error) => Self::User(error),
            other => Self::User(UserError::new(other)),
        }
    }
}
