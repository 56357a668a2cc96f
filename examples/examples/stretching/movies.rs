//! The frames of a trial: a fixation point, a cue, and coloured moving dots.

use neurogeom_core::rand::RngExt;
use neurogeom_stats::DrawRng;

use crate::neurons::LEVELS;

const DOTS: usize = 16;
/// In widths of the screen.
const DOT_RADIUS: f32 = 0.06;
/// In widths per second. The paper's are 0.5 and 3.1; at 6 frames a second its fast dots would jump half the screen.
pub(crate) const SPEEDS: [f32; 2] = [0.3, 0.6];

/// The stimuli that are not ambiguous come first.
pub(crate) const CLEAR_STIMULI: usize = 16;

/// The 16 clear stimuli and then the 5 ambiguous ones, as the angles of motion and colour in degrees.
pub(crate) fn stimuli() -> Vec<[f64; 2]> {
    let ambiguous = [[0.0, 0.0], [-5.0, -5.0], [-5.0, 5.0], [5.0, -5.0], [5.0, 5.0]];
    (0..CLEAR_STIMULI).map(|at| [LEVELS[at % 4], LEVELS[at / 4]]).chain(ambiguous).collect()
}

/// The red, green and blue planes of the fixation point, or of cue 0 to 3: a cross, a quatrefoil, a circle and a
/// triangle.
pub(crate) fn still(cue: Option<usize>, side: usize) -> Vec<f32> {
    let is_lit = |x: f32, y: f32| {
        let near = x.abs().min(y.abs());
        let far = x.abs().max(y.abs());
        match cue {
            None => x.hypot(y) < 0.05,
            Some(0) => near < 0.06 && far < 0.35,
            Some(1) => near.hypot(far - 0.2) < 0.14,
            Some(2) => (0.22..0.35).contains(&x.hypot(y)),
            Some(_) => y < 0.3 && 2.0 * x.abs() < y + 0.35,
        }
    };
    let place = |at: usize| (at as f32 + 0.5) / side as f32 - 0.5;
    let plane = (0..side * side).map(|at| f32::from(is_lit(place(at % side), place(at / side))));
    plane.collect::<Vec<_>>().repeat(3)
}

/// One trial's dots. Those that leave the screen come back on its other side.
pub(crate) struct Dots {
    starts: [[f32; 2]; DOTS],
    velocity: [f32; 2],
    redness: f32,
}

impl Dots {
    /// A new random pattern.
    pub(crate) fn new([motion, colour]: [f64; 2], speed: f32, rng: &mut DrawRng) -> Self {
        let (up, right) = (motion as f32).to_radians().sin_cos();
        Self {
            starts: std::array::from_fn(|_| [rng.random(), rng.random()]),
            velocity: [speed * right, -speed * up],
            redness: 0.5 + colour as f32 / 180.0,
        }
    }

    /// The red, green and blue planes, so many seconds after onset.
    pub(crate) fn frame(&self, seconds: f32, side: usize) -> Vec<f32> {
        let radius = DOT_RADIUS * side as f32;
        let mut ink = vec![0.0_f32; side * side];
        for start in self.starts {
            let [x, y] =
                [0, 1].map(|axis| (start[axis] + seconds * self.velocity[axis]) * side as f32);
            let around =
                |centre: f32| (centre - radius - 1.0) as i32 - 1..=(centre + radius + 1.0) as i32;
            let wrapped = |at: i32| at.rem_euclid(side as i32) as usize;
            for row in around(y) {
                for column in around(x) {
                    let distance = (column as f32 - x).hypot(row as f32 - y);
                    let pixel = &mut ink[wrapped(row) * side + wrapped(column)];
                    *pixel = pixel.max((radius + 0.5 - distance).clamp(0.0, 1.0));
                }
            }
        }
        let planes = [self.redness, 1.0 - self.redness, 0.0];
        planes.iter().flat_map(|level| ink.iter().map(move |ink| ink * level)).collect()
    }
}
