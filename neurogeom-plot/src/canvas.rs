//! Shapes and text as SVG elements. Coordinates are pixels from the top left, and need not be whole.

use itertools::Itertools;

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

#[derive(Default)]
pub(crate) struct Canvas {
    elements: Vec<String>,
}

impl Canvas {
    pub(crate) fn into_svg(self, width: f64, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, DejaVu Sans, sans-serif\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
            self.elements.join("\n")
        )
    }

    pub(crate) fn line(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        colour: Colour,
        width: f64,
    ) {
        self.elements.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"/>"#,
            listed(points)
        ));
    }

    pub(crate) fn dashes(&mut self, ends: [Point; 2], colour: Colour) {
        self.elements.push(format!(
            r#"<polyline points="{}" stroke="{colour}" stroke-dasharray="5 3"/>"#,
            listed(ends)
        ));
    }

    pub(crate) fn area(
        &mut self,
        outline: impl IntoIterator<Item = Point>,
        colour: Colour,
        opacity: f64,
    ) {
        self.elements.push(format!(
            r#"<polygon points="{}" fill="{colour}" fill-opacity="{opacity}"/>"#,
            listed(outline)
        ));
    }

    /// Its edges are not smoothed, which would leave pale seams between adjoining cells.
    pub(crate) fn cell(&mut self, frame: Frame, colour: Colour) {
        let Frame { left, top, right, bottom } = frame;
        self.elements.push(format!(
            "<path d=\"M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z\" fill=\"{colour}\" \
             shape-rendering=\"crispEdges\"/>"
        ));
    }

    pub(crate) fn marker(&mut self, marker: Marker, (x, y): Point, colour: Colour) {
        let circle = |radius: f64, paint: String| {
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" {paint}/>"#)
        };
        match marker {
            Marker::Dot => self.elements.push(circle(3.8, format!(r#"fill="{colour}""#))),
            Marker::Speck => self.elements.push(circle(2.0, format!(r#"fill="{colour}""#))),
            Marker::Ring => {
                self.elements.push(circle(7.0, format!(r#"fill="none" stroke="{colour}""#)))
            }
            Marker::Triangle => {
                self.area([(x, y - 5.0), (x + 4.6, y + 3.4), (x - 4.6, y + 3.4)], colour, 1.0)
            }
            Marker::Square => self.cell(Frame::around((x, y), 3.6, 3.6), colour),
        }
    }

    pub(crate) fn text(&mut self, text: &str, (x, y): Point, size: f64, anchor: Anchor) {
        if text.is_empty() {
            return;
        }
        let placing = match anchor {
            Anchor::Start => String::new(),
            Anchor::Middle => r#" text-anchor="middle""#.into(),
            Anchor::End => r#" text-anchor="end""#.into(),
            Anchor::Upright => {
                format!(r#" text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#)
            }
        };
        // Viewers disagree about `dominant-baseline`, so the baseline is placed by hand.
        let baseline = y + 0.35 * size;
        self.elements.push(format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{size}"{placing}>{}</text>"#,
            escaped(text)
        ));
    }
}

fn listed(points: impl IntoIterator<Item = Point>) -> String {
    points
        .into_iter()
        .format_with(" ", |(x, y), write| write(&format_args!("{x:.1},{y:.1}")))
        .to_string()
}

/// XML has no way to hold control characters.
fn escaped(text: &str) -> String {
    let printable =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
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
