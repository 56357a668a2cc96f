//! `info`

use neurogeom_core::{Population, Table};

use crate::Result;
use crate::jobs::input::Data;
use crate::jobs::job::Compute;
use crate::jobs::reports::{InfoJobReport, Variable};
use crate::jobs::runner::Context;
use crate::jobs::{Input, Job, Seed};

options! {
    /// Show what a recording holds: units, trials, variables and times
    #[command(after_help = "Example:\n  neurogeom info recording/ --where-unit area=PFC")]
    pub struct InfoJob {}
    groups {
        source: Input,
        random: Seed,
    }
}

impl InfoJob {
    /// The job; give it an input.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Job for InfoJob {
    const NAME: &'static str = "info";
    const STEPS: &'static str = "steps";
    const HAS_ARRAY: bool = false;
}

impl Compute for InfoJob {
    type Report = InfoJobReport;

    fn compute(&self, context: &Context) -> Result<InfoJobReport> {
        let parts = if self.source.data.is_some() {
            Vec::new()
        } else {
            self.source.reader().contents()?
        };
        let is_bare = self.source.is_lone_file() && self.source.window.is_none();
        let report = match self.source.load(context) {
            // A file of several variables is no recording until one is chosen.
            Err(error) if !parts.is_empty() && is_bare => {
                context.warn(error);
                InfoJobReport::default()
            }
            loaded => describe(&loaded?, context),
        };
        Ok(InfoJobReport { path: self.source.input.display().to_string(), parts, ..report })
    }
}

fn of_sessions<'a>(
    sessions: impl Iterator<Item = (&'a Table, &'a Table)>,
    units: usize,
    trials: usize,
) -> InfoJobReport {
    let (trial_tables, unit_tables): (Vec<_>, Vec<_>) = sessions.unzip();
    InfoJobReport {
        units,
        trials,
        sessions: trial_tables.len(),
        trial_variables: Variable::all_of(&trial_tables),
        unit_variables: Variable::all_of(&unit_tables),
        ..InfoJobReport::default()
    }
}

fn of_activity(population: &Population) -> InfoJobReport {
    let tables = population.sessions().iter().map(|session| (session.trials(), session.units()));
    let has_variables = population.sessions()[0].trials().nrows() > 0;
    let advice =
        "Give the trial variables with --trials, and --axes if the order is not trials,units,time.";
    InfoJobReport {
        bins: Some(population.bin_count()),
        time_range: population.times().map(|bins| (bins[0].start(), bins[bins.len() - 1].end())),
        advice: if has_variables { String::new() } else { advice.into() },
        ..of_sessions(tables, population.unit_count(), population.trial_count())
    }
}

fn describe(data: &Data, context: &Context) -> InfoJobReport {
    match data {
        Data::Activity(population) => of_activity(population),
        Data::Incomplete(activity) => {
            context.warn_all(activity.clone().complete().err());
            of_activity(activity.gaps())
        }
        Data::Spikes(spikes, _) => {
            let tables =
                spikes.sessions().iter().map(|session| (session.trials(), session.units()));
            InfoJobReport {
                spikes: Some(spikes.spike_count()),
                time_range: spikes.time_range(),
                ..of_sessions(tables, spikes.unit_count(), spikes.trial_count())
            }
        }
        Data::Continuous(spikes) => {
            let needed = if spikes.trials().nrows() == 0 {
                "a table of event times, --align COLUMN and"
            } else {
                "--align COLUMN, a trial variable of event times, and"
            };
            InfoJobReport {
                spikes: Some(spikes.trains().iter().map(Vec::len).sum()),
                time_range: spikes.time_range(),
                advice: format!(
                    "The spikes are on a running clock. Give {needed} --window START,END."
                ),
                ..of_sessions(
                    [(spikes.trials(), spikes.units())].into_iter(),
                    spikes.trains().len(),
                    spikes.trials().nrows(),
                )
            }
        }
        Data::Trials(table) => InfoJobReport {
            trials: table.nrows(),
            trial_variables: Variable::all_of(&[table]),
            advice: "There is no activity here. If some columns are units, name them with --units."
                .into(),
            ..InfoJobReport::default()
        },
    }
}
