//! A table, array or model that a job takes beside its recording: from a file, or from memory.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use neurogeom_core::rsa::Rdm;
use neurogeom_core::{Matrix, Population, Table};
use neurogeom_io::{Array, Limits, Reader, Recording, Square};
use neurogeom_stats::UserError;

use super::given::{Given, Item, Role};
use crate::Result;
use crate::context::Context;

/// A path, or a value in its place. Options take either directly, so this type is needed only to name a value.
/// A job's description has the name alone.
///
/// ```
/// use neurogeom::jobs::Side;
/// use neurogeom::prelude::*;
///
/// let cube = Synthetic::cube().generate()?;
/// let model = Side::from(Rsa::by(["a", "b"]).run(&cube)?).named("itself");
/// let outcome = RdmJob::of(["a", "b"]).data(&cube).compare(model).nulls(0).run()?;
/// assert!(outcome.to_string().contains("against itself"));
/// # Ok::<(), neurogeom::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Side {
    /// Or the value's name.
    path: PathBuf,
    contents: Option<Arc<Contents>>,
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "it is always behind an `Arc`")]
pub(crate) enum Contents {
    Table(Table),
    Array(Array),
    Square(Square),
    Rdm(Rdm),
    Arrays(Vec<(String, Array)>),
    Batches(Draw),
    Recording(Arc<Recording>),
    #[cfg(feature = "rnn")]
    Checkpoint(neurogeom_rnn::Checkpoint),
}

// Nothing changes the contents once they are shared, so a panic cannot leave them half done.
impl std::panic::RefUnwindSafe for Contents {}

type NamedArrays = Vec<(String, Array)>;

/// A function that gives new arrays each time.
#[derive(Clone)]
pub(crate) struct Draw(pub(crate) Arc<dyn Fn() -> Result<NamedArrays, UserError> + Send + Sync>);

impl std::fmt::Debug for Draw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Draw")
    }
}

macro_rules! from_values {
    ($($type:ty => $name:literal, $wrap:expr;)*) => {$(
        impl From<$type> for Side {
            fn from(value: $type) -> Self {
                Self { path: $name.into(), contents: Some(Arc::new($wrap(value))) }
            }
        }
    )*};
}

from_values! {
    Table => "the table", Contents::Table;
    Array => "the array", Contents::Array;
    Matrix => "the matrix", |matrix: Matrix| Contents::Array(Array::from(&matrix));
    Square => "the matrix", Contents::Square;
    Rdm => "the matrix", Contents::Rdm;
    Arc<Recording> => "the other recording", Contents::Recording;
    Population => "the other recording", |own| Contents::Recording(Arc::new(Recording::Activity(own)));
}

#[cfg(feature = "rnn")]
from_values!(neurogeom_rnn::Checkpoint => "the network", Contents::Checkpoint;);

/// A path, as the command is given it.
impl From<OsString> for Side {
    fn from(path: OsString) -> Self {
        Self::file(path)
    }
}

impl Side {
    /// Named arrays, as a `.npz` file holds them.
    // As a conversion, this would leave the type of `vec![path.into()]` in doubt.
    pub fn arrays(arrays: Vec<(String, Array)>) -> Self {
        Self { path: "the arrays".into(), contents: Some(Arc::new(Contents::Arrays(arrays))) }
    }

    /// A task for [training](crate::jobs::TrainJob) whose every batch comes from `draw`, as the arrays `inputs`,
    /// `targets` and perhaps `mask`.
    pub fn batches(
        draw: impl Fn() -> Result<Vec<(String, Array)>, UserError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            path: "the function".into(),
            contents: Some(Arc::new(Contents::Batches(Draw(Arc::new(draw))))),
        }
    }

    /// Sets what results and messages call a value.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        if self.contents.is_some() { Self { path: name.into(), ..self } } else { self }
    }

    pub(crate) fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), contents: None }
    }

    /// Its path, or a value's name.
    pub(crate) fn name(&self) -> &Path {
        &self.path
    }

    /// As [`name`](Self::name), without a file's folder and extension.
    pub(crate) fn short_name(&self) -> String {
        let stem = self.path.file_stem().filter(|_| self.contents.is_none());
        stem.unwrap_or(self.path.as_os_str()).to_string_lossy().into()
    }

    pub(crate) fn contents(&self) -> Option<&Contents> {
        self.contents.as_deref()
    }

    /// Whether it has named columns or rows, rather than being an array.
    pub(crate) fn is_table(&self) -> bool {
        match self.contents() {
            None => Reader::new(&self.path).is_table(),
            Some(contents) => !matches!(contents, Contents::Array(_)),
        }
    }

    pub(crate) fn table(&self, context: &Context) -> Result<Table> {
        match self.contents() {
            None => Ok(context.take(neurogeom_io::read_table(&self.path)?)),
            Some(Contents::Table(table)) => Ok(table.clone()),
            Some(_) => refuse!("{} must be a table", self.path.display()),
        }
    }

    pub(crate) fn array(&self, limits: Limits, context: &Context) -> Result<Array> {
        let array = match self.contents() {
            None => Some(context.take(Reader::new(&self.path).limits(limits).read_array()?)),
            Some(Contents::Array(array)) => Some(array.clone()),
            Some(Contents::Table(table)) => numbers_of(table),
            Some(_) => None,
        };
        let Some(array) = array else { refuse!("{} must hold only numbers", self.path.display()) };
        Ok(array)
    }

    pub(crate) fn square(&self, limits: Limits, context: &Context) -> Result<Square> {
        let square = match self.contents() {
            None => Some(context.take(Reader::new(&self.path).limits(limits).read_square()?)),
            Some(Contents::Square(square)) => Some(square.clone()),
            Some(_) => Square::new(self.array(limits, context)?, None, None),
        };
        let Some(square) = square else {
            refuse!("{} must be a square matrix", self.path.display())
        };
        Ok(square)
    }
}

fn numbers_of(table: &Table) -> Option<Array> {
    let mut values = Vec::new();
    for row in table.rows() {
        for name in table.names() {
            values.push(row.get(name)?.as_number()?);
        }
    }
    Array::new([table.nrows(), table.names().len()], values)
}

impl Item for Side {
    const FORM: &'static str = "file";

    fn from_given(given: Given) -> Result<Self, String> {
        given
            .held()
            .or_else(|| given.into_path().map(Self::file))
            .ok_or_else(|| "a path or values".into())
    }

    fn path(&mut self) -> Option<(Role, &mut PathBuf)> {
        Some((if self.contents.is_some() { Role::InMemory } else { Role::Input }, &mut self.path))
    }
}

impl serde::Serialize for Side {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.path.serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Side {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        PathBuf::deserialize(deserializer).map(Self::file)
    }
}
