//! The crate's error type.

use std::path::{Path, PathBuf};

/// The result of a fallible function in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The file is damaged, ambiguous or not what was expected.
    #[error("{}{}: {problem}", path.display(), line.map_or(String::new(), |line| format!(", line {line}")))]
    #[non_exhaustive]
    Format {
        /// The file or folder.
        path: PathBuf,
        /// The line, counted from 1, in a text file.
        line: Option<usize>,
        /// What is wrong, and the way out.
        problem: String,
    },
    /// The file was read, but its contents do not make a valid recording.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Data {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong.
        cause: Box<neurogeom_core::Error>,
    },
}

impl Error {
    pub(crate) fn format(path: &Path, problem: impl Into<String>) -> Self {
        Self::Format { path: path.into(), line: None, problem: problem.into() }
    }

    pub(crate) fn at_line(path: &Path, line: usize, problem: impl Into<String>) -> Self {
        Self::Format { path: path.into(), line: Some(line), problem: problem.into() }
    }
}

/// Attaches the path to another layer's error.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T> InFile<T> for std::io::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { path: path.into(), cause })
    }
}

impl<T> InFile<T> for neurogeom_core::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Data { path: path.into(), cause: Box::new(cause) })
    }
}
