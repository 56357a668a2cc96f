//! Joins the points beyond a threshold into clusters.

use std::collections::BTreeMap;

use super::Hit;
use super::adjacency::Links;
use super::forest::Forest;

/// A cluster's summed statistic and number of points.
#[derive(Clone, Copy, Default)]
pub(super) struct Total {
    pub(super) mass: f64,
    pub(super) size: u32,
}

pub(super) struct Joiner<'a> {
    links: &'a Links,
    forest: Forest,
    /// At each root, that of its cluster.
    totals: Vec<Total>,
}

impl<'a> Joiner<'a> {
    pub(super) fn new(links: &'a Links) -> Self {
        let points = links.points();
        Self { links, forest: Forest::new(points), totals: vec![Total::default(); points] }
    }

    /// Joins neighbours of the same sign. A cluster's root is its first point.
    fn join(&mut self, hits: &[Hit]) {
        for &Hit { point, value } in hits {
            let mut root = point;
            let mut total = Total { mass: value, size: 1 };
            for &earlier in self.links.of(point).iter().take_while(|&&other| other < point) {
                let Some(other_root) = self.forest.root(earlier) else { continue };
                let other = self.totals[other_root as usize];
                if other_root != root && (other.mass > 0.0) == (value > 0.0) {
                    self.forest.attach(root.max(other_root), root.min(other_root));
                    root = root.min(other_root);
                    total.mass += other.mass;
                    total.size += other.size;
                    self.totals[root as usize] = total;
                }
            }
            self.forest.attach(point, root);
            self.totals[root as usize] = total;
            if root != point {
                self.totals[point as usize] = Total::default();
            }
        }
    }

    fn clear(&mut self, hits: &[Hit]) {
        for hit in hits {
            self.forest.remove(hit.point);
        }
    }

    /// The largest magnitude of any cluster's mass, and the largest size.
    pub(super) fn largest(&mut self, hits: &[Hit]) -> Total {
        self.join(hits);
        // A former root keeps a part of its cluster's total, which can never exceed the whole.
        let mut largest = Total::default();
        for hit in hits {
            let total = self.totals[hit.point as usize];
            largest.mass = largest.mass.max(total.mass.abs());
            largest.size = largest.size.max(total.size);
        }
        self.clear(hits);
        largest
    }

    /// Each cluster's mass and points: the positive ones first, then by their first point.
    pub(super) fn list(&mut self, hits: &[Hit]) -> Vec<(f64, Vec<usize>)> {
        self.join(hits);
        let mut clusters = BTreeMap::new();
        for &Hit { point, value } in hits {
            let root = self.forest.root(point).unwrap_or(point);
            let mass = self.totals[root as usize].mass;
            let (_, points) = clusters.entry((value < 0.0, root)).or_insert((mass, Vec::new()));
            points.push(point as usize);
        }
        self.clear(hits);
        clusters.into_values().collect()
    }
}
