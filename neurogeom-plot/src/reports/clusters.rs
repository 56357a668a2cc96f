//! The statistic of a cluster test, with its significant points.

use neurogeom_stats::cluster::ClusterResult;
use neurogeom_stats::{FamilyResult, Tail};

use super::{ALPHA, Plot, SIGNIFICANT_CLUSTER, numbered};
use crate::{Cells, Chart, Figure, HeatMap, Series};

/// The figure of a cluster test whose maps have this `shape`: a curve for one axis, and a heat map for
/// more, with the later axes flattened.
pub fn cluster_figure(result: &ClusterResult, shape: &[usize]) -> Figure {
    let label = format!("{} statistic", result.symbol());
    let name = if result.enhanced().is_some() { "TFCE p ≤ 0.05" } else { SIGNIFICANT_CLUSTER };
    let significant: Vec<usize> =
        (0..result.p().len()).filter(|&point| result.p()[point] <= ALPHA).collect();
    let values = without_infinities(result);
    if let [rows, later @ ..] = shape
        && !later.is_empty()
    {
        let columns_label = if later.len() == 1 {
            "index on the second axis"
        } else {
            "flat index on the later axes"
        };
        let rows = Cells::numbered("index on the first axis", *rows);
        let columns =
            Cells::numbered(columns_label, later.iter().copied().fold(1, usize::saturating_mul));
        let map = HeatMap::new(rows, columns, &values, label).outline(name, significant);
        return if result.symbol() == "F" { map } else { map.centre(0.0) }.into();
    }
    let mut chart = Chart::new("point (index)", &label).x_counts(true).size(720, 340);
    if let Some(threshold) = result.threshold() {
        for (sign, _) in [(1.0, Tail::Lower), (-1.0, Tail::Upper)]
            .into_iter()
            .filter(|side| side.1 != result.tail())
        {
            chart = chart.level("threshold", sign * threshold);
        }
    }
    chart.line(label, numbered(&values, 0)).with(Series::spans(name, runs(&significant))).into()
}

/// The statistic, with that of points without variance cut back to the largest of the others.
fn without_infinities(result: &ClusterResult) -> Vec<f64> {
    let mut values = result.statistic().to_vec();
    let varying =
        (0..values.len()).filter(|point| result.constant_points().binary_search(point).is_err());
    let largest = varying.map(|point| values[point].abs()).fold(1.0, f64::max);
    for value in &mut values {
        *value = value.clamp(-largest, largest);
    }
    values
}

/// The range that each unbroken run of `points` covers.
fn runs(points: &[usize]) -> Vec<(f64, f64)> {
    points
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| (run[0] as f64 - 0.5, run[run.len() - 1] as f64 + 0.5))
        .collect()
}

/// The map as one axis; see [`cluster_figure`] for more.
impl Plot for ClusterResult {
    fn figure(&self) -> Figure {
        cluster_figure(self, &[self.statistic().len()])
    }
}

impl Plot for FamilyResult {
    fn figure(&self) -> Figure {
        let significant: Vec<usize> =
            (0..self.p().len()).filter(|&point| self.p_corrected()[point] <= ALPHA).collect();
        let chart = Chart::new("point (index)", "statistic")
            .x_counts(true)
            .line("", numbered(self.statistics(), 0));
        chart.with(Series::spans("corrected p ≤ 0.05", runs(&significant))).into()
    }
}
