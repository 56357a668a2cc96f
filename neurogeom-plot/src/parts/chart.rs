//! A panel of lines, points and bars.

use std::fmt::Display;

use super::axis::{Axis, BOTTOM_MARGIN, Plane, extent, is_drawable};
use super::labels::draw_labels;
use super::legend::draw_heading;
use super::series::{STRIP, Shape};
use super::{Point, Series};
use crate::canvas::{Canvas, Frame};
use crate::{Colour, Marker};

/// A panel with two axes, which fit themselves to its [`Series`].
///
/// ```
/// use neurogeom_plot::{Chart, Figure};
///
/// let chart = Chart::new("contrast", "share correct").dots("mouse 1", [(0.1, 0.55), (0.5, 0.8)]).level("chance", 0.5);
/// assert!(Figure::from(chart).to_svg().contains("mouse 1"));
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    labels: Vec<(Point, String)>,
    /// Points that the axes must hold, though nothing is drawn there.
    included: Vec<Point>,
    colours_used: usize,
    equal_scales: bool,
    is_top_down: bool,
    size: (f64, f64),
}

impl Chart {
    /// An empty chart. Give each axis its unit in its label.
    pub fn new(x_label: impl Display, y_label: impl Display) -> Self {
        Self {
            title: String::new(),
            x: Axis { label: x_label.to_string(), ..Axis::default() },
            y: Axis { label: y_label.to_string(), ..Axis::default() },
            series: Vec::new(),
            labels: Vec::new(),
            included: Vec::new(),
            colours_used: 0,
            equal_scales: false,
            is_top_down: false,
            size: (560.0, 360.0),
        }
    }

    /// Sets the title.
    pub fn title(self, title: impl Display) -> Self {
        Self { title: title.to_string(), ..self }
    }

