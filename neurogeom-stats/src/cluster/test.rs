//! The options of a cluster test, and its loop over relabellings.

use rayon::prelude::*;

use super::adjacency::Links;
use super::cautions::cautions;
use super::enhance::{Enhancer, Gains};
use super::flips::Flips;
use super::maps::{GroupStatistic, Maps, hits};
use super::mass::Joiner;
use super::result::Observed;
use super::{Adjacency, ClusterResult, Hit, NullMaps, Tfce};
use crate::distribution::normal_quantile;
use crate::error::{Error, Result};
use crate::resample::{Arrangements, Coverage, Draws, draw_options};
use crate::{Design, Fingerprint, NullDistribution, Tail, Tracker};

/// Relabellings that share one pass over the data. TFCE keeps most points of each, so it takes fewer.
const BATCH: usize = 48;
const TFCE_BATCH: usize = 6;

/// What makes a cluster large.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Measure {
    /// The sum of the statistic over its points.
    #[default]
    Mass,
    /// Its number of points.
    Extent,
    /// No threshold: every point is enhanced by its clusters at all levels, and gets its own p.
    Tfce(Tfce),
}

#[derive(Debug, Clone, Copy)]
enum Threshold {
    Statistic(f64),
    P(f64),
}

/// A cluster-based permutation test (Maris and Oostenveld, 2007).
///
/// Points strictly beyond the threshold are joined with their neighbours, each sign by itself. Every
/// relabelling contributes the magnitude of its largest cluster to the null, and a cluster's p is the
/// share of the null at least as large, counting the observed labelling once. This controls the chance
/// of any false cluster. It does not say that each point of a significant cluster has an effect.
///
/// | [`Design`] | Statistic |
/// | --- | --- |
/// | sign flip, paired | one-sample t, of first minus second if paired |
/// | two independent groups | Student's t of first minus second; or another [`GroupStatistic`] |
/// | more groups | one-way F, always in the upper tail |
/// | repeated | repeated-measures F, always in the upper tail |
/// | correlation | the t of Pearson's r |
///
/// If a smaller group is also noisier, observations are not exchangeable. Each then stays in its group, and the
/// null flips the sign of its deviation from the mean of all; see [`equal_variances`](Self::equal_variances).
///
/// A point with no effect and no variance has the statistic 0, and statistics are capped at ±10⁶.
///
/// ```
/// use neurogeom_stats::Design;
/// use neurogeom_stats::cluster::{ClusterTest, Grid};
///
/// // Eight subjects, with an effect at times 2 and 3.
/// let subject = |s: usize| {
///     let noise = |t: usize| ((s * 7 + t * 3) % 5) as f64 - 2.0;
///     (0..6).map(|t| noise(t) + if t == 2 || t == 3 { 4.0 } else { 0.0 }).collect::<Vec<f64>>()
/// };
/// let design = Design::sign_flip((0..8).map(subject).collect::<Vec<_>>())?;
/// let result = ClusterTest::new().run(&design, &Grid::line(6))?;
/// assert_eq!((result.clusters()[0].points(), result.clusters()[0].p()), (&[2, 3][..], 1.0 / 128.0));
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ClusterTest {
    measure: Measure,
    threshold: Option<Threshold>,
    tail: Tail,
    choice: GroupStatistic,
    has_equal_variances: bool,
    draws: Draws,
}

impl Default for ClusterTest {
    fn default() -> Self {
        Self {
            measure: Measure::Mass,
            threshold: None,
            tail: Tail::Both,
            choice: GroupStatistic::Usual,
            has_equal_variances: false,
            draws: Draws::new(1023),
        }
    }
}

impl ClusterTest {
    /// A two-tailed test of cluster mass, with the threshold at p = 0.05 and 1,023 permutations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what makes a cluster large.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Sets the threshold as a magnitude of the statistic, whatever the tail.
    #[must_use]
    pub fn threshold(self, magnitude: f64) -> Self {
        Self { threshold: Some(Threshold::Statistic(magnitude)), ..self }
    }

