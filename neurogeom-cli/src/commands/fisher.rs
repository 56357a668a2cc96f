//! `neurogeom fisher`

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use neurogeom_core::Value;
use neurogeom_info::{
    BiasCorrected, CorrelationBlind, DecoderBound, Fisher, FisherReport, Naive, Pooling,
};
use serde_json::json;

use super::{Run, Shardable};
use crate::args::{Bins, Common, Input, ShardArgs};
use crate::export::Export;
use crate::output::{Outcome, Warnings, merged};
use crate::{plot, progress};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Estimator {
    /// Bias-corrected, with the exact variance
    Corrected,
    /// Bias-corrected, with the variance and the pooling weights of Liu et al.
    Paper,
    /// The plug-in estimate, which is too large
    Naive,
    /// A cross-validated lower bound, for more units than trials
    Decoder,
    /// What a readout that ignores correlations gets
    Blind,
}

/// Estimate linear Fisher information and its redundancy
///
/// Gives I_real, I_shuffle (as if the units were independent) and their difference, for units that were
/// recorded together (Liu et al.).
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom fisher recording/ --window 0.05,0.45 --label coherence --pair -0.1,0.1 --dtheta 0.2 --subset-size 30 --plot fisher.svg"
)]
pub(crate) struct Args {
    /// The trial variable that holds the stimulus
    #[arg(long, value_name = "VAR")]
    label: String,

    /// The two stimuli to compare; repeat to pool over levels [default: the label's only two values]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    pair: Vec<String>,

    /// The distance between the two stimuli; once, or once per pair [default: 1]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    dtheta: Vec<f64>,

    /// Average over subsets of this many units
    #[arg(long, value_name = "N")]
    subset_size: Option<usize>,

    /// The number of distinct subsets
    #[arg(long, value_name = "K", default_value_t = 1000)]
    subsets: usize,

    /// How I_real is estimated
    #[arg(long, value_enum, default_value_t = Estimator::Corrected)]
    estimator: Estimator,

    /// Also find variances from this many simulated experiments
    #[arg(long, value_name = "N", default_value_t = 0)]
    bootstrap: usize,

    /// Also list information against population size, as --plot does
    #[arg(long)]
    curve: bool,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[command(flatten)]
    #[serde(flatten)]
    bins: Bins,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,

    #[command(flatten)]
    #[serde(skip)]
    shard: ShardArgs,
}

impl Shardable for Args {
    fn shard_and_common(&mut self) -> (&mut ShardArgs, &mut Common) {
        (&mut self.shard, &mut self.common)
    }
}

impl Run for Args {
    const NAME: &'static str = "fisher";
    const EXPORT: Export = Export::INFORMATION;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let population = self.input.population(warnings)?;
        let analysis = self.analysis(&population)?.sharding(&self.shard.sharding);
        let report = analysis
            .clone()
            .resamples(self.bootstrap)
            .progress(progress::bar("subsets"))
            .run(&population)?;
        warnings.extend(report.notes());
        let (mut text, mut json) = (format!("{report:#}"), report_json(&report));
        if self.bins.bin.is_some() {
            let course = self.input.time_course(&self.bins, warnings)?;
            let (reports, mut rows) = (analysis.run_over_time(&course)?, Vec::new());
            text.push_str("\n\n     I_real    I_shuffle  units  bin");
            for (report, time) in reports.iter().zip(course.times().unwrap_or_default()) {
                write!(
                    text,
                    "\n{:>11.4e}  {:>11.4e}  {:>5}  {time}",
                    report.real(),
                    report.shuffle(),
                    report.unit_count()
                )?;
                rows.push(merged(json!(time), report_json(report)));
            }
            json["course"] = rows.into();
        }
        let mut figure = None;
        if self.curve || self.common.plot.is_some() {
            // Shards hold the curve only if --curve asked for it.
            let analysis = if self.curve { analysis } else { self.analysis(&population)? };
            let curve = analysis.run_over_sizes(&population, &[])?;
            write!(text, "\n\n{curve}")?;
            json["curve"] = curve.reports().iter().map(report_json).collect();
            json["saturation"] = json!(curve.saturation());
            figure = self.common.figure(|| plot::information(&curve))?;
        }
        Ok(Outcome { text, json, figure })
    }
}

impl Args {
    fn analysis(&self, population: &neurogeom_core::Population) -> Result<Fisher> {
        let values = |pair: &String| pair.split(',').map(Value::parse).collect();
        let mut pairs: Vec<Vec<Value>> = self.pair.iter().map(values).collect();
        if pairs.is_empty() {
            pairs.push(population.sessions()[0].trials().levels(&self.label)?);
        }
        ensure!(
            self.dtheta.len() <= 1 || self.dtheta.len() == pairs.len(),
            "give --dtheta once, or once per --pair"
        );
        let mut analysis = Fisher::of(&self.label).subsets(self.subsets).seed(self.common.seed);
        for (pair, dtheta) in
            pairs.iter().zip(self.dtheta.iter().copied().cycle().chain(std::iter::repeat(1.0)))
        {
            let [first, second] = &pair[..] else {
                bail!(
                    "name two values of `{}` with --pair X,Y; there are {} here",
                    self.label,
                    pair.len()
                )
            };
            analysis = analysis.pair(first, second, dtheta);
        }
        let analysis = self.subset_size.into_iter().fold(analysis, Fisher::subset_size);
        Ok(match self.estimator {
            Estimator::Corrected => analysis,
            Estimator::Paper => analysis
                .estimator(BiasCorrected::new().printed_variance(true))
                .pooling(Pooling::OwnEstimates),
            Estimator::Naive => analysis.estimator(Naive::new()),
            Estimator::Decoder => analysis.estimator(DecoderBound::new()),
            Estimator::Blind => analysis.estimator(CorrelationBlind::new()),
        })
    }
}

fn report_json(report: &FisherReport) -> serde_json::Value {
    json!({
        "real": report.real(),
        "shuffle": report.shuffle(),
        "redundancy": report.redundancy(),
        "redundant_fraction": report.redundant_fraction(),
        "real_variance": report.real_variance(),
        "real_interval": report.real_interval(0.95).ok(),
    "shuffle_variance": report.shuffle_variance(),
        "bootstrap": report.bootstrap(),
        "units": report.unit_count(),
        "subsets": report.real_per_subset().len(),
    })
}
