//! The files that a job writes, and those that an error is about.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A file that a job writes.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct OutputPath(pub(super) PathBuf);

impl<P: Into<PathBuf>> From<P> for OutputPath {
    fn from(path: P) -> Self {
        Self(path.into())
    }
}

impl OutputPath {
    /// The path.
    pub fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.0.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Why no file can be written there, if that can be seen before the work.
    pub(crate) fn obstacle(&self) -> Option<String> {
        match self.0.parent() {
            _ if self.0.is_dir() => Some("it is a folder".into()),
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                Some(format!("there is no folder {}", folder.display()))
            }
            _ => None,
        }
    }

    /// A parser of flags that checks the extension and the folder before the work, not after an hour of it.
    pub fn parser(
        extensions: &'static [&'static str],
    ) -> impl Fn(&str) -> Result<Self, String> + Clone {
        move |text| {
            let path = Self::from(text);
            if !extensions.iter().any(|extension| path.has_extension(extension)) {
                return Err(format!("expected the name of a .{} file", extensions.join(" or .")));
            }
            path.obstacle().map_or(Ok(path), Err)
        }
    }
}

/// Names the file that an error is about.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::InFile { path: path.into(), cause: Box::new(cause.into()) })
    }
}
