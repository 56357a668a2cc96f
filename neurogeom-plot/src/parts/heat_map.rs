//! A matrix as colours, with a colour bar and outlined regions.

use std::fmt::Display;
use std::ops::Range;

use super::Series;
use super::axis::{Axis, BOTTOM_MARGIN, Plane, extent, is_drawable};
use super::legend::draw_heading;
use crate::Colour;
use crate::canvas::{Anchor, Canvas, Frame, fitted};
use crate::style::{NORMAL, SMALL};

/// Larger matrices are averaged in blocks, which keeps the file small enough to open.
const MOST_CELLS: usize = 200;
const SHADES: usize = 64;
/// The room on the right for the colour bar.
const BAR_MARGIN: f64 = 104.0;

/// The rows or the columns of a [`HeatMap`]: what they are, and their evenly spaced places.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Cells {
    label: String,
    count: usize,
    first: f64,
    step: f64,
    names: Vec<String>,
}

impl Cells {
    /// So many cells, numbered from 0.
    pub fn numbered(label: impl Display, count: usize) -> Self {
        Self {
            label: label.to_string(),
            count: count.max(1),
            first: 0.0,
            step: 1.0,
            names: Vec::new(),
        }
    }

    /// A cell for each name.
    pub fn named(label: impl Display, names: impl IntoIterator<Item = impl Display>) -> Self {
        let names: Vec<String> = names.into_iter().map(|name| name.to_string()).collect();
        let numbered = Self::numbered(label, names.len());
        Self { names, ..numbered }
    }

    /// A cell at each of `centres`, such as times. Unless they rise in equal steps they are written as names.
    pub fn at(label: impl Display, centres: &[f64]) -> Self {
        let first = centres.first().copied().unwrap_or(0.0);
        let step = centres.get(1).map_or(1.0, |second| second - first);
        let is_even =
            centres.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= 1e-4 * step);
        if !(is_even && step > 0.0 && is_drawable(first) && is_drawable(step)) {
            return Self::named(label, centres.iter().map(f64::to_string));
        }
        Self { first, step, ..Self::numbered(label, centres.len()) }
    }

    /// The place at which a cell begins.
    fn edge(&self, index: usize) -> f64 {
        self.first + (index as f64 - 0.5) * self.step
    }

    fn axis(&self) -> Axis {
        Axis {
            label: self.label.clone(),
            range: (self.edge(0), self.edge(self.count)),
            counts: self.step == 1.0 && self.first.fract() == 0.0,
            names: self.names.clone(),
        }
    }

    fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        let size = self.count.div_ceil(MOST_CELLS);
        (0..self.count)
            .step_by(size)
            .map(move |first| first..self.count.min(first.saturating_add(size)))
    }
}

/// A panel that shows a matrix as colours.
///
/// ```
/// use neurogeom_plot::{Cells, Figure, HeatMap};
///
/// let (rows, columns) = (Cells::named("area", ["V1", "V2"]), Cells::at("time (s)", &[0.1, 0.2, 0.3]));
/// let map = HeatMap::new(rows, columns, &[0.5, 0.7, 0.9, 0.5, 0.5, 0.8], "accuracy").outline("p ≤ 0.05", [2, 5]);
/// assert!(Figure::from(map).to_svg().contains("V2"));
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct HeatMap {
    title: String,
    rows: Cells,
    columns: Cells,
    values: Vec<f64>,
    label: String,
    centre: Option<f64>,
    outlined: Vec<usize>,
    outline_name: String,
    is_pairwise: bool,
}

impl HeatMap {
    /// `values` go row after row, and `label` says what they are. Cells that are NaN or lacking stay white.
    pub fn new(rows: Cells, columns: Cells, values: &[f64], label: impl Display) -> Self {
        Self {
            title: String::new(),
            rows,
            columns,
            values: values.to_vec(),
            label: label.to_string(),
            centre: None,
            outlined: Vec::new(),
            outline_name: String::new(),
            is_pairwise: false,
        }
    }

    /// Sets the title.
    pub fn title(self, title: impl Display) -> Self {
        Self { title: title.to_string(), ..self }
    }

    /// Makes the colours diverge from the value that means "no effect".
    pub fn centre(self, centre: f64) -> Self {
        Self { centre: Some(centre).filter(|&centre| is_drawable(centre)), ..self }
    }

    /// Draws a line around the `cells`, given as flat indices, and names it in the legend.
    pub fn outline(self, name: impl Display, cells: impl IntoIterator<Item = usize>) -> Self {
        let mut outlined: Vec<usize> =
            cells.into_iter().filter(|&cell| cell < self.values.len()).collect();
        outlined.sort_unstable();
        Self { outlined, outline_name: name.to_string(), ..self }
    }

    /// Sets whether it compares things with each other. The first row is then on top, the cells are
    /// square, and the diagonal, which says nothing and would flatten the colours, stays white.
    pub fn pairwise(self, is_pairwise: bool) -> Self {
        Self { is_pairwise, ..self }
    }

