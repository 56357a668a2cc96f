//! The command that `info` ends with: one that would analyse what it found.

use itertools::Itertools;
use neurogeom_core::Value;

use crate::Result;
use crate::jobs::reports::{InfoJobReport, Variable};
use crate::jobs::{Data, Input, Pair, TimeUnitName, quoted};

/// A label needs so many trials at each value, for the default folds.
const FEWEST_TRIALS: usize = 5;
/// Parts of a name that suggest the event of interest, the likeliest first.
const EVENT_HINTS: [&str; 6] = ["stimon", "onset", "stim", "cue", "go", "start"];
/// In seconds. Spikes that span more are taken to be in milliseconds.
const LONGEST_TRIAL: f64 = 100.0;
const LONGEST_SESSION: f64 = 1e5;
/// An array with more bins is summed over time, not decoded bin by bin.
const MOST_BINS: usize = 200;

/// Words in capitals stand for what only the user knows.
pub(super) fn next_command(input: &Input, data: &Data, report: &InfoJobReport) -> Result<String> {
    let mut input = input.clone();
    let mut unknown = Vec::new();
    let mut event_names = None;
    match data {
        Data::Continuous(spikes) => {
            event_names = Some(spikes.event_names());
            suggest_milliseconds(&mut input, report, LONGEST_SESSION);
        }
        Data::Traces(traces) => {
            event_names = Some(traces.event_names());
            if traces.sessions().iter().any(|session| session.times().is_none()) {
                unknown.push("--frame-rate HZ");
            }
        }
        Data::Spikes(_, None) => {
            suggest_milliseconds(&mut input, report, LONGEST_TRIAL);
            if report.time_range.is_some_and(|(first, last)| first < 0.0 && last >= 0.45) {
                input.window = Some(Pair(0.0, 0.5));
            }
        }
        Data::Trials(table) => {
            let patterns = unit_pattern(table.names());
            if patterns.is_none() {
                unknown.push("--units COLUMNS");
            }
            input.units.extend(patterns);
        }
        _ => {}
    }
    if let Some(names) = event_names {
        input.window = input.window.or(Some(Pair(0.0, 0.5)));
        let hint = |name: &String| {
            let own = name.trim_start_matches("start_time+").to_lowercase();
            EVENT_HINTS.iter().position(|hint| own.contains(hint)).unwrap_or(EVENT_HINTS.len())
        };
        input.align = input.align.or(names.into_iter().min_by_key(hint));
        if input.align.is_none() {
            unknown.push("--align COLUMN");
        }
    }
    if report.trial_variables.is_empty() {
        unknown.push("--trials TABLE");
    }
    let is_unit = |name: &str| {
        input.units.iter().any(|pattern| name.starts_with(pattern.trim_end_matches('*')))
    };
    let label = likely_label(report.trial_variables.iter().filter(|own| !is_unit(own.name())));
    let label = label.map_or("VARIABLE".into(), |variable| quoted(variable.name()));
    let analysis = if report.bins.is_some_and(|bins| bins > MOST_BINS) {
        ["rdm", "--by"]
    } else {
        ["decode", "--label"]
    };
    let words =
        input.to_words()?.into_iter().chain(unknown.into_iter().map(String::from)).join(" ");
    Ok(format!("neurogeom {} {words} {} {label}", analysis[0], analysis[1]))
}

fn suggest_milliseconds(input: &mut Input, report: &InfoJobReport, longest: f64) {
    let span = report.time_range.map_or(0.0, |(first, last)| last - first);
    if span > longest && input.time_unit.is_none() && input.sample_rate.is_none() {
        input.time_unit = Some(TimeUnitName::Ms);
    }
}

/// The variable whose rarest value is commonest, by preference one of text.
fn likely_label<'a>(variables: impl Iterator<Item = &'a Variable>) -> Option<&'a Variable> {
    let usable = variables.filter(|own| {
        let is_whole = !own.levels().iter().any(|level| level.0.is_missing());
        own.name() != "session" && own.levels().len() > 1 && is_whole && own.rarest >= FEWEST_TRIALS
    });
    usable.min_by_key(|own| {
        (!matches!(own.levels()[0].0, Value::Text(_)), std::cmp::Reverse(own.rarest))
    })
}

/// A pattern for the largest family of numbered columns, such as `n1`, `n2`, `n3`, if it matches no others.
fn unit_pattern<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = names.collect_vec();
    let stem = |name: &'a str| {
        Some(name.trim_end_matches(|c: char| c.is_ascii_digit()))
            .filter(|stem| stem.len() < name.len())
    };
    let (count, stem) =
        names.iter().filter_map(|name| stem(name)).sorted().dedup_with_count().max()?;
    (count > 1 && names.iter().filter(|name| name.starts_with(stem)).count() == count)
        .then(|| format!("{stem}*"))
}
