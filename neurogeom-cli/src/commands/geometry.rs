//! `neurogeom geometry`

use std::path::Path;

use anyhow::Result;
use neurogeom_core::Geometry;
use neurogeom_core::geometry::{DichotomyReport, Distance, Score};
use serde_json::{Value, json};

use super::decode::course_json;
use super::{Run, Shardable};
use crate::args::{Bins, Common, DecoderArgs, Input, ShardArgs, configure};
use crate::export::Export;
use crate::output::{Outcome, Warnings};
use crate::{plot, progress};

/// Find which task variables are represented abstractly
///
/// Scores every balanced dichotomy of the conditions by decoding, cross-condition generalization
/// (CCGP), parallelism and the abstraction index, each against a null model (Bernardi et al.).
/// With --bin, follows the named dichotomies over time.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --where correct=1 --by context,value,action --plot geometry.svg"
)]
pub(crate) struct Args {
    /// The trial variables whose combinations are the conditions
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', required = true)]
    by: Vec<String>,

    /// Pass over combinations of the variables that never occur
    #[arg(long)]
    skip_empty: bool,

    /// Score at most this many dichotomies, as a seeded sample, besides the named ones
    #[arg(long, value_name = "N", default_value_t = 6435)]
    max_dichotomies: usize,

    /// Conditions per side that CCGP trains on [default: all but one]
    #[arg(long, value_name = "N")]
    ccgp_training: Option<usize>,

    /// Use Mahalanobis distances in the abstraction index
    #[arg(long)]
    mahalanobis: bool,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[command(flatten)]
    #[serde(flatten)]
    bins: Bins,

    #[command(flatten)]
    #[serde(flatten)]
    decoding: DecoderArgs,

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
    const NAME: &'static str = "geometry";
    const EXPORT: Export = Export::GEOMETRY;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let analysis =
            configure!(Geometry::by(self.by.iter().map(|name| name.trim())), &self.decoding, &[])
                .skip_empty_conditions(self.skip_empty)
                .max_dichotomies(self.max_dichotomies)
                .distance(if self.mahalanobis {
                    Distance::Mahalanobis
                } else {
                    Distance::Euclidean
                })
                .sharding(&self.shard.sharding)
                .seed(self.common.seed);
        let analysis = self.ccgp_training.into_iter().fold(analysis, Geometry::ccgp_training);
        self.decoding.warn_of_nulls(warnings);
        if self.bins.bin.is_some() {
            return self.over_time(analysis, warnings);
        }
        let population = self.input.population(warnings)?;
        let report = analysis.progress(progress::bar("fits")).run(&population)?;
        warnings.extend(report.notes());
        Ok(Outcome {
            text: format!("{report:#}"),
            json: json!({
                "conditions": report.conditions(),
                "dichotomies": report.dichotomies().iter().map(dichotomy_json).collect::<Vec<_>>(),
                "shattering": report.shattering(),
                "units": report.means().ncols(),
            }),
            figure: self.common.figure(|| plot::geometry(&report))?,
        })
    }
}

impl Args {
    fn over_time(&self, analysis: Geometry, warnings: &mut Warnings) -> Result<Outcome> {
        let population = self.input.time_course(&self.bins, warnings)?;
        let report = analysis.progress(progress::bar("fits")).run_over_time(&population)?;
        warnings.extend(report.notes());
        let courses = report.dichotomies().iter().map(|row| {
            json!({
                "name": row.name(),
                "names": row.names(),
                "left": row.dichotomy().left(),
                "right": row.dichotomy().right(),
                "decoding": course_json("values", row.decoding()),
                "ccgp": course_json("values", row.ccgp()),
                "parallelism": course_json("values", row.parallelism()),
                "abstraction_index": course_json("values", row.abstraction_index()),
            })
        });
        Ok(Outcome {
            text: format!("{report:#}"),
            json: json!({ "conditions": report.conditions(), "times": population.times(), "courses": courses.collect::<Vec<_>>() }),
            figure: self.common.figure(|| plot::geometry_over_time(&report))?,
        })
    }
}

fn dichotomy_json(row: &DichotomyReport) -> Value {
    let per_score = |value: fn(&Score) -> Value| {
        json!({
            "decoding": value(row.decoding()),
            "ccgp": value(row.ccgp()),
            "parallelism": value(row.parallelism()),
            "abstraction_index": value(row.abstraction_index()),
        })
    };
    json!({
        "name": row.name(),
        "names": row.names(),
        "left": row.dichotomy().left(),
        "right": row.dichotomy().right(),
        "decoding": row.decoding().value(),
        "ccgp": row.ccgp().value(),
        "parallelism": row.parallelism().value(),
        "abstraction_index": row.abstraction_index().value(),
        "abstract": row.is_abstract(0.05),
        "p": per_score(|score| json!(score.p())),
        "p_corrected": per_score(|score| json!(score.p_corrected())),
        "null": per_score(|score| json!(score.null().map(|draws| json!({ "mean": draws.mean(), "sd": draws.sd() })))),
    })
}
