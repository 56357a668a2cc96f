//! A user's recording, which a study analyses in place of its simulation.

use std::path::PathBuf;

use neurogeom_core::{Population, SpikeRecording, Value, Window};
use neurogeom_io::{Reader, Recording};

use crate::Result;

#[derive(Debug, clap::Args)]
pub(crate) struct RecordingOptions {
    /// Run the paper's analyses on this recording folder, in place of the simulation
    #[arg(long, value_name = "PATH")]
    recording: Option<PathBuf>,

    /// The recording's trial variables; leave this out to be told which are needed
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "recording")]
    variables: Vec<String>,

    /// The time to analyse, in seconds [default: all]
    #[arg(
        long,
        value_name = "START,END",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = "recording"
    )]
    window: Vec<f64>,

    /// Keep the trials where VAR has one of these values (repeatable)
    #[arg(long = "where", value_name = "VAR=A[,B]", requires = "recording")]
    trials: Vec<String>,

    /// Keep the units where VAR has one of these values (repeatable)
    #[arg(long = "where-unit", value_name = "VAR=A[,B]", requires = "recording")]
    units: Vec<String>,
}

impl RecordingOptions {
    pub(crate) fn read<const N: usize>(
        &self,
        roles: [&str; N],
    ) -> Result<Option<UserRecording<N>>> {
        let Some(path) = &self.recording else { return Ok(None) };
        let variables = (self.variables.clone().try_into())
            .map_err(|_| format!("--variables must name, in order: {}", roles.join("; ")))?;
        let window = match self.window[..] {
            [] => None,
            [start, end] => Some(Window::new(start, end)?),
            _ => return Err("--window must be START,END".into()),
        };
        let (recording, warnings) = Reader::new(path).read()?.into_parts();
        for warning in warnings.iter() {
            eprintln!("warning: {warning}");
        }
        macro_rules! select {
            ($data:expr) => {{
                let mut data = $data;
                for (variable, values) in filters(&self.trials)? {
                    data = data.select_trials(variable, values)?;
                }
                for (variable, values) in filters(&self.units)? {
                    data = data.select_units(variable, values)?;
                }
                data
            }};
        }
        let recording = match recording {
            Recording::Spikes(spikes) => Recording::Spikes(select!(spikes)),
            Recording::Activity(population) => Recording::Activity(select!(population)),
            _ => return Err("a study needs trials with their spikes or activity".into()),
        };
        Ok(Some(UserRecording { variables, recording, window }))
    }
}

fn filters(texts: &[String]) -> Result<Vec<(&str, Vec<Value>)>> {
    let parts =
        texts.iter().map(|text| text.split_once('=').ok_or("write a selection as VAR=A[,B]"));
    parts
        .map(|parts| {
            Ok(parts.map(|(variable, values)| {
                (variable, values.split(',').map(Value::parse).collect())
            })?)
        })
        .collect()
}

/// A recording, and the trial variables that play the paper's roles.
#[derive(Debug)]
pub struct UserRecording<const N: usize> {
    /// The variables, in the order of the roles.
    pub variables: [String; N],
    recording: Recording,
    window: Option<Window>,
}

impl<const N: usize> UserRecording<N> {
    /// The spike times, and the window to analyse.
    ///
    /// # Errors
    /// If the recording holds no spike times aligned to trials.
    pub fn spikes(&self) -> Result<(&SpikeRecording, Window)> {
        let Recording::Spikes(spikes) = &self.recording else {
            return Err("this analysis needs spike times aligned to trials".into());
        };
        let (start, end) = spikes.time_range().ok_or("the recording has no spikes")?;
        Ok((spikes, self.window.map_or_else(|| Window::new(start, end.next_up()), Ok)?))
    }

    /// The activity. Spikes are counted in `bins` equal parts of the window; an array keeps its own bins.
    ///
    /// # Errors
    /// If spikes are not aligned to trials, or an array was given a window.
    pub fn activity(&self, bins: u32) -> Result<Population> {
        match (&self.recording, self.window) {
            (Recording::Activity(population), None) => Ok(population.clone()),
            (Recording::Activity(_), Some(_)) => Err("--window applies to spike times only".into()),
            _ => {
                let (spikes, window) = self.spikes()?;
                let width = window.duration() / f64::from(bins);
                Ok(spikes.bin(&window.bins(width, width)?)?)
            }
        }
    }
}
