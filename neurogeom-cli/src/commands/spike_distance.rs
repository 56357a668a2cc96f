//! `neurogeom spike-distance`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use neurogeom_core::{Table, Value, Window};
use neurogeom_io::{BlankLines, read_spike_trains, write_npy};
use neurogeom_spike::{
    Cleaning, CountDistance, IsiDistance, Span, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain,
    VanRossum, VictorPurpura, automatic_time_scale,
};
use serde_json::json;

use super::Run;
use crate::args::{Bins, Common, Input, Pair, output_file};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::plot;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Metric {
    /// ISI-distance: instantaneous rates
    Isi,
    /// SPIKE-distance: spike timing
    Spike,
    /// SPIKE-synchronization, a similarity: the share of coincident spikes
    Sync,
    /// The cost of editing one train into the other
    VictorPurpura,
    /// The distance between exponentially filtered trains
    VanRossum,
    /// The difference in the number of spikes
    Count,
}

/// Compare every pair of spike trains
///
/// INPUT may be text with a train per line. From a recording, each selected unit gives a train on each
/// selected trial. Here --window is the span in which the trains were observed, both ends included.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom spike-distance trains.txt --window 0,4 --metric spike --out distances.npy"
)]
pub(crate) struct Args {
    /// The measure
    #[arg(long, value_enum, default_value_t = Metric::Spike)]
    metric: Metric,

    /// Cost of victor-purpura for moving a spike, per second [default: 1]
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    cost: Option<f64>,

    /// Time constant of van-rossum, in seconds [default: 1]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    tau: Option<f64>,

    /// Minimum relevant time scale, for the adaptive isi, spike and sync
    #[arg(long, value_name = "SECONDS")]
    time_scale: Option<f64>,

    /// Take that time scale from the trains' intervals
    #[arg(long, conflicts_with = "time_scale")]
    adaptive: bool,

    /// Use the rate-independent spike distance
    #[arg(long)]
    rate_independent: bool,

    /// Let only spikes closer than this coincide in sync
    #[arg(long, value_name = "SECONDS")]
    max_lag: Option<f64>,

    /// Average over this part of the window
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    interval: Option<Pair>,

    /// Read blank lines as trains without spikes
    #[arg(long)]
    keep_empty: bool,

    /// Save the matrix here, and leave it out of the JSON
    #[arg(long, value_name = "FILE.npy", value_parser = output_file("npy"), conflicts_with_all = ["csv", "npy"])]
    #[serde(skip)]
    out: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[command(flatten)]
    #[serde(flatten)]
    bins: Bins,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

/// Spike times as read, with each train's unit and trial if it comes from a recording.
type Source = (Vec<Vec<f64>>, Option<Vec<serde_json::Value>>);

impl Run for Args {
    const NAME: &'static str = "spike-distance";
    const EXPORT: Export = Export::MATRICES;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn out(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let (times, labels) = self.read(warnings)?;
        let (trains, span) = self.clean(times, warnings)?;
        let metric = self.metric(&trains)?;
        let part = self.interval.map(|Pair(start, end)| Span::new(start, end)).transpose()?;
        let matrix = match part {
            Some(part) => metric.matrices(&trains, &[part])?.remove(0),
            None => metric.matrix(&trains)?,
        };
        let (mut text, mut course) = (matrix.to_string(), Vec::new());
        if self.bins.bin.is_some() {
            let whole = part.unwrap_or(span);
            let bins = self.bins.within(Window::new(whole.start(), whole.end())?)?;
            let spans = bins
                .iter()
                .map(|bin| Span::new(bin.start().max(whole.start()), bin.end().min(whole.end())));
            let spans: Vec<Span> = spans.collect::<Result<_, _>>()?;
            for (span, matrix) in spans.iter().zip(metric.matrices(&trains, &spans)?) {
                write!(text, "\n{:.6} in {span}", matrix.mean())?;
                course.push(
                    json!({ "start": span.start(), "end": span.end(), "mean": matrix.mean() }),
                );
            }
        }
        let mut json = json!({ "mean": matrix.mean(), "span": [span.start(), span.end()], "trains": labels, "course": course });
        match &self.out {
            Some(path) => write_npy(path, &[trains.len(); 2], matrix.as_slice())?,
            None if self.common.json => json["matrix"] = matrix.rows().collect(),
            None => {}
        }
        let label = if metric.is_similarity() { "synchronization" } else { "distance" };
        Ok(Outcome {
            text,
            json,
            figure: self.common.figure(|| plot::pair_matrix(&matrix, label))?,
        })
    }
}

impl Args {
    fn read(&self, warnings: &mut Warnings) -> Result<Source> {
        if let Some(path) = self.input.lone_file() {
            let blank_lines =
                if self.keep_empty { BlankLines::EmptyTrains } else { BlankLines::Skip };
            return Ok((warnings.take_from(read_spike_trains(path, blank_lines)?), None));
        }
        let id = |table: &Table, name: &str, row: usize| {
            table.column(name).map_or(Value::from(row), |ids| ids[row].clone())
        };
        let (mut times, mut labels) = (Vec::new(), Vec::new());
        for session in self.input.spikes(warnings)?.sessions() {
            for (unit, trial) in (0..session.unit_count())
                .flat_map(|unit| (0..session.trial_count()).map(move |trial| (unit, trial)))
            {
                times.push(session.train(trial, unit).to_vec());
                labels.push(json!({ "unit": id(session.units(), "unit", unit), "trial": id(session.trials(), "trial", trial) }));
            }
        }
        Ok((times, Some(labels)))
    }

