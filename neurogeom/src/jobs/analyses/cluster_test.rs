//! `cluster-test`

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_io::{Array, read_matching_arrays};
use neurogeom_stats::cluster::{
    Adjacency, ClusterResult, ClusterTest, Graph, Grid, GroupStatistic, Measure, SensorGrid, Tfce,
};
use neurogeom_stats::{Design, Observations, Tail};

use crate::jobs::reports::ClusterTestJobReport;
use crate::jobs::{Compute, Context, FileLimits, InFile, Job, Rules, Seed, Side};
use crate::{Error, Result};

const ALPHA: f64 = 0.05;

choices! {
    /// Which effects a test looks for.
    pub enum TailKind {
        /// Positive and negative ones
        Both,
        /// Positive ones
        Upper,
        /// Negative ones
        Lower,
    }
}

impl From<TailKind> for Tail {
    fn from(kind: TailKind) -> Self {
        match kind {
            TailKind::Both => Self::Both,
            TailKind::Upper => Self::Upper,
            TailKind::Lower => Self::Lower,
        }
    }
}

options! {
    /// Test maps over time, space or sensors with a cluster-based permutation test
    ///
    /// One array gives a one-sample t-test, two a two-sample t-test of first minus second, and more a
    /// one-way F-test (Maris and Oostenveld). The first axis is observations; the others form a grid.
    #[command(after_help = "Example:\n  neurogeom cluster-test attended.npy ignored.npy --paired \
     --permutations 5000 --plot clusters.svg")]
    pub struct ClusterTestJob {
        /// Arrays (.npy or tables of numbers) with observations first
        #[arg(value_name = "INPUT", required = true)]
        input: Vec<PathBuf>,

        /// Arrays in memory, in place of files. They are no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        data: Option<Arc<Vec<Array>>>,

        /// The arrays hold the same subjects in the same order: a paired t, or for more a repeated-measures F
        #[arg(long)]
        paired: bool,

        /// Use Welch's t for two groups
        #[arg(long)]
        welch: bool,

        /// Exchange observations between groups even if a smaller group is noisier
        #[arg(long)]
        equal_variances: bool,

        /// The mean of one array under the null hypothesis (default: 0)
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        mean: Option<f64>,

        /// Magnitude of the statistic that a point must exceed (default: its value at p = 0.05)
        #[arg(long, value_name = "T", allow_hyphen_values = true)]
        threshold: Option<f64>,

        /// Which effects to look for
        #[arg(long, value_enum)]
        tail: TailKind = TailKind::Both,

        /// Relabellings besides the observed one; all are enumerated if this covers them
        #[arg(long, value_name = "N")]
        permutations: usize = 1023,

        /// Measure clusters by their number of points instead of their mass
        #[arg(long)]
        extent: bool,

        /// Threshold-free cluster enhancement, which gives each point a p-value
        #[arg(long)]
        tfce: bool,

        /// Distance between the levels of --tfce
        #[arg(long, value_name = "STEP")]
        tfce_step: f64 = 0.2,

        /// Two columns of indices, from 0, that link neighbours (such as sensors) on one axis of the maps
        #[arg(long, value_name = "TABLE")]
        neighbours: Option<Side> => Source,

        /// That axis, counted within one map from 0, or from its end as -1 (default: 0)
        #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
        neighbours_axis: Option<isize>,

        /// A table whose column `block` has a row per observation; shuffles stay within blocks
        #[arg(long, value_name = "TABLE")]
        blocks: Option<Side> => Source,

        /// Whether the columns of several tables are matched by position, as in release 0.1.0, and not by name.
        #[arg(skip)]
        #[serde(skip)]
        by_position: bool,
    }
    groups {
        limits: FileLimits,
        random: Seed,
    }
}

