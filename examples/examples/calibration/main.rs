//! Measures how often each test rejects a true null hypothesis, and how often it finds a planted effect.

mod comparisons;
mod data;
mod decoders;
mod designs;
mod geometry;
mod intervals;
mod maps;
mod similarity;

use clap::Parser;
use neurogeom_core::Note;
use neurogeom_examples::{Result, exit_code};
use neurogeom_stats::classical::clopper_pearson;
use rayon::prelude::*;

const ALPHA: f64 = 0.05;
/// The fewest draws with which a two-tailed p can equal α.
const NULLS: usize = 39;
/// A calibrated row fails if its interval at this level lies above α. Of 100 exact tests, all pass 19 times in 20.
const STRICT_LEVEL: f64 = 0.999;

/// Prints each test's false-positive rate and power, and fails if a test listed as calibrated is not.
#[derive(Parser)]
struct Options {
    /// The null data sets per row; a quarter as many have a planted effect
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(4..))]
    sets: u32,

    /// Only run the checks whose data or tests are described with one of these words
    #[arg(long, value_delimiter = '|', default_value = "")]
    only: Vec<String>,
}

/// What one test said of one data set.
#[derive(Clone, Copy)]
struct Verdict {
    rejects: bool,
    /// Whether the result itself gave a reason to doubt it.
    warns: bool,
}

impl From<bool> for Verdict {
    fn from(rejects: bool) -> Self {
        Self { rejects, warns: false }
    }
}

impl Verdict {
    fn with_notes(rejects: bool, notes: &[Note]) -> Self {
        Self { rejects, warns: notes.iter().any(|note| matches!(note, Note::Caution(_))) }
    }
}

/// Given whether to plant an effect, and a seed: each test's verdict.
type Experiment = Box<dyn Fn(bool, u64) -> Result<Vec<Verdict>> + Sync>;

/// Several tests of one kind of data.
struct Check {
    data: String,
    /// Each test's name, and whether the manual lists it as calibrated on these data. Any other test must
    /// warn wherever it is liberal.
    tests: Vec<(&'static str, bool)>,
    experiment: Experiment,
}

impl Check {
    fn new<const N: usize, V: Into<Verdict>>(
        data: impl ToString,
        tests: [(&'static str, bool); N],
        experiment: impl Fn(bool, u64) -> Result<[V; N]> + Sync + 'static,
    ) -> Self {
        let experiment =
            Box::new(move |planted, seed| Ok(experiment(planted, seed)?.map(Into::into).to_vec()));
        Self { data: data.to_string(), tests: tests.to_vec(), experiment }
    }

    fn mentions(&self, word: &str) -> bool {
        self.data.contains(word) || self.tests.iter().any(|test| test.0.contains(word))
    }

    /// Prints a row per test, and returns the number that failed.
    fn run(&self, sets: usize) -> Result<usize> {
        let repeat = |planted, count: usize| {
            (0..count as u64)
                .into_par_iter()
                .map(|seed| (self.experiment)(planted, seed))
                .collect::<Result<Vec<_>>>()
        };
        let nulls = repeat(false, sets)?;
        let effects = repeat(true, sets / 4)?;
        let mut failures = 0;
        for (test, &(name, calibrated)) in self.tests.iter().enumerate() {
            let count = |runs: &[Vec<Verdict>], counts: fn(Verdict) -> bool| {
                runs.iter().filter(|run| counts(run[test])).count()
            };
            let is_liberal = |wrong: usize| {
                clopper_pearson(wrong, sets, STRICT_LEVEL).map(|(low, _)| low > ALPHA)
            };
            let wrong = count(&nulls, |verdict| verdict.rejects);
            let silently_wrong = count(&nulls, |verdict| verdict.rejects && !verdict.warns);
            let (low, high) = clopper_pearson(wrong, sets, 0.95)?;
            let rate = wrong as f64 / sets as f64;
            let power = count(&effects, |verdict| verdict.rejects) as f64 / effects.len() as f64;
            let failed = if calibrated {
                is_liberal(wrong)? || power <= rate
            } else {
                is_liberal(silently_wrong)?
            };
            let remark = if failed {
                "FAILED".into()
            } else if is_liberal(wrong)? {
                format!("**liberal**; {:.3} without a note", silently_wrong as f64 / sets as f64)
            } else {
                String::new()
            };
            println!(
                "| {name} | {} | {rate:.3} ({low:.3}–{high:.3}) | {power:.2} | {remark} |",
                self.data
            );
            failures += usize::from(failed);
        }
        Ok(failures)
    }
}

fn rejects(p: Option<f64>) -> bool {
    p.is_some_and(|p| p <= ALPHA)
}

fn main() -> std::process::ExitCode {
    exit_code(|| {
        let Options { sets, only } = Options::parse();
        let mut checks = [
            geometry::checks(),
            maps::checks(),
            designs::checks(),
            similarity::checks(),
            intervals::checks(),
            decoders::checks(),
            comparisons::checks(),
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
        checks.retain(|check| only.iter().any(|word| check.mentions(word)));
        if checks.is_empty() {
            return Err(format!("no check mentions `{}`", only.join("|")).into());
        }
        println!(
            "| Test | Data | False positives (95% interval) | Power | |\n| --- | --- | --- | --- | --- |"
        );
        match checks.iter().map(|check| check.run(sets as usize)).sum::<Result<usize>>()? {
            0 => Ok(()),
            count => Err(format!(
                "{count} test(s) are liberal without saying so, or listed as calibrated and are not"
            )
            .into()),
        }
    })
}
