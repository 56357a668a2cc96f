//! Cluster-based permutation tests for maps over time, space or sensors.
//!
//! [`ClusterTest`] joins neighbouring points whose statistic passes a threshold, and compares each
//! cluster with the largest one of every relabelling (Maris and Oostenveld, 2007). [`Adjacency`] says
//! which points are neighbours.

mod adjacency;
mod cautions;
mod enhance;
mod flips;
mod forest;
mod maps;
mod mass;
mod null_maps;
mod result;
mod sensors;
mod test;
mod tile;

pub use adjacency::{Adjacency, Graph, Grid, Product};
pub use enhance::Tfce;
pub use maps::GroupStatistic;
pub use null_maps::NullMaps;
pub use result::{Cluster, ClusterResult};
pub use sensors::SensorGrid;
pub use test::{ClusterTest, Measure};

/// A point whose statistic passed the threshold. Lists of them are in the order of the points.
#[derive(Debug, Clone, Copy)]
struct Hit {
    point: u32,
    value: f64,
}
