//! `info`

use neurogeom_core::{Population, Table};
use neurogeom_io::{Axis, Guess};

use super::next_command::next_command;
use crate::Result;
use crate::jobs::reports::{InfoJobReport, Variable};
use crate::jobs::{AxisName, Compute, Context, Data, Input, Job, Seed, Side};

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
        neurogeom_io::parsing_once(|| self.look(context))
    }
}

impl InfoJob {
    fn look(&self, context: &Context) -> Result<InfoJobReport> {
        let parts = if self.source.data.is_some() {
            Vec::new()
        } else {
            self.source.reader()?.contents()?
        };
        let is_bare = self.source.is_lone_file() && self.source.window.is_none();
        let loaded = self.source.load(context);
        let report = match loaded {
            // A file of several variables is no recording until one is chosen.
            Err(error) if !parts.is_empty() && is_bare => {
                context.warn(error.message());
                InfoJobReport { next_command: self.guessed_command(), ..InfoJobReport::default() }
            }
            loaded => {
                let data = loaded?;
                let report = describe(&data, context);
                let lacks_trials = report.trial_variables.iter().all(|own| own.name() == "trial");
                // Traces are read only from a format that says which parts they are.
                let is_known = matches!(data, Data::Traces(_));
                let guessed = if is_bare && lacks_trials && !is_known && !parts.is_empty() {
                    self.guessed_command()
                } else {
                    None
                };
                let own = self
                    .source
                    .data
                    .is_none()
                    .then(|| next_command(&self.source, &data, &report))
                    .transpose()?;
                InfoJobReport { next_command: guessed.or(own), ..report }
            }
        };
        Ok(InfoJobReport { path: self.source.first_path().display().to_string(), parts, ..report })
    }

    /// The command for the parts of the file that are probably the recording, if they can be read as one.
    fn guessed_command(&self) -> Option<String> {
        let Guess { input, trials, axes, .. } = self.source.reader().ok()?.guess().ok()??;
        let axes = axes
            .iter()
            .map(|&axis| if axis == Axis::Trials { AxisName::Trials } else { AxisName::Units });
        let guessed = Input {
            input: vec![input],
            trials: trials.map(Side::file),
            axes: axes.collect(),
            ..self.source.clone()
        };
        let quiet = Context::silent();
        [guessed.clone(), Input { trials: None, ..guessed }].into_iter().find_map(|input| {
            let data = input.load(&quiet).ok()?;
            let mut report = describe(&data, &quiet);
            report.trial_variables.retain(|variable| variable.name() != "trial");
            next_command(&input, &data, &report).ok()
        })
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

fn of_tables<'a>(sessions: impl Iterator<Item = (&'a Table, &'a Table)> + Clone) -> InfoJobReport {
    let trials = sessions.clone().map(|(trials, _)| trials.nrows()).sum();
    let units = sessions.clone().map(|(_, units)| units.nrows()).sum();
    of_sessions(sessions, units, trials)
}

fn widest(ranges: impl Iterator<Item = (f64, f64)>) -> Option<(f64, f64)> {
    ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn how_to_align(events: &[String]) -> String {
    if events.is_empty() {
        return "Give ‹align COLUMN›, a trial variable of event times, and ‹window START,END›."
            .into();
    }
    format!("Give ‹window START,END›, and ‹align› with one of: {}.", events.join(", "))
}

fn of_activity(population: &Population) -> InfoJobReport {
    let tables = population.sessions().iter().map(|session| (session.trials(), session.units()));
    let has_variables = population.sessions()[0].trials().nrows() > 0;
    let advice =
        "Give the trial variables with ‹trials›, and ‹axes› if the order is not trials,units,time.";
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
            context.warn_all(
                activity.clone().complete().err().map(|error| crate::Error::from(error).message()),
            );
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
            let sessions = spikes.sessions();
            let trains = sessions.iter().flat_map(|session| session.trains());
            InfoJobReport {
                spikes: Some(trains.map(Vec::len).sum()),
                time_range: widest(sessions.iter().filter_map(|session| session.time_range())),
                advice: format!(
                    "The spikes are on a running clock. {}",
                    how_to_align(&spikes.event_names())
                ),
                ..of_tables(sessions.iter().map(|session| (session.trials(), session.units())))
            }
        }
        Data::Traces(traces) => {
            let sessions = traces.sessions();
            let frames: usize = sessions.iter().map(|session| session.values()[0].len()).sum();
            let times = sessions.iter().filter_map(|session| session.times());
            InfoJobReport {
                time_range: widest(times.map(|times| (times[0], times[times.len() - 1]))),
                frames: Some(frames),
                advice: format!(
                    "A window averages the frames in it. {}",
                    how_to_align(&traces.event_names())
                ),
                ..of_tables(sessions.iter().map(|session| (session.trials(), session.units())))
            }
        }
        Data::Trials(table) => InfoJobReport {
            trials: table.nrows(),
            trial_variables: Variable::all_of(&[table]),
            advice: "There is no activity here. If some columns are units, name them with ‹units›."
                .into(),
            ..InfoJobReport::default()
        },
    }
}
