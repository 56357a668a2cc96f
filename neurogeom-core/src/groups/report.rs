//! The result of comparing groups.

use std::fmt;

use itertools::{Itertools, izip};
use neurogeom_stats::classical::{Estimate, holm};
use neurogeom_stats::{Digits, Tail, Tidy, ToTable};

use super::matching::Quota;
use super::{Groups, Resampled, Trend};
use crate::{Note, Result, Value};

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
    fn over_bins(&self, bins: usize) -> Self {
        let deviations = self.deviations.iter().map(|replicates| means_over(bins, replicates));
        Self { deviations: deviations.collect(), df: self.df.clone() }
    }

    fn of_group(&self, group: usize, score: usize) -> (f64, f64) {
        (self.deviations[group].iter().map(|own| own[score].powi(2)).sum(), self.df[group])
    }

    fn of_difference(&self, first: usize, second: usize, score: usize) -> (f64, f64) {
        let pairs = self.deviations[first].iter().zip(&self.deviations[second]);
        let variance = pairs.map(|(a, b)| (a[score] - b[score]).powi(2)).sum();
        (variance, self.df[first].min(self.df[second]))
    }
}

/// Each row with every run of `bins` values replaced by its mean.
fn means_over(bins: usize, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mean = |course: &[f64]| course.iter().sum::<f64>() / course.len() as f64;
    rows.iter().map(|row| row.chunks(bins).map(mean).collect()).collect()
}

/// One group's scores at the size of the comparison.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GroupScores {
    value: Value,
    scores: Vec<f64>,
    estimates: Vec<Estimate>,
}

impl GroupScores {
    /// The value of the variable in this group.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The scores.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// The scores with their standard errors and intervals; empty if nothing was resampled.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }
}

/// One group's scores minus another's.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Contrast {
    first: Value,
    second: Value,
    differences: Vec<Estimate>,
    p: Vec<f64>,
    p_corrected: Vec<f64>,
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

    /// The same, corrected over all contrasts and scores by Holm's method.
    pub fn p_corrected(&self) -> &[f64] {
        &self.p_corrected
    }
}

/// The result of [`GroupComparison::run`](super::GroupComparison::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GroupReport {
    resampled: Vec<Resampled>,
    units: Option<usize>,
    has_drawn_trials: bool,
    draws: usize,
    groups: Vec<GroupScores>,
    contrasts: Vec<Contrast>,
    mean_contrasts: Vec<Contrast>,
    trend: Option<Trend>,
    notes: Vec<Note>,
}

impl GroupReport {
    pub(super) fn new(
        groups: &Groups,
        quota: &Quota,
        scores: Vec<Vec<f64>>,
        spreads: &[Spread],
        mut notes: Vec<Note>,
    ) -> Result<Self> {
        let trend =
            groups.covariates.as_ref().map(|covariates| covariates.trend(&scores)).transpose()?;
        let mut mean_contrasts = Vec::new();
        if groups.bins > 1 && !spreads.is_empty() {
            let spreads = spreads.iter().map(|spread| spread.over_bins(groups.bins)).collect_vec();
            mean_contrasts =
                contrasts(groups.values(), &means_over(groups.bins, &scores), &spreads)?;
        }
        let contrasts = if spreads.is_empty() {
            Vec::new()
        } else {
            contrasts(groups.values(), &scores, spreads)?
        };
        let mut scored = Vec::new();
        for (group, (value, scores)) in groups.values().iter().zip(scores).enumerate() {
            let mut estimates = Vec::new();
            for (index, &score) in scores.iter().enumerate().filter(|_| !spreads.is_empty()) {
                let sources = spreads.iter().map(|spread| spread.of_group(group, index));
                estimates.push(Estimate::new(score, &sources.collect_vec())?);
            }
            scored.push(GroupScores { value: value.clone(), scores, estimates });
        }
        if quota.trials.iter().flatten().flatten().any(|&count| count == 0) {
            let caution = "a condition that one group lacks was left out of all, to compare them";
            notes.push(Note::Caution(caution.into()));
        }
        Ok(Self {
            resampled: groups.resampled(),
            units: quota.units,
            has_drawn_trials: quota.trials.is_some(),
            draws: groups.draws_for(quota),
            groups: scored,
            contrasts,
            mean_contrasts,
            trend,
            notes: [groups.notes(), &notes].concat(),
        })
    }

    /// What was resampled, and so what the intervals and p-values are about.
    pub fn resampled(&self) -> &[Resampled] {
        &self.resampled
    }

    /// The number of units that were drawn from each group, or `None` if all were used.
    pub fn drawn_units(&self) -> Option<usize> {
        self.units
    }

