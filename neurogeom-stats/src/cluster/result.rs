//! The result of a cluster test.

use std::fmt;

use super::adjacency::Links;
use super::mass::Joiner;
use super::{Adjacency, Hit, Measure};
use crate::resample::Coverage;
use crate::{Digits, NullDistribution, Result, Tail};

/// Relabellings that are equivalent on paper add up their statistics in different orders.
const TIE: f64 = 1e-9;

/// Neighbouring points whose statistic has one sign.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cluster {
    mass: f64,
    p: f64,
    points: Vec<usize>,
}

impl Cluster {
    /// Its points, as sorted indices into the flattened map.
    pub fn points(&self) -> &[usize] {
        &self.points
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.points.len()
    }

    /// The signed sum of the statistic over its points.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The p-value, corrected for the whole map.
    pub fn p(&self) -> f64 {
        self.p
    }
}

/// What does not depend on the draws.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Observed {
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::symbol::deserialize"))]
    pub(super) symbol: crate::symbol::Symbol,
    pub(super) statistic: Vec<f64>,
    pub(super) threshold: f64,
    pub(super) tail: Tail,
    pub(super) measure: Measure,
    pub(super) enhanced: Option<Vec<f64>>,
    pub(super) constant: Vec<usize>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) notes: Vec<String>,
    /// Each cluster's mass and points, until they are tested.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) clusters: Vec<(f64, Vec<usize>)>,
}

impl Observed {
    pub(super) fn new(statistic: Vec<f64>, threshold: f64, tail: Tail, measure: Measure) -> Self {
        Self {
            symbol: "z",
            statistic,
            threshold,
            tail,
            measure,
            enhanced: None,
            constant: Vec::new(),
            notes: Vec::new(),
            clusters: Vec::new(),
        }
    }
}

/// The result of a [`ClusterTest`](super::ClusterTest).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ClusterResult {
    #[cfg_attr(feature = "serde", serde(flatten))]
    observed: Observed,
    clusters: Vec<Cluster>,
    p: Vec<f64>,
    null: NullDistribution,
    #[cfg_attr(feature = "serde", serde(default))]
    run: Coverage,
}

#[cfg(feature = "serde")]
crate::deserialize_if_whole!(ClusterResult {
    #[serde(flatten)]
    observed: Observed,
    clusters: Vec<Cluster>,
    p: Vec<f64>,
    null: NullDistribution,
    #[serde(default)]
    run: Coverage,
});

#[cfg(feature = "serde")]
impl ClusterResult {
    fn is_whole(&self) -> bool {
        let points = self.p.len();
        self.statistic().len() == points
            && self.clusters.iter().flat_map(Cluster::points).all(|&point| point < points)
    }
}

impl ClusterResult {
    pub(super) fn new(mut observed: Observed, null: NullDistribution, run: Coverage) -> Self {
        let untested = std::mem::take(&mut observed.clusters);
        let p_of = |value: f64| null.p_value_within(value.abs(), Tail::Upper, TIE * value.abs());
        let test = |(mass, points): &(f64, Vec<usize>)| {
            let p =
                p_of(if observed.measure == Measure::Extent { points.len() as f64 } else { *mass });
            Cluster { mass: *mass, p, points: points.clone() }
        };
        let clusters: Vec<Cluster> = untested.iter().map(test).collect();
        let mut p = match &observed.enhanced {
            Some(enhanced) => enhanced.iter().copied().map(p_of).collect(),
            None => vec![1.0; observed.statistic.len()],
        };
        for cluster in clusters.iter() {
            cluster.points.iter().for_each(|&point| p[point] = cluster.p);
        }
        Self { observed, clusters, p, null, run }
    }

    /// The result of a whole run, from those of all its [parts](crate::Sharding::part) in order.
    ///
    /// # Errors
    /// If there are none.
    pub fn joined(parts: &[&Self]) -> Result<Self> {
        let count = parts.first().map_or(0, |first| first.run.count);
        // Spare parts come last, and repeat the first ones' draws.
        let draws = parts.iter().flat_map(|part| part.null.values()).take(count);
        let null = NullDistribution::new(draws.copied().collect())?;
        let first = parts[0];
        let clusters =
            first.clusters.iter().map(|cluster| (cluster.mass, cluster.points.clone())).collect();
        Ok(Self::new(Observed { clusters, ..first.observed.clone() }, null, first.run))
    }

