//! A comparison as text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use itertools::{Itertools, izip};
use neurogeom_core::groups::{Contrast, GroupReport, GroupScores, Trend};

use super::scores::at;
use super::{ComparedReport, Scores};
use crate::jobs::reports::ALPHA;
use neurogeom_stats::Digits;

/// Beyond this many contrasts, only the significant ones are listed.
const MOST_CONTRASTS: usize = 20;

impl<R: Display> Display for ComparedReport<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        let over_members = self.over_members();
        parts.extend(over_members.iter().map(|measure| measure.summary()));
        if let (Some(pooled), [_, ..]) = (self.groups.first(), &over_members[..]) {
            let units = pooled.units;
            parts.push(format!(
                "In JSON and Python, these results are under `matched`. The plain keys are of all {units} units\n\
                 pooled into one population."
            ));
        }
        if over_members.is_empty()
            && (self.shows_each || self.variable.is_none() || self.shared_scores().is_none())
        {
            for group in &self.groups {
                let title = self
                    .variable
                    .as_ref()
                    .map(|variable| format!("{variable} = {}\n", group.value));
                parts.push(format!("{}{:#}", title.unwrap_or_default(), group.report));
            }
        }
        if let Some(scores) = self.shared_scores() {
            if self.variable.is_some() {
                parts.extend(self.reported(scores));
            }
            if self.sizes.len() > 1 {
                parts.push(self.curve(scores));
            }
        }
        let is_explained = self.comparison.is_some() && self.is_compared_as_reported();
        if let Some(group) = self.groups.first().filter(|group| group.draws > 1 && !is_explained) {
            let what = if self.sizes.is_empty() {
                "trials".into()
            } else {
                format!("{} units", group.units)
            };
            parts.push(format!(
                "The scores above are means over {} random sets of {what}.",
                group.draws
            ));
        }
        if let (Some(comparison), Some(scores)) = (&self.comparison, self.shared_scores()) {
            parts.extend(
                self.compared(comparison, scores).into_iter().filter(|_| over_members.is_empty()),
            );
            parts.extend(contrasts(comparison.mean_contrasts(), &scores.means()));
            parts.extend(contrasts(comparison.contrasts(), scores));
            parts.extend(comparison.trend().map(|trend| trends(trend, scores)));
            parts.extend(Some(comparison.method()).filter(|method| !method.is_empty()));
        }
        if let Some(latency) = &self.latency {
            let mut rows = vec![vec![self.heading(), "latency in s (95% interval)".into()]];
            for (group, own) in self.groups.iter().zip(latency.groups()) {
                let plain = || own.scores().iter().copied().map(Digits::of).join("");
                rows.push(vec![
                    self.group_name(group),
                    own.estimates().first().map_or_else(plain, ToString::to_string),
                ]);
            }
            parts.push(aligned(&rows));
            parts.extend(contrasts(latency.contrasts(), &Scores::of_latency()));
        }
        f.write_str(&parts.join("\n\n"))
    }
}

impl<R> ComparedReport<R> {
    fn heading(&self) -> String {
        self.variable.clone().unwrap_or_default()
    }

