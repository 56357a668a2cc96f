//! Intervals of a decoder's score in each bin.

use std::fmt;

use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{Progress, Stages, Tidy};

use crate::groups::{GroupComparison, Resampled};
use crate::resampling::Resampling;
use crate::sampling::Sampling;
use crate::{Population, Result};

/// The half-sample bootstrap of a decoding analysis.
pub(super) struct HalfSamples<'a> {
    pub(super) halvings: usize,
    pub(super) conditions: &'a [String],
    pub(super) sampling: &'a Sampling,
    pub(super) seed: u64,
}

impl HalfSamples<'_> {
    /// Each of the scores that `score` gives for a population, with its standard error.
    pub(super) fn run(
        &self,
        population: &Population,
        progress: &dyn Progress,
        score: &(dyn Fn(&Population) -> Result<Vec<f64>> + Sync),
    ) -> Result<Vec<Estimate>> {
        let mut comparison = GroupComparison::whole()
            .conditions(self.conditions)
            .resample([Resampled::Trials])
            .resamples(self.halvings)
            .seed(self.seed);
        if let Some(variable) = self.sampling.split.group() {
            comparison = comparison.blocks(variable);
        }
        let groups = comparison.groups(population)?;
        let report = groups.compare(&|subset| score(&subset.of(population)?), progress)?;
        Ok(report.groups()[0].estimates().to_vec())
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
pub(super) fn without_nulls(resampling: &Resampling) -> Resampling {
    Resampling { nulls: 0, seed: resampling.seed, ..Resampling::default() }
}

/// The means of several subsets' scores, each with a single subset's typical error.
pub(super) fn pooled(parts: &[&[Estimate]]) -> Result<Vec<Estimate>> {
    let count = parts.len() as f64;
    let mut pooled = Vec::new();
    for bin in 0..parts.iter().map(|part| part.len()).min().unwrap_or(0) {
        let value = parts.iter().map(|part| part[bin].value()).sum::<f64>() / count;
        let variance =
            parts.iter().map(|part| part[bin].standard_error().powi(2)).sum::<f64>() / count;
        pooled.push(Estimate::new(value, &[(variance, parts[0][bin].df())])?);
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
