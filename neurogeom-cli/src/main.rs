//! The `neurogeom` command: flags in, a job run, text and files out.

mod commands;
mod flags;
mod hints;
mod output;
mod progress;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

// The system's allocator returns large blocks at once, and faulting them back in can take half the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match commands::Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // There is nowhere left to report a closed standard error.
            let _ = writeln!(std::io::stderr(), "error: {}", hints::with_flags(&error.to_string()));
            ExitCode::from(2)
        }
    }
}
