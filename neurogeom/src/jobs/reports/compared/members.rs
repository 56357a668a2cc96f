//! What holds over sessions or subjects: their mean, its test, and the prevalence.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::groups::{GroupScores, Member, Resampled, p_over_members};
use neurogeom_plot::{Chart, Colour, Marker, Series, time_chart};
use neurogeom_stats::Digits;
use neurogeom_stats::classical::{Estimate, Prevalence};
use serde_json::{Value, json};

use super::figure::with_significant_bins;
use super::scores::{at, significant_spans};
use super::summary::{aligned, mean_at};
use super::{ComparedReport, GroupResult, Measure, Scores};
use crate::jobs::outcome::merged;
use crate::jobs::reports::{ALPHA, intervals_json};

/// One measure over the members.
pub(super) struct OverMembers<'a, R> {
    heading: &'static str,
    scores: &'a Scores,
    /// Among the measures.
    index: usize,
    places: Range<usize>,
    compared: &'a GroupScores,
    /// Each with its own test.
    members: Vec<(&'a Member, &'a GroupResult<R>)>,
}

impl<R> ComparedReport<R> {
    /// What the members are, if the result is theirs.
    pub(super) fn member_heading(&self) -> Option<&'static str> {
        let resampled = self.comparison.as_ref().filter(|_| !self.members.is_empty())?.resampled();
        Some(if resampled == [Resampled::Subjects] { "subject" } else { "session" })
    }

    pub(super) fn over_members(&self) -> Vec<OverMembers<'_, R>> {
        let compared = self.comparison.as_ref().and_then(|all| all.groups().first());
        let (Some(heading), Some(scores), Some(compared)) =
            (self.member_heading(), self.shared_scores(), compared)
        else {
            return Vec::new();
        };
        let tested = |member| {
            let is_own = |result: &&GroupResult<R>| {
                &result.value == Member::name(member) && result.scores.is_like(scores)
            };
            Some((member, self.members.iter().find(is_own)?))
        };
        let members = compared.members().iter().filter_map(tested).collect_vec();
        let measures = scores.placed().enumerate().filter(|_| !members.is_empty());
        measures
            .map(|(index, (_, places))| OverMembers {
                heading,
                scores,
                index,
                places,
                compared,
                members: members.clone(),
            })
            .collect()
    }
}

