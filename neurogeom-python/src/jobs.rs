//! From a command's words, and data in memory, to a job and its outcome.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use neurogeom::decoder::Decoder;
use neurogeom::io;
use neurogeom::jobs::*;
use pyo3::prelude::*;

use crate::callbacks::PythonDecoder;
use crate::convert::{self, Floats};
use crate::errors::refusal;
use crate::network::Network;
use crate::outcome::Outcome;
use crate::recording::Recording;
use crate::work::Watch;

/// What stands in for a job's files.
#[derive(FromPyObject)]
pub(crate) enum Data<'py> {
    Recording(PyRef<'py, Recording>),
    Network(PyRef<'py, Network>),
    Arrays(Vec<Floats<'py>>),
}

/// The parts of a call that no word can spell.
pub(crate) struct Held<'py> {
    data: Option<Data<'py>>,
    decoder: Option<Arc<dyn Decoder>>,
}

/// A job that takes what is held.
trait Takes: Job + Args + Into<AnyJob> {
    fn taking(self, held: Held<'_>) -> PyResult<Self>;
}

fn unsuitable<J: Job>() -> PyErr {
    refusal(format!("`{}` does not take this kind of data", J::NAME.replace('-', "_")))
}

fn no_files() -> Vec<PathBuf> {
    Vec::new()
}

fn with_recording<J: Job + WithInput>(job: J, data: Option<Data<'_>>) -> PyResult<J> {
    match data {
        None => Ok(job),
        Some(Data::Recording(own)) => Ok(job.input(no_files()).data(own.inner.clone())),
        Some(_) => Err(unsuitable::<J>()),
    }
}

macro_rules! takes {
    ($($job:ty),* => |$this:ident, $held:ident| $body:expr) => {$(
        impl Takes for $job {
            fn taking(self, $held: Held<'_>) -> PyResult<Self> {
                let $this = self;
                $body
            }
        }
    )*};
}

takes!(GeometryJob, DecodeJob => |job, held| with_recording(job.own_decoder(held.decoder), held.data));
takes!(
    AxesJob, DimensionalityJob, FisherJob, GatingJob, InfoJob, PsychometricJob, RdmJob, SelectivityJob,
    StretchingJob, SubspaceJob => |job, held| with_recording(job, held.data)
);
takes!(CompareRdmsJob, TrainJob => |job, held| held.data.map_or(Ok(job), |_| Err(unsuitable::<Self>())));

impl Takes for SpikeDistanceJob {
    fn taking(self, held: Held<'_>) -> PyResult<Self> {
        let Some(Data::Arrays(trains)) = held.data else { return with_recording(self, held.data) };
        let trains: Vec<Vec<f64>> = trains.iter().map(convert::values).collect();
        Ok(self.input(no_files()).trains(Arc::new(trains)))
    }
}

impl Takes for ClusterTestJob {
    fn taking(self, held: Held<'_>) -> PyResult<Self> {
        let Some(data) = held.data else { return Ok(self) };
        let Data::Arrays(arrays) = data else { return Err(unsuitable::<Self>()) };
        let arrays: Vec<io::Array> = arrays.iter().map(convert::array).collect::<PyResult<_>>()?;
        Ok(self.input(no_files()).data(Arc::new(arrays)))
    }
}

impl Takes for SimulateJob {
    fn taking(self, held: Held<'_>) -> PyResult<Self> {
        let Some(data) = held.data else { return Ok(self) };
        let Data::Network(network) = data else { return Err(unsuitable::<Self>()) };
        Ok(self.input(PathBuf::new()).data(network.checkpoint.clone()))
    }
}

/// One analysis command.
pub(crate) struct Analysis {
    pub(crate) name: &'static str,
    add_flags: fn(Command) -> Command,
    job: fn(&ArgMatches, Held<'_>) -> PyResult<AnyJob>,
}

pub(crate) const ANALYSES: [Analysis; 17] = [
    Analysis::compared::<GeometryJob>(),
    Analysis::compared::<DecodeJob>(),
    Analysis::compared::<SelectivityJob>(),
    Analysis::compared::<AxesJob>(),
    Analysis::compared::<DimensionalityJob>(),
    Analysis::compared::<GatingJob>(),
    Analysis::compared::<RdmJob>(),
    Analysis::plain::<CompareRdmsJob>(),
    Analysis::compared::<StretchingJob>(),
    Analysis::compared::<SpikeDistanceJob>(),
    Analysis::compared::<SubspaceJob>(),
    Analysis::compared::<FisherJob>(),
    Analysis::compared::<PsychometricJob>(),
    Analysis::plain::<ClusterTestJob>(),
    Analysis::plain::<TrainJob>(),
    Analysis::plain::<SimulateJob>(),
    Analysis::plain::<InfoJob>(),
];

fn plain_job<J: Takes>(matches: &ArgMatches, held: Held<'_>) -> PyResult<AnyJob> {
    Ok(J::from_arg_matches(matches).map_err(refusal)?.taking(held)?.into())
}

fn compared_job<J: Takes + Compare>(matches: &ArgMatches, held: Held<'_>) -> PyResult<AnyJob> {
    let job = J::from_arg_matches(matches).map_err(refusal)?.taking(held)?;
    let mut compared = job.clone().compared();
    let grouping: &mut Grouping = compared.as_mut();
    *grouping = Grouping::from_arg_matches(matches).map_err(refusal)?;
    Ok(if compared.is_plain() { job.into() } else { compared.into() })
}

impl Analysis {
    const fn plain<J: Takes>() -> Self {
        Self { name: J::NAME, add_flags: J::augment_args, job: plain_job::<J> }
    }

    const fn compared<J: Takes + Compare>() -> Self {
        Self { name: J::NAME, add_flags: Compared::<J>::augment_args, job: compared_job::<J> }
    }

    pub(crate) fn command(&self) -> Command {
        (self.add_flags)(Command::new(self.name).no_binary_name(true).disable_help_flag(true))
    }

    fn parse(&self, words: Vec<OsString>) -> PyResult<ArgMatches> {
        thread_local! {
            // Building a parser takes longer than a small job.
            static PARSERS: RefCell<HashMap<&'static str, Command>> = RefCell::default();
        }
        let matches = PARSERS.with_borrow_mut(|parsers| {
            let parser = parsers.entry(self.name).or_insert_with(|| self.command());
            parser.try_get_matches_from_mut(words)
        });
        matches.map_err(refusal)
    }
}

/// How a job is run, as opposed to what it computes.
#[derive(FromPyObject)]
pub(crate) struct Running<'py> {
    threads: usize,
    outputs: Vec<PathBuf>,
    observer: Bound<'py, PyAny>,
}

/// Runs the command `name`. With `data`, the input among `words` is only a placeholder.
#[pyfunction]
pub(crate) fn run(
    py: Python<'_>,
    name: &str,
    words: Vec<OsString>,
    data: Option<Data<'_>>,
    fit: Option<Py<PyAny>>,
    running: Running<'_>,
) -> PyResult<Outcome> {
    let Some(analysis) = ANALYSES.iter().find(|analysis| analysis.name == name) else {
        return Err(refusal(format!("there is no analysis `{name}`")));
    };
    let watch = Watch::default();
    let decoder = fit.map(|fit| Arc::new(PythonDecoder { fit, watch: watch.clone() }) as _);
    let job = (analysis.job)(&analysis.parse(words)?, Held { data, decoder })?;

    let listener = watch.clone();
    let mut runner = Runner::new().progress(watch.clone());
    runner = runner.on_warning(move |warning| listener.warn(warning));
    for path in running.outputs {
        runner = runner.save(path);
    }
    running.observer.setattr("steps", job.steps())?;
    let outcome =
        watch.run(py, running.threads, Some(&running.observer), move || job.run(&runner))?;
    Ok(outcome.into())
}
