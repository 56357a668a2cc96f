//! `neurogeom subspace`

use std::path::Path;

use anyhow::{Result, ensure};
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank};
use serde_json::json;

use super::Run;
use crate::args::{Bins, Common, Filter, Input};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::plot;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Method {
    /// Canonical correlation analysis
    Cca,
    /// Reduced-rank regression of the target on the source
    Rrr,
}

/// Find the activity that two simultaneously recorded areas share
///
/// Each time bin of each trial is a sample. Give --by or --residuals to look at trial-to-trial
/// fluctuations rather than at shared responses.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom subspace recording/ --source area=V1 --target area=V2 --by stimulus --method rrr --plot subspace.svg"
)]
pub(crate) struct Args {
    /// The source's units
    #[arg(long, value_name = "VAR=A[,B]")]
    source: Filter,

    /// The target's units
    #[arg(long, value_name = "VAR=A[,B]")]
    target: Filter,

    /// The analysis
    #[arg(long, value_enum, default_value_t = Method::Cca)]
    method: Method,

    /// Subtract the mean of each time bin in each condition of these trial variables
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    by: Vec<String>,

    /// Subtract the mean of each time bin
    #[arg(long)]
    residuals: bool,

    /// Keep this many principal components of each area (cca only)
    #[arg(long, value_name = "N")]
    pca: Option<usize>,

    /// Add this multiple of the mean variance to each unit's variance
    #[arg(long, default_value_t = 0.0)]
    ridge: f64,

    /// Cross-validation folds, of consecutive trials
    #[arg(long, value_name = "K", default_value_t = 10)]
    folds: usize,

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
    const NAME: &'static str = "subspace";
    const EXPORT: Export = Export::SUBSPACE;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        ensure!(
            self.pca.is_none() || self.method == Method::Cca,
            "--pca applies only to --method cca"
        );
        let population = self.input.time_course(&self.bins, warnings)?;
        let area = |filter: &Filter| population.select_units(&filter.variable, &filter.values);
        let mut pair = AreaPair::new(&area(&self.source)?, &area(&self.target)?)?;
        if self.residuals || !self.by.is_empty() {
            pair = pair.residuals(&self.by)?;
        }
        if self.method == Method::Rrr {
            let report = ReducedRank::new().ridge(self.ridge).folds(self.folds).run(&pair)?;
            warnings.extend(report.notes());
            return Ok(Outcome {
                text: format!("{report:#}"),
                json: json!({ "performance": report.performance(), "errors": report.standard_errors(), "dimensions": report.dimensions() }),
                figure: self.common.figure(|| plot::reduced_rank(&report))?,
            });
        }
        let report = self
            .pca
            .into_iter()
            .fold(Cca::new(), Cca::pca)
            .ridge(self.ridge)
            .folds(self.folds)
            .run(&pair)?;
        warnings.extend(report.notes());
        Ok(Outcome {
            text: format!("{report:#}"),
            json: json!({
                "correlations": report.correlations(),
                "held_out": report.held_out(),
                "errors": report.standard_errors(),
                "dimensions": report.dimensions(),
            }),
            figure: self.common.figure(|| plot::cca(&report))?,
        })
    }
}
