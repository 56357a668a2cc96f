//! The paths among a job's options. They are found by their types, so no list of them can go stale.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use neurogeom_core::groups::Size;

use super::{Derived, Filter, Pair, Penalty};
use crate::{Error, Result};

/// A file that a job writes.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct OutputPath(PathBuf);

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

    /// A parser of flags that checks the extension and the folder before the work, not after an hour of it.
    pub fn parser(
        extensions: &'static [&'static str],
    ) -> impl Fn(&str) -> Result<Self, String> + Clone {
        move |text| {
            let path = PathBuf::from(text);
            let has = |extension: &&str| {
                path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
            };
            if !extensions.iter().any(has) || path.is_dir() {
                return Err(format!("expected the name of a .{} file", extensions.join(" or .")));
            }
            match path.parent() {
                Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                    Err(format!("there is no folder {}", folder.display()))
                }
                _ => Ok(Self(path)),
            }
        }
    }
}

/// What a job does with a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It reads it.
    Input,
    /// It writes it.
    Output,
}

/// The type of an option, or a struct of options.
pub trait HasPaths {
    /// Calls `visit` with each path in it. By default there are none.
    fn visit_paths(&mut self, _visit: &mut dyn FnMut(Role, &mut PathBuf)) {}
}

impl HasPaths for PathBuf {
    fn visit_paths(&mut self, visit: &mut dyn FnMut(Role, &mut PathBuf)) {
        visit(Role::Input, self);
    }
}

impl HasPaths for OutputPath {
    fn visit_paths(&mut self, visit: &mut dyn FnMut(Role, &mut PathBuf)) {
        visit(Role::Output, &mut self.0);
    }
}

impl<T: HasPaths> HasPaths for Option<T> {
    fn visit_paths(&mut self, visit: &mut dyn FnMut(Role, &mut PathBuf)) {
        if let Some(value) = self {
            value.visit_paths(visit);
        }
    }
}

impl<T: HasPaths> HasPaths for Vec<T> {
    fn visit_paths(&mut self, visit: &mut dyn FnMut(Role, &mut PathBuf)) {
        for value in self {
            value.visit_paths(visit);
        }
    }
}

/// Data in memory.
impl<T: ?Sized> HasPaths for Arc<T> {}

macro_rules! without_paths {
    ($($type:ty),*) => {$(impl HasPaths for $type {})*};
}

without_paths!(bool, u8, u32, u64, usize, isize, f64, String, Pair, Filter, Derived, Penalty, Size);

/// Names the file that an error is about.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::InFile { path: path.into(), cause: Box::new(cause.into()) })
    }
}
