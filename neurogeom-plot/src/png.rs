//! SVG to pixels, with a built-in font.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};

use crate::error::{Error, Result};

/// 1 GB of pixels.
const MOST_PIXELS: f32 = 2.5e8;

/// The system's fonts are not used, so that a figure looks the same on every machine.
fn built_in_font() -> fontdb::Database {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    fonts
}

pub(crate) fn render(svg: &str, scale: f32) -> Result<Vec<u8>> {
    let fonts = FontdbResolver::new(built_in_font);
    let resolvers = Resolvers { font: &fonts, ..Resolvers::default() };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers)
        .map_err(|cause| Error::Render(cause.to_string()))?;
    let width = (scale * tree.size().width()).round();
    let height = (scale * tree.size().height()).round();
    let pixmap =
        (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32)).flatten();
    let mut pixmap = pixmap
        .ok_or_else(|| Error::Render(format!("{width} × {height} pixels is empty or too large")))?;
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    pixmap.encode_png().map_err(|cause| Error::Render(cause.to_string()))
}
