//! `neurogeom info`

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use neurogeom_core::{Table, Value};
use serde_json::json;

use super::Run;
use crate::args::{Common, Data, Input};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::plot;

/// Variables with more levels than this are summarised, in the table and in the figure.
const LEVELS_SHOWN: usize = 12;

/// Show what a recording holds: units, trials, variables and times
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(after_help = "Example:\n  neurogeom info recording/ --where-unit area=PFC")]
pub(crate) struct Args {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

/// A variable, with the number of rows at each of its levels.
type Variable = (String, BTreeMap<Value, usize>);

#[derive(Default)]
struct Summary {
    units: usize,
    trials: usize,
    sessions: usize,
    spikes: Option<usize>,
    bins: Option<usize>,
    time_range: Option<(f64, f64)>,
    trial_variables: Vec<Variable>,
    unit_variables: Vec<Variable>,
    /// The options that an analysis would still need.
    advice: &'static str,
}

impl Run for Args {
    const NAME: &'static str = "info";
    const EXPORT: Export = Export::LEVELS;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let parts = self.input.contents()?;
        let summary = match self.input.load(warnings) {
            // A file of several variables is no recording until one is chosen.
            Err(error) if !parts.is_empty() && self.input.is_bare() => {
                warnings.add(format!("{error:#}"));
                Summary::default()
            }
            loaded => Summary::of(&loaded?)?,
        };
        let mut text = if summary.sessions == 0 && !parts.is_empty() {
            String::new()
        } else {
            summary.text()?
        };
        if !parts.is_empty() {
            write!(
                text,
                "\n\nParts, to give as {}:PART for INPUT or --trials:",
                self.input.path().display()
            )?;
            let width = parts.iter().map(|part| part.0.chars().count()).max().unwrap_or(0);
            parts
                .iter()
                .try_for_each(|(name, holds)| write!(text, "\n  {name:width$}  {holds}"))?;
        }
        let few_levels =
            summary.trial_variables.iter().filter(|(_, levels)| levels.len() <= LEVELS_SHOWN);
        Ok(Outcome {
            text: text.trim_start().into(),
            json: json!({
                "units": summary.units,
                "trials": summary.trials,
                "spikes": summary.spikes,
                "sessions": summary.sessions,
                "bins": summary.bins,
            "parts": parts.iter().map(|(name, holds)| json!({ "name": name, "holds": holds })).collect::<Vec<_>>(),
                "time_range": summary.time_range,
                "trial_variables": variables_json(&summary.trial_variables),
                "unit_variables": variables_json(&summary.unit_variables),
            }),
            figure: self.common.figure(|| plot::trial_counts(&few_levels.collect::<Vec<_>>()))?,
        })
    }
}

impl Summary {
    fn of(data: &Data) -> Result<Self> {
        macro_rules! shared {
            ($data:expr) => {
                Self {
                    units: $data.unit_count(),
                    trials: $data.trial_count(),
                    sessions: $data.sessions().len(),
                    trial_variables: variables(
                        $data.sessions().iter().map(|session| session.trials()),
                    )?,
                    unit_variables: variables(
                        $data.sessions().iter().map(|session| session.units()),
                    )?,
                    ..Self::default()
                }
            };
        }
        Ok(match data {
            Data::Spikes(spikes) => Self {
                spikes: Some(spikes.spike_count()),
                time_range: spikes.time_range(),
                ..shared!(spikes)
            },
            Data::Activity(population) => Self {
                bins: Some(population.bin_count()),
                advice: if population.sessions()[0].trials().nrows() == 0 {
                    "Give the trial variables with --trials, and --axes if the order is not trials,units,time."
                } else {
                    ""
                },
                time_range: population
                    .times()
                    .map(|bins| (bins[0].start(), bins[bins.len() - 1].end())),
                ..shared!(population)
            },
            Data::Continuous(spikes) => Self {
                units: spikes.trains().len(),
                trials: spikes.trials().nrows(),
                sessions: 1,
                spikes: Some(spikes.trains().iter().map(Vec::len).sum()),
                bins: None,
                time_range: spikes.time_range(),
                trial_variables: variables([spikes.trials()])?,
                unit_variables: variables([spikes.units()])?,
                advice: if spikes.trials().nrows() == 0 {
                    "The spikes are on a running clock. Give a table of event times, --align COLUMN and --window START,END."
                } else {
                    "The spikes are on a running clock. Give --align COLUMN, a trial variable of event times, and --window START,END."
                },
            },
            Data::Trials(table) => Self {
                advice: "There is no activity here. If some columns are units, name them with --units.",
                trials: table.nrows(),
                trial_variables: variables([table])?,
                ..Self::default()
            },
        })
    }

    fn text(&self) -> Result<String> {
        let mut text =
            format!("{} units, {} trials, {} session(s)", self.units, self.trials, self.sessions);
        if let Some(spikes) = self.spikes {
            write!(text, ", {spikes} spikes")?;
        }
        if let Some(bins) = self.bins.filter(|&bins| bins > 1) {
            write!(text, ", {bins} time bins")?;
        }
        if let Some((first, last)) = self.time_range {
            write!(text, " from {first} to {last} s")?;
        }
        for (heading, variables) in
            [("Trial", &self.trial_variables), ("Unit", &self.unit_variables)]
        {
            let Some(width) = variables.iter().map(|(name, _)| name.chars().count()).max() else {
                continue;
            };
            write!(text, "\n\n{heading} variables:")?;
            for (name, levels) in variables {
                write!(text, "\n  {name:width$}  {}", describe(levels))?;
            }
        }
        if !self.advice.is_empty() {
            write!(text, "\n\n{}", self.advice)?;
        }
        Ok(text)
    }
}

fn variables<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Result<Vec<Variable>> {
    let mut variables: Vec<Variable> = Vec::new();
    for table in tables {
        // The sessions of one recording have the same variables.
        if variables.is_empty() {
            variables.extend(table.names().map(|name| (name.to_owned(), BTreeMap::new())));
        }
        for (name, levels) in &mut variables {
            table
                .column(name)?
                .iter()
                .for_each(|value| *levels.entry(value.clone()).or_default() += 1);
        }
    }
    Ok(variables)
}

fn describe(levels: &BTreeMap<Value, usize>) -> String {
    let present: Vec<&Value> = levels.keys().filter(|value| !value.is_missing()).collect();
    match present[..] {
        [first, .., last] if levels.len() > LEVELS_SHOWN => {
            let missing = levels
                .get(&Value::Missing)
                .map_or(String::new(), |count| format!(", NA ({count})"));
            format!("{} values from {first} to {last}{missing}", present.len())
        }
        _ => levels
            .iter()
            .map(|(value, count)| format!("{value} ({count})"))
            .collect::<Vec<_>>()
            .join(", "),
    }
}

fn variables_json(variables: &[Variable]) -> serde_json::Map<String, serde_json::Value> {
    let entry = |(name, levels): &Variable| {
        let (levels, counts): (Vec<&Value>, Vec<&usize>) = levels.iter().unzip();
        (name.clone(), json!({ "levels": levels, "counts": counts }))
    };
    variables.iter().map(entry).collect()
}
