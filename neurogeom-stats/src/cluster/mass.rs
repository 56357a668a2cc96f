//! Joins the points beyond a threshold into clusters.

use std::collections::BTreeMap;

use super::Hit;
use super::adjacency::Links;
use super::forest::Forest;

pub(super) struct Joiner<'a> {
    links: &'a Links,
    forest: Forest,
    /// At each root, its cluster's summed statistic and number of points.
    totals: Vec<(f64, u32)>,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(links: &'a Links) -> Self {
        Self { links, forest: Forest::new(links.points()), totals: vec![(0.0, 0); links.points()] }
    }

    /// Joins neighbours of the same sign, lets `read` look at the result, and clears it.
    fn with_clusters<T>(&mut self, hits: &[Hit], read: impl FnOnce(&mut Self) -> T) -> T {
        for &Hit { point, value } in hits {
            let (mut root, mut total) = (point, (value, 1));
            for &earlier in self.links.of(point).iter().take_while(|&&other| other < point) {
                let Some(other) = self.forest.root(earlier) else { continue };
                let (mass, size) = self.totals[other as usize];
                if other != root && (mass > 0.0) == (value > 0.0) {
                    self.forest.attach(root.max(other), root.min(other));
                    (root, total) = (root.min(other), (total.0 + mass, total.1 + size));
                    self.totals[root as usize] = total;
                }
            }
            self.forest.attach(point, root);
            self.totals[root as usize] = total;
            if root != point {
                self.totals[point as usize] = (0.0, 0);
            }
        }
        let result = read(self);
        hits.iter().for_each(|hit| self.forest.remove(hit.point));
        result
    }

    /// The largest magnitude of any cluster's mass, and the largest size.
    pub(super) fn largest(&mut self, hits: &[Hit]) -> (f64, u32) {
        // A former root keeps a part of its cluster's total, which can never exceed the whole.
        self.with_clusters(hits, |joined| {
            let totals = hits.iter().map(|hit| joined.totals[hit.point as usize]);
            totals.fold((0.0, 0), |most: (f64, u32), (mass, size)| {
                (most.0.max(mass.abs()), most.1.max(size))
            })
        })
    }

    /// Each cluster's mass and points: the positive ones first, then by their first point.
    pub(super) fn list(&mut self, hits: &[Hit]) -> Vec<(f64, Vec<usize>)> {
        self.with_clusters(hits, |joined| {
            let mut clusters = BTreeMap::new();
            for &Hit { point, value } in hits {
                let root = joined.forest.root(point).unwrap_or(point);
                let cluster = clusters
                    .entry((value < 0.0, root))
                    .or_insert((joined.totals[root as usize].0, Vec::new()));
                cluster.1.push(point as usize);
            }
            clusters.into_values().collect()
        })
    }
}
