//! Threshold-free cluster enhancement, in one union-find pass from the highest level down.

use super::Hit;
use super::adjacency::Links;
use super::forest::Forest;
use crate::error::{Error, Result};

/// In a test, a map that reaches beyond this many levels is cut off there, observed and null alike.
const MOST_LEVELS: usize = 1 << 16;
/// A statistic beyond this is overwhelming, so cutting it off changes no conclusion.
const OVERWHELMING: f64 = 100.0;

/// Threshold-free cluster enhancement (Smith and Nichols, 2009).
///
/// At each level h = step, 2·step, …, every point strictly beyond h gains hᴴ · step · extentᴱ, where
/// the extent counts the points of its cluster at that level. Each sign is enhanced by itself and
/// keeps its sign. This is MNE's TFCE with `start=0`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tfce {
    pub(super) step: f64,
    height_power: f64,
    extent_power: f64,
}

impl Default for Tfce {
    fn default() -> Self {
        Self { step: 0.2, height_power: 2.0, extent_power: 0.5 }
    }
}

impl Tfce {
    /// Step 0.2, H = 2 and E = 0.5.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the distance between levels, in units of the statistic.
    #[must_use]
    pub fn step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    /// Sets the powers H of height and E of extent, each from 0 to 8.
    #[must_use]
    pub fn powers(self, height: f64, extent: f64) -> Self {
        Self { height_power: height, extent_power: extent, ..self }
    }

    /// Enhances one map.
    ///
    /// ```
    /// use neurogeom_stats::cluster::{Grid, Tfce};
    ///
    /// let enhanced = Tfce::new().step(1.0).enhance(&[0.0, 1.2, 2.5, 1.2, 0.0], &Grid::line(5))?;
    /// let root = 3_f64.sqrt();
    /// assert!(enhanced.iter().zip([0.0, root, root + 4.0, root, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12));
    /// # Ok::<(), neurogeom_stats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the map is empty, not finite or does not fit the adjacency, an option is out of range, or
    /// the map spans more than 65,536 levels.
    pub fn enhance(&self, map: &[f64], adjacency: &impl super::Adjacency) -> Result<Vec<f64>> {
        crate::error::check_sample("the map", map, 1)?;
        let links = Links::new(adjacency, map.len())?;
        let gains = Gains::new(self, map.len())?;
        gains.check_reaches(map)?;
        Ok(Enhancer::new(&links, &gains).map(&super::maps::hits(map, crate::Tail::Both, self.step)))
    }
}

/// What a cluster's points gain at a level.
pub(super) struct Gains {
    step: f64,
    height_power: f64,
    /// The power of each possible extent.
    extents: Vec<f64>,
}

impl Gains {
    pub(super) fn new(tfce: &Tfce, points: usize) -> Result<Self> {
        let Tfce { step, height_power, extent_power } = *tfce;
        if !(step > 0.0 && step <= 1e9) {
            return Err(Error::option("the TFCE step", step, "positive, and at most 1e9"));
        }
        if let Some(power) =
            [height_power, extent_power].iter().find(|power| !(0.0..=8.0).contains(*power))
        {
            return Err(Error::option("a TFCE power", power, "from 0 to 8"));
        }
        let extents = (0..=points).map(|size| (size as f64).powf(extent_power)).collect();
        Ok(Self { step, height_power, extents })
    }

    fn top(&self) -> f64 {
        self.step * MOST_LEVELS as f64
    }

    fn check_reaches(&self, map: &[f64]) -> Result<()> {
        let Some(point) = map.iter().position(|value| value.abs() > self.top()) else {
            return Ok(());
        };
        Err(Error::TooLarge(format!(
            "the statistic at point {point} is {:.3e}, more than {MOST_LEVELS} TFCE steps of {}; use a larger step",
            map[point], self.step
        )))
    }

    /// A note if points lie above the top level, as those without variance do. Fails if the step is so
    /// small that ordinary statistics would.
    pub(super) fn note_if_cut_off(&self, observed: &[f64]) -> Result<Option<String>> {
        let top = self.top();
        if top < OVERWHELMING {
            self.check_reaches(observed)?;
        }
        let count = observed.iter().filter(|value| value.abs() > top).count();
        Ok((count > 0)
            .then(|| format!("TFCE counts the statistic of {count} point(s) only up to {top:.0}")))
    }

    /// The number of levels strictly below `magnitude`.
    #[inline]
    fn level(&self, magnitude: f64) -> u32 {
        let nearest = (magnitude / self.step + 0.5).min(MOST_LEVELS as f64) as u32;
        nearest - u32::from(f64::from(nearest) * self.step >= magnitude)
    }
}