impl<R> OverMembers<'_, R> {
    fn measure(&self) -> &Measure {
        &self.scores.measures[self.index]
    }

    fn is_significant(&self, result: &GroupResult<R>) -> Option<bool> {
        let own = &result.scores.measures[self.index];
        own.is_tested.then_some(!own.significant.is_empty())
    }

    fn prevalence(&self) -> Option<Prevalence> {
        let tests =
            self.members.iter().filter_map(|(_, result)| self.is_significant(result)).collect_vec();
        Prevalence::new(
            tests.iter().filter(|&&significant| significant).count(),
            tests.len(),
            ALPHA,
        )
        .ok()
    }

    /// In each bin, the corrected p of the members' scores against their own nulls' means, or else against chance.
    fn p(&self) -> Option<Vec<f64>> {
        let mut effects = Vec::new();
        for (member, result) in &self.members {
            let own = &result.scores.measures[self.index];
            let effect = |(bin, score): (usize, &f64)| {
                Some(score - own.null_mean.get(bin).copied().or(own.chance)?)
            };
            effects.push(
                at(member.scores(), &self.places)
                    .iter()
                    .enumerate()
                    .map(effect)
                    .collect::<Option<_>>()?,
            );
        }
        p_over_members(&effects).ok()
    }

    pub(super) fn json(&self) -> Value {
        let of_member = |(member, result): &(&Member, &GroupResult<R>)| {
            json!({
                "name": member.name(),
                "units": result.units,
                "trials": result.trials,
                "values": at(member.scores(), &self.places),
                "significant": self.is_significant(result),
                "bin_p": result.scores.measures[self.index].bin_p,
            })
        };
        let own = json!({
            "score": self.measure().name,
            "values": at(self.compared.scores(), &self.places),
            "p": self.p(),
            "prevalence": self.prevalence(),
            "members": self.members.iter().map(of_member).collect_vec(),
        });
        merged(own, intervals_json(at(self.compared.estimates(), &self.places)))
    }

    pub(super) fn summary(&self) -> String {
        let Self { heading, places, .. } = self;
        let name = &self.measure().name;
        let over_bins = if places.len() > 1 { ", mean over the bins" } else { "" };
        let mut rows = vec![vec![
            heading.to_string(),
            "units".into(),
            "trials".into(),
            format!("{name}{over_bins} "),
        ]];
        for (member, result) in &self.members {
            let star = if self.is_significant(result) == Some(true) { '*' } else { ' ' };
            let score = format!("{}{star}", Digits::of(mean_at(member.scores(), places)));
            rows.push(vec![
                member.name().to_string(),
                result.units.to_string(),
                result.trials.to_string(),
                score,
            ]);
        }
        let mut text = aligned(&rows);
        if let Some(prevalence) = self.prevalence() {
            text += &format!("\n* beats its own null at p <= 0.05: {prevalence}.");
        }
        let p = self.p().unwrap_or_default();
        let mut means = vec![vec![
            "bin".into(),
            format!("mean {name} over {heading}s (95% interval)"),
            if places.len() > 1 { "cluster p against chance" } else { "p against chance" }.into(),
        ]];
        for (bin, estimate) in at(self.compared.estimates(), places).iter().enumerate() {
            let p = p.get(bin).map(|p| format!("{:.4}", p.max(1e-4)));
            means.push(vec![
                self.scores.bin_name(bin),
                estimate.to_string(),
                p.unwrap_or_default(),
            ]);
        }
        format!("{text}\n\n{}", aligned(&means))
    }

    /// Every member, and their mean.
    pub(super) fn chart(&self) -> Chart {
        let chance = self.measure().chance.unwrap_or(f64::NAN);
        match at(self.compared.estimates(), &self.places) {
            [estimate] => self.rows_chart(estimate).with(Series::vertical("chance", chance)),
            estimates => self.courses_chart(estimates).level("chance", chance),
        }
    }

    /// Whether each member has a colour of its own. The palette's last is the mean's.
    fn are_told_apart(&self) -> bool {
        self.members.len() < Colour::PALETTE.len()
    }

    fn colour(&self, member: usize) -> Colour {
        if self.are_told_apart() { Colour::nth(member) } else { Colour::GREY }
    }

    fn rows_chart(&self, mean: &Estimate) -> Chart {
        let (low, high) = mean.interval_95();
        let mut chart = Chart::new(self.measure().label(), self.heading)
            .size(640, 220 + 22 * self.members.len().min(200) as u32)
            .rows(self.members.iter().map(|(member, _)| member.name()))
            .with(Series::shade("95% interval", low, high))
            .with(
                Series::vertical(format!("mean over {}s", self.heading), mean.value())
                    .colour(Colour::BLACK),
            );
        for (row, (member, result)) in self.members.iter().enumerate() {
            let point = [(mean_at(member.scores(), &self.places), row as f64)];
            let mark = match self.is_significant(result) {
                Some(false) => Series::markers("does not beat its own null", Marker::Ring, point),
                _ => Series::markers("", Marker::Dot, point),
            };
            chart = chart.with(mark.colour(self.colour(row)));
        }
        chart
    }

    fn courses_chart(&self, means: &[Estimate]) -> Chart {
        let Self { heading, places, .. } = self;
        let (chart, times) = time_chart(self.scores.times(), places.len(), self.measure().label());
        let line = |flat: &[f64]| times.iter().copied().zip(at(flat, places).to_vec());
        let ends = means.iter().map(Estimate::interval_95);
        let band = times.iter().zip(ends).map(|(&time, (low, high))| (time, low, high));
        let mut chart = chart.size(720, 380).with(Series::band("95% interval", band));
        for (index, (member, _)) in self.members.iter().enumerate() {
            let name = if self.are_told_apart() {
                member.name().to_string()
            } else {
                format!("each {heading}")
            };
            chart = chart
                .with(Series::thin_line(name, line(member.scores())).colour(self.colour(index)));
        }
        let mean = Series::line(format!("mean over {heading}s"), line(self.compared.scores()));
        let spans = significant_spans(&self.p().unwrap_or_default(), &times);
        let clusters = Series::spans("cluster of the mean, p ≤ 0.05", spans);
        chart = chart.with(mean.colour(Colour::BLACK)).with(clusters.colour(Colour::BLACK));
        if !self.are_told_apart() {
            return chart;
        }
        let own = self.members.iter().map(|(_, result)| &result.scores.measures[self.index]);
        with_significant_bins(chart, own.zip(Colour::PALETTE), &times)
    }
}
