//! The variance of the groups' scores, from their replicates.

use itertools::Itertools;

use crate::Result;
use crate::numerics::mean_of_rows;

/// One source of variance. A score's variance is the sum of its squared deviations, and that of a difference
/// the sum of the squared differences of two groups' deviations.
#[derive(Default)]
pub(super) struct Spread {
    /// For each group, replicate and score.
    pub(super) deviations: Vec<Vec<Vec<f64>>>,
    /// For each group.
    pub(super) df: Vec<f64>,
}

impl Spread {
    pub(super) fn over_bins(&self, bins: usize) -> Self {
        let deviations = self.deviations.iter().map(|replicates| means_over(bins, replicates));
        Self { deviations: deviations.collect(), df: self.df.clone() }
    }

    pub(super) fn of_group(&self, group: usize, score: usize) -> (f64, f64) {
        (self.deviations[group].iter().map(|own| own[score].powi(2)).sum(), self.df[group])
    }

    pub(super) fn of_difference(&self, first: usize, second: usize, score: usize) -> (f64, f64) {
        let pairs = self.deviations[first].iter().zip(&self.deviations[second]);
        let variance = pairs.map(|(a, b)| (a[score] - b[score]).powi(2)).sum();
        (variance, self.df[first].min(self.df[second]))
    }
}

/// Each row with every run of `bins` values replaced by its mean.
pub(super) fn means_over(bins: usize, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mean = |course: &[f64]| course.iter().sum::<f64>() / course.len() as f64;
    rows.iter().map(|row| row.chunks(bins).map(mean).collect()).collect()
}

/// The replicates over units and trials, or a shard's part of them.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Replicates {
    /// How many leave out a block of units, and each group's degrees of freedom.
    pub(super) unit_blocks: usize,
    pub(super) unit_df: Vec<f64>,
    /// How many of the following ones halve the trials, and each group's degrees of freedom.
    pub(super) halvings: usize,
    pub(super) trial_df: Vec<f64>,
    pub(super) bins: usize,
    /// For each replicate, every group's scores; or for a halving, the differences between its halves.
    pub(super) rows: Vec<Vec<f64>>,
}

impl Replicates {
    /// The sources of variance of so many groups, each with so many scores; none unless all replicates are there.
    pub(super) fn spreads(&self, groups: usize, scores: usize) -> Result<Option<Vec<Spread>>> {
        let has_df = |count: usize, df: &[f64]| count == 0 || df.len() == groups;
        let is_whole = self.rows.len() == self.unit_blocks + self.halvings
            && self.rows.iter().all(|row| row.len() == groups * scores)
            && has_df(self.unit_blocks, &self.unit_df)
            && has_df(self.halvings, &self.trial_df);
        if !is_whole {
            return Ok(None);
        }
        let (without_units, halved) = self.rows.split_at(self.unit_blocks);
        let of_group = |rows: &[Vec<f64>], group: usize| {
            rows.iter().map(|row| row[group * scores..][..scores].to_vec()).collect_vec()
        };
        let mut spreads = Vec::new();
        if self.unit_blocks > 0 {
            let scale = ((self.unit_blocks - 1) as f64 / self.unit_blocks as f64).sqrt();
            let mut deviations = Vec::new();
            for group in 0..groups {
                let own = of_group(without_units, group);
                let mean = mean_of_rows(&own)?;
                deviations.push(own.iter().map(|scores| deviation(scores, &mean, scale)).collect());
            }
            spreads.push(Spread { deviations, df: self.unit_df.clone() });
        }
        if self.halvings > 0 {
            let scale = 0.5 / (self.halvings as f64).sqrt();
            let zeros = vec![0.0; scores];
            let scaled = |group| {
                of_group(halved, group).iter().map(|gaps| deviation(gaps, &zeros, scale)).collect()
            };
            spreads.push(Spread {
                deviations: (0..groups).map(scaled).collect(),
                df: self.trial_df.clone(),
            });
        }
        Ok(Some(spreads))
    }
}

pub(super) fn deviation(scores: &[f64], centre: &[f64], scale: f64) -> Vec<f64> {
    scores.iter().zip(centre).map(|(score, centre)| scale * (score - centre)).collect()
}
