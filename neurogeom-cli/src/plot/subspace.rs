//! Held-out scores against the number of dimensions.

use anyhow::{Result, ensure};
use neurogeom_core::subspace::{CcaReport, ReducedRankReport};
use plotters::prelude::*;

use super::style::{Axis, BAND, Key, MUTED, PALETTE, chart, figure, legend};

pub(crate) fn cca(report: &CcaReport) -> Result<String> {
    let labels = ["canonical pair", "correlation"];
    draw(
        labels,
        report.held_out(),
        report.standard_errors(),
        report.correlations(),
        report.dimensions(),
    )
}

pub(crate) fn reduced_rank(report: &ReducedRankReport) -> Result<String> {
    draw(
        ["rank", "held-out R²"],
        report.performance(),
        report.standard_errors(),
        &[],
        report.dimensions(),
    )
}

fn draw(
    [x_label, y_label]: [&str; 2],
    held_out: &[f64],
    errors: &[f64],
    fitted: &[f64],
    dimensions: usize,
) -> Result<String> {
    let shown = held_out.len().min(20.max(2 * dimensions));
    ensure!(shown > 0, "the source predicts nothing of the target, so there is nothing to plot");
    let bars: Vec<[(f64, f64); 2]> = (0..shown)
        .map(|at| [-1.0, 1.0].map(|sign| (at as f64 + 1.0, held_out[at] + sign * errors[at])))
        .collect();
    let points = |values: &[f64]| {
        values
            .iter()
            .take(shown)
            .zip(1..)
            .map(|(&value, at)| (f64::from(at), value))
            .collect::<Vec<_>>()
    };
    figure((900, 440), |root| {
        let (plot, side) = root.split_horizontally(670);
        let x = Axis::new(x_label, 0.5..shown as f64 + 0.5).whole_numbers();
        let y = Axis::around(
            y_label,
            bars.iter().flatten().chain(&points(fitted)).map(|point| point.1).chain([0.0]),
        );
        let mut chart = chart(&plot, &x, &y)?;
        chart.draw_series([Rectangle::new(
            [(0.5, y.range.end), (dimensions as f64 + 0.5, y.range.start)],
            BAND.mix(0.6).filled(),
        )])?;
        chart.draw_series(LineSeries::new([(x.range.start, 0.0), (x.range.end, 0.0)], MUTED))?;
        chart.draw_series(LineSeries::new(points(fitted), PALETTE[1].filled()).point_size(3))?;
        chart.draw_series(
            bars.iter().map(|&bar| PathElement::new(bar, PALETTE[0].stroke_width(2))),
        )?;
        chart.draw_series(LineSeries::new(points(held_out), PALETTE[0].filled()).point_size(3))?;
        let mut entries = vec![(Key::Dot(PALETTE[0]), "held out, ± standard error".into())];
        entries
            .extend((!fitted.is_empty()).then(|| (Key::Dot(PALETTE[1]), "on all samples".into())));
        entries.push((Key::Patch(BAND), format!("{dimensions} shared dimension(s)")));
        legend(&side, &entries)
    })
}
