//! Text as the outlines of its letters, from left to right.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::canvas::{Anchor, Text};
use crate::error::{Error, Result};

pub(super) struct Font(Face<'static>);

impl Font {
    /// The system's fonts are not used, so that a figure looks the same on every machine.
    pub(super) fn built_in() -> Result<Self> {
        let face = Face::parse(dejavu::sans::regular(), 0);
        face.map(Self).map_err(|cause| Error::Render(cause.to_string()))
    }

    pub(super) fn outline(&self, text: &Text) -> Option<Path> {
        let mut pen = Pen { path: PathBuilder::new(), left: 0.0 };
        let mut previous = None;
        for letter in text.words.chars() {
            // A font's first glyph stands for any that it lacks.
            let glyph = self.0.glyph_index(letter).unwrap_or(GlyphId(0));
            pen.left += previous.and_then(|previous| self.kerning(previous, glyph)).unwrap_or(0.0);
            self.0.outline_glyph(glyph, &mut pen);
            pen.left += f32::from(self.0.glyph_hor_advance(glyph).unwrap_or(0));
            previous = Some(glyph);
        }
        let scale = text.size as f32 / f32::from(self.0.units_per_em());
        let share_before = match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upright => 0.5,
            Anchor::End => 1.0,
        };
        let (x, y) = (text.point.0 as f32, text.point.1 as f32);
        // A font's y runs upwards.
        let mut placing = Transform::from_scale(scale, -scale)
            .post_translate(x - share_before * scale * pen.left, text.baseline() as f32);
        if text.anchor == Anchor::Upright {
            placing = placing.post_rotate_at(-90.0, x, y);
        }
        pen.path.finish()?.transform(placing)
    }

    fn kerning(&self, first: GlyphId, second: GlyphId) -> Option<f32> {
        let mut tables = self.0.tables().kern?.subtables.into_iter();
        tables.find_map(|table| table.glyphs_kerning(first, second)).map(f32::from)
    }
}

/// Draws a glyph whose origin is at `left`, in the font's units.
struct Pen {
    path: PathBuilder,
    left: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.left + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.left + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.left + x1, y1, self.left + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.left + x1, y1, self.left + x2, y2, self.left + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
