//! Information against population size.

use anyhow::Result;
use neurogeom_info::{FisherReport, SizeCurve};
use plotters::prelude::*;

use super::style::{Axis, BAND, Key, MUTED, PALETTE, chart, figure, legend};

pub(crate) fn information(curve: &SizeCurve) -> Result<String> {
    let series = |value: &dyn Fn(&FisherReport) -> f64| {
        curve
            .reports()
            .iter()
            .map(|report| (report.unit_count() as f64, value(report)))
            .collect::<Vec<_>>()
    };
    let (real, shuffle) = (series(&FisherReport::real), series(&FisherReport::shuffle));
    let [above, below] = [1.0, -1.0].map(|sign| {
        series(&|report| report.real() + sign * report.real_variance().unwrap_or(0.0).sqrt())
    });
    let most = real[real.len() - 1].0;
    figure((960, 460), |root| {
        let (plot, side) = root.split_horizontally(680);
        let y = Axis::around(
            "Fisher information (per squared stimulus unit)",
            [&above, &below, &shuffle].into_iter().flatten().map(|point| point.1).chain([0.0]),
        );
        let mut chart = chart(&plot, &Axis::new("units", 0.0..1.03 * most).whole_numbers(), &y)?;
        let mut entries = vec![
            (Key::Dot(PALETTE[0]), "I_real".into()),
            (Key::Dot(PALETTE[1]), "I_shuffle".into()),
        ];
        if above != below {
            chart.draw_series([Polygon::new(
                above.iter().chain(below.iter().rev()).copied().collect::<Vec<_>>(),
                BAND,
            )])?;
            entries.push((Key::Patch(BAND), "one subset's standard error".into()));
        }
        if let Some(fit) = curve.saturation() {
            chart.draw_series(LineSeries::new(
                (0..=100)
                    .map(|step| most * f64::from(step) / 100.0)
                    .map(|units| (units, fit.at(units))),
                MUTED.stroke_width(2),
            ))?;
            entries.push((
                Key::Line(MUTED),
                fit.limit().map_or("fit: no saturation".into(), |limit| {
                    format!("fit: saturates at {limit:.2e}")
                }),
            ));
        }
        for (points, colour) in [real, shuffle].into_iter().zip(PALETTE) {
            chart.draw_series(LineSeries::new(points, colour.filled()).point_size(4))?;
        }
        legend(&side, &entries)
    })
}
