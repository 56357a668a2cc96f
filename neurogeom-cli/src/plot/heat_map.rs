//! A matrix as colours, with a colour bar and outlined regions.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::style::{Area, Axis, Key, anchored, chart, font, legend, number, shorten};

/// Larger matrices are averaged in blocks, which keeps the file small enough to open.
const MOST_CELLS: usize = 250;
const SHADES: usize = 64;

/// The rows or the columns: what they are, and their evenly spaced coordinates.
pub(crate) struct Cells<'a> {
    pub(crate) label: &'a str,
    pub(crate) count: usize,
    pub(crate) first: f64,
    pub(crate) step: f64,
}

impl<'a> Cells<'a> {
    pub(crate) fn indices(label: &'a str, count: usize) -> Self {
        Self { label, count, first: 0.0, step: 1.0 }
    }

    /// The coordinate at which a cell begins.
    fn edge(&self, index: usize) -> f64 {
        self.first + (index as f64 - 0.5) * self.step
    }

    fn axis(&self) -> Axis<'a> {
        Axis {
            label: self.label,
            range: self.edge(0)..self.edge(self.count),
            whole_numbers: self.step == 1.0 && self.first.fract() == 0.0,
        }
    }

    fn blocks(&self) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (count, size) = (self.count, self.count.div_ceil(MOST_CELLS));
        (0..count).step_by(size).map(move |first| first..count.min(first + size))
    }
}

pub(crate) struct HeatMap<'a> {
    pub(crate) rows: Cells<'a>,
    pub(crate) columns: Cells<'a>,
    pub(crate) values: &'a [f64],
    pub(crate) label: &'a str,
    /// The value that means "no effect", if colours should diverge from it.
    pub(crate) centre: Option<f64>,
    /// The cells of significant clusters, as flat indices.
    pub(crate) significant: &'a [usize],
    /// Whether it compares things with each other. Row 0 is then on top, and the diagonal, which says
    /// nothing and would flatten the colours, is left blank.
    pub(crate) pairwise: bool,
    /// Written beside the rows, if there are any.
    pub(crate) row_names: &'a [String],
}

impl HeatMap<'_> {
    pub(super) fn draw(&self, area: &Area<'_>) -> Result<()> {
        let (plot, side) = area.split_horizontally(area.dim_in_pixel().0 - 190);
        let (low, high) = self.range();
        let shade =
            |value: f64| (((value - low) / (high - low) * SHADES as f64) as usize).min(SHADES - 1);
        let mut y = self.rows.axis();
        if self.pairwise {
            y.range = y.range.end..y.range.start;
        }
        let named = !self.row_names.is_empty();
        y.label = if named { "" } else { y.label };
        let plot = plot.margin(0, 0, if named { 150 } else { 0 }, 0);
        let mut chart = chart(&plot, &self.columns.axis(), &y)?;
        for (row, name) in self.row_names.iter().enumerate() {
            let ((x, y), (left, top)) =
                (chart.backend_coord(&(-0.5, row as f64)), area.get_base_pixel());
            area.draw(&Text::new(
                format!("{}  {row}", shorten(name, 28)),
                (x - left - 6, y - top),
                anchored(15, HPos::Right),
            ))?;
        }
        let corner = |row: usize, column: usize| (self.columns.edge(column), self.rows.edge(row));
        let width = self.columns.count;
        for rows in self.rows.blocks() {
            let blocks = self.columns.blocks().map(|columns| {
                let cells = rows
                    .clone()
                    .flat_map(|row| columns.clone().map(move |column| row * width + column));
                let (sum, count) = cells
                    .filter(|&cell| self.is_shown(cell))
                    .fold((0.0, 0.0), |(sum, count), cell| (sum + self.values[cell], count + 1.0));
                ((count > 0.0).then(|| shade(sum / count)), columns)
            });
            chart.draw_series(blocks.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0).map(
                |run| {
                    let corners = [
                        corner(rows.end, run[0].1.start),
                        corner(rows.start, run[run.len() - 1].1.end),
                    ];
                    Rectangle::new(
                        corners,
                        run[0].0.map_or(WHITE, |shade| self.colour(shade)).filled(),
                    )
                },
            ))?;
        }

        let mut inside = vec![false; self.values.len()];
        self.significant.iter().for_each(|&cell| inside[cell] = true);
        let outside = |row: usize, column: usize| {
            row >= self.rows.count || column >= width || !inside[row * width + column]
        };
        for (row, column) in self.significant.iter().map(|cell| (cell / width, cell % width)) {
            let borders = [
                (
                    outside(row.wrapping_sub(1), column),
                    [corner(row, column), corner(row, column + 1)],
                ),
                (outside(row + 1, column), [corner(row + 1, column), corner(row + 1, column + 1)]),
                (
                    outside(row, column.wrapping_sub(1)),
                    [corner(row, column), corner(row + 1, column)],
                ),
                (outside(row, column + 1), [corner(row, column + 1), corner(row + 1, column + 1)]),
            ];
            chart.draw_series(
                borders
                    .iter()
                    .filter(|border| border.0)
                    .map(|border| PathElement::new(border.1, BLACK.stroke_width(2))),
            )?;
        }
        let (key, bar) = side.split_vertically(40);
        if !self.significant.is_empty() {
            legend(&key, &[(Key::Line(BLACK), "cluster with p ≤ 0.05".into())])?;
        }
        self.colour_bar(&bar, low, high)
    }

    fn is_shown(&self, cell: usize) -> bool {
        !self.pairwise || !cell.is_multiple_of(self.columns.count + 1)
    }

    fn range(&self) -> (f64, f64) {
        let (low, high) = self
            .values
            .iter()
            .enumerate()
            .filter(|&(cell, _)| self.is_shown(cell))
            .map(|(_, value)| value)
            .fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
        let centre = self.centre.unwrap_or((low + high) / 2.0);
        let reach = (high - centre).max(centre - low);
        let reach = if reach > 0.0 { reach } else { 1.0 };
        (centre - reach, centre + reach)
    }

    fn colour(&self, shade: usize) -> RGBColor {
        let share = (shade as f64 + 0.5) / SHADES as f64;
        if self.centre.is_none() {
            return ViridisRGB::get_color(share);
        }
        DerivedColorMap::new(&[RGBColor(0, 84, 150), RGBColor(250, 250, 250), RGBColor(190, 60, 0)])
            .get_color(share)
    }

    fn colour_bar(&self, area: &Area<'_>, low: f64, high: f64) -> Result<()> {
        let area = area.margin(10, 56, 6, 80);
        let mut bar = ChartBuilder::on(&area)
            .right_y_label_area_size(84)
            .build_cartesian_2d(0.0..1.0, low..high)?;
        let level = |shade: usize| low + (high - low) * shade as f64 / SHADES as f64;
        bar.draw_series((0..SHADES).map(|shade| {
            Rectangle::new(
                [(0.0, level(shade + 1)), (1.0, level(shade))],
                self.colour(shade).filled(),
            )
        }))?;
        bar.configure_mesh()
            .disable_mesh()
            .y_desc(self.label)
            .y_labels(7)
            // Beside a tick mark, a positive number would look negative.
            .set_all_tick_mark_size(0)
            .y_label_formatter(&|&value| format!("\u{a0}\u{a0}{}", number(value)))
            .label_style(font(15))
            .axis_desc_style(font(17))
            .draw()?;
        Ok(())
    }
}
