//! A value along one axis, with reference levels, a null band and significant spans.

use anyhow::Result;
use plotters::prelude::*;

use super::style::{Area, Axis, BAND, Key, MUTED, PALETTE, chart, legend};

#[derive(Default)]
pub(crate) struct Curve<'a> {
    pub(crate) x_label: &'a str,
    pub(crate) y_label: &'a str,
    pub(crate) x: &'a [f64],
    pub(crate) y: &'a [f64],
    /// Horizontal lines, and what they are.
    pub(crate) levels: (&'a [f64], &'a str),
    /// The low and high end at each x, if any, and what they are.
    pub(crate) band: (&'a [(f64, f64)], &'a str),
    /// The first and last index of each significant span.
    pub(crate) significant: &'a [(usize, usize)],
}

impl Curve<'_> {
    pub(super) fn draw(&self, area: &Area<'_>) -> Result<()> {
        let (plot, side) = area.split_horizontally(area.dim_in_pixel().0 - 220);
        let half_step = if let [first, second, ..] = self.x { (second - first) / 2.0 } else { 0.5 };
        let mut x =
            Axis::new(self.x_label, self.x[0] - half_step..self.x[self.x.len() - 1] + half_step);
        x.whole_numbers = self.x.iter().all(|x| x.fract() == 0.0);
        let ends = self.band.0.iter().flat_map(|&(low, high)| [low, high]);
        let mut y =
            Axis::around(self.y_label, self.y.iter().chain(self.levels.0).copied().chain(ends));
        let bar = y.range.start - 0.01 * (y.range.end - y.range.start);
        y.range.start -= 0.05 * (y.range.end - y.range.start);
        let mut chart = chart(&plot, &x, &y)?;
        let mut entries = vec![(Key::Line(PALETTE[0]), self.y_label.to_owned())];

        if !self.band.0.is_empty() {
            let banded = || self.x.iter().zip(self.band.0);
            let outline = banded()
                .map(|(&x, band)| (x, band.1))
                .chain(banded().rev().map(|(&x, band)| (x, band.0)));
            match self.band.0 {
                [(low, high)] => chart.draw_series([Rectangle::new(
                    [(x.range.start, *low), (x.range.end, *high)],
                    BAND.filled(),
                )])?,
                _ => chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), BAND)])?,
            };
            entries.push((Key::Patch(BAND), self.band.1.into()));
        }
        for &level in self.levels.0 {
            chart.draw_series(LineSeries::new(
                [(x.range.start, level), (x.range.end, level)],
                MUTED,
            ))?;
        }
        entries
            .extend((!self.levels.0.is_empty()).then(|| (Key::Line(MUTED), self.levels.1.into())));
        let points = self.x.iter().copied().zip(self.y.iter().copied());
        let dots = if self.x.len() <= 25 { 3 } else { 0 };
        chart.draw_series(
            LineSeries::new(points, PALETTE[0].filled().stroke_width(2)).point_size(dots),
        )?;
        for &(first, last) in self.significant {
            let span = [(self.x[first] - half_step, bar), (self.x[last] + half_step, bar)];
            chart.draw_series(LineSeries::new(span, PALETTE[1].stroke_width(6)))?;
        }
        entries.extend(
            (!self.significant.is_empty())
                .then(|| (Key::Patch(PALETTE[1]), "cluster with p ≤ 0.05".into())),
        );
        legend(&side, &entries)
    }
}
