//! What holds over sessions or subjects: their mean, its test, and the prevalence.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::groups::{GroupScores, Member, Resampled};
use neurogeom_plot::{Chart, Colour, Marker, Series, time_chart};
use neurogeom_stats::classical::{Prevalence, holm, one_sample_t};
use neurogeom_stats::{Digits, Tail};
use serde_json::{Value, json};

use super::scores::{at, spans};
use super::summary::aligned;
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

    /// In each bin, the t-test of the members' scores against their own nulls' means, or else against chance. Holm's
    /// method corrects it over the bins.
    fn p(&self) -> Option<Vec<f64>> {
        let in_bin = |bin: usize| {
            let gaps = self.members.iter().map(|(member, result)| {
                let own = &result.scores.measures[self.index];
                Some(
                    member.scores().get(self.places.start + bin)?
                        - own.null_mean.get(bin).copied().or(own.chance)?,
                )
            });
            Some(
                one_sample_t(&gaps.collect::<Option<Vec<f64>>>()?, 0.0, Tail::Both)
                    .map_or(1.0, |test| test.p()),
            )
        };
        holm(&(0..self.places.len()).map(in_bin).collect::<Option<Vec<f64>>>()?).ok()
    }

    pub(super) fn json(&self) -> Value {
        let of_member = |(member, result): &(&Member, &GroupResult<R>)| {
            json!({
                "name": member.name(),
                "units": result.units,
                "trials": result.trials,
                "values": at(member.scores(), &self.places),
                "significant": self.is_significant(result),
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
            let score =
                format!("{}{star}", Digits::of(super::summary::mean_at(member.scores(), places)));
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
            if places.len() > 1 { "corrected p against chance" } else { "p against chance" }.into(),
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
        let Self { heading, places, .. } = self;
        let estimates = at(self.compared.estimates(), places);
        let mean_name = format!("mean over {heading}s");
        let mut chart = if let [estimate] = estimates {
            let rows = || self.members.iter().zip((0..).map(f64::from));
            let points = |wanted: bool| {
                let own = rows().filter(move |((_, result), _)| {
                    (self.is_significant(result) == Some(true)) == wanted
                });
                own.map(|((member, _), y)| (super::summary::mean_at(member.scores(), places), y))
            };
            let (low, high) = estimate.interval_95();
            Chart::new(self.measure().label(), heading)
                .size(640, 220 + 22 * self.members.len().min(200) as u32)
                .rows(self.members.iter().map(|(member, _)| member.name()))
                .with(Series::shade("95% interval", low, high))
                .with(Series::vertical(mean_name, estimate.value()).colour(Colour::nth(1)))
                .with(
                    Series::markers("beats its own null", Marker::Dot, points(true))
                        .colour(Colour::nth(0)),
                )
                .with(
                    Series::markers("does not", Marker::Ring, points(false)).colour(Colour::nth(0)),
                )
        } else {
            let (chart, times) =
                time_chart(self.scores.times(), places.len(), self.measure().label());
            let line = |flat: &[f64]| {
                times.iter().copied().zip(at(flat, places).iter().copied()).collect_vec()
            };
            let band = times
                .iter()
                .zip(estimates)
                .map(|(&time, own)| (time, own.interval_95().0, own.interval_95().1));
            let mut chart = chart.size(720, 380).with(Series::band("95% interval", band));
            // The palette's last colour is the mean's.
            let are_named = self.members.len() < Colour::PALETTE.len();
            for (index, (member, _)) in self.members.iter().enumerate() {
                let (name, colour) = match index {
                    _ if are_named => (member.name().to_string(), Colour::nth(index)),
                    0 => (format!("each {heading}"), Colour::GREY),
                    _ => (String::new(), Colour::GREY),
                };
                chart = chart.with(Series::thin_line(name, line(member.scores())).colour(colour));
            }
            let p = self.p().unwrap_or_default();
            let of_mean = spans(p.iter().positions(|&p| p <= ALPHA), &times);
            chart = chart
                .with(Series::line(mean_name, line(self.compared.scores())).colour(Colour::BLACK))
                .with(Series::spans("mean: corrected p ≤ 0.05", of_mean).colour(Colour::BLACK));
            if are_named { self.with_own_clusters(chart, &times) } else { chart }
        };
        if let Some(chance) = self.measure().chance {
            chart = if estimates.len() == 1 {
                chart.with(Series::vertical("chance", chance))
            } else {
                chart.level("chance", chance)
            };
        }
        chart
    }

    /// Marks the times at which each member beats its own null, in its colour. Strips stack upwards, so the first
    /// member's comes last, to lie on top.
    fn with_own_clusters(&self, mut chart: Chart, times: &[f64]) -> Chart {
        for (index, (_, result)) in self.members.iter().enumerate().rev() {
            let bins = result.scores.measures[self.index].significant.iter().copied();
            let name = format!("each {}'s significant clusters", self.heading);
            chart = chart.with(Series::spans(name, spans(bins, times)).colour(Colour::nth(index)));
        }
        chart
    }
}
