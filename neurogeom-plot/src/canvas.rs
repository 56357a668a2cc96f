//! The shapes and text of a laid-out figure. Coordinates are pixels from the top left, and need not be whole.

use crate::{Colour, Marker, Point};

/// A rectangle of the figure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Frame {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Frame {
    pub(crate) fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub(crate) fn around((x, y): Point, half_width: f64, half_height: f64) -> Self {
        Self::between((x - half_width, y - half_height), (x + half_width, y + half_height))
    }

    pub(crate) fn width(&self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(&self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(crate) fn holds(&self, other: &Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }
}

/// Which part of a text lies at its point. Texts are always centred vertically.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
}

/// The lengths of a dash and of the gap after it.
pub(crate) const DASHES: [f32; 2] = [5.0, 3.0];

pub(crate) enum Mark {
    Line {
        points: Vec<Point>,
        width: f64,
    },
    Dashes {
        points: Vec<Point>,
        width: f64,
    },
    Area {
        outline: Vec<Point>,
        opacity: f64,
    },
    /// Its edges are not smoothed, which would leave pale seams between adjoining cells.
    Cell(Frame),
    Circle {
        centre: Point,
        radius: f64,
        is_filled: bool,
    },
    Text(Text),
}

pub(crate) struct Text {
    pub(crate) words: String,
    pub(crate) point: Point,
    pub(crate) size: f64,
    pub(crate) anchor: Anchor,
}

impl Text {
    /// Viewers disagree about `dominant-baseline`, so the baseline is placed by hand.
    pub(crate) fn baseline(&self) -> f64 {
        self.point.1 + 0.35 * self.size
    }
}

/// Marks on white, from the back to the front.
pub(crate) struct Canvas {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) marks: Vec<(Mark, Colour)>,
}

impl Canvas {
    pub(crate) fn new(width: f64, height: f64) -> Self {
        Self { width: width.max(1.0), height: height.max(1.0), marks: Vec::new() }
    }

    pub(crate) fn line(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        colour: Colour,
        width: f64,
    ) {
        self.marks.push((Mark::Line { points: points.into_iter().collect(), width }, colour));
    }

    pub(crate) fn dashes(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        colour: Colour,
        width: f64,
    ) {
        self.marks.push((Mark::Dashes { points: points.into_iter().collect(), width }, colour));
    }

    pub(crate) fn area(
        &mut self,
        outline: impl IntoIterator<Item = Point>,
        colour: Colour,
        opacity: f64,
    ) {
        self.marks.push((Mark::Area { outline: outline.into_iter().collect(), opacity }, colour));
    }

    pub(crate) fn cell(&mut self, frame: Frame, colour: Colour) {
        self.marks.push((Mark::Cell(frame), colour));
    }

    pub(crate) fn marker(&mut self, marker: Marker, (x, y): Point, colour: Colour) {
        let circle =
            |radius: f64, is_filled: bool| Mark::Circle { centre: (x, y), radius, is_filled };
        let mark = match marker {
            Marker::Dot => circle(3.8, true),
            Marker::Speck => circle(2.0, true),
            Marker::Ring => circle(7.0, false),
            Marker::Triangle => {
                let outline = vec![(x, y - 5.0), (x + 4.6, y + 3.4), (x - 4.6, y + 3.4)];
                Mark::Area { outline, opacity: 1.0 }
            }
            Marker::Square => Mark::Cell(Frame::around((x, y), 3.6, 3.6)),
        };
        self.marks.push((mark, colour));
    }

    pub(crate) fn text(&mut self, text: &str, point: Point, size: f64, anchor: Anchor) {
        if text.is_empty() {
            return;
        }
        // XML has no way to hold control characters, and fonts have no shapes for them.
        let words =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        self.marks.push((Mark::Text(Text { words, point, size, anchor }), Colour::BLACK));
    }
}

/// About the width of `text` in DejaVu Sans, the widest of the fonts that a viewer may use.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | 'i' | 'j' | 'l' | 'I' => 0.32,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '%' | '=' | '+' | '<' | '>' => 0.92,
        'A'..='Z' => 0.72,
        _ if c.is_ascii() => 0.63,
        _ => 0.9,
    };
    size * text.chars().map(ems).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub(crate) fn fitted(text: &str, size: f64, room: f64) -> String {
    if text_width(text, size) <= room {
        return text.into();
    }
    let mut short = String::new();
    for c in text.chars() {
        if text_width(&short, size) + 1.8 * size > room {
            break;
        }
        short.push(c);
    }
    short + "…"
}
