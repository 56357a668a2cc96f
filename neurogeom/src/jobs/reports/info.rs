//! The forms of what a recording holds.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use neurogeom_core::{Table, Value};
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Figure, Plot, Series};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::json;

use crate::jobs::Report;
use crate::{Kind, Message, Spelling};

/// Variables with more levels than this are summarised in the text, and left out of the figure.
const LEVELS_SHOWN: usize = 12;

/// A trial or unit variable, with the number of rows at each of its values.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Variable {
    name: String,
    levels: Vec<(Value, usize)>,
    /// The rows at its rarest value, in the session that has most of them.
    #[serde(default)]
    pub(crate) rarest: usize,
}

impl Variable {
    /// The variables of these sessions' tables, in the order in which they first appear.
    pub(crate) fn all_of(tables: &[&Table]) -> Vec<Self> {
        let count = |name: &str| {
            let mut levels = BTreeMap::<&Value, usize>::new();
            for value in tables.iter().flat_map(|table| table.column(name).unwrap_or_default()) {
                *levels.entry(value).or_default() += 1;
            }
            let rarest_in = |table: &&Table| {
                let own = table
                    .column(name)
                    .unwrap_or_default()
                    .iter()
                    .sorted()
                    .dedup_with_count()
                    .collect_vec();
                own.iter().map(|(rows, _)| *rows).min().filter(|_| own.len() == levels.len())
            };
            Self {
                rarest: tables.iter().filter_map(rarest_in).max().unwrap_or(0),
                name: name.into(),
                levels: levels.into_iter().map(|(value, rows)| (value.clone(), rows)).collect(),
            }
        };
        tables.iter().flat_map(|table| table.names()).unique().map(count).collect()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its values, sorted, each with its number of rows.
    pub fn levels(&self) -> &[(Value, usize)] {
        &self.levels
    }

    fn describe(&self) -> String {
        let (missing, present): (Vec<_>, Vec<_>) =
            self.levels.iter().partition(|(value, _)| value.is_missing());
        match present[..] {
            [(first, _), .., (last, _)] if self.levels.len() > LEVELS_SHOWN => {
                let missing =
                    missing.first().map_or(String::new(), |(_, count)| format!(", NA ({count})"));
                format!("{} values from {first} to {last}{missing}", present.len())
            }
            _ => self.levels.iter().map(|(value, count)| format!("{value} ({count})")).join(", "),
        }
    }
}

/// The report of an [`InfoJob`](crate::jobs::InfoJob).
#[derive(Debug, Clone, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct InfoJobReport {
    pub(crate) path: String,
    pub(crate) units: usize,
    pub(crate) trials: usize,
    pub(crate) sessions: usize,
    pub(crate) spikes: Option<usize>,
    pub(crate) bins: Option<usize>,
    pub(crate) frames: Option<usize>,
    pub(crate) time_range: Option<(f64, f64)>,
    pub(crate) trial_variables: Vec<Variable>,
    pub(crate) unit_variables: Vec<Variable>,
    pub(crate) parts: Vec<(String, String)>,
    /// The options that an analysis would still need.
    pub(crate) advice: String,
    /// A command line that would analyse the recording.
    pub(crate) next_command: Option<String>,
}

impl InfoJobReport {
    /// The number of units.
    pub fn unit_count(&self) -> usize {
        self.units
    }

    /// The number of trials.
    pub fn trial_count(&self) -> usize {
        self.trials
    }

    /// The trial variables.
    pub fn trial_variables(&self) -> &[Variable] {
        &self.trial_variables
    }

    /// The unit variables.
    pub fn unit_variables(&self) -> &[Variable] {
        &self.unit_variables
    }

    fn sizes(&self) -> String {
        let mut text =
            format!("{} units, {} trials, {} session(s)", self.units, self.trials, self.sessions);
        if let Some(spikes) = self.spikes {
            text += &format!(", {spikes} spikes");
        }
        if let Some(bins) = self.bins.filter(|&bins| bins > 1) {
            text += &format!(", {bins} time bins");
        }
        if let Some(frames) = self.frames {
            text += &format!(", {frames} frames");
        }
        if let Some((first, last)) = self.time_range {
            text += &format!(" from {first} to {last} s");
        }
        text
    }
}

