//! Texts beside points, placed so that none covers another or a point.

use std::f64::consts::TAU;

use crate::canvas::{Anchor, Canvas, Frame, fitted, text_width};
use crate::style::SMALL;
use crate::{Colour, Point};

const DIRECTIONS: u32 = 12;
/// From a point to the edge of its label. Beyond the first, a line leads to the label.
const DISTANCES: [f64; 7] = [6.0, 16.0, 28.0, 42.0, 58.0, 76.0, 96.0];

/// Draws each text near its pixel, within `frame`. One that finds no room is left out.
pub(super) fn draw_labels(canvas: &mut Canvas, frame: Frame, labels: &[(Point, &str)]) {
    let mut taken: Vec<Frame> =
        labels.iter().map(|&(point, _)| Frame::around(point, 4.0, 4.0)).collect();
    for &(point, text) in labels {
        let text = fitted(text, SMALL, 0.45 * frame.width());
        let is_free =
            |place: &Frame| frame.holds(place) && !taken.iter().any(|other| other.overlaps(place));
        let half_width = text_width(&text, SMALL) / 2.0 + 1.0;
        let found = candidates(point, half_width, frame.centre()).find(|(_, place)| is_free(place));
        let Some((distance, place)) = found else { continue };
        if distance > DISTANCES[0] {
            let nearest =
                (point.0.clamp(place.left, place.right), point.1.clamp(place.top, place.bottom));
            canvas.line([point, nearest], Colour::GREY, 0.6);
        }
        canvas.text(&text, place.centre(), SMALL, Anchor::Middle);
        taken.push(place);
    }
}

/// The places for a label, nearest first, starting on the side away from `middle`.
fn candidates(point: Point, half_width: f64, middle: Point) -> impl Iterator<Item = (f64, Frame)> {
    let half_height = SMALL / 2.0 + 1.0;
    let outward = (point.1 - middle.1).atan2(point.0 - middle.0);
    itertools::iproduct!(DISTANCES, 0..DIRECTIONS).map(move |(distance, turn)| {
        let steps = f64::from(turn.div_ceil(2)) * if turn % 2 == 0 { 1.0 } else { -1.0 };
        let (sin, cos) = (outward + TAU * steps / f64::from(DIRECTIONS)).sin_cos();
        let centre =
            (point.0 + (distance + half_width) * cos, point.1 + (distance + half_height) * sin);
        (distance, Frame::around(centre, half_width, half_height))
    })
}
