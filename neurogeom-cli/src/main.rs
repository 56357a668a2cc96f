//! The `neurogeom` command: arguments, tables, plots and progress bars over the library crates.

mod args;
mod commands;
mod export;
mod output;
mod plot;
mod progress;
mod shard_file;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

// The system's allocator returns large blocks at once, and faulting them back in can take half the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The geometry of neural population codes, from a recording to a figure.
#[derive(Debug, Parser)]
#[command(
    name = "neurogeom",
    version,
    after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --by context,value,action --plot geometry.svg"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // There is nowhere left to report a closed standard error.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}
