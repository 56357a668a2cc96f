//! What the studies share: their options, and the table of claims.

use std::fmt::Display;
use std::path::PathBuf;

use clap::{Args, FromArgMatches};

use crate::Result;
use crate::recording::{RecordingOptions, UserRecording};
use neurogeom_plot::{Chart, Figure};

#[derive(Debug, Args)]
struct Options {
    /// Run at the paper's size
    #[arg(long)]
    full: bool,

    /// Only show that the study runs; it is too small to test the claims
    #[arg(long, conflicts_with = "full")]
    tiny: bool,

    /// The folder for the figures
    #[arg(long, value_name = "DIR", default_value = ".", conflicts_with = "recording")]
    out: PathBuf,

    #[command(flatten)]
    recording: RecordingOptions,
}

#[derive(Args)]
struct NoMore {}

/// One run of a study.
#[derive(Debug)]
pub struct Study {
    title: &'static str,
    options: Options,
    failures: usize,
}

impl Study {
    /// Reads the command line.
    pub fn new(title: &'static str) -> Self {
        Self::with_options::<NoMore>(title).0
    }

    /// Reads a command line that also has the study's own options.
    pub fn with_options<Own: Args>(title: &'static str) -> (Self, Own) {
        let command = Own::augment_args(Options::augment_args(clap::Command::new("study")));
        let matches = command.about(title).get_matches();
        let options = Options::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let own = Own::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        (Self { title, options, failures: 0 }, own)
    }

    /// The user's recording, if one was given. `roles` says what each of its variables stands for.
    ///
    /// # Errors
    /// If it cannot be read, or there is not one variable per role.
    pub fn recording<const N: usize>(&self, roles: [&str; N]) -> Result<Option<UserRecording<N>>> {
        self.options.recording.read(roles)
    }

    /// Says where the data come from, and prints the head of the table.
    ///
    /// # Errors
    /// If the folder for the figures cannot be made.
    pub fn start(&self, data: &str) -> Result {
        std::fs::create_dir_all(&self.options.out)?;
        println!("{}. {data}\n\n| Claim | Measured | Holds |\n| --- | --- | --- |", self.title);
        Ok(())
    }

    /// The one of the tiny, the default and the full value that was asked for.
    pub fn size<T>(&self, tiny: T, default: T, full: T) -> T {
        match (self.options.tiny, self.options.full) {
            (true, _) => tiny,
            (_, true) => full,
            _ => default,
        }
    }

    /// Prints a claim that the manual lists as reproduced. The study fails if it does not hold.
    pub fn claim(&mut self, claim: &str, measured: impl Display, holds: bool) {
        self.report(claim, measured, holds);
        self.failures += usize::from(!holds && !self.options.tiny);
    }

    /// Prints a claim that the manual does not list as reproduced.
    pub fn report(&self, claim: &str, measured: impl Display, holds: bool) {
        println!("| {claim} | {measured} | {} |", if holds { "yes" } else { "no" });
    }

    /// Saves panels as `name.svg`.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn figure(&self, name: &str, panels: &[Chart]) -> Result {
        self.save(
            &format!("{name}.svg"),
            &Figure::grid(2, panels.iter().cloned()).lettered(true).to_svg(),
        )
    }

    /// Saves a file beside the figures.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, name: &str, text: &str) -> Result {
        std::fs::create_dir_all(&self.options.out)?;
        Ok(neurogeom_io::write_whole(self.options.out.join(name), |file| {
            file.write_all(text.as_bytes())
        })?)
    }

    /// Ends the study.
    ///
    /// # Errors
    /// If a claim failed.
    pub fn finish(self) -> Result {
        match self.failures {
            0 => Ok(()),
            count => Err(format!("{count} claim(s) listed as reproduced did not hold").into()),
        }
    }
}

/// Runs a study, and turns its error into a message and an exit code.
pub fn exit_code(study: fn() -> Result) -> std::process::ExitCode {
    study().map_or_else(
        |error| {
            eprintln!("error: {error}");
            2.into()
        },
        |()| 0.into(),
    )
}

/// The mean of some numbers.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    neurogeom_stats::statistic::mean(&[&values.into_iter().collect::<Vec<_>>()])
}
