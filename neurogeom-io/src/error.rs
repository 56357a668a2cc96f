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
        /// See [`remedies`](Error::remedies).
        remedies: Vec<String>,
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
    /// The options of a job that would help, such as `sample-rate`, or a command such as `neurogeom info`.
    pub fn remedies(&self) -> &[String] {
        if let Self::Format { remedies, .. } = self { remedies } else { &[] }
    }

    pub(crate) fn format(path: &Path, problem: impl Into<String>) -> Self {
        let (problem, remedies) = split_remedies(problem.into());
        Self::Format { path: path.into(), line: None, problem, remedies }
    }

    pub(crate) fn at_line(path: &Path, line: usize, problem: impl Into<String>) -> Self {
        let (problem, remedies) = split_remedies(problem.into());
        Self::Format { path: path.into(), line: Some(line), problem, remedies }
    }
}

/// A problem is written in words, and marks each option that would help as `‹name›`. This takes the marks out.
pub(crate) fn split_remedies(mut text: String) -> (String, Vec<String>) {
    let mut remedies = Vec::new();
    while let Some(start) = text.find('‹')
        && let Some((name, _)) = text[start + '‹'.len_utf8()..].split_once('›')
    {
        let (name, end) = (name.to_string(), start + "‹›".len() + name.len());
        text.replace_range(start..end, "");
        remedies.push(name);
    }
    (text, remedies)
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
