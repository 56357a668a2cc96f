//! The recording to read, and the trials, units and times to take from it.

use anyhow::{Result, bail};
use neurogeom_core::{Population, SpikeRecording, Table, Window};
use neurogeom_io::{ContinuousSpikes, Recording};

use super::files::Files;
use super::values::{Filter, Pair};
use crate::output::Warnings;

#[derive(Debug, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Input")]
pub(crate) struct Input {
    #[command(flatten)]
    #[serde(flatten)]
    files: Files,

    /// The trial variable with the event times that spikes on a running clock are aligned to [default: start_time]
    #[arg(long, value_name = "COLUMN")]
    align: Option<String>,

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

const NO_WINDOW: &str = "the spikes are on a running clock; give --window START,END around the event that --align names";

/// The selected part of a recording.
pub(crate) enum Data {
    Activity(Population),
    Spikes(SpikeRecording),
    /// Spikes on a running clock, when there is no window to align them in.
    Continuous(ContinuousSpikes),
    Trials(Table),
}

impl Input {
    /// Reads the input and selects its trials and units.
    pub(crate) fn load(&self, warnings: &mut Warnings) -> Result<Data> {
        let recording = warnings.take_from(self.files.reader().read()?);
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
        if self.align.is_some() && !matches!(recording, Recording::Continuous(_)) {
            bail!("--align applies only to spike times on a running clock");
        }
        Ok(match recording {
            Recording::Activity(population) => Data::Activity(select!(self.timed(population)?)),
            _ if self.time_axis.is_some() => bail!("--time-axis applies only to an array"),
            Recording::Spikes(spikes) => Data::Spikes(select!(spikes)),
            Recording::Continuous(spikes) => self.aligned(select!(spikes), warnings)?,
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
            Data::Continuous(_) => bail!(NO_WINDOW),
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
            Data::Continuous(_) => bail!(NO_WINDOW),
            _ => bail!("this needs spike times, and {} holds none", self.files.input.display()),
        }
    }

    /// Whether the input is one file, with no option that would make it part of a recording.
    fn is_alone(&self) -> bool {
        let selects =
            self.time_axis.is_some() || !self.r#where.is_empty() || !self.where_unit.is_empty();
        self.files.is_alone() && self.align.is_none() && !selects
    }

    /// Whether there is no window either.
    pub(crate) fn is_bare(&self) -> bool {
        self.is_alone() && self.window.is_none()
    }

    /// The input, if it is a text file alone.
    pub(crate) fn lone_file(&self) -> Option<&std::path::Path> {
        (self.is_alone() && self.files.reader().is_table()).then_some(&self.files.input)
    }

    pub(crate) fn window(&self) -> Option<Pair> {
        self.window
    }

    /// The parts of the file that can be named, with what each holds.
    pub(crate) fn contents(&self) -> Result<Vec<(String, String)>> {
        Ok(self.files.reader().contents()?)
    }

    pub(crate) fn paths(&self) -> Vec<&std::path::Path> {
        self.files.paths()
    }

    pub(crate) fn path(&self) -> &std::path::Path {
        &self.files.input
    }

    fn aligned(&self, spikes: ContinuousSpikes, warnings: &mut Warnings) -> Result<Data> {
        let Some(Pair(start, end)) = self.window else { return Ok(Data::Continuous(spikes)) };
        if spikes.trials().nrows() == 0 {
            bail!(
                "there is no table of event times; give --trials TABLE, or name an NWB interval table as FILE:NAME (`neurogeom info` lists them)"
            );
        }
        if self.align.is_none() && spikes.trials().column("start_time").is_err() {
            bail!(
                "name the event times with --align, from: {}",
                spikes.trials().names().collect::<Vec<_>>().join(", ")
            );
        }
        let aligned = spikes
            .align(self.align.as_deref().unwrap_or("start_time"), Window::new(start, end)?)?;
        Ok(Data::Spikes(warnings.take_from(aligned)))
    }

    fn load_activity(&self, warnings: &mut Warnings) -> Result<Data> {
        let data = self.load(warnings)?;
        if matches!(&data, Data::Activity(population) if population.sessions()[0].trials().nrows() == 0)
        {
            bail!(
                "{} has no trial variables; give their table with --trials",
                self.files.input.display()
            );
        }
        Ok(data)
    }

    fn no_activity(&self) -> String {
        format!(
            "{} gives trial variables but no activity. For one table, name the activity columns \
             with --units, such as --units 'n*'; for a table of numbers or spikes, add --trials; a \
             folder needs spikes.csv or one .npy file",
            self.files.input.display()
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
