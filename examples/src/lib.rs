//! How-to programs and studies for the neurogeom crates. Run one with `cargo run --release --example NAME`.

#[cfg(feature = "deep")]
pub mod deep;

/// As `println!`, but it ends the program quietly once nobody reads, as behind `| head`.
#[macro_export]
macro_rules! say {
    ($($text:tt)*) => {
        if std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{}\n", format_args!($($text)*))).is_err() {
            std::process::exit(0);
        }
    };
}

mod evidence;
mod panels;
mod recording;
mod study;

pub use evidence::{Evidence, LEVEL};
use neurogeom_core::SpikeRecording;
use neurogeom_io::{Reader, Recording};
pub use panels::by_place;
pub use recording::UserRecording;
pub use study::{Claim, Study, exit_code, mean};

/// The result of an example's `main`.
pub type Result<T = (), E = Box<dyn std::error::Error + Send + Sync>> = std::result::Result<T, E>;

/// The simulated recording in `examples/data/reversal`.
///
/// # Errors
/// If its files are missing or damaged.
pub fn example_recording() -> Result<SpikeRecording> {
    match Reader::new(concat!(env!("CARGO_MANIFEST_DIR"), "/data/reversal")).read()?.into_parts() {
        (Recording::Spikes(spikes), _) => Ok(spikes),
        _ => Err("the example recording holds no spikes".into()),
    }
}

/// Compiles and runs the Rust in the README.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// Compiles and runs the Rust in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Library;
