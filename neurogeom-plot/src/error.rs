//! The crate's error type.

use std::path::PathBuf;

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a figure could not be rendered or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A panel was asked for that the figure lacks.
    #[error("there is no panel {asked}; the figure has {count}, counted from 1")]
    NoPanel {
        /// The panel's number.
        asked: usize,
        /// The number of panels.
        count: usize,
    },
    /// The operating system refused.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The file's extension names no format that this build can write.
    #[error("{}: a figure is saved as .svg or, with the feature `png`, as .png", path.display())]
    #[non_exhaustive]
    UnknownFormat {
        /// The file.
        path: PathBuf,
    },
    /// The figure could not be turned into pixels, for the reason given.
    #[error("cannot make the PNG: {0}")]
    Render(String),
}
