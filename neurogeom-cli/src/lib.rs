//! The `neurogeom` command: flags in, a job run, text and files out. It is a library too, so that other packages can
//! install the same command.

mod commands;
mod flags;
mod output;
mod progress;

use std::ffi::OsString;

use clap::Parser;

use output::Status;

/// A message as the command prints it. Messages name their own flags, so it is unchanged.
pub fn with_flags(message: &str) -> String {
    message.into()
}

/// Runs the command whose `words` start with the program's name, and returns its exit status.
///
/// ```
/// assert_eq!(neurogeom_cli::run(["neurogeom", "--version"]), 0);
/// assert_eq!(neurogeom_cli::run(["neurogeom", "info", "no such file"]), 2);
/// ```
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let status = match commands::Cli::try_parse_from(words).map(commands::Cli::run) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            output::fail(&error.message());
            Status::BadInput
        }
        Err(help_or_error) => {
            let _ = help_or_error.print();
            if help_or_error.use_stderr() { Status::BadInput } else { Status::Done }
        }
    };
    status as u8
}
