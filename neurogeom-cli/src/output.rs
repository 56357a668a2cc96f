//! Results on standard output, and warnings and errors on standard error.

use std::io::{self, ErrorKind, Write};

use neurogeom::{Error, Message, Result};

/// The exit status.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Status {
    Done = 0,
    BadInput = 2,
    /// The result was printed, but a file could not be saved.
    Unsaved = 3,
}

pub(crate) fn print(text: impl std::fmt::Display) -> Result<Status> {
    write(|out| Ok(write!(out, "{text}")?))
}

/// Ends the line after `contents` has written it.
pub(crate) fn write(contents: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Status> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match contents(&mut out).and_then(|()| Ok(writeln!(out).and_then(|()| out.flush())?)) {
        // A reader such as `head` has seen all it wants.
        Err(Error::System(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Done),
        Err(Error::System(error)) => {
            Err(io::Error::other(format!("cannot write to standard output: {error}")).into())
        }
        other => other.map(|()| Status::Done),
    }
}

// There is nowhere left to report a closed standard error.
pub(crate) fn warn(warning: &str) {
    let _ = writeln!(io::stderr(), "warning: {warning}");
}

pub(crate) fn fail(error: &Message) {
    let _ = writeln!(io::stderr(), "error: {error}");
}