    /// A row per group; over time, a table per measure with a column per group.
    fn reported(&self, scores: &Scores) -> Vec<String> {
        let cell = |own: &Scores, measure: usize, bin: usize| {
            let measure = &own.measures[measure];
            format!(
                "{}{}",
                Digits::of(measure.values[bin]),
                if measure.significant.contains(&bin) { '*' } else { ' ' }
            )
        };
        let mut tables = Vec::new();
        let mut rows = vec![vec![self.heading(), "units".into(), "trials".into()]];
        rows.extend(self.groups.iter().map(|group| {
            vec![self.group_name(group), group.units.to_string(), group.trials.to_string()]
        }));
        for (index, measure) in scores.measures.iter().enumerate() {
            if scores.bin_count() == 1 {
                rows[0].push(format!("{} ", measure.name));
                for (row, group) in rows[1..].iter_mut().zip(&self.groups) {
                    row.push(cell(&group.scores, index, 0));
                }
                continue;
            }
            let names = self.groups.iter().map(|group| format!("{} ", self.group_name(group)));
            let mut course = vec![[measure.name.clone()].into_iter().chain(names).collect_vec()];
            for bin in 0..scores.bin_count() {
                let cells = self.groups.iter().map(|group| cell(&group.scores, index, bin));
                course.push([scores.bin_name(bin)].into_iter().chain(cells).collect());
            }
            tables.push(aligned(&course));
        }
        if self.groups.iter().all(|group| group.units == 1) {
            // Behaviour has no units.
            for row in rows.iter_mut() {
                drop(row.remove(1));
            }
        }
        tables.insert(0, aligned(&rows));
        let mut measures = self.groups.iter().flat_map(|group| &group.scores.measures);
        if let (true, Some(last)) =
            (measures.any(|measure| !measure.significant.is_empty()), tables.last_mut())
        {
            last.push_str("\n* beats its own null at p <= 0.05, not corrected over the groups.");
        }
        tables
    }

    /// The scores against the number of units; over time, their means over the bins.
    fn curve(&self, scores: &Scores) -> String {
        let sizes = self.sizes.iter().map(|size| format!("{size} units"));
        let mut rows =
            vec![[self.heading(), "score".into()].into_iter().chain(sizes).collect_vec()];
        for ((measure, places), group) in scores.placed().cartesian_product(&self.groups) {
            let means = group
                .curve()
                .into_iter()
                .map(|flat| Digits::of(mean_at(&flat, &places)).to_string());
            rows.push(
                [self.group_name(group), measure.name.clone()].into_iter().chain(means).collect(),
            );
        }
        let title = if scores.bin_count() > 1 { "Mean over the bins, by size:\n" } else { "" };
        format!("{title}{}", aligned(&rows))
    }

    /// The scores at equal sizes with their intervals; over time, only if they are not the ones reported.
    fn compared(&self, comparison: &GroupReport, scores: &Scores) -> Option<String> {
        let has_bins = scores.bin_count() > 1;
        if self.is_compared_as_reported() && (has_bins || comparison.resampled().is_empty()) {
            return None;
        }
        let cells = |compared: &GroupScores, place: usize| match compared.estimates().get(place) {
            Some(estimate) if !has_bins => estimate.to_string(),
            _ => compared
                .scores()
                .get(place)
                .map(|&score| Digits::of(score).to_string())
                .unwrap_or_default(),
        };
        let mut rows = Vec::new();
        if !has_bins {
            let interval = if comparison.resampled().is_empty() { "" } else { " (95% interval)" };
            rows.push(vec![self.heading(), "score".into(), format!("value{interval}")]);
        }
        for (measure, places) in scores.placed() {
            let groups = || self.groups.iter().zip(comparison.groups());
            if !has_bins {
                rows.extend(groups().map(|(group, own)| {
                    vec![self.group_name(group), measure.name.clone(), cells(own, places.start)]
                }));
                continue;
            }
            rows.push(
                [measure.name.clone()]
                    .into_iter()
                    .chain(groups().map(|(group, _)| self.group_name(group)))
                    .collect(),
            );
            for (bin, place) in places.enumerate() {
                rows.push(
                    [scores.bin_name(bin)]
                        .into_iter()
                        .chain(groups().map(|(_, own)| cells(own, place)))
                        .collect(),
                );
            }
        }
        let title = if self.is_compared_as_reported() { "" } else { "As compared:\n" };
        Some(format!("{title}{}", aligned(&rows)))
    }
}