    /// Sets the threshold as the parametric p of a single point in the chosen tail, at most 0.5.
    /// Welch's t uses Student's degrees of freedom here, so that all relabellings share it.
    #[must_use]
    pub fn threshold_p(self, p: f64) -> Self {
        Self { threshold: Some(Threshold::P(p)), ..self }
    }

    /// Sets the tail.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Sets how independent groups are compared.
    #[must_use]
    pub fn statistic(self, statistic: GroupStatistic) -> Self {
        Self { choice: statistic, ..self }
    }

    /// Exchanges observations between groups even if a smaller one is noisier, where p is then too small.
    #[must_use]
    pub fn equal_variances(self, are_equal: bool) -> Self {
        Self { has_equal_variances: are_equal, ..self }
    }

    /// Sets the number of relabellings besides the observed one. If it covers them all, they are
    /// enumerated; two-tailed sign flips of n observations need only 2ⁿ⁻¹.
    #[must_use]
    pub fn permutations(mut self, permutations: usize) -> Self {
        self.draws.count = permutations;
        self
    }

    draw_options!();

    /// Tests the maps of a design. Memory does not grow with permutations × points.
    ///
    /// # Errors
    /// If the adjacency does not fit the maps; there are too few observations, nothing to exchange
    /// or no variance anywhere; the statistic or tail does not suit the design; an option is out of
    /// range; or the observer cancels.
    pub fn run(&self, design: &Design, adjacency: &impl Adjacency) -> Result<ClusterResult> {
        let links = Links::new(adjacency, design.points())?;
        let maps = Maps::new(design, self.choice)?;
        if maps.is_f() && self.tail == Tail::Lower {
            return Err(Error::option("the tail", self.tail, "the upper one for F"));
        }
        let tail = if maps.is_f() { Tail::Upper } else { self.tail };
        let threshold = self.magnitude(|p| maps.critical(p, tail))?;
        let arrangements =
            Arrangements::new(design, self.draws.count, tail == Tail::Both, self.draws.seed)?;
        // Shards of the first two formats hold relabellings, whatever the variances.
        let is_exchanged =
            self.has_equal_variances || matches!(self.draws.sharding.merged_format(), Some(1 | 2));
        let flips =
            if is_exchanged { None } else { Flips::if_needed(design, &maps, self.draws.seed) };
        let run = match flips {
            Some(_) => Coverage { count: self.draws.count, exact: false },
            None => Coverage { count: arrangements.count, exact: arrangements.exact },
        };
        let observed = Observed {
            symbol: if maps.is_f() { "F" } else { "t" },
            constant: maps.constant.clone(),
            notes: cautions(design, &maps, flips.is_some(), run.count),
            ..Observed::new(maps.map(&arrangements.observed), threshold, tail, self.measure)
        };
        let scan = |draws: std::ops::Range<usize>, found: &mut [Vec<Hit>]| {
            if let Some(flips) = &flips {
                return flips.scan(draws, tail, threshold, found);
            }
            let labelings: Vec<_> = draws.map(|draw| arrangements.labels(draw)).collect();
            maps.scan(&labelings, tail, threshold, found);
        };
        self.test(observed, &links, run, |fingerprint| design.describe(fingerprint), &scan)
    }

    /// Tests an observed map against ready-made null maps. The statistic is the z-score that
    /// [`NullMaps`] describes, and the options for drawing relabellings do not apply.
    ///
    /// # Errors
    /// If the adjacency does not fit the maps, an option is out of range, or the observer cancels.
    pub fn run_on_maps(
        &self,
        maps: &NullMaps,
        adjacency: &impl Adjacency,
    ) -> Result<ClusterResult> {
        let links = Links::new(adjacency, maps.observed().len())?;
        let threshold = self
            .magnitude(|p| -normal_quantile(if self.tail == Tail::Both { p / 2.0 } else { p }))?;
        let mut nulls = maps.z_scores();
        let observed = Observed::new(nulls.remove(0), threshold, self.tail, self.measure);
        let run = Coverage { count: nulls.len(), exact: false };
        let describe = |fingerprint: &mut Fingerprint| {
            for map in maps.nulls().rows() {
                fingerprint.numbers(map);
            }
        };
        let scan = |draws: std::ops::Range<usize>, found: &mut [Vec<Hit>]| {
            for (found, map) in found.iter_mut().zip(&nulls[draws]) {
                *found = hits(map, self.tail, threshold);
            }
        };
        self.test(observed, &links, run, describe, &scan)
    }

