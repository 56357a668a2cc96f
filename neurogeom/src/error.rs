//! The one error type that `?` reaches from every crate.

use std::path::PathBuf;

use neurogeom_stats::{Cancelled, UserError};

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
    #[cfg(feature = "jobs")]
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
