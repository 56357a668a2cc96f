//! Measures how often each test rejects a true null hypothesis, and how often it finds a planted effect.

mod comparisons;
mod courses;
mod data;
mod decoders;
mod designs;
mod geometry;
mod intervals;
mod levels;
mod likeness;
mod manifolds;
mod maps;
mod real;
mod sham;
mod similarity;
mod trajectories;

use std::path::PathBuf;

use clap::Parser;
use neurogeom_core::Note;
use neurogeom_examples::{Result, exit_code, say};
use neurogeom_stats::classical::clopper_pearson;
use rayon::prelude::*;

const ALPHA: f64 = 0.05;
/// The fewest draws with which a two-tailed p can equal α.
const NULLS: usize = 39;
/// A row is liberal if its interval at this level lies above α. Of 100 exact tests, none is 19 times in 20.
const STRICT_LEVEL: f64 = 0.999;
/// Where no exact test exists, a default may have this rate. It fails if its interval lies above it.
const TOLERATED: f64 = 0.08;
/// How far from chance the mean accuracy of sham labels may lie, besides three of its standard errors, unless
/// the result has a note.
const ACCURACY_MARGIN: f64 = 0.03;

/// Prints each test's false-positive rate and power, and fails if a test listed as calibrated is not.
#[derive(Parser)]
struct Options {
    /// The null data sets per row; a quarter as many have a planted effect
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(4..))]
    sets: u32,

    /// Only run the checks whose data or tests are described with one of these words
    #[arg(long, value_delimiter = '|', default_value = "")]
    only: Vec<String>,

    /// The folder of public recordings. Without it, their rows are skipped
    #[arg(long, default_value = "../shared/data")]
    data: PathBuf,
}

/// What one test said of one data set.
#[derive(Clone, Copy)]
struct Verdict {
    rejects: bool,
    /// Whether the result itself gave a reason to doubt it.
    warns: bool,
    /// Whether it gave a p or an interval at all.
    has_test: bool,
    accuracy: Option<f64>,
}

impl From<bool> for Verdict {
    fn from(rejects: bool) -> Self {
        Self { rejects, warns: false, has_test: true, accuracy: None }
    }
}

impl Verdict {
    fn with_notes(rejects: bool, notes: &[Note]) -> Self {
        let is_caution =
            |note: &Note| matches!(note, Note::Caution(_) | Note::UnequalCounts { .. });
        Self { warns: notes.iter().any(is_caution), ..rejects.into() }
    }

    fn of_claim(rejects: Option<bool>) -> Self {
        Self { has_test: rejects.is_some(), ..(rejects == Some(true)).into() }
    }

    fn of_p(p: Option<f64>) -> Self {
        Self::of_claim(p.map(|p| p <= ALPHA))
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
            let exceeds = |wrong: usize, rate: f64| {
                clopper_pearson(wrong, sets, STRICT_LEVEL).map(|(low, _)| low > rate)
            };
            let wrong = count(&nulls, |verdict| verdict.rejects);
            let silently_wrong = count(&nulls, |verdict| verdict.rejects && !verdict.warns);
            let (low, high) = clopper_pearson(wrong, sets, 0.95)?;
            let rate = wrong as f64 / sets as f64;
            let power = count(&effects, |verdict| verdict.rejects) as f64 / effects.len() as f64;
            let untested = count(&nulls, |verdict| !verdict.has_test) as f64 / sets as f64;
            let accuracy = mean_and_error(
                &nulls.iter().filter_map(|run| run[test].accuracy).collect::<Vec<_>>(),
            );

            let failed = if calibrated {
                let is_biased = accuracy.is_some_and(|(mean, error)| {
                    (mean - 0.5).abs() > ACCURACY_MARGIN + 3.0 * error
                });
                let is_silent = count(&nulls, |verdict| verdict.warns) < sets / 2;
                exceeds(wrong, TOLERATED)?
                    || (untested < 0.5 && ((is_biased && is_silent) || power <= rate))
            } else {
                exceeds(silently_wrong, ALPHA)?
            };
            let mut remarks = Vec::new();
            if failed {
                remarks.push("FAILED".into());
            } else if !calibrated && exceeds(wrong, ALPHA)? {
                remarks.push(format!(
                    "**liberal**; {:.3} without a note",
                    silently_wrong as f64 / sets as f64
                ));
            }
            remarks.extend((untested > 0.0).then(|| format!("no p in {:.1}%", 100.0 * untested)));
            remarks.extend(accuracy.map(|(mean, _)| format!("accuracy {mean:.3}")));
            let remark = remarks.join("; ");
            say!(
                "| {name} | {} | {rate:.3} ({low:.3}–{high:.3}) | {power:.2} | {remark} |",
                self.data
            );
            failures += usize::from(failed);
        }
        Ok(failures)
    }
}

fn mean_and_error(values: &[f64]) -> Option<(f64, f64)> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (!values.is_empty()).then(|| (mean, squares.sqrt() / count))
}

fn rejects(p: Option<f64>) -> bool {
    p.is_some_and(|p| p <= ALPHA)
}

fn main() -> std::process::ExitCode {
    exit_code(|| {
        let Options { sets, only, data } = Options::parse();
        let mut checks = [
            real::checks(&data)?,
            geometry::checks(),
            maps::checks(),
            designs::checks(),
            similarity::checks(),
            intervals::checks(),
            decoders::checks(),
            comparisons::checks(),
            levels::checks(&data)?,
            likeness::checks(),
            courses::checks(&data)?,
            trajectories::checks(&data)?,
            manifolds::checks(&data)?,
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
        checks.retain(|check| only.iter().any(|word| check.mentions(word)));
        if checks.is_empty() {
            return Err(format!("no check mentions `{}`", only.join("|")).into());
        }
        say!(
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
