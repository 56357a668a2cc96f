//! Scores over time.

use anyhow::Result;
use neurogeom_core::Window;
use neurogeom_core::decoding::DecodingReport;
use neurogeom_core::geometry::{DichotomyCourse, GeometryCourse};
use neurogeom_core::time::TimeCourse;
use neurogeom_stats::cluster::Cluster;
use plotters::prelude::*;

use super::clusters::spans;
use super::curve::Curve;
use super::heat_map::{Cells, HeatMap};
use super::style::{Area, Axis, Key, MUTED, PALETTE, chart, figure, legend};

/// The label of the time axis, and each bin's place on it.
pub(super) fn time_axis(times: Option<&[Window]>, bins: usize) -> (&'static str, Vec<f64>) {
    match times {
        Some(times) => ("time (s, centre of bin)", times.iter().map(Window::centre).collect()),
        None => ("time (bin)", (0..bins).map(|bin| bin as f64).collect()),
    }
}

fn significant(clusters: &[Cluster]) -> impl Iterator<Item = &Cluster> {
    clusters.iter().filter(|cluster| cluster.p() <= 0.05)
}

/// A score over time, with its null band and significant clusters.
pub(super) fn draw_course(
    area: &Area<'_>,
    course: &TimeCourse,
    y_label: &str,
    levels: (&[f64], &str),
) -> Result<()> {
    let (x_label, x) = time_axis(course.times(), course.values().len());
    let band = (0..x.len()).filter_map(|bin| course.null(bin)).map(|null| null.interval(0.95));
    let band = (&band.collect::<Result<Vec<_>, _>>()?[..], "central 95% of the null");
    let significant = &spans(significant(course.clusters()));
    Curve { x_label, y_label, x: &x, y: course.values(), levels, band, significant }.draw(area)
}

pub(crate) fn decoding(report: &DecodingReport) -> Result<String> {
    let course = report.accuracy();
    let curve = |area: &Area<'_>| {
        draw_course(area, course, "balanced accuracy", (&[report.chance()], "chance"))
    };
    let Some(generalization) = report.generalization() else { return figure((900, 420), curve) };
    let (x_label, x) = time_axis(course.times(), course.values().len());
    let labels = ["training", "test"].map(|side| format!("{side} {x_label}"));
    let cells = |label| Cells {
        label,
        count: x.len(),
        first: x[0],
        step: x.get(1).map_or(1.0, |second| second - x[0]),
    };
    let map = HeatMap {
        rows: cells(&labels[0]),
        columns: cells(&labels[1]),
        values: generalization.accuracy().as_slice(),
        label: "balanced accuracy",
        centre: None,
        pairwise: false,
        row_names: &[],
        significant: &significant(generalization.clusters())
            .flat_map(Cluster::points)
            .copied()
            .collect::<Vec<_>>(),
    };
    figure((860, 920), |root| {
        let (top, bottom) = root.split_vertically(320);
        curve(&top)?;
        map.draw(&bottom.margin(0, 0, 0, 30))
    })
}

/// The first few dichotomies' scores, with a bar under each significant cluster.
pub(crate) fn geometry_over_time(report: &GeometryCourse) -> Result<String> {
    let mut rows: Vec<&DichotomyCourse> = report.dichotomies().iter().collect();
    rows.sort_by_key(|row| row.name().map(|name| name.matches(" XOR ").count()));
    rows.truncate(PALETTE.len());
    let first = rows[0].decoding();
    let (x_label, x) = time_axis(first.times(), first.values().len());
    let half_step = x.get(1).map_or(0.5, |second| (second - x[0]) / 2.0);
    let span = x[0] - half_step..x[x.len() - 1] + half_step;
    let panels = [("decoding accuracy", 0.5), ("CCGP", 0.5), ("parallelism score", 0.0)];
    figure((1100, 840), |root| {
        let (charts, side) = root.split_horizontally(760);
        for (panel, (area, (label, chance))) in
            charts.split_evenly((3, 1)).iter().zip(panels).enumerate()
        {
            let courses: Vec<&TimeCourse> = rows
                .iter()
                .map(|row| [row.decoding(), row.ccgp(), row.parallelism()][panel])
                .collect();
            let mut y = Axis::around(
                label,
                courses.iter().flat_map(|course| course.values()).copied().chain([chance]),
            );
            let (floor, gap) = (y.range.start, 0.03 * (y.range.end - y.range.start));
            y.range.start -= gap * courses.len() as f64;
            let mut chart = chart(area, &Axis::new(x_label, span.clone()), &y)?;
            chart
                .draw_series(LineSeries::new([(span.start, chance), (span.end, chance)], MUTED))?;
            for (index, (course, colour)) in courses.iter().zip(PALETTE).enumerate() {
                chart.draw_series(LineSeries::new(
                    x.iter().copied().zip(course.values().iter().copied()),
                    colour.stroke_width(2),
                ))?;
                let level = floor - gap * index as f64;
                let bar = |(first, last): (usize, usize)| {
                    [(x[first] - half_step, level), (x[last] + half_step, level)]
                };
                chart.draw_series(
                    spans(significant(course.clusters()))
                        .into_iter()
                        .map(|span| PathElement::new(bar(span), colour.stroke_width(4))),
                )?;
            }
        }
        let entry = |(row, colour): (&&DichotomyCourse, _)| {
            (
                Key::Line(colour),
                row.name().map_or_else(|| row.dichotomy().to_string(), String::from),
            )
        };
        let mut entries: Vec<_> = rows.iter().zip(PALETTE).map(entry).collect();
        entries.extend([
            (Key::Line(MUTED), "chance".into()),
            (Key::Patch(MUTED), "bars: clusters with p ≤ 0.05".into()),
        ]);
        legend(&side, &entries)
    })
}
