//! The variance of the groups' scores, from their replicates.

use itertools::{Itertools, iproduct};
use neurogeom_stats::classical::Estimate;

use crate::{Error, Note, Result};

/// The variances over units and over trials both hold the noise of each unit on each trial. Its estimate, from quarters
/// of the data, is too large to subtract whole; with this share, contrasts of areas keep near their level.
const OVERLAP_SHARE: f64 = 1.0 / 3.0;

/// What a 95% interval leaves out at each end.
const TAIL: f64 = 0.025;

/// How the scores are arranged.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Layout {
    /// The length of each course.
    pub(super) bins: usize,
    /// Of each course, if known.
    pub(super) ranges: Vec<(f64, f64)>,
}

impl Layout {
    pub(super) fn range_of(&self, score: usize) -> Option<(f64, f64)> {
        self.ranges.get(score / self.bins.max(1)).copied()
    }
}

/// One source of variance. A score's variance is the sum of its squared deviations.
#[derive(Default)]
pub(super) struct Spread {
    /// For each group, replicate and score.
    pub(super) deviations: Vec<Vec<Vec<f64>>>,
    /// For each group.
    pub(super) df: Vec<f64>,
    /// Whether no two groups share anything of this source. Otherwise their deviations are paired.
    pub(super) are_apart: bool,
}

impl Spread {
    fn over_bins(&self, bins: usize) -> Self {
        let deviations = self.deviations.iter().map(|replicates| means_over(bins, replicates));
        Self { deviations: deviations.collect(), df: self.df.clone(), are_apart: self.are_apart }
    }

    /// The variances, each with its degrees of freedom, of one group's score or of its difference from a second's.
    fn variances(&self, first: usize, second: Option<usize>, score: usize) -> Vec<(f64, f64)> {
        let alone = |group: usize| {
            (self.deviations[group].iter().map(|own| own[score].powi(2)).sum(), self.df[group])
        };
        match second {
            Some(second) if !self.are_apart => {
                let pairs = self.deviations[first].iter().zip(&self.deviations[second]);
                let variance = pairs.map(|(a, b)| (a[score] - b[score]).powi(2)).sum();
                vec![(variance, self.df[first].min(self.df[second]))]
            }
            _ => [first].into_iter().chain(second).map(alone).collect(),
        }
    }
}

/// All sources of variance.
#[derive(Default)]
pub(super) struct Spreads {
    pub(super) sources: Vec<Spread>,
    /// What two sources both count.
    pub(super) overlap: Option<Spread>,
}

impl Spreads {
    pub(super) fn over_bins(&self, bins: usize) -> Self {
        Self {
            sources: self.sources.iter().map(|source| source.over_bins(bins)).collect(),
            overlap: self.overlap.as_ref().map(|overlap| overlap.over_bins(bins)),
        }
    }

    /// `value` with the error of one group's score, or of its difference from a second's.
    pub(super) fn estimate(
        &self,
        value: f64,
        first: usize,
        second: Option<usize>,
        score: usize,
    ) -> Result<Estimate> {
        let total = |variances: &Vec<(f64, f64)>| {
            variances.iter().map(|(variance, _)| variance).sum::<f64>()
        };
        let each =
            self.sources.iter().map(|source| source.variances(first, second, score)).collect_vec();
        let mut variances = each.concat();
        let sum = total(&variances);
        if let Some(overlap) = self.overlap.as_ref().filter(|_| sum > 0.0) {
            let lessened = sum - OVERLAP_SHARE * total(&overlap.variances(first, second, score));
            let kept = each.iter().map(total).fold(lessened, f64::max) / sum;
            for (variance, _) in &mut variances {
                *variance *= kept;
            }
        }
        Ok(Estimate::new(value, &variances)?)
    }
}

/// Each row with every run of `bins` values replaced by its mean.
pub(super) fn means_over(bins: usize, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mean = |course: &[f64]| course.iter().sum::<f64>() / course.len() as f64;
    rows.iter().map(|row| row.chunks(bins).map(mean).collect()).collect()
}

