//! The differences between groups, corrected for their number.

use itertools::Itertools;
use neurogeom_stats::classical::{Estimate, holm};
use neurogeom_stats::cluster::{ClusterTest, Grid, NullMaps};
use neurogeom_stats::{Streams, Tail, parallel};
use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::distribution::{ContinuousCDF, Normal};

use super::spread::{Layout, Spreads};
use crate::numerics::axpy;
use crate::{Result, Value};

const CLUSTER_DRAWS: usize = 1999;
/// The draws of more differences than this would not fit in memory, and Holm's method corrects them instead.
const MOST_CLUSTERED: usize = 15_000;

/// One group's scores minus another's.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Contrast {
    pub(super) first: Value,
    pub(super) second: Value,
    pub(super) differences: Vec<Estimate>,
    pub(super) p: Vec<f64>,
    pub(super) p_corrected: Vec<f64>,
}

impl Contrast {
    /// The value of the first group.
    pub fn first(&self) -> &Value {
        &self.first
    }

    /// The value of the group that is subtracted.
    pub fn second(&self) -> &Value {
        &self.second
    }

    /// The difference in each score. Its interval is not corrected for the other contrasts.
    pub fn differences(&self) -> &[Estimate] {
        &self.differences
    }

    /// The uncorrected two-tailed p of each difference.
    pub fn p(&self) -> &[f64] {
        &self.p
    }

    /// The same, corrected over all contrasts and scores by Holm's method. For courses, it is the p of the bin's
    /// cluster, and 1 outside clusters.
    pub fn p_corrected(&self) -> &[f64] {
        &self.p_corrected
    }
}

/// A contrast for each pair of the groups, which have these `values` and `scores`.
pub(super) fn contrasts(
    values: &[Value],
    scores: &[Vec<f64>],
    spreads: &Spreads,
    layout: &Layout,
) -> Result<Vec<Contrast>> {
    let mut contrasts = Vec::new();
    for (first, second) in (0..values.len()).tuple_combinations() {
        let mut differences = Vec::new();
        for (index, (a, b)) in scores[first].iter().zip(&scores[second]).enumerate() {
            let difference = spreads.estimate(a - b, first, Some(second), index)?;
            differences.push(match layout.range_of(index) {
                Some((least, most)) => difference.within(least - most, most - least),
                None => difference,
            });
        }
        contrasts.push(Contrast {
            first: values[first].clone(),
            second: values[second].clone(),
            p: differences.iter().map(|difference| difference.t_test(Tail::Both).p()).collect(),
            p_corrected: Vec::new(),
            differences,
        });
    }
    let all = contrasts.iter().flat_map(|contrast| contrast.p.clone()).collect_vec();
    let has_courses =
        layout.bins > 1 && scores.iter().all(|own| own.len().is_multiple_of(layout.bins));
    let mut corrected = match all.len() {
        0 => Vec::new(),
        1..=MOST_CLUSTERED if has_courses => cluster_p(&contrasts, spreads, layout.bins)?,
        _ => holm(&all)?,
    }
    .into_iter();
    for contrast in &mut contrasts {
        contrast.p_corrected = corrected.by_ref().take(contrast.p.len()).collect();
    }
    Ok(contrasts)
}

/// The p of each difference's cluster over time, against the largest cluster of any pair and course in Gaussian noise
/// that is as smooth as the resamples show.
fn cluster_p(contrasts: &[Contrast], spreads: &Spreads, bins: usize) -> Result<Vec<f64>> {
    let as_z = |(difference, p): (&Estimate, &f64)| {
        -Normal::standard().inverse_cdf(p.max(1e-12) / 2.0) * difference.value().signum()
    };
    let observed =
        contrasts.iter().flat_map(|own| own.differences.iter().zip(&own.p)).map(as_z).collect_vec();
    let noise: Vec<Vec<f64>> =
        parallel::map(0..CLUSTER_DRAWS, |draw| noise_of_differences(spreads, draw));
    let mut squares = vec![0.0; observed.len()];
    for (point, value) in noise.iter().flat_map(|draw| draw.iter().enumerate()) {
        squares[point] += value * value / CLUSTER_DRAWS as f64;
    }
    let standardised = |draw: &Vec<f64>| {
        draw.iter()
            .zip(&squares)
            .map(|(value, &variance)| if variance > 0.0 { value / variance.sqrt() } else { 0.0 })
            .collect_vec()
    };
    // A constant point after each course keeps its clusters from joining the next one's.
    let in_line = |map: &[f64]| {
        map.chunks(bins).flat_map(|course| course.iter().copied().chain([0.0])).collect_vec()
    };
    let maps = NullMaps::new(
        &in_line(&observed),
        noise.iter().map(|draw| in_line(&standardised(draw))).collect_vec(),
    )?;
    let result = ClusterTest::new()
        .tail(Tail::Both)
        .run_on_maps(&maps, &Grid::line(maps.observed().len()))?;
    Ok(result.p().chunks(bins + 1).flat_map(|course| &course[..bins]).copied().collect())
}

/// Each pair's differences when the groups differ only by their deviations, each weighted by a normal number.
fn noise_of_differences(spreads: &Spreads, draw: usize) -> Vec<f64> {
    let rng = &mut Streams::new(0, "clusters of contrasts").draw(draw);
    let shape = &spreads.sources[0].deviations;
    let mut noise = vec![vec![0.0; shape[0][0].len()]; shape.len()];
    for source in &spreads.sources {
        for replicate in 0..source.deviations[0].len() {
            let shared: f64 = rng.sample(StandardNormal);
            for (noise, deviations) in noise.iter_mut().zip(&source.deviations) {
                axpy(
                    noise,
                    if source.are_apart { rng.sample(StandardNormal) } else { shared },
                    &deviations[replicate],
                );
            }
        }
    }
    noise
        .iter()
        .tuple_combinations()
        .flat_map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b))
        .collect()
}
