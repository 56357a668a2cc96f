//! The result of comparing groups.

use std::fmt;

use itertools::{Itertools, izip};
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{Digits, Tidy, ToTable};

use super::contrasts::contrasts;
use super::matching::Quota;
use super::spread::{Layout, Replicates, Spreads, means_over};
use super::{Contrast, Groups, Member, Resampled, Trend};
use crate::{Note, Result, Value};

/// One group's scores at the size of the comparison.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GroupScores {
    value: Value,
    scores: Vec<f64>,
    estimates: Vec<Estimate>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    members: Vec<Member>,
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

    /// The sessions or subjects that the scores are the mean of, if each was scored by itself.
    pub fn members(&self) -> &[Member] {
        &self.members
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
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    unfinished: Option<Replicates>,
    notes: Vec<Note>,
}

impl GroupReport {
    pub(super) fn new(
        groups: &Groups,
        quota: &Quota,
        scores: Vec<Vec<f64>>,
        mut notes: Vec<Note>,
    ) -> Result<Self> {
        let trend = groups
            .covariates
            .as_ref()
            .map(|covariates| covariates.trend(&scores, &mut notes))
            .transpose()?;
        let scored = groups.values().iter().zip(scores);
        let scored = scored.map(|(value, scores)| GroupScores {
            value: value.clone(),
            scores,
            estimates: Vec::new(),
            members: Vec::new(),
        });
        if quota.trials.iter().flatten().flatten().any(|&count| count == 0) {
            let caution = "a condition that one group lacks was left out of all, to compare them";
            notes.push(Note::Caution(caution.into()));
        }
        Ok(Self {
            resampled: groups.resampled.clone(),
            units: quota.units,
            has_drawn_trials: quota.trials.is_some(),
            draws: groups.draws_for(quota),
            groups: scored.collect(),
            contrasts: Vec::new(),
            mean_contrasts: Vec::new(),
            trend,
            unfinished: None,
            notes: [groups.notes(), &notes].concat(),
        })
    }

    pub(super) fn with_members(mut self, members: Vec<Vec<Member>>) -> Self {
        for (group, own) in self.groups.iter_mut().zip(members) {
            group.members = own;
        }
        self
    }

    /// Adds the intervals and contrasts.
    pub(super) fn with_spreads(mut self, spreads: &Spreads, layout: &Layout) -> Result<Self> {
        let (values, scores): (Vec<_>, Vec<_>) =
            self.groups.iter().map(|group| (group.value.clone(), group.scores.clone())).unzip();
        if layout.bins > 1 {
            let means = means_over(layout.bins, &scores);
            let of_means = Layout { bins: 1, ..layout.clone() };
            self.mean_contrasts =
                contrasts(&values, &means, &spreads.over_bins(layout.bins), &of_means)?;
        }
        self.contrasts = contrasts(&values, &scores, spreads, layout)?;
        for (group, own) in self.groups.iter_mut().enumerate() {
            for (index, &score) in own.scores.iter().enumerate() {
                let estimate = spreads.estimate(score, group, None, index)?;
                own.estimates.push(
                    layout
                        .range_of(index)
                        .map_or(estimate, |(least, most)| estimate.within(least, most)),
                );
            }
        }
        Ok(self)
    }

    /// The same from replicates. If some are lacking, the others are kept for [`joined`](Self::joined).
    pub(super) fn with_replicates(mut self, replicates: Replicates) -> Result<Self> {
        let scores =
            self.groups.iter().map(|group| group.scores.len()).all_equal_value().unwrap_or(0);
        match replicates.spreads(self.groups.len(), scores, &mut self.notes)? {
            Some(spreads) => {
                Self { unfinished: None, ..self }.with_spreads(&spreads, &replicates.layout)
            }
            None => Ok(Self { unfinished: Some(replicates), ..self }),
        }
    }

    /// The report of a whole run, from those of all its [shards](super::GroupComparison::sharding) in order.
    ///
    /// # Errors
    /// If there are none, or some of their resamples are lacking.
    pub fn joined(shards: &[&Self]) -> Result<Self> {
        let first = crate::engine::Parts::first(shards)?.clone();
        let Some(replicates) = first.unfinished.clone() else { return Ok(first) };
        let each = || shards.iter().flat_map(|shard| &shard.unfinished);
        let rows = each().flat_map(|own| own.rows.clone()).collect();
        let failure = each().find_map(|own| own.failure.clone());
        let whole = first.with_replicates(Replicates { rows, failure, ..replicates })?;
        if whole.unfinished.is_some() {
            return Err(crate::Error::InvalidData(
                "the shards do not hold all the resamples".into(),
            ));
        }
        Ok(whole)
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
        let what = self.resampled.iter().join(" and ");
        if self.groups.iter().any(|group| !group.members.is_empty()) {
            sentences.push(format!(
                "Each of the {what} was scored by itself, so intervals and p are about new {what}."
            ));
        } else if !self.resampled.is_empty() {
            let place =
                if self.resampled[0] < Resampled::Sessions { " in these sessions" } else { "" };
            sentences.push(format!(
                "Intervals and p come from resampling {what}: they are about new {what}{place}."
            ));
        }
        sentences.join(" ")
    }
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
        for GroupScores { value, scores, estimates, .. } in &self.groups {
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