    /// The magnitude that a point must exceed to take part.
    fn magnitude(&self, critical: impl FnOnce(f64) -> f64) -> Result<f64> {
        match (self.measure, self.threshold) {
            (Measure::Tfce(tfce), None) => Ok(tfce.step),
            (Measure::Tfce(_), Some(_)) => {
                Err(Error::option("the threshold", "set", "left unset for TFCE"))
            }
            (_, None) => Ok(critical(0.05)),
            (_, Some(Threshold::P(p))) if p > 0.0 && p <= 0.5 => Ok(critical(p)),
            (_, Some(Threshold::P(p))) => {
                Err(Error::option("the threshold's p", p, "above 0 and at most 0.5"))
            }
            (_, Some(Threshold::Statistic(size))) if (0.0..=1e9).contains(&size) => Ok(size),
            (_, Some(Threshold::Statistic(size))) => {
                Err(Error::option("the threshold", size, "a magnitude, from 0 to 1e9"))
            }
        }
    }

    fn test(
        &self,
        mut observed: Observed,
        links: &Links,
        run: Coverage,
        describe: impl FnOnce(&mut Fingerprint),
        scan: &Scan<'_>,
    ) -> Result<ClusterResult> {
        let describe = |fingerprint: &mut Fingerprint| {
            links.describe(fingerprint);
            describe(fingerprint);
        };
        let found = hits(&observed.statistic, observed.tail, observed.threshold);
        let largest = if let Measure::Tfce(tfce) = &self.measure {
            let gains = Gains::new(tfce, observed.statistic.len())?;
            observed.notes.extend(gains.note_if_cut_off(&observed.statistic)?);
            observed.enhanced = Some(Enhancer::new(links, &gains).map(&found));
            let enhancer = || Enhancer::new(links, &gains);
            self.draws.run(run.count, describe, |range, tracker| {
                each_draw(range, &tracker, TFCE_BATCH, scan, enhancer, Enhancer::largest)
            })
        } else {
            observed.clusters = Joiner::new(links).list(&found);
            let measure = |joiner: &mut Joiner<'_>, hits: &[Hit]| {
                let largest = joiner.largest(hits);
                if self.measure == Measure::Extent { largest.size.into() } else { largest.mass }
            };
            self.draws.run(run.count, describe, |range, tracker| {
                each_draw(range, &tracker, BATCH, scan, || Joiner::new(links), measure)
            })
        };
        Ok(ClusterResult::new(observed, NullDistribution::new(largest?.concat())?, run))
    }
}

/// `measure` of each draw's hits, with scratch space that a thread reuses.
fn each_draw<S>(
    range: std::ops::Range<usize>,
    tracker: &Tracker<'_>,
    batch: usize,
    scan: &Scan<'_>,
    scratch: impl Fn() -> S + Sync + Send,
    measure: impl Fn(&mut S, &[Hit]) -> f64 + Sync + Send,
) -> Result<Vec<f64>> {
    let mut values = vec![0.0; range.len()];
    values.par_chunks_mut(batch).enumerate().try_for_each_init(
        || (scratch(), vec![Vec::new(); batch]),
        |(scratch, found), (index, values)| {
            let first = range.start + index * batch;
            scan(first..first + values.len(), found);
            for (value, hits) in values.iter_mut().zip(found) {
                *value = measure(scratch, hits);
            }
            tracker.advance(values.len())
        },
    )?;
    Ok(values)
}

/// Fills a list of hits for each of a range of draws.
type Scan<'a> = dyn Fn(std::ops::Range<usize>, &mut [Vec<Hit>]) + Sync + 'a;
