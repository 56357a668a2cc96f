//! What the studies share: their options, and the table of claims.

use std::fmt::Display;
use std::path::PathBuf;

use clap::{Args, FromArgMatches};

use crate::evidence::STRICT_LEVEL;
use crate::recording::{RecordingOptions, UserRecording};
use crate::{Evidence, LEVEL, Result};
use neurogeom_plot::Figure;

#[derive(Debug, Args)]
struct Options {
    /// Run at the largest size
    #[arg(long)]
    full: bool,

    /// Only show that the study runs; it is too small to test the claims
    #[arg(long, conflicts_with = "full")]
    tiny: bool,

    /// Each number gives other networks and other simulated data
    #[arg(long, default_value_t = 0, conflicts_with = "recording")]
    seed: u32,

    /// The folder for the figures
    #[arg(long, value_name = "DIR", default_value = ".", conflicts_with = "recording")]
    out: PathBuf,

    #[command(flatten)]
    recording: RecordingOptions,
}

#[derive(Args)]
struct NoMore {}

/// What a paper found, and where.
#[derive(Debug, Clone)]
pub struct Claim {
    figure: &'static str,
    finding: String,
    is_reproduced: bool,
    is_strict: bool,
}

impl Claim {
    /// A finding that the manual lists as reproduced. The study fails if it does not hold.
    pub fn new(figure: &'static str, finding: impl Display) -> Self {
        Self { figure, finding: finding.to_string(), is_reproduced: true, is_strict: false }
    }

    /// A finding that the manual does not list as reproduced, or that holds only at the full size.
    pub fn open(figure: &'static str, finding: impl Display) -> Self {
        Self { is_reproduced: false, ..Self::new(figure, finding) }
    }

    /// Tests the measurement and the control at p ≤ 0.005, for a control that can only pass by chance.
    #[must_use]
    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }
}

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
    pub fn begin(&self, data: &str) -> Result {
        std::fs::create_dir_all(&self.options.out)?;
        say!("{}. {data}\n", self.title);
        say!("| Figure | The paper found | Measured | Control, which must fail | Holds |");
        say!("| --- | --- | --- | --- | --- |");
        Ok(())
    }

    /// Prints a row. The claim holds if the measurement passes its test and the control does not.
    pub fn test(&mut self, claim: Claim, measured: Evidence, control: Evidence) {
        let Claim { figure, finding, is_reproduced, is_strict } = claim;
        let (level, mark) = if is_strict { (STRICT_LEVEL, " †") } else { (LEVEL, "") };
        let verdict = match (measured.passes_at(level), control.passes_at(level)) {
            (true, false) => "yes",
            (true, true) => "**no**: the control passes too",
            (false, _) => "**no**",
        };
        say!("| {figure}{mark} | {finding} | {measured} | {control} | {verdict} |");
        if verdict != "yes" && is_reproduced && !self.options.tiny {
            self.failures += 1;
        }
    }

    /// The seed of a study's `part`, which is under a million, in the set that was asked for.
    pub fn seed(&self, part: u64) -> u64 {
        1_000_000 * u64::from(self.options.seed) + part
    }

    /// The one of the tiny, the default and the full value that was asked for.
    pub fn size<T>(&self, tiny: T, default: T, full: T) -> T {
        match (self.options.tiny, self.options.full) {
            (true, _) => tiny,
            (_, true) => full,
            _ => default,
        }
    }

    /// Saves panels, three to a row, as `name.svg` and `name.png`. Their titles name the paper's panels.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn draw(&self, name: &str, panels: Vec<Figure>) -> Result {
        let rows = panels.len().div_ceil(3) as u32;
        let figure = Figure::grid(3, panels).size(1560, 320 * rows);
        figure.save(self.options.out.join(format!("{name}.svg")))?;
        Ok(figure.save(self.options.out.join(format!("{name}.png")))?)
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