/// A heading over aligned names and their descriptions; nothing if there are none.
fn listing(heading: &str, entries: &[(String, String)]) -> Option<String> {
    let width = entries.iter().map(|(name, _)| name.chars().count()).max()?;
    Some(format!(
        "{heading}:{}",
        entries.iter().map(|(name, text)| format!("\n  {name:width$}  {text}")).join("")
    ))
}

impl fmt::Display for InfoJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary(Spelling::Flags))
    }
}

impl ToTable for InfoJobReport {
    fn to_table(&self) -> Tidy {
        let mut parts = Vec::new();
        for (of, variables) in [("trial", &self.trial_variables), ("unit", &self.unit_variables)] {
            for Variable { name, levels, .. } in variables {
                let rows = Tidy::new()
                    .with("level", levels.iter().map(|level| &level.0))
                    .with("count", levels.iter().map(|level| level.1));
                parts.push(rows.labelled("variable", name).labelled("of", of));
            }
        }
        parts.into_iter().collect()
    }
}

/// The number of trials at each value of each variable that has few.
impl Plot for InfoJobReport {
    fn figure(&self) -> Figure {
        let mut chart = Chart::new("trials", "").x_counts(true);
        let mut names = Vec::new();
        for Variable { name, levels, .. } in
            self.trial_variables.iter().filter(|own| own.levels.len() <= LEVELS_SHOWN)
        {
            let mut bars = Vec::new();
            for (value, count) in levels {
                let row = names.len() as f64;
                bars.push([(0.0, row - 0.35), (*count as f64, row + 0.35)]);
                names.push(format!("{name} = {value}"));
            }
            chart = chart.with(Series::bars("", bars));
        }
        let title =
            if names.is_empty() { "No trial variable has few enough values to show" } else { "" };
        chart.title(title).size(720, 110 + 20 * names.len() as u32).rows(names).into()
    }
}

impl Report for InfoJobReport {
    fn summary(&self, spelling: Spelling) -> String {
        let spelt = |marked: &str| Message::new(Kind::Data, marked).spelt(spelling);
        let described = |variables: &[Variable]| {
            variables.iter().map(|own| (own.name.clone(), own.describe())).collect_vec()
        };
        let paragraphs = [
            (self.sessions > 0 || self.parts.is_empty()).then(|| self.sizes()),
            listing("Trial variables", &described(&self.trial_variables)),
            listing("Unit variables", &described(&self.unit_variables)),
            listing(
                &format!("Parts, to give as {}:PART for INPUT or {}", self.path, spelt("‹trials›")),
                &self.parts,
            ),
            (!self.advice.is_empty()).then(|| spelt(&self.advice)),
            self.next_command.as_ref().map(|command| {
                format!("To analyse it, try (filling in any word in capitals):\n  {command}")
            }),
        ];
        paragraphs.into_iter().flatten().join("\n\n")
    }

    fn to_json(&self) -> serde_json::Value {
        let by_name = |variables: &[Variable]| -> serde_json::Map<_, _> {
            let entry = |variable: &Variable| {
                let (levels, counts): (Vec<Value>, Vec<usize>) =
                    variable.levels.iter().cloned().unzip();
                (variable.name.clone(), json!({ "levels": levels, "counts": counts }))
            };
            variables.iter().map(entry).collect()
        };
        json!({
            "units": self.units,
            "trials": self.trials,
            "spikes": self.spikes,
            "sessions": self.sessions,
            "bins": self.bins,
            "frames": self.frames,
            "next_command": self.next_command,
            "parts": self.parts.iter().map(|(name, holds)| json!({ "name": name, "holds": holds })).collect_vec(),
            "time_range": self.time_range,
            "trial_variables": by_name(&self.trial_variables),
            "unit_variables": by_name(&self.unit_variables),
        })
    }

    fn to_array(&self) -> Option<Array> {
        None
    }
}
