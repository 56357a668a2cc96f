//! `spike-distance`

use std::sync::Arc;

use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{SpikeRecording, Table, Value, Window};
use neurogeom_io::{BlankLines, read_spike_trains, write_npy};
use neurogeom_spike::{
    CountDistance, IsiDistance, Span, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain, VanRossum,
    VictorPurpura, automatic_time_scale,
};

use crate::Result;
use crate::jobs::reports::{Measure, Scores, SpikeDistanceJobReport, TrainLabel};
use crate::jobs::{
    Activity, Bins, Comparable, Compute, Context, Effort, Input, Job, OutputPath, Pair, Rules, Seed,
};

choices! {
    /// A measure of how two spike trains differ.
    pub enum SpikeMetricKind {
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
}

options! {
    /// Compare every pair of spike trains
    ///
    /// INPUT may be text with a train per line. From a recording, each selected unit gives a train on each
    /// selected trial. Here --window is the span in which the trains were observed, both ends included.
    #[command(after_help = "Example:\n  neurogeom spike-distance trains.txt --window 0,4 \
     --metric spike --out distances.npy")]
    pub struct SpikeDistanceJob {
        /// The measure
        #[arg(long, value_enum)]
        metric: SpikeMetricKind = SpikeMetricKind::Spike,

        /// Each train's spike times, in place of an input. They are no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        trains: Option<Arc<Vec<Vec<f64>>>>,

        /// Cost of victor-purpura for moving a spike, per second (default: 1)
        #[arg(long, value_name = "Q", allow_hyphen_values = true)]
        cost: Option<f64>,

        /// Time constant of van-rossum, in seconds (default: 1)
        #[arg(long, value_name = "T", allow_hyphen_values = true)]
        tau: Option<f64>,

        /// Minimum relevant time scale, for the adaptive isi, spike and sync
        #[arg(long, value_name = "SECONDS")]
        time_scale: Option<f64>,

        /// Take that time scale from the trains' intervals
        #[arg(long)]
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
        #[arg(long, value_name = "FILE.npy")]
        out: Option<OutputPath>,
    }
    groups {
        source: Input,
        bins: Bins,
        random: Seed,
    }
}

/// Spike times as they were read.
struct RawTrains {
    times: Vec<Vec<f64>>,
    /// Each train's unit and trial, if it comes from a recording.
    labels: Option<Vec<TrainLabel>>,
    window: Option<Pair>,
}

impl SpikeDistanceJob {
    /// The job with this measure.
    pub fn by(metric: SpikeMetricKind) -> Self {
        Self { metric, ..Self::default() }
    }

    fn read(&self, context: &Context) -> Result<RawTrains> {
        let unlabelled =
            |times| Ok(RawTrains { times, labels: None, window: self.source.spike_window()? });
        if let Some(trains) = &self.trains {
            require!(self.source.is_lone_file(), "trains in memory have no variables to select by");
            return unlabelled(trains.to_vec());
        }
        if self.source.is_lone_file() && self.source.reader()?.is_table() {
            let blank_lines =
                if self.keep_empty { BlankLines::EmptyTrains } else { BlankLines::Skip };
            return unlabelled(
                context.take(read_spike_trains(self.source.first_path(), blank_lines)?),
            );
        }
        let (spikes, window) = self.source.spikes(context)?;
        Ok(Self::trains_of(&spikes, window, context))
    }

    fn trains_of(spikes: &SpikeRecording, window: Option<Pair>, context: &Context) -> RawTrains {
        let id = |table: &Table, name: &str, row: usize| {
            table.column(name).map_or(Value::from(row), |ids| ids[row].clone())
        };
        let observed =
            window.map_or(spikes.extent(), |Pair(start, end)| Window::new(start, end).ok());
        context.warn_all(observed.into_iter().flat_map(|window| spikes.coverage_notes(window)));
        let mut times = Vec::new();
        let mut labels = Vec::new();
        for session in spikes.sessions() {
            for (unit, trial) in
                itertools::iproduct!(0..session.unit_count(), 0..session.trial_count())
            {
                times.push(session.train(trial, unit).to_vec());
                labels.push(TrainLabel {
                    unit: id(session.units(), "unit", unit),
                    trial: id(session.trials(), "trial", trial),
                });
            }
        }
        RawTrains { times, labels: Some(labels), window }
    }

    fn measure(&self, trains: &[SpikeTrain]) -> Result<Box<dyn SpikeMetric>> {
        use SpikeMetricKind as Kind;
        let scale = if self.adaptive {
            automatic_time_scale(trains)?
        } else {
            self.time_scale.unwrap_or(0.0)
        };
        Ok(match self.metric {
            Kind::Isi => Box::new(IsiDistance::new().min_time_scale(scale)),
            Kind::Spike => Box::new(
                SpikeDistance::new().min_time_scale(scale).rate_independent(self.rate_independent),
            ),
            Kind::Sync => Box::new(
                SpikeSync::new()
                    .min_time_scale(scale)
                    .max_lag(self.max_lag.unwrap_or(f64::INFINITY)),
            ),
            Kind::VictorPurpura => Box::new(VictorPurpura::new(self.cost.unwrap_or(1.0))),
            Kind::VanRossum => Box::new(VanRossum::new(self.tau.unwrap_or(1.0))),
            Kind::Count => Box::new(CountDistance::new()),
        })
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        use SpikeMetricKind as Kind;
        rules.only_for(&["cost"], "‹metric victor-purpura›", self.metric == Kind::VictorPurpura)?;
        rules.only_for(&["tau"], "‹metric van-rossum›", self.metric == Kind::VanRossum)?;
        rules.only_for(&["rate_independent"], "‹metric spike›", self.metric == Kind::Spike)?;
        rules.only_for(&["max_lag"], "‹metric sync›", self.metric == Kind::Sync)?;
        let has_scale = matches!(self.metric, Kind::Isi | Kind::Spike | Kind::Sync);
        rules.only_for(&["adaptive", "time_scale"], "‹metric isi›, spike or sync", has_scale)?;
        rules.exclusive(&["adaptive", "time_scale"])?;
        rules.output(self.out.as_ref(), "npy")
    }

    /// The bins of `whole`, if any were asked for.
    fn bin_spans(&self, whole: Span) -> Result<Vec<Span>> {
        let bins = self.bins.within(Window::new(whole.start(), whole.end())?)?;
        let within =
            |bin: &Window| Span::new(bin.start().max(whole.start()), bin.end().min(whole.end()));
        Ok(bins
            .iter()
            .filter(|_| self.bins.are_asked_for())
            .map(within)
            .collect::<Result<_, _>>()?)
    }
}

impl Job for SpikeDistanceJob {
    const NAME: &'static str = "spike-distance";
    const STEPS: &'static str = "pairs";
}

impl Compute for SpikeDistanceJob {
    type Report = SpikeDistanceJobReport;

    fn compute(&self, context: &Context) -> Result<SpikeDistanceJobReport> {
        self.distances(self.read(context)?, context)
    }
}

impl Comparable for SpikeDistanceJob {
    fn load(&self, context: &Context) -> Result<Activity> {
        require!(self.trains.is_none(), "trains in memory have no variables to group by");
        let (spikes, asked) = self.source.spikes(context)?;
        let (Some((first, last)), Some(extent)) = (spikes.time_range(), spikes.extent()) else {
            refuse!("the selection has no spikes");
        };
        if asked.is_none() {
            context.warn(message!(
                Caution,
                "no ‹window› was given, so the trains are taken to be observed \
             from {first} to {last}"
            ));
        }
        let window = asked.or(Some(Pair(first, last)));
        let counts = spikes.count(extent)?;
        Ok(Activity { spikes: Some(spikes), window, ..counts.into() })
    }

    fn analyse(
        &self,
        activity: &Activity,
        _: Effort,
        context: &Context,
    ) -> Result<SpikeDistanceJobReport> {
        let Some(spikes) = &activity.spikes else { refuse!("this needs spike times") };
        self.distances(Self::trains_of(spikes, activity.window, context), context)
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        comparison.match_units(false).match_trials(false)
    }

    fn scores(&self, report: &SpikeDistanceJobReport) -> Result<Scores> {
        if report.course.is_empty() {
            return Ok(Scores::new(None, [Measure::new("mean", [report.matrix.mean()])]));
        }
        let times = report.course.iter().map(|(span, _)| Window::new(span.start(), span.end()));
        let means = Measure::new("mean", report.course.iter().map(|&(_, mean)| mean));
        Ok(Scores::new(Some(&times.collect::<Result<Vec<_>, _>>()?), [means]))
    }
}

impl SpikeDistanceJob {
    fn distances(&self, raw: RawTrains, context: &Context) -> Result<SpikeDistanceJobReport> {
        let RawTrains { times, labels, window } = raw;
        require!(
            times.len() >= 2,
            "the input holds {} spike train(s), but a distance needs 2",
            times.len()
        );
        let span = match window {
            Some(Pair(start, end)) => Span::new(start, end)?,
            None => {
                let Some(span) = Span::around(times.iter().flatten().copied()) else {
                    refuse!(
                        "the spikes do not span any time; give the observed span with ‹window›"
                    );
                };
                let first = span.start();
                let last = span.end();
                context.warn(message!(
                    Caution,
                    "no ‹window› was given, so the trains are taken to be \
                 observed from {first} to {last}"
                ));
                span
            }
        };
        let (trains, warnings) = SpikeTrain::cleaned_together(times, span)?;
        context.warn_all(warnings);
        let metric = self.measure(&trains)?;
        let part = self.interval.map(|Pair(start, end)| Span::new(start, end)).transpose()?;
        let progress = context.progress();
        let matrix = match part {
            Some(part) => metric.matrices_observed(&trains, &[part], &*progress)?.remove(0),
            None => metric.matrix_observed(&trains, &*progress)?,
        };
        let spans = self.bin_spans(part.unwrap_or(span))?;
        let mut course = Vec::new();
        if !spans.is_empty() {
            let matrices = metric.matrices_observed(&trains, &spans, &*progress)?;
            for (span, matrix) in spans.into_iter().zip(matrices) {
                course.push((span, matrix.mean()));
            }
        }
        let save = |out: &OutputPath| {
            context.saved(write_npy(out.path(), &[trains.len(); 2], matrix.as_slice()))
        };
        let is_saved = self.out.as_ref().is_some_and(save);
        Ok(SpikeDistanceJobReport { matrix, span, labels, course, is_saved })
    }
}
