//! The statistic of a cluster test, with its significant clusters.

use anyhow::Result;
use neurogeom_stats::Tail;
use neurogeom_stats::cluster::{Cluster, ClusterResult};

use super::curve::Curve;
use super::heat_map::{Cells, HeatMap};
use super::style::figure;

/// `shape` has one or two axes.
pub(crate) fn clusters(
    result: &ClusterResult,
    significant: &[Cluster],
    shape: &[usize],
) -> Result<String> {
    let label = &format!("{} statistic", result.symbol());
    if let [rows, columns] = *shape {
        let map = HeatMap {
            rows: Cells::indices("index on the first axis", rows),
            columns: Cells::indices("index on the second axis", columns),
            values: result.statistic(),
            label,
            pairwise: false,
            row_names: &[],
            centre: Some(0.0).filter(|_| result.symbol() != "F"),
            significant: &significant.iter().flat_map(Cluster::points).copied().collect::<Vec<_>>(),
        };
        return figure((960, 520), |root| map.draw(root));
    }
    let signs = [(1.0, Tail::Lower), (-1.0, Tail::Upper)]
        .into_iter()
        .filter(|&(_, unless)| result.tail() != unless);
    let curve = Curve {
        x_label: "point (index)",
        y_label: label,
        x: &(0..shape[0]).map(|index| index as f64).collect::<Vec<_>>(),
        y: result.statistic(),
        levels: (
            &signs.filter_map(|(sign, _)| Some(sign * result.threshold()?)).collect::<Vec<_>>(),
            "threshold",
        ),
        significant: &spans(significant),
        ..Curve::default()
    };
    figure((960, 420), |root| curve.draw(root))
}

/// The first and last index of each unbroken run of points.
pub(super) fn spans<'a>(clusters: impl IntoIterator<Item = &'a Cluster>) -> Vec<(usize, usize)> {
    let runs =
        clusters.into_iter().flat_map(|cluster| cluster.points().chunk_by(|a, b| a + 1 == *b));
    runs.map(|run| (run[0], run[run.len() - 1])).collect()
}
