//! The studies' figures: panels of lines, dots and arrows, two abreast.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::Result;

/// From Okabe and Ito's colour-blind-safe palette.
const PALETTE: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];
const PANEL: (u32, u32) = (520, 370);

type Point = (f64, f64);

/// One chart of a figure.
#[derive(Debug, Clone)]
#[must_use]
pub struct Panel {
    labels: [String; 3],
    /// Each with its name, and whether its points are joined.
    series: Vec<(String, Vec<Point>, bool)>,
    arrows: Vec<[Point; 2]>,
}

impl Panel {
    /// An empty chart.
    pub fn new(title: &str, x: &str, y: &str) -> Self {
        Self { labels: [title, x, y].map(String::from), series: Vec::new(), arrows: Vec::new() }
    }

    /// Adds joined points.
    pub fn line(mut self, name: &str, points: impl IntoIterator<Item = Point>) -> Self {
        self.series.push((name.into(), points.into_iter().collect(), true));
        self
    }

    /// Adds separate points.
    pub fn dots(mut self, name: &str, points: impl IntoIterator<Item = Point>) -> Self {
        self.series.push((name.into(), points.into_iter().collect(), false));
        self
    }

    /// Adds grey strokes, each leading away from a dot.
    pub fn arrows(mut self, arrows: impl IntoIterator<Item = [Point; 2]>) -> Self {
        self.arrows.extend(arrows);
        self
    }

    fn range(&self, pick: fn(&Point) -> f64) -> std::ops::Range<f64> {
        let values = self
            .series
            .iter()
            .flat_map(|series| &series.1)
            .chain(self.arrows.iter().flatten())
            .map(pick);
        let (low, high) = values
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = (0.05 * (high - low)).max(1e-6);
        low - margin..high + margin
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Result {
        let (font, [title, x, y]) = (|size| ("sans-serif", size).into_font(), &self.labels);
        area.draw(&Text::new(title.as_str(), (76, 12), font(18)))?;
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .margin_top(64)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(self.range(|point| point.0), self.range(|point| point.1))?;
        let tick = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        let points = || self.series.iter().flat_map(|series| &series.1);
        let counted = self.arrows.is_empty() && points().all(|point| point.0.fract() == 0.0);
        let x_tick = |value: &f64| {
            if counted && tick(value).contains('.') { String::new() } else { tick(value) }
        };
        chart
            .configure_mesh()
            .disable_mesh()
            .x_desc(x)
            .y_desc(y)
            .x_labels(7)
            .y_labels(7)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&tick)
            .label_style(font(14))
            .axis_desc_style(font(16))
            .draw()?;
        let grey = RGBColor(150, 150, 150);
        chart.draw_series(self.arrows.iter().map(|&arrow| PathElement::new(arrow, grey)))?;
        chart
            .draw_series(self.arrows.iter().map(|arrow| Circle::new(arrow[0], 1, grey.filled())))?;
        // The legend is a row above the chart, where it covers no data.
        let mut left = 82;
        for ((name, points, joined), colour) in self.series.iter().zip(PALETTE) {
            if *joined {
                chart.draw_series(LineSeries::new(points.clone(), colour.stroke_width(2)))?;
            }
            if !joined || points.len() <= 10 {
                chart.draw_series(
                    points.iter().map(|&point| Circle::new(point, 4, colour.filled())),
                )?;
            }
            area.draw(&Circle::new((left, 44), 5, colour.filled()))?;
            area.draw(&Text::new(name.as_str(), (left + 10, 39), font(14)))?;
            left += 30 + 7 * name.chars().count() as i32;
        }
        Ok(())
    }
}

pub(crate) fn svg(panels: &[Panel]) -> Result<String> {
    let (mut text, rows) = (String::new(), panels.len().div_ceil(2));
    {
        let root = SVGBackend::with_string(&mut text, (2 * PANEL.0, rows as u32 * PANEL.1))
            .into_drawing_area();
        root.fill(&WHITE)?;
        panels
            .iter()
            .zip(root.split_evenly((rows, 2)))
            .try_for_each(|(panel, area)| panel.draw(&area))?;
        root.present()?;
    }
    Ok(text)
}
