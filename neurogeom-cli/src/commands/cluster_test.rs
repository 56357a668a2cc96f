//! `neurogeom cluster-test`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use neurogeom_io::{read_array, read_table};
use neurogeom_stats::cluster::{
    Adjacency, Cluster, ClusterResult, ClusterTest, Graph, Grid, GroupStatistic, Measure, Product,
    Tfce,
};
use neurogeom_stats::{Design, Observations, Tail};
use serde_json::json;

use super::{Run, Shardable};
use crate::args::{Common, ShardArgs};
use crate::export::Export;
use crate::output::{Outcome, Warnings, cluster_json};
use crate::{plot, progress};

const ALPHA: f64 = 0.05;
/// Clusters that are not significant are left out of the table beyond this many rows.
const ROWS_SHOWN: usize = 15;

#[derive(Debug, Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum TailArg {
    Both,
    Upper,
    Lower,
}

/// Test maps over time, space or sensors with a cluster-based permutation test
///
/// One array gives a one-sample t-test, two a two-sample t-test of first minus second, and more a
/// one-way F-test (Maris and Oostenveld). The first axis is observations; the others form a grid.
#[derive(Debug, clap::Args, serde::Serialize)]
#[command(
    after_help = "Example:\n  neurogeom cluster-test attended.npy ignored.npy --paired --permutations 5000 --plot clusters.svg"
)]
pub(crate) struct Args {
    /// Arrays (.npy or tables of numbers) with observations first
    #[arg(value_name = "INPUT", required = true)]
    input: Vec<PathBuf>,

    /// The two arrays are the same observations, in the same order
    #[arg(long, conflicts_with = "welch")]
    paired: bool,

    /// Use Welch's t for two groups
    #[arg(long)]
    welch: bool,

    /// The mean of one array under the null hypothesis [default: 0]
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    mean: Option<f64>,

    /// Magnitude of the statistic that a point must exceed [default: its value at p = 0.05]
    #[arg(long, value_name = "T", allow_hyphen_values = true, conflicts_with = "tfce")]
    threshold: Option<f64>,

    /// Which effects to look for
    #[arg(long, value_enum, default_value_t = TailArg::Both)]
    tail: TailArg,

    /// Relabellings besides the observed one; all are enumerated if this covers them
    #[arg(long, value_name = "N", default_value_t = 1023)]
    permutations: usize,

    /// Measure clusters by their number of points instead of their mass
    #[arg(long, conflicts_with = "tfce")]
    extent: bool,

    /// Threshold-free cluster enhancement, which gives each point a p-value
    #[arg(long)]
    tfce: bool,

    /// Distance between the levels of --tfce
    #[arg(long, value_name = "STEP", default_value_t = 0.2, requires = "tfce")]
    tfce_step: f64,

    /// Two columns of indices, from 0, that link neighbours (such as sensors) on the maps' first axis
    #[arg(long, value_name = "TABLE")]
    neighbours: Option<PathBuf>,

    /// A table whose column `block` has a row per observation; shuffles stay within blocks
    #[arg(long, value_name = "TABLE")]
    blocks: Option<PathBuf>,

    #[command(flatten)]
    #[serde(flatten)]
    limits: crate::args::FileLimits,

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
    const NAME: &'static str = "cluster-test";
    const EXPORT: Export = Export::MAP;

    fn common(&self) -> &Common {
        &self.common
    }

    fn inputs(&self) -> Vec<&Path> {
        self.input
            .iter()
            .chain(&self.neighbours)
            .chain(&self.blocks)
            .map(PathBuf::as_path)
            .collect()
    }

    fn run(&self, warnings: &mut Warnings) -> Result<Outcome> {
        let (design, shape) = self.design(warnings)?;
        ensure!(
            self.common.plot.is_none() || shape.len() <= 2,
            "--plot draws maps of one or two axes, and these have {}",
            shape.len()
        );
        let adjacency: &dyn Adjacency = match &self.neighbours {
            Some(path) => &Product::new(graph(path, shape[0], warnings)?, Grid::new(&shape[1..])),
            None => &Grid::new(&shape[..]),
        };
        let result = self.test().run(&design, &adjacency)?;
        if let [first, ..] = result.constant_points() {
            let count = result.constant_points().len();
            warnings.add(format!(
                "all observations are equal at {count} point(s), the first at {:?}",
                position(*first, &shape)
            ));
        }
        if let [first, second] = design.sizes()[..]
            && 2 * first.max(second) > 3 * first.min(second)
        {
            warnings.add("the groups differ in size; if the smaller is also noisier, p is too small, though less so with --welch");
        }
        let draws = result.null().values().len();
        if draws < 19 {
            warnings.add(format!("with {} arrangements, no p-value can reach {ALPHA}", draws + 1));
        }
        let significant = result.regions(ALPHA, &adjacency)?;
        let clusters = if self.tfce { &significant } else { result.clusters() };
        Ok(Outcome {
            text: format!(
                "{:?} observations of shape {shape:?}\n{}",
                design.sizes(),
                table(&result, clusters, &shape)?
            ),
            json: json!({
                "clusters": clusters.iter().map(cluster_json).collect::<Vec<_>>(),
                "shape": shape,
            "observations": design.sizes(),
                "threshold": result.threshold(),
                "exact": result.is_exact(),
                "statistic": result.statistic(),
                "tfce": result.enhanced(),
                "p": result.p(),
            }),
            figure: self.common.figure(|| plot::clusters(&result, &significant, &shape))?,
        })
    }
}

