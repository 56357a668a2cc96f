//! The recording to read, and the trials, units and times to take from it.

use std::path::PathBuf;

use anyhow::{Result, bail};
use neurogeom_core::{Population, SpikeRecording, Table, Window};
use neurogeom_io::{Reader, Recording};

use super::values::{Filter, Pair};
use crate::output::Warnings;

#[derive(Debug, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Input")]
pub(crate) struct Input {
    /// A folder (trials.csv, optional units.csv, and spikes.csv[.gz] or one .npy), an array with
    /// --trials, or one table with --units
    #[arg(value_name = "INPUT")]
    input: PathBuf,

    /// Table of trial variables, with a row per trial
    #[arg(long, value_name = "TABLE")]
    trials: Option<PathBuf>,

    /// The activity columns of a table; * and ? are wildcards
    #[arg(long, value_name = "'n*'", value_delimiter = ',')]
    units: Vec<String>,

    /// Table of unit variables, with a row per unit
    #[arg(long, value_name = "TABLE")]
    unit_table: Option<PathBuf>,

    /// Start of an array's first time bin and the width of each, in seconds
    #[arg(long, value_name = "START,WIDTH", allow_hyphen_values = true)]
    time_axis: Option<Pair>,

    /// Use the times from START up to but not including END, in seconds [default: all]
    #[arg(long, value_name = "START,END", allow_hyphen_values = true)]
    window: Option<Pair>,

    /// Keep the trials where VAR has one of these values (repeatable)
    #[arg(long = "where", value_name = "VAR=A[,B]")]
    r#where: Vec<Filter>,

    /// Keep the units where VAR has one of these values (repeatable)
    #[arg(long, value_name = "VAR=A[,B]")]
    where_unit: Vec<Filter>,
}

#[derive(Debug, Default, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Time course")]
pub(crate) struct Bins {
    /// Cut the window into bins this wide, in seconds
    #[arg(long, value_name = "WIDTH")]
    pub(crate) bin: Option<f64>,

    /// Start a bin this often, in seconds [default: the width]
    #[arg(long, requires = "bin")]
    step: Option<f64>,
}

impl Bins {
    pub(crate) fn within(&self, window: Window) -> Result<Vec<Window>> {
        Ok(self
            .bin
            .map_or(Ok(vec![window]), |width| window.bins(width, self.step.unwrap_or(width)))?)
    }
}

/// The selected part of a recording.
pub(crate) enum Data {
    Activity(Population),
    Spikes(SpikeRecording),
    Trials(Table),
}