impl ClusterTestJob {
    /// The test of the arrays in these files.
    pub fn of(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { input: paths.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// The test of arrays in memory.
    pub fn of_arrays(arrays: impl IntoIterator<Item = Array>) -> Self {
        Self { data: Some(Arc::new(arrays.into_iter().collect())), ..Self::default() }
    }

    /// Each array, with what to call it.
    fn arrays(&self, context: &Context) -> Result<Vec<(PathBuf, Array)>> {
        if let Some(arrays) = &self.data {
            return Ok((0..)
                .map(|index| format!("array {index}").into())
                .zip(arrays.to_vec())
                .collect());
        }
        let mut arrays = Vec::new();
        for paths in self.input.chunks(if self.by_position { 1 } else { usize::MAX }) {
            arrays.extend(context.take(read_matching_arrays(paths, self.limits.to_limits())?));
        }
        Ok(self.input.iter().cloned().zip(arrays).collect())
    }

    /// The design, and the shape of one observation.
    fn design(&self, context: &Context) -> Result<(Design, Vec<usize>)> {
        let arrays = self.arrays(context)?;
        require!(self.mean.is_none() || arrays.len() == 1, "‹mean› applies only to a single array");
        let mut samples = Vec::new();
        let mut common_shape = None;
        for (name, array) in arrays {
            let Some((&count, map)) = array.shape().split_first() else {
                refuse!("{} holds a single number", name.display())
            };
            let shape = if map.is_empty() { vec![1] } else { map.to_vec() };
            let first = common_shape.get_or_insert_with(|| shape.clone());
            require!(
                *first == shape,
                "the maps of {} have shape {shape:?}, but the first array's have {first:?}",
                name.display()
            );
            let mut values = array.into_values();
            for value in &mut values {
                *value -= self.mean.unwrap_or(0.0);
            }
            let points = shape.iter().copied().fold(1, usize::saturating_mul);
            samples.push(Observations::new(count, points, values).in_file(&name)?);
        }
        let mut design = match (samples.len(), self.paired) {
            (1, true) => refuse!("‹paired› needs two or more arrays"),
            (1, false) => Design::sign_flip(samples.remove(0))?,
            (2, true) => Design::paired(samples.remove(0), samples.remove(0))?,
            (_, true) => Design::repeated(samples)?,
            (_, false) => Design::independent(samples)?,
        };
        if let Some(side) = &self.blocks {
            let (table, path) = (side.table(context)?, side.name());
            let blocks = table.column("block").in_file(path)?;
            require!(
                !blocks.iter().any(|block| block.is_missing()),
                "{}: a block is empty",
                path.display()
            );
            design = design.blocks(blocks)?;
        }
        Ok((design, common_shape.unwrap_or_default()))
    }

    fn sensors(&self, side: &Side, shape: &[usize], context: &Context) -> Result<SensorGrid> {
        let (table, path) = (side.array(self.limits.to_limits(), context)?, side.name());
        let is_index = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
        require!(
            matches!(table.shape(), [_, 2]) && table.values().iter().all(is_index),
            "{} must have two columns of indices, with a row per pair of neighbours",
            path.display()
        );
        let links: Vec<_> =
            table.values().chunks(2).map(|pair| (pair[0] as usize, pair[1] as usize)).collect();
        let axis = match self.neighbours_axis {
            Some(axis) if axis < 0 => Some(shape.len().wrapping_add_signed(axis).min(shape.len())),
            Some(axis) => Some(axis.unsigned_abs()),
            None => None,
        };
        let grid = SensorGrid::new(shape, &links, axis).map_err(|error| match error {
            neurogeom_stats::Error::Undefined(problem) => {
                Error::Refused(message!(Data, "{problem}, with ‹neighbours-axis›"))
            }
            other => other.into(),
        });
        let grid = grid.in_file(path)?;
        context.warn_all(grid.notes());
        Ok(grid)
    }

    fn test(&self, context: &Context) -> Result<ClusterTest> {
        let measure = match (self.tfce, self.extent) {
            (false, false) => Measure::Mass,
            (false, true) => Measure::Extent,
            (true, _) => Measure::Tfce(Tfce::new().step(self.tfce_step)),
        };
        let test = ClusterTest::new()
            .measure(measure)
            .tail(self.tail.into())
            .statistic(if self.welch { GroupStatistic::Welch } else { GroupStatistic::Usual })
            .equal_variances(self.equal_variances)
            .permutations(self.permutations)
            .seed(self.random.seed)
            .sharding(context.sharding())
            .progress(context.progress());
        Ok(match self.threshold {
            Some(threshold) => test.threshold(threshold),
            None => test,
        })
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        require!(self.data.is_none() || self.input.is_empty(), Options: "arrays in memory take no files");
        require!(self.mean.is_none_or(f64::is_finite), Options: "‹mean› must be a finite number");
        rules.exclusive(&["extent", "tfce"])?;
        rules.needs("neighbours_axis", "neighbours")?;
        rules.ignored_with("welch", "paired")?;
        rules.ignored_with("equal_variances", "paired")?;
        rules.ignored_with("threshold", "tfce")?;
        rules.ignored_without("tfce_step", "tfce")
    }
}

fn links_of(adjacency: &dyn Adjacency) -> Vec<(usize, usize)> {
    let mut links = Vec::new();
    for point in 0..adjacency.points() {
        adjacency.neighbours(point, &mut |other| links.push((point.min(other), point.max(other))));
    }
    links.sort_unstable();
    links.dedup();
    links
}

impl Job for ClusterTestJob {
    const NAME: &'static str = "cluster-test";
    const STEPS: &'static str = "permutations";
    const HAS_SHARDS: bool = true;
}

impl Compute for ClusterTestJob {
    type Report = ClusterTestJobReport;

    fn compute(&self, context: &Context) -> Result<ClusterTestJobReport> {
        let (design, shape) = self.design(context)?;
        let adjacency: Box<dyn Adjacency> = match &self.neighbours {
            Some(side) => Box::new(self.sensors(side, &shape, context)?),
            None => Box::new(Grid::new(&shape[..])),
        };
        let result = self.test(context)?.run(&design, &adjacency)?;
        context.warn_all(result.notes());
        let clusters =
            if self.tfce { result.regions(ALPHA, &adjacency)? } else { result.clusters().to_vec() };
        // The regions of TFCE depend on every draw, so a shard keeps what joins its points.
        let links = if self.tfce && context.sharding().is_part() {
            links_of(&*adjacency)
        } else {
            Vec::new()
        };
        Ok(ClusterTestJobReport { result, clusters, shape, observations: design.sizes(), links })
    }

    fn joined(
        &self,
        shards: &[&ClusterTestJobReport],
        _: &Context,
    ) -> Result<ClusterTestJobReport> {
        let result =
            ClusterResult::joined(&shards.iter().map(|shard| &shard.result).collect::<Vec<_>>())?;
        let clusters = if self.tfce {
            result
                .regions(ALPHA, &Graph::new(result.p().len(), shards[0].links.iter().copied())?)?
        } else {
            result.clusters().to_vec()
        };
        Ok(ClusterTestJobReport { result, clusters, links: Vec::new(), ..shards[0].clone() })
    }
}
