//! Images of the digits 1 to 8: MNIST's, or drawn here.

use std::path::Path;

use neurogeom_core::rand::RngExt;
use neurogeom_examples::Result;
use neurogeom_io::read_array;
use neurogeom_stats::Streams;

const SIDE: usize = 28;
pub(crate) const PIXELS: usize = SIDE * SIDE;

/// The pen's path through each digit: x and y in turn, on a grid of 0 to 8 with y downwards.
const STROKES: [&[u8]; 8] = [
    &[3, 1, 4, 0, 4, 8],
    &[2, 2, 3, 0, 5, 0, 6, 2, 2, 8, 7, 8],
    &[2, 0, 5, 0, 6, 2, 4, 4, 6, 6, 5, 8, 2, 8],
    &[3, 0, 1, 5, 7, 5, 5, 5, 5, 2, 5, 8],
    &[6, 0, 3, 0, 2, 3, 5, 4, 6, 6, 4, 8, 2, 7],
    &[5, 0, 2, 4, 2, 7, 4, 8, 6, 6, 5, 4, 2, 5],
    &[2, 0, 6, 0, 3, 8],
    &[4, 0, 2, 2, 6, 6, 4, 8, 2, 6, 6, 2, 4, 0],
];

pub(crate) struct Digit {
    pub value: u32,
    pub pixels: Vec<f32>,
}

pub(crate) fn read(path: &Path) -> Result<Vec<Digit>> {
    let array =
        |name| read_array(format!("{}:{name}", path.display())).map(|loaded| loaded.into_parts().0);
    let images = array("images")?;
    let labels = array("labels")?;
    if images.values().len() != labels.values().len() * PIXELS {
        return Err(format!("{} must hold one image of 28 × 28 per label", path.display()).into());
    }
    let pairs = labels.values().iter().zip(images.values().chunks(PIXELS));
    let digit = |(label, image): (&f64, &[f64])| Digit {
        value: *label as u32,
        pixels: image.iter().map(|pixel| *pixel as f32 / 255.0).collect(),
    };
    Ok(pairs.map(digit).filter(|digit| (1..=8).contains(&digit.value)).collect())
}

/// Digits in order of value, each with its own size, slant, place, pen width and wobble.
pub(crate) fn generate(count: usize, seed: u64) -> Vec<Digit> {
    let draw = |index: usize| {
        let stroke = 8 * index / count;
        let mut rng = Streams::new(seed, "handwriting").draw(index);
        let mut around = |centre: f32, reach: f32| centre + reach * rng.random_range(-1.0..1.0);
        let width = around(2.2, 0.5);
        let height = around(2.2, 0.3);
        let slant = around(0.0, 0.7);
        let left = around(13.5, 1.5);
        let top = around(13.5, 1.5);
        let pen = around(1.6, 0.5);
        let place = |corner: &[u8]| {
            let [x, y] = [0, 1].map(|axis| around(f32::from(corner[axis]) - 4.0, 0.7));
            [left + width * x + slant * y, top + height * y]
        };
        let path: Vec<[f32; 2]> = STROKES[stroke].chunks(2).map(place).collect();
        let ink = |pixel: usize| {
            let at = [(pixel % SIDE) as f32, (pixel / SIDE) as f32];
            let nearest =
                path.windows(2).map(|ends| distance(at, ends[0], ends[1])).fold(f32::MAX, f32::min);
            (pen - nearest).clamp(0.0, 1.0)
        };
        Digit { value: stroke as u32 + 1, pixels: (0..PIXELS).map(ink).collect() }
    };
    (0..count).map(draw).collect()
}

/// From a point to the segment between `start` and `end`.
fn distance(point: [f32; 2], start: [f32; 2], end: [f32; 2]) -> f32 {
    let [[x, y], [dx, dy]] = [point, end].map(|to| [to[0] - start[0], to[1] - start[1]]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (x - along * dx).hypot(y - along * dy)
}
