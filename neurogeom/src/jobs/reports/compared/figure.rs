//! The groups of a comparison, drawn together.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::Value;
use neurogeom_core::groups::{Contrast, GroupReport, Trend};
use neurogeom_plot::{Chart, Colour, Figure, Marker, Plot, Series, time_axis, time_chart};
use neurogeom_stats::classical::Estimate;

use super::scores::{at, significant_spans};
use super::summary::mean_at;
use super::{ComparedReport, Measure, Scores};
use crate::jobs::reports::ALPHA;

/// More groups or pairs than this are not named, and get no figure of their own.
pub(super) const MOST_NAMED: usize = 10;

/// One group's values of one measure.
struct Drawn<'a> {
    name: String,
    values: Vec<f64>,
    estimates: &'a [Estimate],
    /// The first value of each session or subject.
    members: Vec<f64>,
}

impl<R: Plot> Plot for ComparedReport<R> {
    fn figure(&self) -> Figure {
        let over_members = self.over_members();
        if !over_members.is_empty() {
            return Figure::grid(
                2,
                over_members.iter().map(|measure| measure.chart()).chain(self.latency_charts()),
            );
        }
        let mut parts = Vec::new();
        if let Some(scores) = self.shared_scores() {
            let per_measure = scores
                .placed()
                .map(|(measure, places)| self.charts(scores, measure, &places))
                .collect_vec();
            match per_measure[0].len() {
                0 => {}
                1 => parts.push(Figure::grid(3, per_measure.concat())),
                panels if per_measure.len() == 1 => {
                    parts.push(Figure::grid(if panels == 4 { 2 } else { 3 }, per_measure.concat()))
                }
                _ => parts.push(Figure::column(per_measure.into_iter().map(Figure::row))),
            }
        }
        if self.latency.is_some() {
            parts.push(Figure::row(self.latency_charts()));
        }
        if self.variable.is_none() {
            parts.splice(0..0, self.groups.iter().map(|group| group.report.figure()));
        } else if parts.is_empty() || (self.shows_each && self.groups.len() <= MOST_NAMED) {
            let heading = self.variable().unwrap_or_default();
            let each = self
                .groups
                .iter()
                .map(|group| group.report.figure().title(format!("{heading} = {}", group.value)));
            parts.push(Figure::grid(2, each));
        }
        Figure::column(parts)
    }
}

impl<R> ComparedReport<R> {
    /// The panels of one measure.
    fn charts(&self, scores: &Scores, measure: &Measure, places: &Range<usize>) -> Vec<Chart> {
        let mut charts = Vec::new();
        let is_same = self.is_compared_as_reported();
        if self.variable.is_some() && (self.comparison.is_none() || !is_same) {
            let groups = self.groups.iter().map(|group| Drawn {
                name: self.group_name(group),
                values: at(&group.scores.flat(), places).to_vec(),
                estimates: &[],
                members: Vec::new(),
            });
            let chart = self.groups_chart(scores, measure, &groups.collect_vec());
            charts.push(self.with_own_tests(chart, scores, places).title(self.size_title()));
        }
        if let Some(comparison) = &self.comparison {
            let groups =
                self.groups.iter().zip(comparison.groups()).map(|(group, compared)| Drawn {
                    name: self.group_name(group),
                    values: at(compared.scores(), places).to_vec(),
                    estimates: at(compared.estimates(), places),
                    members: compared
                        .members()
                        .iter()
                        .filter_map(|member| member.scores().get(places.start).copied())
                        .collect(),
                });
            let groups = groups.collect_vec();
            let title = if is_same { self.size_title() } else { compared_title(comparison) };
            match comparison.trend() {
                Some(trend) if scores.bin_count() == 1 => {
                    charts.push(trend_chart(trend, measure, places.start, &groups))
                }
                _ => {
                    let mut chart = self.groups_chart(scores, measure, &groups).title(title);
                    if is_same {
                        chart = self.with_own_tests(chart, scores, places);
                    }
                    charts.push(self.with_differing_bins(
                        chart,
                        comparison.contrasts(),
                        scores,
                        places,
                    ));
                }
            }
            let pairs = comparison.contrasts().len();
            if (1..=MOST_NAMED).contains(&pairs) && scores.measures.len() <= 3 {
                let title =
                    format!("Contrasts, over {}", comparison.resampled().iter().join(" and "));
                let chart = match scores.bin_count() {
                    1 => contrast_chart(comparison.contrasts(), places.start, measure.label()),
                    bins => contrast_chart(
                        comparison.mean_contrasts(),
                        places.start / bins,
                        &format!("mean {}", measure.label()),
                    ),
                };
                charts.push(chart.title(title));
            }
        }
        if self.sizes.len() > 1 {
            charts.push(self.curve_chart(scores, measure, places));
        }
        charts
    }

