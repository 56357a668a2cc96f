//! What the studies share: their options, and the table of claims.

use std::fmt::Display;
use std::path::PathBuf;

use clap::Parser;

use crate::Result;
use crate::figure::{Panel, svg};

/// Tests a paper's claims on simulated data.
#[derive(Debug, Parser)]
struct Options {
    /// Run at the paper's size
    #[arg(long)]
    full: bool,

    /// Only show that the study runs; it is too small to test the claims
    #[arg(long, conflicts_with = "full")]
    tiny: bool,

    /// The folder for the figures
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
}

/// One run of a study.
#[derive(Debug)]
pub struct Study {
    options: Options,
    failures: usize,
}

impl Study {
    /// Reads the command line, and prints the head of the table.
    ///
    /// # Errors
    /// If the folder for the figures cannot be made.
    pub fn start(title: &str) -> Result<Self> {
        let options = Options::parse();
        std::fs::create_dir_all(&options.out)?;
        println!(
            "{title}. All data are simulated.\n\n| Claim | Measured | Holds |\n| --- | --- | --- |"
        );
        Ok(Self { options, failures: 0 })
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
    pub fn figure(&self, name: &str, panels: &[Panel]) -> Result {
        let text = svg(panels)?;
        Ok(neurogeom_io::write_whole(self.options.out.join(format!("{name}.svg")), |file| {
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

/// The mean of some numbers.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    neurogeom_stats::statistic::mean(&[&values.into_iter().collect::<Vec<_>>()])
}
