//! Intervals of a decoder's score in each bin.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{Progress, Stages, Tidy};

use crate::engine::{Decision, Parts};
use crate::groups::{GroupComparison, GroupReport, Resampled};
use crate::null::Null;
use crate::resampling::Resampling;
use crate::sampling::Sampling;
use crate::{Note, Population, Result};

/// A report's intervals. A shard has only some of the halvings, for each subset of which it is the mean.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(untagged))]
pub(super) enum Intervals {
    Finished(Vec<Estimate>),
    Unfinished { halvings: Vec<GroupReport> },
}

impl Default for Intervals {
    fn default() -> Self {
        Self::Finished(Vec::new())
    }
}

impl Intervals {
    pub(super) fn estimates(&self) -> &[Estimate] {
        if let Self::Finished(estimates) = self { estimates } else { &[] }
    }

    fn halvings(&self) -> &[GroupReport] {
        if let Self::Unfinished { halvings } = self { halvings } else { &[] }
    }

    pub(super) fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let first = Parts::first(parts)?;
        let estimates = match (first, kind) {
            (Self::Finished(estimates), Parts::Shards) => estimates.clone(),
            (Self::Finished(_), _) => {
                pooled(&parts.iter().map(|part| part.estimates()).collect_vec())?
            }
            (Self::Unfinished { halvings }, Parts::Shards) => {
                let mut subsets = Vec::new();
                for subset in 0..halvings.len() {
                    let shards = parts.iter().filter_map(|part| part.halvings().get(subset));
                    subsets.push(GroupReport::joined(&shards.collect_vec())?);
                }
                let groups = subsets.iter().flat_map(GroupReport::groups);
                pooled(&groups.map(|group| group.estimates()).collect_vec())?
            }
            (Self::Unfinished { .. }, _) => {
                return Ok(Self::Unfinished {
                    halvings: parts.iter().flat_map(|part| part.halvings()).cloned().collect(),
                });
            }
        };
        Ok(Self::Finished(estimates))
    }
}

/// The half-sample bootstrap of a decoding analysis.
pub(super) struct HalfSamples<'a> {
    pub(super) halvings: usize,
    /// The least that the score can be; the most is 1.
    pub(super) least: f64,
    pub(super) conditions: &'a [String],
    pub(super) sampling: &'a Sampling,
    pub(super) resampling: &'a Resampling,
    pub(super) decision: &'a Decision,
}

impl HalfSamples<'_> {
    /// Each of the scores that `score` gives for a population, with its standard error.
    pub(super) fn run(
        &self,
        population: &Population,
        progress: &dyn Progress,
        score: &(dyn Fn(&Population) -> Result<Vec<f64>> + Sync),
        notes: &mut Vec<Note>,
    ) -> Result<Intervals> {
        if !self.decision.choice().has_test() {
            *notes = Note::merged(notes.iter().chain(&self.decision.notes()));
            return Ok(Intervals::default());
        }
        let mut comparison = GroupComparison::whole()
            .conditions(self.conditions)
            .resample([Resampled::Trials])
            .resamples(self.halvings)
            .null(if self.decision.has_drift() { Null::Shift } else { Null::Shuffle })
            .sharding(&self.resampling.sharding)
            .seed(self.resampling.seed);
        if let Some(variable) = self.sampling.split.group() {
            comparison = comparison.blocks(variable);
        }
        let groups = comparison.groups(population)?;
        let groups = groups.ranges(vec![(self.least, 1.0); population.bin_count()]);
        let report = groups.compare(&|subset| score(&subset.of(population)?), progress)?;
        Ok(match report.groups()[0].estimates() {
            [] => Intervals::Unfinished { halvings: vec![report] },
            estimates => Intervals::Finished(estimates.to_vec()),
        })
    }
}

/// The same options, reporting to the first stage of the work, and the observer of the halvings.
pub(super) fn in_two_stages(
    resampling: &Resampling,
    halvings: usize,
) -> (Resampling, impl Progress + use<>) {
    let first = resampling.nulls.saturating_add(1);
    let stages = Stages::new(resampling.progress.clone(), first.saturating_add(halvings));
    let progress = std::sync::Arc::new(stages.stage(first));
    (Resampling { progress, ..resampling.clone() }, stages.stage(halvings))
}

/// The options of an analysis that only scores.
pub(super) fn without_nulls(resampling: &Resampling, decision: &Decision) -> Resampling {
    let mut plain = Resampling { nulls: 0, seed: resampling.seed, ..Resampling::default() };
    plain.design.decided = Some(decision.clone());
    plain
}

/// The means of several subsets' scores, each with a single subset's typical error.
fn pooled(parts: &[&[Estimate]]) -> Result<Vec<Estimate>> {
    if let [only] = parts {
        return Ok(only.to_vec());
    }
    let count = parts.len() as f64;
    let mut pooled = Vec::new();
    for bin in 0..parts.iter().map(|part| part.len()).min().unwrap_or(0) {
        let value = parts.iter().map(|part| part[bin].value()).sum::<f64>() / count;
        let variance =
            parts.iter().map(|part| part[bin].standard_error().powi(2)).sum::<f64>() / count;
        let least = parts[0][bin].range().0;
        pooled.push(Estimate::new(value, &[(variance, parts[0][bin].df())])?.within(least, 1.0));
    }
    Ok(pooled)
}

/// Adds the columns `low` and `high`.
pub(super) fn with_columns(table: Tidy, estimates: &[Estimate]) -> Tidy {
    if estimates.is_empty() {
        return table;
    }
    let (low, high): (Vec<f64>, Vec<f64>) = estimates.iter().map(Estimate::interval_95).unzip();
    table.with("low", low).with("high", high)
}

pub(super) fn write(f: &mut fmt::Formatter<'_>, estimates: &[Estimate]) -> fmt::Result {
    let best = estimates.iter().max_by(|a, b| a.value().total_cmp(&b.value()));
    match best {
        Some(only) if estimates.len() == 1 => {
            write!(f, "\nWith its 95% interval over trials: {only}.")
        }
        Some(best) => write!(f, "\nThe best bin, with its 95% interval over trials: {best}."),
        None => Ok(()),
    }
}