    fn clean(
        &self,
        times: Vec<Vec<f64>>,
        warnings: &mut Warnings,
    ) -> Result<(Vec<SpikeTrain>, Span)> {
        ensure!(
            times.len() >= 2,
            "the input holds {} spike train(s), but a distance needs 2",
            times.len()
        );
        let spikes = times.iter().map(Vec::len).sum::<usize>();
        let span = match self.input.window() {
            Some(Pair(start, end)) => Span::new(start, end)?,
            None => {
                let (first, last) = times
                    .iter()
                    .flatten()
                    .fold((f64::MAX, f64::MIN), |(first, last), &t| (first.min(t), last.max(t)));
                ensure!(
                    first < last,
                    "the spikes do not span any time; give the observed span with --window"
                );
                warnings.add(format!("no --window was given, so the trains are taken to be observed from {first} to {last}"));
                Span::new(first, last)?
            }
        };
        let (mut trains, mut changed) = (Vec::new(), Cleaning::default());
        for times in times {
            let (train, cleaning) = SpikeTrain::cleaned(times, span)?;
            trains.push(train);
            changed += cleaning;
        }
        ensure!(
            spikes == 0 || changed.outside < spikes,
            "the window {span} holds none of the {spikes} spikes"
        );
        warnings.extend(changed.warnings(span));
        let empty = trains.iter().filter(|train| train.times().is_empty()).count();
        if empty > 0 {
            warnings.add(format!(
                "{empty} train(s) have no spikes; two such trains count as identical"
            ));
        }
        Ok((trains, span))
    }

    fn metric(&self, trains: &[SpikeTrain]) -> Result<Box<dyn SpikeMetric>> {
        let metric = self.metric;
        let has_scale = matches!(metric, Metric::Isi | Metric::Spike | Metric::Sync);
        for (given, option, applies) in [
            (
                self.cost.is_some(),
                "--cost applies only to --metric victor-purpura",
                metric == Metric::VictorPurpura,
            ),
            (
                self.tau.is_some(),
                "--tau applies only to --metric van-rossum",
                metric == Metric::VanRossum,
            ),
            (
                self.rate_independent,
                "--rate-independent applies only to --metric spike",
                metric == Metric::Spike,
            ),
            (
                self.max_lag.is_some(),
                "--max-lag applies only to --metric sync",
                metric == Metric::Sync,
            ),
            (
                self.adaptive || self.time_scale.is_some(),
                "a time scale applies only to --metric isi, spike or sync",
                has_scale,
            ),
        ] {
            if given && !applies {
                bail!(option);
            }
        }
        let scale = if self.adaptive {
            automatic_time_scale(trains)?
        } else {
            self.time_scale.unwrap_or(0.0)
        };
        Ok(match metric {
            Metric::Isi => Box::new(IsiDistance::new().min_time_scale(scale)),
            Metric::Spike => Box::new(
                SpikeDistance::new().min_time_scale(scale).rate_independent(self.rate_independent),
            ),
            Metric::Sync => Box::new(
                SpikeSync::new()
                    .min_time_scale(scale)
                    .max_lag(self.max_lag.unwrap_or(f64::INFINITY)),
            ),
            Metric::VictorPurpura => Box::new(VictorPurpura::new(self.cost.unwrap_or(1.0))),
            Metric::VanRossum => Box::new(VanRossum::new(self.tau.unwrap_or(1.0))),
            Metric::Count => Box::new(CountDistance::new()),
        })
    }
}
