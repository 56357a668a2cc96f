//! The `neurogeom` command: flags in, a job run, text and files out. It is a library too, so that other packages can
//! install the same command.

mod commands;
mod flags;
mod hints;
mod output;
mod progress;

use std::ffi::OsString;
use std::io::Write;

use clap::Parser;

pub use hints::with_flags;

const BAD_INPUT: u8 = 2;

/// Runs the command whose `words` start with the program's name, and returns its exit status.
///
/// ```
/// assert_eq!(neurogeom_cli::run(["neurogeom", "--version"]), 0);
/// assert_eq!(neurogeom_cli::run(["neurogeom", "info", "no such file"]), 2);
/// ```
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    // There is nowhere left to report a closed standard error.
    match commands::Cli::try_parse_from(words).map(commands::Cli::run) {
        Ok(Ok(())) => 0,
        Ok(Err(error)) => {
            let _ = writeln!(std::io::stderr(), "error: {}", with_flags(&error.to_string()));
            BAD_INPUT
        }
        Err(help_or_error) => {
            let _ = help_or_error.print();
            if help_or_error.use_stderr() { BAD_INPUT } else { 0 }
        }
    }
}
