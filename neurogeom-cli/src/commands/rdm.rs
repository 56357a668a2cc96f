//! `neurogeom rdm`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use neurogeom_core::Window;
use neurogeom_core::rsa::{self, Crossnobis, Mahalanobis, Noise, Poisson, Rdm, Rsa};
use neurogeom_io::write_npy;
use neurogeom_spike::{Pairs, Span, SpikeDistance, TimingRsa};
use serde_json::json;

use super::Run;
use super::rdm_model::ModelArgs;
use crate::args::{Bins, Common, Input, Pair, output_file};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::{plot, progress};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Metric {
    /// Distance between the condition means
    Euclidean,
    /// Its square, per unit
    Sqeuclidean,
    /// 1 - cosine
    Cosine,
    /// 1 - Pearson correlation
    Correlation,
    /// Squared distance in units of noise, per unit
    Mahalanobis,
    /// Cross-validated, and so unbiased, squared distance per unit
    Crossnobis,
    /// Divergence between Poisson counts; cross-validated with --partition
    Poisson,
    /// ISI-distance between trials, averaged over units
    Isi,
    /// SPIKE-distance between trials, averaged over units
    Spike,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum NoiseArg {
    /// Equal and independent
    Identity,
    /// Each unit's own variance
    Diagonal,
    /// Full, with correlations shrunk
    Shrinkage,
    /// Full, shrunk towards the identity
    LedoitWolf,
}

/// Compute a representational dissimilarity matrix, and compare it with a model
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom rdm recording/ --window 0.1,0.4 --by object,position --metric crossnobis --compare object --plot rdm.svg"
)]
pub(crate) struct Args {
    /// The trial variables whose combinations are the conditions
    #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
    by: Vec<String>,

    /// The dissimilarity
    #[arg(long, value_enum, default_value_t = Metric::Euclidean)]
    metric: Metric,

    /// The trial variable whose values are independent folds [default: each condition's k-th trial]
    #[arg(long, value_name = "VAR")]
    partition: Option<String>,

    /// The noise covariance [default: shrinkage for mahalanobis, identity for crossnobis]
    #[arg(long, value_enum)]
    noise: Option<NoiseArg>,

    /// For isi and spike, also average over pairs of trials of one condition, as Zhang et al. do
    #[arg(long)]
    pooled: bool,

    /// For isi and spike, the span in which trials were observed [default: around all spikes]
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    observed: Option<Pair>,

    /// Save the matrix here; with --bin, bins x conditions x conditions
    #[arg(long, value_name = "FILE.npy", value_parser = output_file("npy"))]
    #[serde(skip)]
    out: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    model: ModelArgs,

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

impl Run for Args {
    const NAME: &'static str = "rdm";
    const EXPORT: Export = Export::MATRICES;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths().into_iter().chain(self.model.path()).collect()
    }

    fn out(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let (metric, is_timing) = (self.metric, matches!(self.metric, Metric::Isi | Metric::Spike));
        ensure!(
            self.partition.is_none() || matches!(metric, Metric::Crossnobis | Metric::Poisson),
            "--partition applies only to --metric crossnobis or poisson"
        );
        ensure!(
            self.noise.is_none() || matches!(metric, Metric::Crossnobis | Metric::Mahalanobis),
            "--noise applies only to --metric crossnobis or mahalanobis"
        );
        ensure!(
            is_timing || !(self.pooled || self.observed.is_some()),
            "--pooled and --observed apply only to --metric isi or spike"
        );
        let (rdms, times) =
            if is_timing { self.of_timing(warnings) } else { self.of_activity(warnings) }?;
        warnings.extend(rdms.iter().flat_map(Rdm::notes));

        let (mean, over_time) = (Rdm::mean(&rdms)?, self.bins.bin.is_some());
        let mut text = format!("{}{mean}", if over_time { "Mean over the bins:\n" } else { "" });
        let mut json = json!({ "conditions": mean.conditions(), "matrix": mean.matrix() });
        if over_time {
            json["times"] = json!(times);
            json["matrices"] = json!(rdms.iter().map(Rdm::matrix).collect::<Vec<_>>());
        }
        let compared = self.model.compare(
            &rdms,
            times.as_deref().filter(|_| over_time),
            self.common.seed,
            warnings,
        )?;
        if let Some(compared) = &compared {
            write!(text, "\n\n{}", compared.text)?;
            json["comparison"] = compared.json.clone();
        }
        if let Some(path) = &self.out {
            let shape = [rdms.len(), mean.conditions().len(), mean.conditions().len()];
            let values: Vec<f64> =
                rdms.iter().flat_map(|rdm| rdm.matrix().as_slice().to_vec()).collect();
            write_npy(path, &shape[usize::from(!over_time)..], &values)?;
        }
        let label = format!("{metric:?} dissimilarity").to_lowercase();
        let course = compared.as_ref().and_then(|compared| compared.course.as_ref());
        Ok(Outcome { text, json, figure: self.common.figure(|| plot::rdm(&mean, &label, course))? })
    }
}

impl Args {
    fn of_activity(&self, warnings: &mut Warnings) -> Result<(Vec<Rdm>, Option<Vec<Window>>)> {
        let noise = self.noise.map(|noise| match noise {
            NoiseArg::Identity => Noise::Identity,
            NoiseArg::Diagonal => Noise::Diagonal,
            NoiseArg::Shrinkage => Noise::ShrinkToDiagonal,
            NoiseArg::LedoitWolf => Noise::ShrinkToIdentity,
        });
        let analysis = self.partition.iter().fold(Rsa::by(&self.by), Rsa::partition);
        let analysis = match self.metric {
            Metric::Sqeuclidean => analysis.metric(rsa::Metric::SquaredEuclidean),
            Metric::Cosine => analysis.metric(rsa::Metric::Cosine),
            Metric::Correlation => analysis.metric(rsa::Metric::Correlation),
            Metric::Mahalanobis => {
                analysis.metric(noise.into_iter().fold(Mahalanobis::new(), Mahalanobis::noise))
            }
            Metric::Crossnobis => {
                analysis.metric(noise.into_iter().fold(Crossnobis::new(), Crossnobis::noise))
            }
            Metric::Poisson if self.partition.is_some() => {
                analysis.metric(Poisson::new().cross_validated(true))
            }
            Metric::Poisson => analysis.metric(Poisson::new()),
            Metric::Euclidean | Metric::Isi | Metric::Spike => analysis,
        };
        let population = if self.bins.bin.is_some() {
            self.input.time_course(&self.bins, warnings)
        } else {
            self.input.population(warnings)
        }?;
        Ok((analysis.run_over_time(&population)?, population.times().map(<[Window]>::to_vec)))
    }

    fn of_timing(&self, warnings: &mut Warnings) -> Result<(Vec<Rdm>, Option<Vec<Window>>)> {
        let spikes = self.input.spikes(warnings)?;
        let windows = self.bins.within(self.input.spike_window(&spikes, warnings)?)?;
        let mut analysis =
            TimingRsa::by(&self.by).pairs(if self.pooled { Pairs::Pooled } else { Pairs::Between });
        if self.metric == Metric::Spike {
            analysis = analysis.metric(SpikeDistance::new());
        }
        if let Some(Pair(start, end)) = self.observed {
            analysis = analysis.observed(Span::new(start, end)?);
        }
        Ok((
            analysis.progress(progress::bar("units")).run_over_time(&spikes, &windows)?,
            Some(windows),
        ))
    }
}
