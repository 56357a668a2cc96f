//! The frames of a trial: a fixation point, a cue, and coloured moving dots.

use neurogeom_core::rand::RngExt;
use neurogeom_stats::Streams;

use crate::neurons::LEVELS;

const DOTS: usize = 12;
/// In widths of the screen, and widths per second.
const DOT_RADIUS: f32 = 0.07;
const SPEED: f32 = 0.5;

/// The 16 clear stimuli and then the 5 ambiguous ones, as the angles of motion and colour in degrees.
pub(crate) fn stimuli() -> Vec<[f64; 2]> {
    let ambiguous = [[0.0, 0.0], [-5.0, -5.0], [-5.0, 5.0], [5.0, -5.0], [5.0, 5.0]];
    (0..16).map(|at| [LEVELS[at % 4], LEVELS[at / 4]]).chain(ambiguous).collect()
}

/// Left or right by the sign of the cued feature, or no response. Cues 0 and 1 ask for motion.
pub(crate) fn response(cue: usize, stimulus: [f64; 2]) -> u32 {
    let level = stimulus[cue / 2];
    if level.abs() < 10.0 { 2 } else { u32::from(level > 0.0) }
}

#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Fixation,
    /// A cross, a quatrefoil, a circle or a triangle.
    Cue(usize),
    Dots {
        stimulus: [f64; 2],
        seconds: f32,
    },
}

impl Frame {
    /// The red, green and blue planes of a square image. All trials start from one dot pattern, unlike the paper's.
    pub(crate) fn render(self, side: usize) -> Vec<f32> {
        let mut rng = Streams::new(0, "dots").draw(0);
        let dots = [[(); 2]; DOTS].map(|dot| dot.map(|()| rng.random::<f32>()));
        let place = |at: usize| (at as f32 + 0.5) / side as f32 - 0.5;
        let pixels: Vec<_> = (0..side * side)
            .map(|at| self.pixel(place(at % side), place(at / side), &dots))
            .collect();
        (0..3).flat_map(|channel| pixels.iter().map(move |pixel| pixel[channel])).collect()
    }

    fn pixel(self, x: f32, y: f32, dots: &[[f32; 2]]) -> [f32; 3] {
        let (near, far) = (x.abs().min(y.abs()), x.abs().max(y.abs()));
        let white = |lit: bool| [f32::from(lit); 3];
        match self {
            Self::Fixation => white(x.hypot(y) < 0.05),
            Self::Cue(0) => white(near < 0.06 && far < 0.35),
            Self::Cue(1) => white(near.hypot(far - 0.2) < 0.14),
            Self::Cue(2) => white((0.22..0.35).contains(&x.hypot(y))),
            Self::Cue(_) => white(y < 0.3 && 2.0 * x.abs() < y + 0.35),
            Self::Dots { stimulus: [motion, colour], seconds } => {
                let (up, right) = (motion as f32).to_radians().sin_cos();
                let wrapped = |gap: f32| gap - gap.round();
                let covers = |dot: &[f32; 2]| {
                    wrapped(x - dot[0] - SPEED * seconds * right)
                        .hypot(wrapped(y - dot[1] + SPEED * seconds * up))
                        < DOT_RADIUS
                };
                let red = 0.5 + colour as f32 / 180.0;
                if dots.iter().any(covers) { [red, 1.0 - red, 0.0] } else { [0.0; 3] }
            }
        }
    }
}