    /// All clusters, significant or not: the positive ones first, then by their first point. TFCE
    /// has none; see [`regions`](Self::regions).
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// The connected regions of one sign whose points all have p ≤ `alpha`, each with the smallest p
    /// in it. For mass and extent these are the significant clusters.
    ///
    /// # Errors
    /// If the adjacency does not fit the map.
    pub fn regions(&self, alpha: f64, adjacency: &impl Adjacency) -> Result<Vec<Cluster>> {
        let links = Links::new(adjacency, self.p.len())?;
        let mut hits: Vec<Hit> = super::maps::hits(
            &self.observed.statistic,
            self.observed.tail,
            self.observed.threshold,
        );
        hits.retain(|hit| self.p[hit.point as usize] <= alpha);
        let region = |(mass, points): (f64, Vec<usize>)| Cluster {
            mass,
            p: points.iter().map(|&point| self.p[point]).fold(1.0, f64::min),
            points,
        };
        Ok(Joiner::new(&links).list(&hits).into_iter().map(region).collect())
    }

    /// The observed statistic at each point.
    pub fn statistic(&self) -> &[f64] {
        &self.observed.statistic
    }

    /// The statistic's name: `t`, `F` or `z`.
    pub fn symbol(&self) -> &'static str {
        self.observed.symbol
    }

    /// The tail that was tested; for F, the upper.
    pub fn tail(&self) -> Tail {
        self.observed.tail
    }

    /// The magnitude that points had to exceed, unless the measure is TFCE.
    pub fn threshold(&self) -> Option<f64> {
        self.observed.enhanced.is_none().then_some(self.observed.threshold)
    }

    /// The signed TFCE score of each point, if that is the measure.
    pub fn enhanced(&self) -> Option<&[f64]> {
        self.observed.enhanced.as_deref()
    }

    /// The corrected p of each point: its own under TFCE, else its cluster's, and 1 outside clusters.
    pub fn p(&self) -> &[f64] {
        &self.p
    }

    /// The points at which all observations are equal.
    pub fn constant_points(&self) -> &[usize] {
        &self.observed.constant
    }

    /// Reasons to doubt the p-values, such as drift between observations or unequal groups. Printing
    /// with `{}` ends with them, and `{:#}` leaves them out.
    pub fn notes(&self) -> &[String] {
        &self.observed.notes
    }

    /// The largest mass, extent or TFCE score of each relabelling, as a magnitude.
    pub fn null(&self) -> &NullDistribution {
        &self.null
    }

    /// Whether every arrangement was counted.
    pub fn is_exact(&self) -> bool {
        self.run.is_complete_enumeration(&self.null)
    }
}

/// A row per `point`, a flat index: `statistic`, `tfce` and the corrected `p`.
impl crate::ToTable for ClusterResult {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("point", 0..self.p.len())
            .with("statistic", self.statistic())
            .with("tfce", self.enhanced().unwrap_or_default())
            .with("p", &self.p)
    }
}

impl fmt::Display for ClusterResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Observed { symbol, tail, threshold, .. } = self.observed;
        write!(
            f,
            "{symbol} at {} points, {tail}, {}: ",
            self.p.len(),
            self.run.describe(&self.null)
        )?;
        if self.observed.enhanced.is_some() {
            let significant = self.p.iter().filter(|&&p| p <= 0.05).count();
            write!(f, "TFCE gives p <= 0.05 at {significant} points")?;
        } else {
            let all = self.clusters.len();
            let significant = self.clusters.iter().filter(|cluster| cluster.p <= 0.05).count();
            let threshold = Digits::of(threshold);
            write!(f, "{all} cluster(s) beyond {threshold:.3}, {significant} with p <= 0.05")?;
        }
        if !f.alternate() {
            for note in self.notes() {
                write!(f, "\nNote: {note}.")?;
            }
        }
        Ok(())
    }
}
