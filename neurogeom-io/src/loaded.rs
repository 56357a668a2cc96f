//! A value read from a file, with the reader's warnings.

use std::path::Path;

use crate::error::{Result, split_remedies};

/// What a reader returns: the value, and anything it assumed or skipped on the way.
#[derive(Debug, Clone, PartialEq)]
pub struct Loaded<T> {
    value: T,
    warnings: Vec<String>,
    remedies: Vec<Vec<String>>,
}

impl<T> Loaded<T> {
    /// The value.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// What the reader assumed or skipped, each naming its file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For each warning, the options that would help; see [`Error::remedies`](crate::Error::remedies).
    pub fn remedies(&self) -> &[Vec<String>] {
        &self.remedies
    }

    /// The value and the warnings.
    pub fn into_parts(self) -> (T, Vec<String>) {
        (self.value, self.warnings)
    }

    pub(crate) fn collect(read: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<Self> {
        let mut warnings = Warnings(Vec::new());
        let value = read(&mut warnings)?;
        let (warnings, remedies) = warnings.0.into_iter().map(split_remedies).unzip();
        Ok(Self { value, warnings, remedies })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<String>);

impl Warnings {
    pub(crate) fn extend(&mut self, path: &Path, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            self.add(path, warning);
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub(crate) fn add(&mut self, path: &Path, warning: impl std::fmt::Display) {
        self.0.push(format!("{}: {warning}", path.display()));
    }
}
