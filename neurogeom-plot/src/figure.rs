//! Panels laid out in rows and columns.

use std::fmt::Display;
use std::path::Path;

use crate::canvas::{Anchor, Canvas, Frame, fitted};
use crate::error::{Error, Result};
use crate::style::LARGE;
use crate::{Chart, HeatMap};

const TITLE_HEIGHT: f64 = 34.0;
const PIXELS_PER_INCH: u32 = 96;

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
enum Layout {
    Chart(Box<Chart>),
    HeatMap(Box<HeatMap>),
    Row(Vec<Figure>),
    Column(Vec<Figure>),
}

/// One panel, or several side by side and above each other.
///
/// ```
/// use neurogeom_plot::{Chart, Figure};
///
/// let panel = |area: &str| Chart::new("time (s)", "rate (Hz)").title(area).line("", [(0.0, 2.0), (1.0, 5.0)]);
/// let figure = Figure::grid(2, ["V1", "V2", "V4"].map(panel)).lettered(true);
/// assert_eq!(figure.to_svg().matches("rate (Hz)").count(), 3);
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Figure {
    layout: Layout,
    title: String,
    size: Option<(f64, f64)>,
    lettered: bool,
    /// Of a PNG file, in pixels to the inch.
    resolution: u32,
}

/// Changes to any figure, as a user asks for them. The default changes nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Finish {
    /// The only [panel](Figure::panel) to keep.
    pub panel: Option<usize>,
    /// The [width and the height](Figure::size).
    pub size: Option<(u32, u32)>,
    /// The [resolution](Figure::resolution).
    pub resolution: Option<u32>,
}

impl Finish {
    /// The changed figure.
    ///
    /// # Errors
    /// If it has no such panel.
    pub fn apply(self, mut figure: Figure) -> Result<Figure> {
        if let Some(number) = self.panel {
            figure = figure.panel(number)?;
        }
        if let Some((width, height)) = self.size {
            figure = figure.size(width, height);
        }
        Ok(self.resolution.into_iter().fold(figure, Figure::resolution))
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self::of(Layout::Chart(Box::new(chart)))
    }
}

impl From<HeatMap> for Figure {
    fn from(map: HeatMap) -> Self {
        Self::of(Layout::HeatMap(Box::new(map)))
    }
}

impl Figure {
    fn of(layout: Layout) -> Self {
        Self {
            layout,
            title: String::new(),
            size: None,
            lettered: false,
            resolution: 2 * PIXELS_PER_INCH,
        }
    }

