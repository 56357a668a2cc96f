//! Results on standard output, and warnings on standard error.

use std::io::{self, ErrorKind, Write};

pub(crate) fn print(text: impl std::fmt::Display) -> neurogeom::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        // A reader such as `head` has seen all it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(io::Error::other(format!("cannot write to standard output: {error}")).into())
        }
        _ => Ok(()),
    }
}

pub(crate) fn warn(warning: &str) {
    let _ = writeln!(io::stderr(), "warning: {}", crate::hints::with_flags(warning));
}
