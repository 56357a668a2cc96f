//! Axes: their ranges, their ticks, and the way from values to pixels.

use crate::canvas::{Anchor, Canvas, Frame, fitted, text_width};
use crate::style::{NORMAL, SMALL};
use crate::{Colour, Point};

/// The widest name beside an axis, in pixels.
const WIDEST_NAME: f64 = 200.0;
/// The room below a plot for its ticks and label.
pub(super) const BOTTOM_MARGIN: f64 = 48.0;

#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Axis {
    pub(super) label: String,
    /// The value at the left or bottom, and at the other end.
    pub(super) range: (f64, f64),
    /// Whether ticks fall on whole numbers only.
    pub(super) counts: bool,
    /// The names of the values 0, 1, 2 and so on, in place of numbers.
    pub(super) names: Vec<String>,
}

/// The least and the greatest of `values`, each moved out by `margin` of the distance between them.
pub(super) fn extent(values: impl IntoIterator<Item = f64>, margin: f64) -> (f64, f64) {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for value in values.into_iter().filter(|value| is_drawable(*value)) {
        low = low.min(value);
        high = high.max(value);
    }
    if low > high {
        return (0.0, 1.0);
    }
    let is_flat = high - low <= (1e-12 * low.abs()).max(1e-250);
    let reach = if is_flat { 0.5 * low.abs().max(1.0) } else { margin * (high - low) };
    (low - reach, high + reach)
}

pub(super) fn is_drawable(value: f64) -> bool {
    value.abs() < 1e250
}

impl Axis {
    /// Where `value` lies, from 0 at the start of the range to 1 at its end.
    fn share(&self, value: f64) -> f64 {
        (value - self.range.0) / (self.range.1 - self.range.0)
    }

    /// At most about `most` ticks, with their labels.
    pub(super) fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let low = self.range.0.min(self.range.1);
        let high = self.range.0.max(self.range.1);
        if !self.names.is_empty() {
            let every = (self.names.len() as f64 / most.max(1.0)).ceil() as usize;
            let named = self.names.iter().enumerate().step_by(every.max(1));
            return named
                .map(|(place, name)| (place as f64, fitted(name, SMALL, WIDEST_NAME)))
                .collect();
        }
        let least_step = (high - low) / most.max(2.0);
        let power = 10_f64.powf(least_step.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| step >= least_step);
        let step = step.unwrap_or(10.0 * power).max(if self.counts { 1.0 } else { 0.0 });
        let first = (low / step - 1e-9).ceil();
        let values = (0..100).map(|index| (first + f64::from(index)) * step);
        values
            .take_while(|&value| value <= high + 1e-9 * step)
            .map(|value| (value, number(value, step).replace('-', "−")))
            .collect()
    }

    fn upright_ticks(&self, height: f64) -> Vec<(f64, String)> {
        self.ticks(height / if self.names.is_empty() { 34.0 } else { SMALL + 0.5 })
    }

    /// The room that it needs on the left of a plot of this height.
    pub(super) fn left_margin(&self, height: f64) -> f64 {
        let widest = self
            .upright_ticks(height)
            .iter()
            .map(|(_, label)| text_width(label, SMALL))
            .fold(0.0, f64::max);
        // Most axes get the same margin, so that stacked panels line up.
        (widest + 38.0).max(72.0)
    }
}

/// A tick's label, with as many decimals as the step between ticks needs.
fn number(value: f64, step: f64) -> String {
    if value.abs() < 1e-6 * step {
        return "0".into();
    }
    let decimals = |of: f64| (-(of.log10() + 1e-9).floor()).max(0.0) as usize;
    if (1e-4..1e6).contains(&step) {
        format!("{value:.*}", decimals(step))
    } else {
        let leading = 10_f64.powf(value.abs().log10().floor());
        format!("{value:.*e}", decimals(step / leading))
    }
}

/// A rectangle with two axes.
pub(super) struct Plane {
    pub(super) frame: Frame,
    pub(super) x: Axis,
    pub(super) y: Axis,
}

impl Plane {
    pub(super) fn pixel(&self, (x, y): Point) -> Point {
        let Frame { left, bottom, .. } = self.frame;
        (
            left + self.x.share(x) * self.frame.width(),
            bottom - self.y.share(y) * self.frame.height(),
        )
    }

    /// Draws the axes. The y label goes `left_margin` from the plot.
    pub(super) fn draw(&self, canvas: &mut Canvas, left_margin: f64) {
        let Frame { left, top, right, bottom } = self.frame;
        canvas.line([(left, top), (left, bottom), (right, bottom)], Colour::BLACK, 1.0);
        for (value, label) in self.x_ticks() {
            let x = self.pixel((value, self.y.range.0)).0;
            canvas.line([(x, bottom), (x, bottom + 4.0)], Colour::BLACK, 1.0);
            canvas.text(&label, (x, bottom + 14.0), SMALL, Anchor::Middle);
        }
        for (value, label) in self.y.upright_ticks(self.frame.height()) {
            let y = self.pixel((self.x.range.0, value)).1;
            canvas.line([(left - 4.0, y), (left, y)], Colour::BLACK, 1.0);
            canvas.text(&label, (left - 7.0, y), SMALL, Anchor::End);
        }
        let (x, y) = self.frame.centre();
        canvas.text(
            &fitted(&self.x.label, NORMAL, self.frame.width() + 40.0),
            (x, bottom + 34.0),
            NORMAL,
            Anchor::Middle,
        );
        let y_label = fitted(&self.y.label, NORMAL, self.frame.height() + 60.0);
        canvas.text(&y_label, (left - left_margin + 16.0, y), NORMAL, Anchor::Upright);
    }

    /// As many ticks as leave a gap between their labels.
    fn x_ticks(&self) -> Vec<(f64, String)> {
        let width = self.frame.width();
        if !self.x.names.is_empty() {
            let mut ticks = self.x.ticks(width / 30.0);
            let room = width / ticks.len() as f64 - 4.0;
            for (_, name) in &mut ticks {
                *name = fitted(name, SMALL, room);
            }
            return ticks;
        }
        let widest = self
            .x
            .ticks(10.0)
            .iter()
            .map(|(_, label)| text_width(label, SMALL))
            .fold(0.0, f64::max);
        self.x.ticks((width / (widest + 22.0)).min(10.0))
    }
}