    /// Panels or figures side by side.
    pub fn row(parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Layout::Row(parts.into_iter().map(Into::into).collect()))
    }

    /// Panels or figures above each other.
    pub fn column(parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Layout::Column(parts.into_iter().map(Into::into).collect()))
    }

    /// Panels or figures in rows of so many `columns`.
    pub fn grid(columns: usize, parts: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let parts: Vec<Self> = parts.into_iter().map(Into::into).collect();
        let columns = columns.clamp(1, parts.len().max(1));
        let row = |parts: &[Self]| {
            let (width, height) = parts[0].dimensions();
            let blank = Self { size: Some((width, height)), ..Self::of(Layout::Row(Vec::new())) };
            Self::row(parts.iter().cloned().chain(std::iter::repeat(blank)).take(columns))
        };
        Self::column(parts.chunks(columns).map(row))
    }

    /// This figure with another on its right.
    pub fn beside(self, right: impl Into<Self>) -> Self {
        Self::row([self, right.into()])
    }

    /// This figure with another below it.
    pub fn above(self, below: impl Into<Self>) -> Self {
        Self::column([self, below.into()])
    }

    /// Sets the title over all panels.
    pub fn title(self, title: impl Display) -> Self {
        Self { title: title.to_string(), ..self }
    }

    /// Sets the size in pixels, at 96 to the inch, from 100 to 20,000. Text keeps its size.
    pub fn size(self, width: u32, height: u32) -> Self {
        let allowed = |length: u32| f64::from(length.clamp(100, 20_000));
        Self { size: Some((allowed(width), allowed(height))), ..self }
    }

    /// Sets whether the panels are lettered a, b, c and so on.
    pub fn lettered(self, lettered: bool) -> Self {
        Self { lettered, ..self }
    }

    /// Sets the resolution of a saved PNG file, in pixels to the inch; by default 192.
    pub fn resolution(self, resolution: u32) -> Self {
        Self { resolution, ..self }
    }

    /// One panel alone. They are counted from 1, in the order of their letters.
    ///
    /// # Errors
    /// If there is no such panel.
    pub fn panel(&self, number: usize) -> Result<Self> {
        let panels = self.panels();
        let panel = number.checked_sub(1).and_then(|index| panels.get(index));
        let panel = panel.ok_or(Error::NoPanel { asked: number, count: panels.len() })?;
        Ok(Self { resolution: self.resolution, ..(*panel).clone() })
    }

    fn panels(&self) -> Vec<&Self> {
        match &self.layout {
            Layout::Row(parts) | Layout::Column(parts) => {
                parts.iter().flat_map(Self::panels).collect()
            }
            _ => vec![self],
        }
    }

    /// The figure as the text of an SVG file.
    pub fn to_svg(&self) -> String {
        crate::svg::render(&self.laid_out())
    }

    fn laid_out(&self) -> Canvas {
        let (width, height) = self.dimensions();
        let mut canvas = Canvas::new(width, height);
        self.draw(&mut canvas, Frame::between((0.0, 0.0), (width, height)), &mut None);
        canvas
    }

    /// The figure as the bytes of a PNG file, with `scale` pixels for each of its own. Its text is set from left to
    /// right, so a label in Arabic or Hebrew needs SVG.
    ///
    /// # Errors
    /// If the image would be empty or have more than 250 million pixels.
    #[cfg(feature = "png")]
    pub fn to_png(&self, scale: f32) -> Result<Vec<u8>> {
        crate::png::render(&self.laid_out(), scale)
    }

    /// Saves the figure as `.svg`, or as `.png` at its [resolution](Self::resolution). The file appears whole or not at
    /// all.
    ///
    /// # Errors
    /// If the extension is another, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let bytes = match extension.as_str() {
            "svg" => self.to_svg().into_bytes(),
            #[cfg(feature = "png")]
            "png" => self.to_png(self.resolution as f32 / PIXELS_PER_INCH as f32)?,
            _ => return Err(Error::UnknownFormat { path: path.into() }),
        };
        neurogeom_core::save::write_whole(path, |file| file.write_all(&bytes))
            .map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// The size that was set, or else the one that the panels ask for.
    fn dimensions(&self) -> (f64, f64) {
        if let Some(size) = self.size {
            return size;
        }
        let (width, height) = match &self.layout {
            Layout::Chart(chart) => chart.dimensions(),
            Layout::HeatMap(map) => map.dimensions(),
            Layout::Row(parts) => parts
                .iter()
                .map(Self::dimensions)
                .fold((0.0, 0.0), |all, part| (all.0 + part.0, part.1.max(all.1))),
            Layout::Column(parts) => parts
                .iter()
                .map(Self::dimensions)
                .fold((0.0, 0.0), |all, part| (part.0.max(all.0), all.1 + part.1)),
        };
        (width, height + if self.title.is_empty() { 0.0 } else { TITLE_HEIGHT })
    }

    /// `letters` counts the panels lettered so far, if they are being lettered.
    fn draw(&self, canvas: &mut Canvas, mut frame: Frame, letters: &mut Option<u8>) {
        if self.lettered && letters.is_none() {
            return self.draw(canvas, frame, &mut Some(0));
        }
        if !self.title.is_empty() {
            let title = fitted(&self.title, LARGE, frame.width() - 20.0);
            canvas.text(
                &title,
                (frame.centre().0, frame.top + 0.6 * TITLE_HEIGHT),
                LARGE,
                Anchor::Middle,
            );
            frame.top += TITLE_HEIGHT;
        }
        match &self.layout {
            Layout::Chart(chart) => chart.draw(canvas, frame),
            Layout::HeatMap(map) => map.draw(canvas, frame),
            Layout::Row(parts) => {
                let widths = parts.iter().map(|part| part.dimensions().0);
                for (part, (left, right)) in
                    parts.iter().zip(divide(frame.left, frame.right, widths))
                {
                    part.draw(canvas, Frame { left, right, ..frame }, letters);
                }
            }
            Layout::Column(parts) => {
                let heights = parts.iter().map(|part| part.dimensions().1);
                for (part, (top, bottom)) in
                    parts.iter().zip(divide(frame.top, frame.bottom, heights))
                {
                    part.draw(canvas, Frame { top, bottom, ..frame }, letters);
                }
            }
        }
        if let (Some(count), Layout::Chart(_) | Layout::HeatMap(_)) = (letters, &self.layout) {
            let letter = char::from(b'a' + *count).to_string();
            canvas.text(&letter, (frame.left + 6.0, frame.top + 14.0), LARGE + 2.0, Anchor::Start);
            *count = (*count + 1) % 26;
        }
    }
}

/// Cuts the span from `start` to `end` into parts in proportion to `shares`.
fn divide(start: f64, end: f64, shares: impl Iterator<Item = f64> + Clone) -> Vec<(f64, f64)> {
    let scale = (end - start) / shares.clone().sum::<f64>().max(1.0);
    let mut parts = Vec::new();
    let mut reached = start;
    for share in shares {
        parts.push((reached, reached + scale * share));
        reached += scale * share;
    }
    parts
}