    /// Whether trials were drawn, to equalise their numbers.
    pub fn has_drawn_trials(&self) -> bool {
        self.has_drawn_trials
    }

    /// Each group's scores.
    pub fn groups(&self) -> &[GroupScores] {
        &self.groups
    }

    /// A contrast for each pair of groups; none if nothing was resampled.
    pub fn contrasts(&self) -> &[Contrast] {
        &self.contrasts
    }

    /// For scores [over bins](Groups::over_bins), the contrasts of each course's mean. They are corrected
    /// among themselves, and find a lasting difference that no single bin shows.
    pub fn mean_contrasts(&self) -> &[Contrast] {
        &self.mean_contrasts
    }

    /// The trend, if one was asked for.
    pub fn trend(&self) -> Option<&Trend> {
        self.trend.as_ref()
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// In words: the sizes at which the groups were scored, and what the uncertainty is about.
    pub fn method(&self) -> String {
        let sizes = match (self.units, self.has_drawn_trials) {
            (Some(units), true) => Some(format!("{units} units and equally many trials")),
            (Some(units), false) => Some(format!("{units} units")),
            (None, true) => Some("equally many trials".into()),
            (None, false) => None,
        };
        let mut sentences = Vec::new();
        if let Some(sizes) = sizes {
            sentences.push(format!(
                "Each score that is compared is the mean over {} random sets of {sizes}.",
                self.draws
            ));
        }
        if self.resampled == [Resampled::Sessions] {
            sentences.push(
                "Each session was scored by itself, so intervals and p are about new sessions."
                    .into(),
            );
        } else if !self.resampled.is_empty() {
            let what = self.resampled.iter().join(" and ");
            sentences.push(format!(
                "Intervals and p come from resampling {what}: they are about \
             new {what} in these sessions."
            ));
        }
        sentences.join(" ")
    }
}

fn contrasts(values: &[Value], scores: &[Vec<f64>], spreads: &[Spread]) -> Result<Vec<Contrast>> {
    let mut contrasts = Vec::new();
    for (first, second) in (0..values.len()).tuple_combinations() {
        let mut differences = Vec::new();
        for (index, (a, b)) in scores[first].iter().zip(&scores[second]).enumerate() {
            let sources = spreads.iter().map(|spread| spread.of_difference(first, second, index));
            differences.push(Estimate::new(a - b, &sources.collect_vec())?);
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
    if !all.is_empty() {
        let mut corrected = holm(&all)?.into_iter();
        for contrast in &mut contrasts {
            contrast.p_corrected = corrected.by_ref().take(contrast.p.len()).collect();
        }
    }
    Ok(contrasts)
}

/// A row per pair of groups and `score`, counted from 0: `first`, `second`, their `difference` with its
/// `standard_error`, `low` and `high`, `p` and `p_corrected`. Where there are no contrasts, a row per `group` and
/// `score`, with its `value`.
impl ToTable for GroupReport {
    fn to_table(&self) -> Tidy {
        if self.contrasts.is_empty() {
            let of_group = |group: &GroupScores| {
                let scores = Tidy::new().with("score", 0..group.scores.len());
                scores.with("value", &group.scores).labelled("group", &group.value)
            };
            return self.groups.iter().map(of_group).collect();
        }
        let of_pair = |contrast: &Contrast| {
            let rows: Tidy = contrast.differences.iter().map(ToTable::to_table).collect();
            let scores = Tidy::new().with("score", 0..contrast.differences.len());
            scores
                .beside(rows.renamed("estimate", "difference"))
                .with("p", &contrast.p)
                .with("p_corrected", &contrast.p_corrected)
                .labelled("second", &contrast.second)
                .labelled("first", &contrast.first)
        };
        self.contrasts.iter().map(of_pair).collect()
    }
}

impl fmt::Display for GroupReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for GroupScores { value, scores, estimates } in &self.groups {
            if estimates.is_empty() {
                writeln!(f, "{value}: {:.3}", scores.iter().copied().map(Digits::of).format(", "))?;
            } else {
                writeln!(f, "{value}: {}", estimates.iter().format(", "))?;
            }
        }
        for Contrast { first, second, differences, p_corrected, .. } in &self.contrasts {
            for (difference, p) in izip!(differences, p_corrected) {
                writeln!(f, "{first} - {second}: {difference}, corrected p = {p:.4}")?;
            }
        }
        if let Some(trend) = &self.trend {
            writeln!(f, "Against {}: {}", trend.variable(), trend.tests().iter().format("; "))?;
        }
        f.write_str(&self.method())?;
        Note::write_all(f, &self.notes)
    }
}