    pub(crate) fn dimensions(&self) -> (f64, f64) {
        (400.0 + self.rows.axis().left_margin(400.0) + BAR_MARGIN, 470.0)
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let mut y = self.rows.axis();
        if self.is_pairwise {
            y.range = (y.range.1, y.range.0);
        }
        let left_margin = y.left_margin(frame.height() - 2.0 * BOTTOM_MARGIN);
        let mut inner =
            Frame { left: frame.left + left_margin, right: frame.right - BAR_MARGIN, ..frame };
        inner.right = inner.right.max(inner.left + 20.0);
        let key = Series::line(if self.outlined.is_empty() { "" } else { &self.outline_name }, []);
        inner.top = draw_heading(canvas, inner, &self.title, &[key]);
        inner.bottom = (frame.bottom - BOTTOM_MARGIN).max(inner.top + 20.0);
        if self.is_pairwise {
            let side = inner.width().min(inner.height());
            inner = Frame { right: inner.left + side, bottom: inner.top + side, ..inner };
        }
        let plane = Plane { frame: inner, x: self.columns.axis(), y };
        let range = self.range();
        self.draw_cells(canvas, &plane, range);
        self.draw_outline(canvas, &plane);
        plane.draw(canvas, left_margin);
        self.draw_bar(canvas, inner, range);
    }

    fn value(&self, row: usize, column: usize) -> Option<f64> {
        let value = *self.values.get(row.checked_mul(self.columns.count)?.checked_add(column)?)?;
        (is_drawable(value) && !(self.is_pairwise && row == column)).then_some(value)
    }

    fn range(&self) -> (f64, f64) {
        let width = self.columns.count;
        let (low, high) = extent(
            (0..self.values.len()).filter_map(|cell| self.value(cell / width, cell % width)),
            0.0,
        );
        let Some(centre) = self.centre else { return (low, high) };
        let reach = (high - centre).max(centre - low);
        (centre - reach, centre + reach)
    }

    fn colour(&self, shade: usize) -> Colour {
        let share = (shade as f64 + 0.5) / SHADES as f64;
        let colour = match self.centre {
            None => colorous::VIRIDIS.eval_continuous(share),
            Some(_) => colorous::RED_BLUE.eval_continuous(1.0 - share),
        };
        Colour::rgb(colour.r, colour.g, colour.b)
    }

    fn draw_cells(&self, canvas: &mut Canvas, plane: &Plane, (low, high): (f64, f64)) {
        let corner = |row: usize, column: usize| {
            plane.pixel((self.columns.edge(column), self.rows.edge(row)))
        };
        let filled_rows = self.values.len().div_ceil(self.columns.count);
        for rows in self.rows.blocks().filter(|rows| rows.start < filled_rows) {
            let mut shades = Vec::new();
            for columns in self.columns.blocks() {
                let cells = itertools::iproduct!(
                    rows.start..rows.end.min(filled_rows),
                    columns.clone().take(self.values.len())
                );
                let values: Vec<f64> =
                    cells.filter_map(|(row, column)| self.value(row, column)).collect();
                let mean = values.iter().sum::<f64>() / values.len() as f64;
                let shade =
                    (((mean - low) / (high - low) * SHADES as f64) as usize).min(SHADES - 1);
                shades.push(((!values.is_empty()).then_some(shade), columns));
            }
            for run in shades.chunk_by(|a, b| a.0 == b.0) {
                if let Some(shade) = run[0].0 {
                    let end = run[run.len() - 1].1.end;
                    canvas.cell(
                        Frame::between(corner(rows.start, run[0].1.start), corner(rows.end, end)),
                        self.colour(shade),
                    );
                }
            }
        }
    }

    fn draw_outline(&self, canvas: &mut Canvas, plane: &Plane) {
        let width = self.columns.count;
        let corner = |row: usize, column: usize| {
            plane.pixel((self.columns.edge(column), self.rows.edge(row)))
        };
        let is_inside = |row: Option<usize>, column: Option<usize>| match (row, column) {
            (Some(row), Some(column)) => {
                let cell = row.saturating_mul(width).saturating_add(column);
                column < width && self.outlined.binary_search(&cell).is_ok()
            }
            _ => false,
        };
        for (row, column) in self.outlined.iter().map(|cell| (cell / width, cell % width)) {
            let borders = [
                (
                    is_inside(row.checked_sub(1), Some(column)),
                    [corner(row, column), corner(row, column + 1)],
                ),
                (
                    is_inside(Some(row + 1), Some(column)),
                    [corner(row + 1, column), corner(row + 1, column + 1)],
                ),
                (
                    is_inside(Some(row), column.checked_sub(1)),
                    [corner(row, column), corner(row + 1, column)],
                ),
                (
                    is_inside(Some(row), Some(column + 1)),
                    [corner(row, column + 1), corner(row + 1, column + 1)],
                ),
            ];
            for (has_neighbour, ends) in borders {
                if !has_neighbour {
                    canvas.line(ends, Colour::BLACK, 1.8);
                }
            }
        }
    }

    fn draw_bar(&self, canvas: &mut Canvas, plot: Frame, range: (f64, f64)) {
        let left = plot.right + 12.0;
        let right = left + 14.0;
        let height_at = |share: f64| plot.bottom - share * plot.height();
        for shade in 0..SHADES {
            let [bottom, top] =
                [shade, shade + 1].map(|edge| height_at(edge as f64 / SHADES as f64));
            canvas.cell(Frame { left, top, right, bottom }, self.colour(shade));
        }
        for (value, label) in (Axis { range, ..Axis::default() }).ticks(plot.height() / 44.0) {
            canvas.text(
                &label,
                (right + 5.0, height_at((value - range.0) / (range.1 - range.0))),
                SMALL,
                Anchor::Start,
            );
        }
        let label = fitted(&self.label, NORMAL, plot.height() + 40.0);
        canvas.text(
            &label,
            (plot.right + BAR_MARGIN - 14.0, plot.centre().1),
            NORMAL,
            Anchor::Upright,
        );
    }
}