    fn size_title(&self) -> String {
        match self.groups.iter().map(|group| group.units).all_equal_value() {
            Ok(units) if units > 1 => format!("{units} units"),
            Ok(_) => String::new(),
            Err(_) => "All units of each group".into(),
        }
    }

    /// A point per group, or over time a line per group.
    fn groups_chart(&self, scores: &Scores, measure: &Measure, groups: &[Drawn<'_>]) -> Chart {
        let has_names = groups.len() <= MOST_NAMED;
        let heading = self.variable().unwrap_or_default();
        let label = measure.label();
        let (over_time, times) = time_chart(scores.times(), scores.bin_count(), label);
        let mut chart = match (scores.bin_count(), has_names) {
            (1, true) => Chart::new(heading, label).x_names(groups.iter().map(|group| &group.name)),
            (1, false) => Chart::new(format!("{heading} (index)"), label).x_counts(true),
            _ => over_time,
        };
        chart = chart.size(if scores.bin_count() == 1 { 440 } else { 560 }, 360);
        if let Some(chance) = measure.chance {
            chart = chart.level("chance", chance);
        }
        let colours = self.colours();
        let mut lines = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let is_told_apart = has_names || scores.bin_count() > 1;
            let colour =
                colours.get(index).copied().filter(|_| is_told_apart).unwrap_or(Colour::nth(0));
            let ends = group.estimates.iter().map(Estimate::interval_95);
            chart = if let [value] = group.values[..] {
                let x = index as f64;
                let bar = ends.map(|(low, high)| [(x, low), (x, high)]);
                let members = group.members.iter().map(|&own| (x + 0.15, own));
                let level = self
                    .comparison
                    .iter()
                    .flat_map(GroupReport::resampled)
                    .filter(|_| index == 0)
                    .join("");
                chart
                    .with(Series::markers(level, Marker::Speck, members).colour(Colour::GREY))
                    .with(
                        Series::segments(if index == 0 { "95% interval" } else { "" }, bar)
                            .colour(colour),
                    )
                    .with(Series::markers("", Marker::Dot, [(x, value)]).colour(colour))
            } else {
                let band = times.iter().zip(ends).map(|(&time, (low, high))| (time, low, high));
                let line = times.iter().copied().zip(group.values.iter().copied());
                lines.push(
                    Series::line(if has_names { &group.name } else { "" }, line).colour(colour),
                );
                chart.with(
                    Series::band(if index == 0 { "95% interval" } else { "" }, band).colour(colour),
                )
            };
        }
        // No band may cover a line.
        lines.into_iter().fold(chart, Chart::with)
    }

    fn with_own_tests(&self, chart: Chart, scores: &Scores, places: &Range<usize>) -> Chart {
        if self.groups.len() > MOST_NAMED {
            return chart;
        }
        let measure = places.start / places.len();
        let each =
            self.groups.iter().map(|group| &group.scores.measures[measure]).zip(self.colours());
        with_significant_bins(chart, each, &time_axis(scores.times(), scores.bin_count()).1)
    }

    /// Marks the bins in which each pair differs, in the colours of both.
    fn with_differing_bins(
        &self,
        mut chart: Chart,
        contrasts: &[Contrast],
        scores: &Scores,
        places: &Range<usize>,
    ) -> Chart {
        if contrasts.len() > MOST_NAMED {
            return chart;
        }
        let (_, times) = time_axis(scores.times(), scores.bin_count());
        let colours = self.colours();
        let colour_of = |value: &Value| {
            let place = self.groups.iter().position(|group| &group.value == value);
            place.map_or(Colour::GREY, |place| colours[place])
        };
        for contrast in contrasts {
            let spans = significant_spans(at(contrast.p_corrected(), places), &times);
            let name = format!("{} ≠ {}", contrast.first(), contrast.second());
            let pair = [contrast.first(), contrast.second()].map(colour_of);
            chart = chart.with(Series::striped_spans(name, spans, pair));
        }
        chart
    }

