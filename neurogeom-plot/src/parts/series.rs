//! What a chart shows: lines, points, bands and bars.

use std::fmt::Display;

use super::axis::{Plane, is_drawable};
use crate::canvas::{Canvas, Frame};
use crate::{Colour, Marker, Point};

/// The height of a strip of spans below the data, in pixels.
pub(super) const STRIP: f64 = 7.0;
const PALE: f64 = 0.25;
const THICK: f64 = 1.8;
const THIN: f64 = 0.7;
/// A line of more points than this gets no dots.
const MOST_DOTTED: usize = 25;

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(super) enum Shape {
    Line(Vec<Point>),
    DashedLine(Vec<Point>),
    ThinLine(Vec<Point>),
    Markers(Marker, Vec<Point>),
    /// An outline.
    Band(Vec<Point>),
    /// Opposite corners.
    Bars(Vec<[Point; 2]>),
    Segments(Vec<[Point; 2]>),
    Arrows(Vec<[Point; 2]>),
    Horizontal(f64),
    Vertical(f64),
    /// Ranges of x, marked below the data.
    Spans(Vec<(f64, f64)>),
    /// A range of x, shaded from top to bottom.
    Shade(f64, f64),
}

/// One kind of mark in a [`Chart`](crate::Chart). It is listed in the legend unless its name is empty.
/// Values that are NaN or infinite are not drawn.
///
/// ```
/// use neurogeom_plot::{Chart, Colour, Series};
///
/// let chart = Chart::new("time (s)", "accuracy")
///     .with(Series::band("null", [(0.0, 0.45, 0.55), (1.0, 0.44, 0.56)]))
///     .with(Series::line("V1", [(0.0, 0.5), (1.0, 0.9)]).colour(Colour::nth(2)))
///     .with(Series::spans("p ≤ 0.05", [(0.5, 1.0)]));
/// # let _ = chart;
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) shape: Shape,
    pub(super) colour: Option<Colour>,
    /// The second colour of spans.
    stripes: Option<Colour>,
}

fn finite(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    points.into_iter().filter(|&(x, y)| is_drawable(x) && is_drawable(y)).collect()
}

fn finite_pairs(pairs: impl IntoIterator<Item = [Point; 2]>) -> Vec<[Point; 2]> {
    pairs.into_iter().filter(|&pair| finite(pair).len() == 2).collect()
}

/// `name`, with the hyphen of each negative number set as a minus sign.
fn with_minus_signs(name: &str) -> String {
    let is_negative = |word: &str| {
        word.trim_end_matches([',', ')', ' ']).parse().is_ok_and(|number: f64| number < 0.0)
    };
    let mut signed = String::new();
    for word in name.split_inclusive([' ', '=']) {
        signed += &if is_negative(word) { word.replacen('-', "−", 1) } else { word.into() };
    }
    signed
}

impl Series {
    fn new(name: impl Display, shape: Shape, colour: Option<Colour>) -> Self {
        Self { name: with_minus_signs(&name.to_string()), shape, colour, stripes: None }
    }

    /// Joined points, with dots if there are few.
    pub fn line(name: impl Display, points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(name, Shape::Line(finite(points)), None)
    }

    /// Points joined by dashes, with dots if there are few. A single point is not drawn.
    pub fn dashed_line(name: impl Display, points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(name, Shape::DashedLine(finite(points)), None)
    }

    /// Joined points without dots, for what should stay in the background.
    pub fn thin_line(name: impl Display, points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(name, Shape::ThinLine(finite(points)), None)
    }

    /// Separate points.
    pub fn markers(
        name: impl Display,
        marker: Marker,
        points: impl IntoIterator<Item = Point>,
    ) -> Self {
        Self::new(name, Shape::Markers(marker, finite(points)), None)
    }

    /// A pale band, grey by default, from its x, low end and high end at each place.
    pub fn band(name: impl Display, places: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let ends = finite_pairs(places.into_iter().map(|(x, low, high)| [(x, low), (x, high)]));
        let outline = ends.iter().map(|ends| ends[1]).chain(ends.iter().rev().map(|ends| ends[0]));
        Self::new(name, Shape::Band(outline.collect()), Some(Colour::GREY))
    }

