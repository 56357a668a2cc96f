//! A job's result in each of its forms.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use neurogeom_io::{Array, check_outputs, write_npy, write_table, write_whole};
use neurogeom_plot::{Figure, Finish, Plot};
use neurogeom_stats::{Tidy, ToTable, memory};
use serde_json::{Value, json};

use super::LabelledArray;
use super::json::Json;
use crate::{Error, Message, Result, Spelling};

/// The typed result of a job. `Display` with `{:#}` gives its summary.
pub trait Report: fmt::Display + ToTable + Plot {
    /// The result's own keys in the object of `--json`.
    fn to_json(&self) -> Value;

    /// The main result as one array, if it has one.
    fn to_array(&self) -> Option<Array>;

    /// What else was computed, such as null draws and weights. They are too large for the JSON.
    fn arrays(&self) -> Vec<LabelledArray> {
        Vec::new()
    }

    /// About how many numbers its JSON and its table hold, if that can be many.
    fn value_count(&self) -> usize {
        0
    }

    /// The same keys as [`to_json`](Self::to_json). Override it to give long lists an item at a time.
    ///
    /// # Errors
    /// If they would not fit in memory.
    fn json(&self) -> Result<Json<'_>> {
        check_room(self.value_count(), "JSON")?;
        Ok(Json::default().with(self.to_json()))
    }

    /// Its summary. Override it if that names options.
    fn summary(&self, _spelling: Spelling) -> String {
        format!("{self:#}")
    }
}

pub(super) fn check_room(count: usize, form: &str) -> Result<()> {
    // A number takes about this many times its own size as a JSON value and as text.
    const GROWTH: usize = 12;
    let what = format_args!("{count} numbers as {form}");
    Ok(memory::require(&[count, GROWTH], what, "save them as .npy instead")?)
}

/// A job's [`Report`], with how it came about. Printing it gives the summary and the warnings, and `{:#}`
/// leaves the warnings out. serde saves and restores it whole.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Outcome<R> {
    command: String,
    version: String,
    pub(super) seed: u64,
    options: Value,
    warnings: Vec<String>,
    #[serde(default)]
    messages: Vec<Message>,
    report: R,
    #[serde(skip)]
    pub(super) inputs: Vec<PathBuf>,
    #[serde(skip)]
    pub(super) unsaved: Vec<Message>,
}

/// What a file's extension asks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Format {
    Figure,
    Table,
    Array,
    Arrays,
    Json,
}

impl Format {
    pub(super) fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "svg" | "png" => Self::Figure,
            "csv" => Self::Table,
            "npy" => Self::Array,
            "npz" => Self::Arrays,
            "json" => Self::Json,
            _ => {
                refuse!(Options: "{}: a result is saved as .svg, .png, .csv, .npy, .npz or .json", path.display())
            }
        })
    }
}

impl<R> Outcome<R> {
    pub(super) fn new(
        command: &str,
        seed: u64,
        options: Value,
        messages: Vec<Message>,
        report: R,
    ) -> Self {
        Self {
            command: command.into(),
            version: env!("CARGO_PKG_VERSION").into(),
            seed,
            options,
            warnings: messages.iter().map(Message::to_string).collect(),
            messages,
            report,
            inputs: Vec::new(),
            unsaved: Vec::new(),
        }
    }

    /// The same run with another report and other warnings.
    pub(super) fn with(&self, report: R, messages: Vec<Message>) -> Self {
        Self::new(&self.command, self.seed, self.options.clone(), messages, report)
    }

    pub(super) fn map<T>(self, convert: impl FnOnce(R) -> T) -> Outcome<T> {
        let Self { command, version, seed, options, warnings, messages, report, inputs, unsaved } =
            self;
        Outcome {
            command,
            version,
            seed,
            options,
            warnings,
            messages,
            report: convert(report),
            inputs,
            unsaved,
        }
    }

    /// The typed result.
    pub fn report(&self) -> &R {
        &self.report
    }