impl Args {
    /// The design, and the shape of one observation.
    fn design(&self, warnings: &mut Warnings) -> Result<(Design, Vec<usize>)> {
        ensure!(
            self.mean.is_none() || self.input.len() == 1,
            "--mean applies only to a single array"
        );
        ensure!(self.mean.is_none_or(f64::is_finite), "--mean must be a finite number");
        let (mut samples, mut shapes) = (Vec::new(), Vec::new());
        for path in &self.input {
            let array = warnings.take_from(self.limits.reader(path).read_array()?);
            let Some((&count, map)) = array.shape().split_first() else {
                bail!("{} holds a single number", path.display())
            };
            let shape = if map.is_empty() { vec![1] } else { map.to_vec() };
            if let Some(first) = shapes.first().filter(|&first| *first != shape) {
                bail!(
                    "the maps of {} have shape {shape:?}, but the first array's have {first:?}",
                    path.display()
                );
            }
            let mut values = array.into_values();
            values.iter_mut().for_each(|value| *value -= self.mean.unwrap_or(0.0));
            samples.push(
                Observations::new(count, shape.iter().product(), values)
                    .with_context(|| path.display().to_string())?,
            );
            shapes.push(shape);
        }
        let mut design = match (samples.len(), self.paired) {
            (2, true) => Design::paired(samples.remove(0), samples.remove(0))?,
            (_, true) => bail!("--paired needs exactly two arrays"),
            (1, _) => Design::sign_flip(samples.remove(0))?,
            _ => Design::independent(samples)?,
        };
        if let Some(path) = &self.blocks {
            let table = warnings.take_from(read_table(path)?);
            let blocks = table.column("block").with_context(|| path.display().to_string())?;
            ensure!(
                !blocks.iter().any(|block| block.is_missing()),
                "{}: a block is empty",
                path.display()
            );
            design = design.blocks(blocks)?;
        }
        Ok((design, shapes.swap_remove(0)))
    }

    fn test(&self) -> ClusterTest {
        let measure = match (self.tfce, self.extent) {
            (true, _) => Measure::Tfce(Tfce::new().step(self.tfce_step)),
            (_, true) => Measure::Extent,
            _ => Measure::Mass,
        };
        let tail = match self.tail {
            TailArg::Both => Tail::Both,
            TailArg::Upper => Tail::Upper,
            TailArg::Lower => Tail::Lower,
        };
        let test = ClusterTest::new()
            .measure(measure)
            .tail(tail)
            .permutations(self.permutations)
            .sharding(&self.shard.sharding)
            .seed(self.common.seed);
        let test = self.threshold.into_iter().fold(test, ClusterTest::threshold);
        if self.welch { test.statistic(GroupStatistic::Welch) } else { test }
            .progress(progress::bar("permutations"))
    }
}

fn graph(path: &Path, points: usize, warnings: &mut Warnings) -> Result<Graph> {
    let links = warnings.take_from(read_array(path)?);
    let is_index = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
    ensure!(
        matches!(links.shape(), [_, 2]) && links.values().iter().all(is_index),
        "{} must have two columns of indices, with a row per pair of neighbours",
        path.display()
    );
    let pairs = links.values().chunks(2).map(|pair| (pair[0] as usize, pair[1] as usize));
    Graph::new(points, pairs).with_context(|| path.display().to_string())
}

/// A flat index as one index per axis.
fn position(point: usize, shape: &[usize]) -> Vec<usize> {
    (0..shape.len())
        .map(|axis| point / shape[axis + 1..].iter().product::<usize>() % shape[axis])
        .collect()
}

fn table(result: &ClusterResult, clusters: &[Cluster], shape: &[usize]) -> Result<String> {
    let mut text = result.to_string();
    if clusters.is_empty() {
        return Ok(text);
    }
    let mut ranked: Vec<&Cluster> = clusters.iter().collect();
    ranked.sort_by(|a, b| a.p().total_cmp(&b.p()).then(b.mass().abs().total_cmp(&a.mass().abs())));
    ranked.truncate(ROWS_SHOWN.max(ranked.partition_point(|cluster| cluster.p() <= ALPHA)));
    write!(text, "\n\n          mass     size       p  span (indices from 0, inclusive)")?;
    for cluster in &ranked {
        let positions: Vec<_> =
            cluster.points().iter().map(|&point| position(point, shape)).collect();
        let span = |axis: usize| {
            let along = || positions.iter().map(|position| position[axis]);
            format!("{}-{}", along().min().unwrap_or(0), along().max().unwrap_or(0))
        };
        let spans = (0..shape.len()).map(span).collect::<Vec<_>>().join(" x ");
        let mark = if cluster.p() <= ALPHA { '*' } else { ' ' };
        write!(
            text,
            "\n{mark} {:>12.2} {:>8}  {:.4}  {spans}",
            cluster.mass(),
            cluster.size(),
            cluster.p().max(1e-4)
        )?;
    }
    if ranked.len() < clusters.len() {
        write!(text, "\nand {} smaller clusters", clusters.len() - ranked.len())?;
    }
    Ok(text)
}
