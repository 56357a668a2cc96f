//! A canvas as SVG.

use itertools::Itertools;

use crate::canvas::{Anchor, Canvas, DASHES, Frame, Mark, Text};
use crate::{Colour, Point};

pub(crate) fn render(Canvas { width, height, marks }: &Canvas) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, DejaVu Sans, sans-serif\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
        marks.iter().map(|(mark, colour)| element(mark, *colour)).join("\n")
    )
}

fn element(mark: &Mark, colour: Colour) -> String {
    match mark {
        Mark::Line { points, width } => format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"/>"#,
            listed(points)
        ),
        Mark::Dashes { points, width } => {
            let [dash, gap] = DASHES;
            format!(
                "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
                 stroke-dasharray=\"{dash} {gap}\"/>",
                listed(points)
            )
        }
        Mark::Area { outline, opacity } => {
            format!(
                r#"<polygon points="{}" fill="{colour}" fill-opacity="{opacity}"/>"#,
                listed(outline)
            )
        }
        Mark::Cell(Frame { left, top, right, bottom }) => format!(
            "<path d=\"M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z\" fill=\"{colour}\" \
             shape-rendering=\"crispEdges\"/>"
        ),
        Mark::Circle { centre: (x, y), radius, is_filled } => {
            let paint = if *is_filled { "fill" } else { r#"fill="none" stroke"# };
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" {paint}="{colour}"/>"#)
        }
        Mark::Text(text) => text_element(text),
    }
}

fn text_element(text: &Text) -> String {
    let Text { words, point: (x, y), size, anchor } = text;
    let placing = match anchor {
        Anchor::Start => String::new(),
        Anchor::Middle => r#" text-anchor="middle""#.into(),
        Anchor::End => r#" text-anchor="end""#.into(),
        Anchor::Upright => {
            format!(r#" text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#)
        }
    };
    let escaped = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let baseline = text.baseline();
    format!(r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{size}"{placing}>{escaped}</text>"#)
}

fn listed(points: &[Point]) -> String {
    points
        .iter()
        .format_with(" ", |(x, y), write| write(&format_args!("{x:.1},{y:.1}")))
        .to_string()
}