    fn curve_chart(&self, scores: &Scores, measure: &Measure, places: &Range<usize>) -> Chart {
        let over_bins = if scores.bin_count() > 1 { ", mean over the bins" } else { "" };
        let mut chart = Chart::new("units", format!("{}{over_bins}", measure.label()))
            .size(440, 360)
            .x_counts(true)
            .include_x(0.0);
        if let Some(chance) = measure.chance {
            chart = chart.level("chance", chance);
        }
        for (index, group) in self.groups.iter().enumerate() {
            let name = if self.groups.len() <= MOST_NAMED {
                self.group_name(group)
            } else {
                String::new()
            };
            let points = self
                .sizes
                .iter()
                .zip(group.curve())
                .map(|(&size, flat)| (size as f64, mean_at(&flat, places)));
            chart = chart.with(Series::line(name, points).colour(self.colours()[index]));
        }
        chart
    }
}

fn compared_title(comparison: &GroupReport) -> String {
    match comparison.drawn_units() {
        Some(units) => format!("{units} units of each group"),
        None => "At equal sizes".into(),
    }
}

/// Marks the bins in which each measure beats its own null, in its colour.
pub(super) fn with_significant_bins<'a>(
    mut chart: Chart,
    each: impl IntoIterator<Item = (&'a Measure, Colour)>,
    times: &[f64],
) -> Chart {
    // Strips stack upwards, so the first comes last, to lie on top.
    for (measure, colour) in each.into_iter().collect_vec().into_iter().rev() {
        let spans = significant_spans(&measure.bin_p, times);
        chart =
            chart.with(Series::spans("single bins with corrected p ≤ 0.05", spans).colour(colour));
    }
    chart
}

/// A row per pair, with its difference in score number `place`.
pub(super) fn contrast_chart(contrasts: &[Contrast], place: usize, score: &str) -> Chart {
    let mut points = Vec::new();
    let mut bars = Vec::new();
    let mut ringed = Vec::new();
    for (contrast, y) in contrasts.iter().zip((0..).map(f64::from)) {
        let Some((difference, &p)) =
            contrast.differences().get(place).zip(contrast.p_corrected().get(place))
        else {
            continue;
        };
        let (low, high) = difference.interval_95();
        points.push((difference.value(), y));
        bars.push([(low, y), (high, y)]);
        ringed.extend((p <= ALPHA).then_some((difference.value(), y)));
    }
    Chart::new(format!("difference in {score}"), "")
        .size(480, 360)
        .rows(
            contrasts
                .iter()
                .map(|contrast| format!("{} − {}", contrast.first(), contrast.second())),
        )
        .with(Series::vertical("", 0.0))
        .with(Series::segments("95% interval, not corrected", bars).colour(Colour::GREY))
        .with(Series::markers("", Marker::Dot, points).colour(Colour::GREY))
        .with(Series::markers("corrected p ≤ 0.05", Marker::Ring, ringed).colour(Colour::BLACK))
}

fn trend_chart(trend: &Trend, measure: &Measure, place: usize, groups: &[Drawn<'_>]) -> Chart {
    let placed = || trend.values().iter().zip(groups);
    let points = placed().filter_map(|(&x, group)| Some((x, *group.values.first()?)));
    let bars = placed().filter_map(|(&x, group)| {
        let (low, high) = group.estimates.first()?.interval_95();
        Some([(x, low), (x, high)])
    });
    let kind = if trend.controls().is_empty() { "" } else { "partial " };
    let test = trend.tests().get(place).zip(trend.p_corrected().get(place));
    let title = test.map(|(test, p)| {
        format!("{kind}ρ = {:.2}, corrected p = {:.3}", test.statistic(), p.max(1e-3))
    });
    Chart::new(trend.variable(), measure.label())
        .size(440, 360)
        .title(title.unwrap_or_default())
        .with(Series::segments("95% interval", bars).colour(Colour::nth(0)))
        .with(Series::markers("", Marker::Dot, points).colour(Colour::nth(0)))
}
