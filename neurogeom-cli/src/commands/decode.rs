//! `neurogeom decode`

use std::path::Path;

use anyhow::Result;
use neurogeom_core::Decoding;
use neurogeom_core::time::TimeCourse;
use neurogeom_stats::cluster::Cluster;
use serde_json::{Value, json};

use super::{Run, Shardable};
use crate::args::{Bins, Common, DecoderArgs, Filter, Input, ShardArgs, configure};
use crate::export::Export;
use crate::output::{Outcome, Warnings, cluster_json, merged};
use crate::{plot, progress};

/// Decode a trial variable, in one window or over time
///
/// Gives the cross-validated balanced accuracy in each bin, against shuffled labels, with clusters
/// corrected over time. An array's time bins are taken in turn.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom decode recording/ --label context --window -0.2,0.6 --bin 0.1 --step 0.05 --plot decoding.svg"
)]
pub(crate) struct Args {
    /// The trial variable to decode
    #[arg(long, value_name = "VAR")]
    label: String,

    /// Weight these variables' values equally within each class, so they cannot stand in for it
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    balance: Vec<String>,

    /// Train on these trials (repeatable) [default: those not tested]
    #[arg(long, value_name = "VAR=A[,B]")]
    train_where: Vec<Filter>,

    /// Test on these trials (repeatable) [default: those not trained on]
    #[arg(long, value_name = "VAR=A[,B]")]
    test_where: Vec<Filter>,

    /// Also test each bin's decoder in every other bin
    #[arg(long)]
    generalize: bool,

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
    const NAME: &'static str = "decode";
    const EXPORT: Export = Export::DECODING;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input.paths()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let mut analysis = configure!(Decoding::of(&self.label), &self.decoding, &self.balance)
            .balance(&self.balance)
            .generalize(self.generalize)
            .sharding(&self.shard.sharding)
            .seed(self.common.seed);
        for Filter { variable, values } in &self.train_where {
            analysis = analysis.train_where(variable, values);
        }
        for Filter { variable, values } in &self.test_where {
            analysis = analysis.test_where(variable, values);
        }
        let population = self.input.time_course(&self.bins, warnings)?;
        let report = analysis.progress(progress::bar("fits")).run(&population)?;
        warnings.extend(report.notes());
        self.decoding.warn_of_nulls(warnings);
        let course = report.accuracy();
        let generalization = report.generalization().map(|map| {
            let p = map.p().map(|p| p.chunks(course.values().len()).collect::<Vec<_>>());
            json!({ "accuracy": map.accuracy(), "p": p, "clusters": clusters_json(map.clusters()) })
        });
        let results = json!({
            "classes": report.classes(),
            "chance": report.chance(),
            "times": course.times(),
            "confusion": report.confusion(),
            "generalization": generalization,
        });
        Ok(Outcome {
            text: format!("{report:#}"),
            json: merged(course_json("accuracy", course), results),
            figure: self.common.figure(|| plot::decoding(&report))?,
        })
    }
}

/// A time course, with its values under the key `name`.
pub(super) fn course_json(name: &str, course: &TimeCourse) -> Value {
    let per_bin = |value: &dyn Fn(usize) -> Option<f64>| {
        (0..course.values().len()).map(value).collect::<Vec<_>>()
    };
    json!({
        name: course.values(),
        "p": per_bin(&|bin| Some(course.p()?[bin])),
        "null_mean": per_bin(&|bin| Some(course.null(bin)?.mean())),
        "null_sd": per_bin(&|bin| Some(course.null(bin)?.sd())),
        "clusters": clusters_json(course.clusters()),
        "onset": course.onset(0.05),
        "half_rise": course.half_rise(0.05),
    })
}

fn clusters_json(clusters: &[Cluster]) -> Vec<Value> {
    clusters.iter().map(cluster_json).collect()
}
