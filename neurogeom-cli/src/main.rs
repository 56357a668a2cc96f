//! The `neurogeom` program.

use std::process::ExitCode;

// The system's allocator returns large blocks at once, and faulting them back in can take half the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    neurogeom_cli::run(std::env::args_os()).into()
}