/// What a root knows of its cluster.
#[derive(Clone, Copy, Default)]
struct Node {
    /// The gain of this node's points so far, over and above that of the node it was merged into.
    gain: f64,
    size: u32,
    /// Levels above this are already in `gain`.
    level: u32,
}

impl Node {
    #[inline]
    fn settle(&mut self, level: u32, extents: &[f64], heights: &[f64]) {
        self.gain +=
            extents[self.size as usize] * (heights[self.level as usize] - heights[level as usize]);
        self.level = level;
    }
}

pub(super) struct Enhancer<'a> {
    links: &'a Links,
    gains: &'a Gains,
    /// The sum of hᴴ · step over the first so many levels, as far as any map has reached.
    heights: Vec<f64>,
    forest: Forest,
    nodes: Vec<Node>,
    /// Positive points first, each sign from the highest level down.
    order: Vec<Arrival>,
    levels: Vec<u32>,
    merges: Vec<Merge>,
}

/// A point, and the highest level at which it is in a cluster.
#[derive(Clone, Copy, Default)]
struct Arrival {
    point: u32,
    level: u32,
}

/// The roots of two clusters that met.
struct Merge {
    merged: u32,
    surviving: u32,
}

impl<'a> Enhancer<'a> {
    pub(super) fn new(links: &'a Links, gains: &'a Gains) -> Self {
        let forest = Forest::new(links.points());
        let nodes = vec![Node::default(); links.points()];
        Self {
            links,
            gains,
            heights: vec![0.0],
            forest,
            nodes,
            order: Vec::new(),
            levels: Vec::new(),
            merges: Vec::new(),
        }
    }

    pub(super) fn largest(&mut self, hits: &[Hit]) -> f64 {
        self.enhance(hits);
        hits.iter().map(|hit| self.nodes[hit.point as usize].gain).fold(0.0, f64::max)
    }

    pub(super) fn map(&mut self, hits: &[Hit]) -> Vec<f64> {
        self.enhance(hits);
        let mut map = vec![0.0; self.nodes.len()];
        for hit in hits.iter() {
            map[hit.point as usize] = self.nodes[hit.point as usize].gain.copysign(hit.value);
        }
        map
    }

    /// Leaves each hit's enhanced magnitude in its node's `gain`.
    fn enhance(&mut self, hits: &[Hit]) {
        let positive = self.sort(hits);
        self.descend(0..positive);
        self.descend(positive..hits.len());
    }

    /// A counting sort into `order`. Returns the number of positive points.
    fn sort(&mut self, hits: &[Hit]) -> usize {
        self.levels.clear();
        self.levels.extend(hits.iter().map(|hit| self.gains.level(hit.value.abs())));
        let top = self.levels.iter().copied().max().unwrap_or(0) as usize;
        let Gains { step, height_power, .. } = *self.gains;
        for level in self.heights.len()..=top {
            self.heights
                .push(self.heights[level - 1] + (level as f64 * step).powf(height_power) * step);
        }
        let bucket =
            |hit: &Hit, level: u32| usize::from(hit.value < 0.0) * (top + 1) + top - level as usize;
        let mut starts = vec![0; 2 * top + 3];
        for (hit, &level) in hits.iter().zip(&self.levels) {
            starts[bucket(hit, level) + 1] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let positive = starts[top + 1];
        self.order.resize(hits.len(), Arrival::default());
        for (hit, &level) in hits.iter().zip(&self.levels) {
            let slot = &mut starts[bucket(hit, level)];
            self.order[*slot] = Arrival { point: hit.point, level };
            *slot += 1;
        }
        positive
    }

    fn descend(&mut self, range: std::ops::Range<usize>) {
        let Self { links, gains, heights, forest, nodes, order, merges, .. } = self;
        merges.clear();
        for &Arrival { point, level } in &order[range.clone()] {
            let mut root = point;
            let mut node = Node { gain: 0.0, size: 1, level };
            forest.attach(point, point);
            for &neighbour in links.of(point) {
                let Some(mut other) = forest.root(neighbour).filter(|&other| other != root) else {
                    continue;
                };
                let mut merged = nodes[other as usize];
                merged.settle(level, &gains.extents, heights);
                if merged.size >= node.size {
                    std::mem::swap(&mut root, &mut other);
                    std::mem::swap(&mut node, &mut merged);
                }
                nodes[other as usize].gain = merged.gain - node.gain;
                node.size += merged.size;
                forest.attach(other, root);
                merges.push(Merge { merged: other, surviving: root });
            }
            nodes[root as usize] = node;
        }
        for &Arrival { point, .. } in &order[range] {
            if forest.is_root(point) {
                nodes[point as usize].settle(0, &gains.extents, heights);
            }
            forest.remove(point);
        }
        for &Merge { merged, surviving } in merges.iter().rev() {
            nodes[merged as usize].gain += nodes[surviving as usize].gain;
        }
    }
}