/// Something that is halved: units, trials, or whole sessions.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Factor {
    /// For each group.
    pub(super) df: Vec<f64>,
    pub(super) are_apart: bool,
    /// What its variance is multiplied by.
    pub(super) widening: f64,
}

/// The halvings of one or two factors, or a shard's part of them. Two are crossed, which cuts the data in quarters.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Replicates {
    pub(super) factors: Vec<Factor>,
    pub(super) count: usize,
    pub(super) layout: Layout,
    /// For each halving and then each group: 1 if it could be scored, and the scores of each half or quarter.
    pub(super) rows: Vec<Vec<f64>>,
    /// Why the first that could not be scored could not.
    pub(super) failure: Option<String>,
    /// Whether a score can jump, so that its rarest values must not set its variance.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) can_jump: bool,
}

impl Replicates {
    /// The numbers that a row has for each group.
    pub(super) fn width(&self, scores: usize) -> usize {
        1 + (scores << self.factors.len().min(2))
    }

    /// The rows, with the lowest and highest [`TAIL`] of each score's values pulled in to the next one (winsorised).
    fn winsorised(&self, groups: usize, scores: usize) -> Vec<Vec<f64>> {
        let width = self.width(scores);
        let mut rows = self.rows.clone();
        for (group, score) in iproduct!(0..groups, 0..scores) {
            let mut values = Vec::new();
            for row in rows.iter_mut().filter(|row| row[group * width] > 0.0) {
                values.extend(row[group * width..][1 + score..width].iter_mut().step_by(scores));
            }
            let sorted = values.iter().map(|value| **value).sorted_by(f64::total_cmp).collect_vec();
            let tail = (TAIL * sorted.len() as f64) as usize;
            for value in values {
                *value = value.max(sorted[tail]).min(sorted[sorted.len() - 1 - tail]);
            }
        }
        rows
    }

    /// The sources of variance of so many groups, each with so many scores; none unless all halvings are there.
    pub(super) fn spreads(
        &self,
        groups: usize,
        scores: usize,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Spreads>> {
        let width = self.width(scores);
        let is_whole = self.rows.len() == self.count
            && self.factors.len() <= 2
            && self.rows.iter().all(|row| row.len() == groups * width)
            && self.factors.iter().all(|factor| factor.df.len() == groups);
        if !is_whole {
            return Ok(None);
        }
        let usable = (0..groups)
            .map(|group| self.rows.iter().filter(|row| row[group * width] > 0.0).count())
            .collect_vec();
        if let Some(cause) = &self.failure {
            if usable.iter().any(|&count| count < 2 || 2 * count < self.count) {
                return Err(Error::InvalidData(cause.clone()));
            }
            notes.push(Note::Caution(format!(
                "some resamples could not be scored, and are left out; {cause}"
            )));
        }
        let winsorised = self.can_jump.then(|| self.winsorised(groups, scores));
        let rows = winsorised.as_ref().unwrap_or(&self.rows);
        // A part counts against the others if an odd number of the factors in `mask` put it in their second half.
        let spread = |mask: usize, factor: &Factor| {
            let of_group = |group: usize| {
                let parts = (1 << self.factors.len()) as f64;
                let scale = (factor.widening / usable[group].max(1) as f64).sqrt() / parts;
                let deviation = |row: &Vec<f64>| {
                    let mut sums = vec![0.0; scores];
                    for (part, own) in
                        row[group * width..][1..width].chunks(scores.max(1)).enumerate()
                    {
                        let sign =
                            if (part & mask).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
                        crate::numerics::axpy(&mut sums, sign * scale, own);
                    }
                    sums
                };
                rows.iter().map(deviation).collect()
            };
            Spread {
                deviations: (0..groups).map(of_group).collect(),
                df: factor.df.clone(),
                are_apart: factor.are_apart,
            }
        };
        Ok(Some(Spreads {
            sources: self
                .factors
                .iter()
                .enumerate()
                .map(|(index, factor)| spread(1 << index, factor))
                .collect(),
            overlap: (self.factors.len() == 2).then(|| spread(3, &self.factors[0])),
        }))
    }
}
