//! The forms of a cluster test's result.

use std::fmt;

use itertools::Itertools;
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot, cluster_figure};
use neurogeom_stats::cluster::{Cluster, ClusterResult};
use neurogeom_stats::{Digits, Tidy, ToTable};
use serde_json::{Value, json};

use super::{ALPHA, cluster_json};
use crate::jobs::Report;

/// Clusters that are not significant are left out of the summary beyond this many rows.
const ROWS_SHOWN: usize = 15;

/// The report of a [`ClusterTestJob`](crate::jobs::ClusterTestJob). Its array is the map of the statistic.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct ClusterTestJobReport {
    pub(crate) result: ClusterResult,
    pub(crate) clusters: Vec<Cluster>,
    pub(crate) shape: Vec<usize>,
    pub(crate) observations: Vec<usize>,
    /// In a shard of TFCE, each pair of neighbouring points.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) links: Vec<(usize, usize)>,
}

neurogeom_stats::deserialize_if_whole!(ClusterTestJobReport {
    result: ClusterResult,
    clusters: Vec<Cluster>,
    shape: Vec<usize>,
    observations: Vec<usize>,
    #[serde(default)]
    links: Vec<(usize, usize)>,
});

impl ClusterTestJobReport {
    fn is_whole(&self) -> bool {
        let points = self.shape.iter().copied().fold(1, usize::saturating_mul);
        points > 0 && points == self.result.p().len()
    }
}

impl ClusterTestJobReport {
    /// The test's result.
    pub fn result(&self) -> &ClusterResult {
        &self.result
    }

    /// All clusters; under TFCE, the connected regions of points with p ≤ 0.05.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// The shape of one map.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The first and last index of a cluster on each axis.
    fn span(&self, cluster: &Cluster) -> String {
        let along = |axis: usize| {
            let stride: usize = self.shape[axis + 1..].iter().product();
            let indices = cluster.points().iter().map(|point| point / stride % self.shape[axis]);
            let (first, last) = indices.minmax().into_option().unwrap_or_default();
            format!("{first}-{last}")
        };
        (0..self.shape.len()).map(along).join(" x ")
    }
}

impl fmt::Display for ClusterTestJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} observations of shape {:?}\n{:#}",
            self.observations, self.shape, self.result
        )?;
        if self.clusters.is_empty() {
            return Ok(());
        }
        let mut ranked: Vec<&Cluster> = self.clusters.iter().collect();
        ranked.sort_by(|a, b| {
            a.p().total_cmp(&b.p()).then(b.mass().abs().total_cmp(&a.mass().abs()))
        });
        ranked.truncate(ROWS_SHOWN.max(ranked.partition_point(|cluster| cluster.p() <= ALPHA)));
        f.write_str("\n\n          mass     size       p  span (indices from 0, inclusive)")?;
        for cluster in &ranked {
            let mark = if cluster.p() <= ALPHA { '*' } else { ' ' };
            let p = cluster.p().max(1e-4);
            write!(
                f,
                "\n{mark} {:>12.2} {:>8}  {p:.4}  {}",
                Digits::of(cluster.mass()),
                cluster.size(),
                self.span(cluster)
            )?;
        }
        if ranked.len() < self.clusters.len() {
            write!(f, "\nand {} smaller clusters", self.clusters.len() - ranked.len())?;
        }
        Ok(())
    }
}

impl ToTable for ClusterTestJobReport {
    fn to_table(&self) -> Tidy {
        self.result.to_table()
    }
}

impl Plot for ClusterTestJobReport {
    fn figure(&self) -> Figure {
        cluster_figure(&self.result, &self.shape)
    }
}

impl Report for ClusterTestJobReport {
    fn to_json(&self) -> Value {
        json!({
            "clusters": self.clusters.iter().map(cluster_json).collect::<Vec<_>>(),
            "shape": self.shape,
            "observations": self.observations,
            "threshold": self.result.threshold(),
            "exact": self.result.is_exact(),
            "statistic": self.result.statistic(),
            "tfce": self.result.enhanced(),
            "p": self.result.p(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        Array::new(&self.shape[..], self.result.statistic())
    }

    fn value_count(&self) -> usize {
        3 * self.result.p().len()
    }
}