    /// Sets the size that it asks for in a figure, in pixels; by default 560 × 360.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: (width.max(100).into(), height.max(100).into()), ..self }
    }

    /// Adds a series on top of the others. An empty one is left out, and out of the legend.
    pub fn with(mut self, mut series: Series) -> Self {
        if series.colour.is_none() {
            series.colour = Some(Colour::nth(self.colours_used));
            self.colours_used += 1;
        }
        if !series.is_empty() {
            self.series.push(series);
        }
        self
    }

    /// Adds a [line](Series::line).
    pub fn line(self, name: impl Display, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(Series::line(name, points))
    }

    /// Adds separate [points](Series::markers).
    pub fn dots(self, name: impl Display, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(Series::markers(name, Marker::Dot, points))
    }

    /// Adds a [horizontal](Series::horizontal) reference line.
    pub fn level(self, name: impl Display, y: f64) -> Self {
        self.with(Series::horizontal(name, y))
    }

    /// Writes each text beside its point, where it covers no other.
    pub fn labels(mut self, labels: impl IntoIterator<Item = (Point, impl Display)>) -> Self {
        let drawable = labels.into_iter().filter(|((x, y), _)| is_drawable(*x) && is_drawable(*y));
        self.labels.extend(drawable.map(|(point, text)| (point, text.to_string())));
        self
    }

    /// Makes the x axis reach `x`.
    pub fn include_x(mut self, x: f64) -> Self {
        self.included.push((x, f64::NAN));
        self
    }

    /// Makes the y axis reach `y`.
    pub fn include_y(mut self, y: f64) -> Self {
        self.included.push((f64::NAN, y));
        self
    }

    /// Sets whether the x axis counts something, and so has ticks at whole numbers only.
    pub fn x_counts(mut self, counts: bool) -> Self {
        self.x.counts = counts;
        self
    }

    /// Names the places 0, 1, 2 and so on of the x axis.
    pub fn x_names(mut self, names: impl IntoIterator<Item = impl Display>) -> Self {
        self.x.names = names.into_iter().map(|name| name.to_string()).collect();
        let last = self.x.names.len() as f64 - 1.0;
        self.include_x(-0.4).include_x(last + 0.4)
    }

    /// Names the places 0, 1, 2 and so on of the y axis.
    pub fn y_names(mut self, names: impl IntoIterator<Item = impl Display>) -> Self {
        self.y.names = names.into_iter().map(|name| name.to_string()).collect();
        let last = self.y.names.len() as f64 - 1.0;
        self.include_y(-0.4).include_y(last + 0.4)
    }

    /// As [`y_names`](Self::y_names), but from the top down, like the rows of a table.
    pub fn rows(self, names: impl IntoIterator<Item = impl Display>) -> Self {
        Self { is_top_down: true, ..self.y_names(names) }
    }

    /// Sets whether a unit is as long on both axes, so that angles are true.
    pub fn equal_scales(self, equal_scales: bool) -> Self {
        Self { equal_scales, ..self }
    }

    pub(crate) fn dimensions(&self) -> (f64, f64) {
        self.size
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, mut frame: Frame) {
        if self.equal_scales {
            // In a tall slot the y axis would run far beyond the data.
            let spare = (frame.height() - 1.15 * frame.width()).max(0.0) / 2.0;
            frame = Frame { top: frame.top + spare, bottom: frame.bottom - spare, ..frame };
        }
        let mut reach: Vec<Point> = self.series.iter().flat_map(Series::reach).collect();
        reach.extend(self.labels.iter().map(|label| label.0).chain(self.included.iter().copied()));
        let (x_margin, y_margin) = if self.labels.is_empty() { (0.02, 0.05) } else { (0.2, 0.12) };
        let x =
            Axis { range: extent(reach.iter().map(|point| point.0), x_margin), ..self.x.clone() };
        let y =
            Axis { range: extent(reach.iter().map(|point| point.1), y_margin), ..self.y.clone() };

        let left_margin = y.left_margin(frame.height() - 2.0 * BOTTOM_MARGIN);
        let mut inner =
            Frame { left: frame.left + left_margin, right: frame.right - 20.0, ..frame };
        inner.right = inner.right.max(inner.left + 20.0);
        inner.top = draw_heading(canvas, inner, &self.title, &self.series);
        inner.bottom = (frame.bottom - BOTTOM_MARGIN).max(inner.top + 20.0);
        let mut plane = Plane { frame: inner, x, y };
        self.make_room(&mut plane);
        if self.is_top_down {
            plane.y.range = (plane.y.range.1, plane.y.range.0);
        }

        let mut strip = inner.bottom - STRIP;
        for series in &self.series {
            series.draw(canvas, &plane, strip);
            if let Shape::Spans(_) = series.shape {
                strip -= STRIP;
            }
        }
        plane.draw(canvas, left_margin);
        let labels: Vec<_> =
            self.labels.iter().map(|(point, text)| (plane.pixel(*point), text.as_str())).collect();
        draw_labels(canvas, inner, &labels);
    }

    /// Widens the ranges for the strips of spans, and to equal scales.
    fn make_room(&self, plane: &mut Plane) {
        let length = |axis: &Axis| axis.range.1 - axis.range.0;
        let strips =
            self.series.iter().filter(|series| matches!(series.shape, Shape::Spans(_))).count();
        let share = (STRIP * strips as f64 / plane.frame.height()).min(0.5);
        plane.y.range.0 -= length(&plane.y) * share / (1.0 - share);
        if self.equal_scales {
            let per_pixel = (length(&plane.x) / plane.frame.width())
                .max(length(&plane.y) / plane.frame.height());
            for (axis, pixels) in
                [(&mut plane.x, plane.frame.width()), (&mut plane.y, plane.frame.height())]
            {
                let extra = (per_pixel * pixels - length(axis)) / 2.0;
                axis.range = (axis.range.0 - extra, axis.range.1 + extra);
            }
        }
    }
}