impl Input {
    /// Reads the input and selects its trials and units.
    pub(crate) fn load(&self, warnings: &mut Warnings) -> Result<Data> {
        let mut reader = Reader::new(&self.input).unit_columns(&self.units);
        if let Some(trials) = &self.trials {
            reader = reader.trials(trials);
        }
        if let Some(units) = &self.unit_table {
            reader = reader.unit_table(units);
        }
        let recording = warnings.take_from(reader.read()?);
        macro_rules! select {
            ($data:expr) => {{
                let mut data = $data;
                for Filter { variable, values } in &self.r#where {
                    data = data.select_trials(variable, values)?;
                }
                for Filter { variable, values } in &self.where_unit {
                    data = data.select_units(variable, values)?;
                }
                data
            }};
        }
        Ok(match recording {
            Recording::Activity(population) => Data::Activity(select!(self.timed(population)?)),
            _ if self.time_axis.is_some() => bail!("--time-axis applies only to an array"),
            Recording::Spikes(spikes) => Data::Spikes(select!(spikes)),
            Recording::Trials(table) if self.r#where.is_empty() && self.where_unit.is_empty() => {
                Data::Trials(table)
            }
            _ => bail!(self.no_activity()),
        })
    }

    /// The activity in the window, with any time axis summed.
    pub(crate) fn population(&self, warnings: &mut Warnings) -> Result<Population> {
        Ok(self.time_course(&Bins::default(), warnings)?.sum_bins())
    }

    /// The activity in the window: in the bins asked for, else in an array's own, else in one.
    pub(crate) fn time_course(&self, bins: &Bins, warnings: &mut Warnings) -> Result<Population> {
        let population = match self.load_activity(warnings)? {
            Data::Spikes(spikes) => {
                return Ok(spikes.bin(&bins.within(self.spike_window(&spikes, warnings)?)?)?);
            }
            Data::Activity(population) if self.window.is_none() && bins.bin.is_none() => {
                return Ok(population);
            }
            Data::Activity(population) => population,
            Data::Trials(_) => bail!(self.no_activity()),
        };
        let Some(times) = population.times() else {
            bail!(
                "--window and --bin need times, and this array has none; give them with --time-axis START,WIDTH"
            );
        };
        let Pair(start, end) =
            self.window.unwrap_or(Pair(times[0].start(), times[times.len() - 1].end()));
        let window = Window::new(start, end)?;
        if bins.bin.is_some() {
            return Ok(population.rebin(&bins.within(window)?)?);
        }
        // Summing first shows whether the window is made of whole bins.
        population.rebin(&[window])?;
        Ok(population.rebin(
            &times.iter().copied().filter(|bin| window.contains(bin.centre())).collect::<Vec<_>>(),
        )?)
    }

    /// The selected spike times.
    pub(crate) fn spikes(&self, warnings: &mut Warnings) -> Result<SpikeRecording> {
        match self.load(warnings)? {
            Data::Spikes(spikes) => Ok(spikes),
            _ => bail!("this needs spike times, and {} holds none", self.input.display()),
        }
    }

    /// The input, if it is one file with no option that would make it part of a recording.
    pub(crate) fn lone_file(&self) -> Option<&std::path::Path> {
        let tables = self.trials.is_some() || self.unit_table.is_some() || !self.units.is_empty();
        let selects =
            self.time_axis.is_some() || !self.r#where.is_empty() || !self.where_unit.is_empty();
        (!self.input.is_dir() && !tables && !selects).then_some(&self.input)
    }

    pub(crate) fn window(&self) -> Option<Pair> {
        self.window
    }

    fn load_activity(&self, warnings: &mut Warnings) -> Result<Data> {
        let data = self.load(warnings)?;
        if matches!(&data, Data::Activity(population) if population.sessions()[0].trials().nrows() == 0)
        {
            bail!(
                "{} has no trial variables; give their table with --trials",
                self.input.display()
            );
        }
        Ok(data)
    }

    fn no_activity(&self) -> String {
        format!(
            "{} gives trial variables but no activity. For one table, name the activity columns \
             with --units, such as --units 'n*'; for a table of numbers or spikes, add --trials; a \
             folder needs spikes.csv or one .npy file",
            self.input.display()
        )
    }

    fn timed(&self, population: Population) -> Result<Population> {
        let Some(Pair(start, width)) = self.time_axis else { return Ok(population) };
        if width <= 0.0 {
            bail!("the bin width of --time-axis is {width}, but must be positive");
        }
        let span = Window::new(start, start + width * population.bin_count() as f64)?;
        Ok(population.with_times(span.bins(width, width)?)?)
    }

    /// The window asked for, or else one around all spikes.
    pub(crate) fn spike_window(
        &self,
        spikes: &SpikeRecording,
        warnings: &mut Warnings,
    ) -> Result<Window> {
        let Some((first, last)) = spikes.time_range() else { bail!("the selection has no spikes") };
        let Some(Pair(start, end)) = self.window else {
            warnings.add(format!(
                "no --window was given, so all spikes from {first} to {last} s are used"
            ));
            return Ok(Window::new(first, last.next_up())?);
        };
        let window = Window::new(start, end)?;
        if end <= first || start > last {
            bail!("the window {window} holds no spikes: they run from {first} to {last} s");
        }
        if (first - start).max(end - last) > 0.05 * window.duration() {
            warnings.add(format!(
                "the window {window} reaches beyond the spikes, which run from {first} to {last} s"
            ));
        }
        Ok(window)
    }
}
