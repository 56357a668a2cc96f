//! Results on standard output, warnings on standard error, and the figure in its file.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::{Value, json};

use crate::args::Common;

/// Warnings so far. Each is shown at once, since it may explain an error or a long wait.
#[derive(Debug, Default)]
pub(crate) struct Warnings {
    all: Vec<String>,
    unshown: bool,
}

impl Warnings {
    pub(crate) fn unshown() -> Self {
        Self { all: Vec::new(), unshown: true }
    }

    pub(crate) fn add(&mut self, warning: impl Display) {
        let warning = warning.to_string();
        if !self.unshown && !self.all.contains(&warning) {
            let _ = writeln!(io::stderr(), "warning: {warning}");
            self.all.push(warning);
        }
    }

    /// What a reader loaded, with its warnings moved here.
    pub(crate) fn take_from<T>(&mut self, loaded: neurogeom_io::Loaded<T>) -> T {
        let (value, warnings) = loaded.into_parts();
        self.extend(warnings);
        value
    }

    pub(crate) fn extend(&mut self, warnings: impl IntoIterator<Item = impl Display>) {
        warnings.into_iter().for_each(|warning| self.add(warning));
    }
}

/// A command's result in each form.
pub(crate) struct Outcome {
    pub(crate) text: String,
    /// An object.
    pub(crate) json: Value,
    /// The SVG figure, if one was asked for.
    pub(crate) figure: Option<String>,
}

impl Outcome {
    pub(crate) fn deliver(
        self,
        command: &str,
        common: &Common,
        options: &impl Serialize,
        warnings: &Warnings,
    ) -> Result<()> {
        let text = if common.json {
            let envelope = json!({
                "command": command,
                "version": env!("CARGO_PKG_VERSION"),
                "seed": common.seed,
                "options": serde_json::to_value(options).context("the options cannot be written as JSON")?,
                "warnings": warnings.all,
            });
            merged(envelope, self.json).to_string()
        } else {
            self.text
        };
        if let (Some(path), Some(figure)) = (&common.plot, self.figure) {
            neurogeom_io::write_whole(path, |file| file.write_all(figure.as_bytes()))?;
        }
        print(&text)
    }
}

pub(crate) fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        // A reader such as `head` has seen all it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

/// Refuses, before any work, an output that would replace what the command reads, or that has no folder.
pub(crate) fn check_paths<'a>(
    inputs: &[&Path],
    outputs: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let inputs: Vec<_> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for output in outputs {
        let folder = Path::new(".")
            .join(output)
            .with_file_name("")
            .canonicalize()
            .with_context(|| format!("there is no folder for {}", output.display()))?;
        let name = output.file_name().unwrap_or_default();
        // A folder's recording is its three tables, or whichever array it holds.
        let is_part = matches!(
            name.to_string_lossy().to_lowercase().split_once('.'),
            Some(("trials" | "units" | "spikes", "csv" | "tsv" | "csv.gz" | "tsv.gz" | "xlsx"))
        ) || output.extension().is_some_and(|extension| extension == "npy");
        ensure!(
            !(inputs.contains(&output.canonicalize().unwrap_or(folder.join(name)))
                || is_part && inputs.contains(&folder)),
            "{} would replace or join the recording's own files; save it elsewhere",
            output.display()
        );
    }
    Ok(())
}

/// One object with the keys of two.
pub(crate) fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

pub(crate) fn cluster_json(cluster: &neurogeom_stats::cluster::Cluster) -> Value {
    json!({ "mass": cluster.mass(), "size": cluster.size(), "p": cluster.p(), "points": cluster.points() })
}