/// The runs of bins that form clusters in one course of a contrast, each with its p.
pub(super) fn clusters(contrast: &Contrast, places: &Range<usize>) -> Vec<(Range<usize>, f64)> {
    let mut clusters = Vec::new();
    let mut start = 0;
    for run in
        at(contrast.p_corrected(), places).chunk_by(|a, b| a == b).filter(|_| places.len() > 1)
    {
        clusters.extend((run[0] < 1.0).then_some((start..start + run.len(), run[0])));
        start += run.len();
    }
    clusters
}

/// A row per pair and measure; over time, for the clearest bin of the clearest cluster.
fn contrasts(contrasts: &[Contrast], scores: &Scores) -> Option<String> {
    let count = contrasts.len() * scores.measures.len();
    let has_bins = scores.bin_count() > 1;
    let mut rows = vec![
        ["contrast", "score", "difference (95% interval)", "corrected p"]
            .map(String::from)
            .to_vec(),
    ];
    if has_bins {
        rows[0].splice(
            2..4,
            ["clearest difference (95% interval)", "cluster p", "clusters with p <= 0.05"]
                .map(String::from),
        );
    }
    for ((measure, places), contrast) in scores.placed().cartesian_product(contrasts) {
        let bins = izip!(
            at(contrast.p_corrected(), &places),
            at(contrast.p(), &places),
            at(contrast.differences(), &places)
        );
        let (&p, _, difference) =
            bins.min_by(|a, b| a.0.total_cmp(b.0).then(a.1.total_cmp(b.1)))?;
        if count > MOST_CONTRASTS && p > ALPHA {
            continue;
        }
        let pair = format!("{} - {}", contrast.first(), contrast.second());
        let mut row =
            vec![pair, measure.name.clone(), difference.to_string(), format!("{:.4}", p.max(1e-4))];
        if has_bins {
            let significant = clusters(contrast, &places).into_iter().filter(|&(_, p)| p <= ALPHA);
            row.push(significant.map(|(bins, _)| scores.span_name(&bins)).join(", "));
        }
        rows.push(row);
    }
    match (count, rows.len() - 1) {
        (0, _) => None,
        (_, 0) => Some(format!("None of the {count} contrasts has corrected p <= 0.05.")),
        (_, shown) if shown < count => Some(format!(
            "{shown} of {count} contrasts have corrected p <= 0.05:\n{}",
            aligned(&rows)
        )),
        _ => Some(aligned(&rows)),
    }
}

fn trends(trend: &Trend, scores: &Scores) -> String {
    let mut rows = vec![["score", "correlation", "p", "corrected p"].map(String::from).to_vec()];
    for (measure, places) in scores.placed() {
        let bins = izip!(0.., at(trend.tests(), &places), at(trend.p_corrected(), &places));
        for (bin, test, corrected) in bins.filter(|(bin, ..)| trend.is_defined(places.start + bin))
        {
            let time = if scores.bin_count() > 1 {
                format!(" in {}", scores.bin_name(bin))
            } else {
                String::new()
            };
            let [p, corrected] = [test.p(), *corrected].map(|p| format!("{:.4}", p.max(1e-4)));
            rows.push(vec![
                format!("{}{time}", measure.name),
                format!("{:.3}", test.statistic()),
                p,
                corrected,
            ]);
        }
    }
    let controls = match trend.controls() {
        [] => String::new(),
        names => format!(", holding `{}` fixed", names.join("`, `")),
    };
    format!(
        "Spearman correlation with `{}`{controls}; {}:\n{}",
        trend.variable(),
        trend.observations(),
        aligned(&rows)
    )
}

pub(super) fn mean_at(flat: &[f64], places: &Range<usize>) -> f64 {
    at(flat, places).iter().sum::<f64>() / places.len() as f64
}

/// The first column flush left, and the others flush right.
pub(super) fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths = (0..).map_while(width).collect_vec();
    let line = |row: &Vec<String>| {
        let mut cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column == 0 { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        cells.join("  ").trim_end().to_string()
    };
    rows.iter().map(line).join("\n")
}
