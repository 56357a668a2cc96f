//! The look that all figures share.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Okabe and Ito's palette, which stays distinct under the common colour-vision deficiencies.
pub(super) const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
pub(super) const BAND: RGBColor = RGBColor(218, 218, 218);
pub(super) const MUTED: RGBColor = RGBColor(125, 125, 125);

pub(super) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&BLACK)
}

pub(super) fn anchored(size: u32, horizontal: HPos) -> TextStyle<'static> {
    font(size).pos(Pos::new(horizontal, VPos::Center))
}

/// A white figure of `size` pixels.
pub(super) fn figure(
    size: (u32, u32),
    draw: impl FnOnce(&Area<'_>) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root)?;
        root.present()?;
    }
    // The backend escapes markup in labels, but XML has no way to hold control characters.
    svg.retain(|c| c == '\n' || !c.is_control());
    // Smoothing the edges of adjoining cells would leave pale seams between them.
    Ok(svg.replacen('>', ">\n<style>rect { shape-rendering: crispEdges }</style>", 1))
}

/// One axis of a chart. Without a label it has no ticks either.
pub(super) struct Axis<'a> {
    pub(super) label: &'a str,
    pub(super) range: Range<f64>,
    pub(super) whole_numbers: bool,
}

impl<'a> Axis<'a> {
    pub(super) fn new(label: &'a str, range: Range<f64>) -> Self {
        Self { label, range, whole_numbers: false }
    }

    /// An axis that holds all `values`, with a margin.
    pub(super) fn around(label: &'a str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        let margin = if high > low { 0.06 * (high - low) } else { 0.5 * low.abs().max(1.0) };
        Self::new(label, low - margin..high + margin)
    }

    pub(super) fn whole_numbers(self) -> Self {
        Self { whole_numbers: true, ..self }
    }

    fn tick(&self, value: f64) -> String {
        if self.whole_numbers && (value - value.round()).abs() > 1e-9 {
            String::new()
        } else {
            number(value)
        }
    }
}

/// A number for a label, without the noise of rounding.
pub(super) fn number(value: f64) -> String {
    let rounded = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0..1e-14 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

pub(super) fn chart<'a, 'b>(
    area: &'a Area<'b>,
    x: &Axis<'_>,
    y: &Axis<'_>,
) -> Result<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .margin(10)
        .margin_right(20)
        .x_label_area_size(46)
        .y_label_area_size(66)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(x.label)
        .y_desc(y.label)
        .x_labels(if x.label.is_empty() {
            0
        } else {
            (area.dim_in_pixel().0 as usize / 60).min(10)
        })
        .y_labels(if y.label.is_empty() { 0 } else { 7 })
        .x_label_formatter(&|&value| x.tick(value))
        .y_label_formatter(&|&value| y.tick(value))
        .label_style(font(15))
        .axis_desc_style(font(17))
        .draw()?;
    Ok(chart)
}

/// A symbol in a chart or its legend.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Dot(RGBColor),
    Ring(RGBColor),
    Triangle(RGBColor),
    Square(RGBColor),
    Patch(RGBColor),
    Line(RGBColor),
}

impl Key {
    /// Draws the symbol around a pixel of the whole figure.
    pub(super) fn draw(self, area: &Area<'_>, (x, y): (i32, i32)) -> Result<()> {
        let (left, top) = area.get_base_pixel();
        let (x, y) = (x - left, y - top);
        match self {
            Self::Dot(colour) => area.draw(&Circle::new((x, y), 5, colour.filled()))?,
            Self::Triangle(colour) => {
                area.draw(&TriangleMarker::new((x, y), 7, colour.filled()))?
            }
            Self::Square(colour) => {
                area.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], colour.filled()))?
            }
            Self::Ring(colour) => area.draw(&Circle::new((x, y), 8, colour))?,
            Self::Patch(colour) => {
                area.draw(&Rectangle::new([(x - 9, y - 6), (x + 9, y + 6)], colour.filled()))?
            }
            Self::Line(colour) => {
                area.draw(&PathElement::new([(x - 9, y), (x + 9, y)], colour.stroke_width(2)))?
            }
        }
        Ok(())
    }
}

/// Lists the entries from the top of an area of their own, where they can cover no data.
pub(super) fn legend(area: &Area<'_>, entries: &[(Key, String)]) -> Result<()> {
    let room = (area.dim_in_pixel().0 as usize).saturating_sub(36) * 10 / 68;
    let (left, top) = area.get_base_pixel();
    for ((key, label), y) in entries.iter().zip((24..).step_by(22)) {
        key.draw(area, (left + 14, top + y))?;
        area.draw(&Text::new(shorten(label, room), (31, y), anchored(15, HPos::Left)))?;
    }
    Ok(())
}

pub(super) fn shorten(label: &str, most: usize) -> String {
    if label.chars().count() <= most {
        return label.into();
    }
    label.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}