    /// Filled rectangles, each from two opposite corners.
    pub fn bars(name: impl Display, corners: impl IntoIterator<Item = [Point; 2]>) -> Self {
        Self::new(name, Shape::Bars(finite_pairs(corners)), None)
    }

    /// Thin strokes, such as error bars or spikes, each from its two ends.
    pub fn segments(name: impl Display, ends: impl IntoIterator<Item = [Point; 2]>) -> Self {
        Self::new(name, Shape::Segments(finite_pairs(ends)), None)
    }

    /// Arrows, grey by default, each from its tail and its head.
    pub fn arrows(name: impl Display, ends: impl IntoIterator<Item = [Point; 2]>) -> Self {
        Self::new(name, Shape::Arrows(finite_pairs(ends)), Some(Colour::GREY))
    }

    /// A dashed line across the chart at `y`, such as chance.
    pub fn horizontal(name: impl Display, y: f64) -> Self {
        Self::new(name, Shape::Horizontal(y), Some(Colour::GREY))
    }

    /// A dashed line up the chart at `x`.
    pub fn vertical(name: impl Display, x: f64) -> Self {
        Self::new(name, Shape::Vertical(x), Some(Colour::GREY))
    }

    /// Ranges of x, such as significant times, marked in a strip of their own below the data.
    pub fn spans(name: impl Display, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(name, Shape::Spans(finite(ranges)), None)
    }

    /// [Spans](Self::spans) that are striped in two colours, such as those of two lines that differ there.
    pub fn striped_spans(
        name: impl Display,
        ranges: impl IntoIterator<Item = (f64, f64)>,
        [first, second]: [Colour; 2],
    ) -> Self {
        Self { stripes: Some(second), ..Self::spans(name, ranges).colour(first) }
    }

    /// A range of x, shaded from top to bottom.
    pub fn shade(name: impl Display, from: f64, to: f64) -> Self {
        Self::new(name, Shape::Shade(from, to), Some(Colour::GREY))
    }

