//! A canvas as pixels.

mod lettering;

use lettering::Font;
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};

use crate::Point;
use crate::canvas::{Canvas, DASHES, Frame, Mark};
use crate::error::{Error, Result};

/// 1 GB of pixels.
const MOST_PIXELS: f32 = 2.5e8;

pub(crate) fn render(canvas: &Canvas, scale: f32) -> Result<Vec<u8>> {
    let width = (scale * canvas.width.round() as f32).round();
    let height = (scale * canvas.height.round() as f32).round();
    let pixmap =
        (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32)).flatten();
    let mut pixmap = pixmap
        .ok_or_else(|| Error::Render(format!("{width} × {height} pixels is empty or too large")))?;
    pixmap.fill(Color::WHITE);
    let font = Font::built_in()?;
    let zoom = Transform::from_scale(scale, scale);
    for (mark, colour) in &canvas.marks {
        // A mark without extent has no path.
        let Some(path) = path(mark, &font) else { continue };
        let mut paint = Paint { anti_alias: !matches!(mark, Mark::Cell(_)), ..Paint::default() };
        let [red, green, blue] = colour.parts();
        let opacity = if let Mark::Area { opacity, .. } = mark { *opacity } else { 1.0 };
        paint.set_color_rgba8(red, green, blue, (255.0 * opacity).round() as u8);
        match stroke(mark) {
            Some(stroke) => pixmap.stroke_path(&path, &paint, &stroke, zoom, None),
            None => pixmap.fill_path(&path, &paint, FillRule::Winding, zoom, None),
        }
    }
    pixmap.encode_png().map_err(|cause| Error::Render(cause.to_string()))
}

fn path(mark: &Mark, font: &Font) -> Option<Path> {
    match mark {
        Mark::Line { points, .. }
        | Mark::Dashes { points, .. }
        | Mark::Area { outline: points, .. } => through(points),
        &Mark::Cell(Frame { left, top, right, bottom }) => {
            Rect::from_ltrb(left as f32, top as f32, right as f32, bottom as f32)
                .map(PathBuilder::from_rect)
        }
        &Mark::Circle { centre: (x, y), radius, .. } => {
            PathBuilder::from_circle(x as f32, y as f32, radius as f32)
        }
        Mark::Text(text) => font.outline(text),
    }
}

/// `None` for a mark that is filled.
fn stroke(mark: &Mark) -> Option<Stroke> {
    let thin = Stroke { line_join: LineJoin::Round, ..Stroke::default() };
    match mark {
        Mark::Line { width, .. } => Some(Stroke { width: *width as f32, ..thin }),
        Mark::Dashes { width, .. } => {
            let dash = StrokeDash::new(DASHES.to_vec(), 0.0);
            Some(Stroke { width: *width as f32, dash, ..thin })
        }
        Mark::Circle { is_filled: false, .. } => Some(thin),
        _ => None,
    }
}

fn through(points: &[Point]) -> Option<Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    for &(x, y) in rest {
        path.line_to(x as f32, y as f32);
    }
    path.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Colour;
    use crate::canvas::Anchor;

    fn pixels(draw: impl FnOnce(&mut Canvas)) -> Pixmap {
        let mut canvas = Canvas::new(100.0, 100.0);
        draw(&mut canvas);
        Pixmap::decode_png(&render(&canvas, 2.0).unwrap()).unwrap()
    }

    /// The frame around all that is not white, in the canvas's own pixels.
    fn inked(pixmap: &Pixmap) -> Frame {
        let mut frame = Frame { left: 100.0, top: 100.0, right: 0.0, bottom: 0.0 };
        for (index, _) in pixmap.pixels().iter().enumerate().filter(|(_, own)| own.green() < 128) {
            let (x, y) = ((index % 200) as f64 / 2.0, (index / 200) as f64 / 2.0);
            frame = Frame {
                left: frame.left.min(x),
                top: frame.top.min(y),
                right: frame.right.max(x + 0.5),
                bottom: frame.bottom.max(y + 0.5),
            };
        }
        frame
    }

    #[test]
    fn shapes_have_their_place_colour_and_opacity() {
        let frame = Frame::between((10.0, 20.0), (30.0, 60.0));
        let red = Colour::rgb(255, 0, 0);
        assert_eq!(inked(&pixels(|canvas| canvas.cell(frame, red))), frame);
        assert_eq!(
            inked(&pixels(|canvas| canvas.line([(10.0, 40.0), (30.0, 40.0)], red, 40.0))),
            frame
        );
        let pale = pixels(|canvas| canvas.area([(0.0, 0.0), (90.0, 0.0), (0.0, 90.0)], red, 0.25));
        let inside = pale.pixel(20, 20).unwrap();
        assert!(inside.red() == 255 && inside.green().abs_diff(191) <= 1);
        let dashed = pixels(|canvas| canvas.dashes([(0.0, 50.0), (100.0, 50.0)], red, 1.0));
        assert_eq!(
            [4, 13, 20].map(|x| dashed.pixel(x, 100).unwrap().green() < 128),
            [true, false, true]
        );
    }

    #[test]
    fn text_lies_at_its_anchor() {
        let at = |anchor| inked(&pixels(|canvas| canvas.text("HHH", (50.0, 50.0), 16.0, anchor)));
        let is_near = |value: f64| (value - 50.0).abs() < 2.0;
        assert!(is_near(at(Anchor::Start).left) && is_near(at(Anchor::End).right));
        let [level, upright] = [Anchor::Middle, Anchor::Upright].map(at);
        for frame in [level, upright] {
            assert!(is_near(frame.centre().0) && is_near(frame.centre().1));
        }
        assert!(level.width() > 30.0 && (upright.height() - level.width()).abs() <= 1.0);
    }
}