    /// The typed result, without a copy.
    pub fn into_report(self) -> R {
        self.report
    }

    /// What was assumed or left out, from reading the input to the analysis's notes.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The [`warnings`](Self::warnings), with their kinds and options. Those saved by release 0.1.1 are cautions.
    pub fn messages(&self) -> Vec<Message> {
        if self.messages.is_empty() {
            return self.warnings.iter().cloned().map(Message::from).collect();
        }
        self.messages.clone()
    }

    /// Why some of the job's files were not saved, if its runner [keeps such outcomes](super::Runner::keep_unsaved).
    pub fn unsaved(&self) -> &[Message] {
        &self.unsaved
    }
}

impl<R: Report> Outcome<R> {
    /// The object that the command prints with `--json`.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn to_json(&self) -> Result<Value> {
        check_room(self.report.value_count(), "JSON")?;
        Ok(self.json()?.into_value())
    }

    /// Writes that object, without holding all of it in memory.
    ///
    /// # Errors
    /// If even so it would not fit, or `out` fails.
    pub fn write_json(&self, out: &mut dyn Write) -> Result<()> {
        Ok(self.json()?.write(out)?)
    }

    fn json(&self) -> Result<Json<'_>> {
        let about = |message: &Message| json!({ "kind": message.kind(), "options": Vec::from_iter(message.options()) });
        Ok(self.report.json()?.after(json!({
            "command": self.command,
            "version": self.version,
            "seed": self.seed,
            "options": self.options,
            "warnings": self.warnings,
            "warnings_about": Vec::from_iter(self.messages().iter().map(about)),
        })))
    }

    /// The rows and columns that the command saves with `--csv`: the report's, less any empty column.
    ///
    /// # Errors
    /// If they would not fit in memory.
    pub fn table(&self) -> Result<Tidy> {
        check_room(self.report.value_count(), "a table")?;
        Ok(self.report.to_table().without_empty_columns())
    }

    /// The array that the command saves with `--npy`, if there is one.
    pub fn array(&self) -> Option<Array> {
        self.report.to_array()
    }

    /// The arrays that the command saves with `--npz`.
    pub fn arrays(&self) -> Vec<LabelledArray> {
        self.report.arrays()
    }

    /// The figure that the command draws with `--plot`.
    pub fn figure(&self) -> Figure {
        self.report.figure()
    }

    /// Saves the figure (`.svg`, `.png`), the table (`.csv`), the array (`.npy`), the other arrays (`.npz`) or
    /// the JSON (`.json`).
    /// The file appears whole or not at all.
    ///
    /// # Errors
    /// If the extension is another, the file is one that the job read, or it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.try_save(path.as_ref(), Finish::default()).map_err(Error::into_request)
    }

    pub(super) fn try_save(&self, path: &Path, finish: Finish) -> Result<()> {
        let format = Format::of(path)?;
        check_outputs(&self.inputs, [path])?;
        match format {
            Format::Figure => finish.apply(self.figure())?.save(path)?,
            Format::Table => write_table(path, &self.table()?.into())?,
            Format::Array => {
                let Some(array) = self.array() else {
                    refuse!(
                        "{} was not saved: this result of `{}` is not one array, as when groups differ in size",
                        path.display(),
                        self.command
                    )
                };
                write_npy(path, array.shape(), array.values())?;
            }
            Format::Arrays => {
                let arrays = self.arrays();
                require!(
                    !arrays.is_empty(),
                    "{} was not saved: this result of `{}` has no draws, weights or axes",
                    path.display(),
                    self.command
                );
                super::arrays::write(path, &arrays)?;
            }
            Format::Json => {
                let object = self.json()?;
                write_whole(path, |file| object.write(file))?;
            }
        }
        Ok(())
    }
}

impl<R: Report> fmt::Display for Outcome<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.report)?;
        if !f.alternate() {
            for warning in &self.warnings {
                write!(f, "\nNote: {warning}.")?;
            }
        }
        Ok(())
    }
}

/// One object with the keys of two.
pub(super) fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}