    /// Sets the colour. By default it is the chart's next one from the palette.
    pub fn colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// The points that the axes must hold. A coordinate that is free is NaN.
    pub(super) fn reach(&self) -> Vec<Point> {
        match &self.shape {
            Shape::Line(points)
            | Shape::DashedLine(points)
            | Shape::ThinLine(points)
            | Shape::Markers(_, points)
            | Shape::Band(points) => points.clone(),
            Shape::Bars(pairs) | Shape::Segments(pairs) | Shape::Arrows(pairs) => pairs.concat(),
            Shape::Horizontal(y) => vec![(f64::NAN, *y)],
            Shape::Vertical(x) => vec![(*x, f64::NAN)],
            Shape::Spans(ranges) => {
                ranges.iter().flat_map(|&(from, to)| [(from, f64::NAN), (to, f64::NAN)]).collect()
            }
            Shape::Shade(from, to) => vec![(*from, f64::NAN), (*to, f64::NAN)],
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        let points = self.reach();
        let has_gap = matches!(self.shape, Shape::Shade(..))
            && points.iter().any(|point| !is_drawable(point.0));
        has_gap || !points.iter().any(|&(x, y)| is_drawable(x) || is_drawable(y))
    }

    /// `strip` is the height at which spans go.
    pub(super) fn draw(&self, canvas: &mut Canvas, plane: &Plane, strip: f64) {
        let colour = self.colour.unwrap_or(Colour::BLACK);
        let pixels =
            |points: &[Point]| points.iter().map(|&point| plane.pixel(point)).collect::<Vec<_>>();
        let across = |x: f64| plane.pixel((x, plane.y.range.0)).0;
        let Frame { left, top, right, bottom } = plane.frame;
        match &self.shape {
            Shape::Line(points) => {
                canvas.line(pixels(points), colour, THICK);
                let marker = if points.len() == 1 { Marker::Dot } else { Marker::Speck };
                for point in pixels(points).into_iter().filter(|_| points.len() <= MOST_DOTTED) {
                    canvas.marker(marker, point, colour);
                }
            }
            Shape::DashedLine(points) => {
                canvas.dashes(pixels(points), colour, THICK);
                if (2..=MOST_DOTTED).contains(&points.len()) {
                    for point in pixels(points) {
                        canvas.marker(Marker::Speck, point, colour);
                    }
                }
            }
            Shape::ThinLine(points) => canvas.line(pixels(points), colour, THIN),
            Shape::Markers(marker, points) => {
                for point in pixels(points) {
                    canvas.marker(*marker, point, colour);
                }
            }
            Shape::Band(outline) => canvas.area(pixels(outline), colour, PALE),
            Shape::Bars(bars) => {
                for &[a, b] in bars {
                    canvas.cell(Frame::between(plane.pixel(a), plane.pixel(b)), colour);
                }
            }
            Shape::Segments(segments) => {
                for ends in segments {
                    canvas.line(pixels(ends), colour, 1.2);
                }
            }
            Shape::Arrows(arrows) => {
                for &[tail, head] in arrows {
                    draw_arrow(canvas, plane.pixel(tail), plane.pixel(head), colour);
                }
            }
            Shape::Horizontal(y) => {
                let y = plane.pixel((plane.x.range.0, *y)).1;
                canvas.dashes([(left, y), (right, y)], colour, 1.0);
            }
            Shape::Vertical(x) => {
                canvas.dashes([(across(*x), top), (across(*x), bottom)], colour, 1.0)
            }
            Shape::Spans(ranges) => {
                for &(from, to) in ranges {
                    self.draw_span(canvas, [(across(from), strip), (across(to), strip)], colour);
                }
            }
            Shape::Shade(from, to) => {
                let from = across(*from);
                let to = across(*to);
                canvas.area([(from, top), (to, top), (to, bottom), (from, bottom)], colour, PALE);
            }
        }
    }

    /// Draws its symbol in the legend, around a pixel.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, (x, y): Point) {
        let colour = self.colour.unwrap_or(Colour::BLACK);
        let ends = [(x - 8.0, y), (x + 8.0, y)];
        let patch =
            [(x - 8.0, y - 5.0), (x + 8.0, y - 5.0), (x + 8.0, y + 5.0), (x - 8.0, y + 5.0)];
        match &self.shape {
            Shape::Line(_) => canvas.line(ends, colour, THICK),
            Shape::DashedLine(_) => canvas.dashes(ends, colour, THICK),
            Shape::ThinLine(_) => canvas.line(ends, colour, THIN),
            Shape::Markers(marker, _) => canvas.marker(*marker, (x, y), colour),
            Shape::Band(_) | Shape::Shade(..) => canvas.area(patch, colour, PALE),
            Shape::Bars(_) => canvas.area(patch, colour, 1.0),
            Shape::Segments(_) => canvas.line([(x, y - 6.0), (x, y + 6.0)], colour, 1.2),
            Shape::Arrows(_) => draw_arrow(canvas, ends[0], ends[1], colour),
            Shape::Horizontal(_) | Shape::Vertical(_) => canvas.dashes(ends, colour, 1.0),
            Shape::Spans(_) => self.draw_span(canvas, ends, colour),
        }
    }

    fn draw_span(&self, canvas: &mut Canvas, ends: [Point; 2], colour: Colour) {
        let width = STRIP - 2.5;
        canvas.line(ends, self.stripes.unwrap_or(colour), width);
        if self.stripes.is_some() {
            canvas.dashes(ends, colour, width);
        }
    }
}

fn draw_arrow(canvas: &mut Canvas, tail: Point, head: Point, colour: Colour) {
    let length = (head.0 - tail.0).hypot(head.1 - tail.1);
    if length == 0.0 {
        return;
    }
    let size = length.min(5.0) / length;
    let back = ((tail.0 - head.0) * size, (tail.1 - head.1) * size);
    let barb = |side: f64| (head.0 + back.0 - side * back.1, head.1 + back.1 + side * back.0);
    canvas.line([tail, head], colour, 1.0);
    canvas.area([head, barb(0.45), barb(-0.45)], colour, 1.0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_negative_numbers_get_a_minus_sign() {
        assert_eq!(with_minus_signs("a=-0.5, b=-1 at -1e-3 s"), "a=−0.5, b=−1 at −1e-3 s");
        assert_eq!(with_minus_signs("no-go 1-2 - -left"), "no-go 1-2 - -left");
    }
}
