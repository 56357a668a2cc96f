//! The task of Stroud et al.

use neurogeom_stats::DrawRng;

use super::{Loss, Task, Timing, Trial, bits, stepped};
use crate::Result;

/// Report colour XOR shape, and ignore width (Stroud et al., 2025). It has 6 inputs and 2 outputs.
///
/// A trial runs from −0.5 to 1.5 s. Colour is on from 0 to 1 s, and shape and width from 0.5 to 1 s, each as a
/// one-hot pair. The last 0.5 s is scored. Labels: `colour`, `shape`, `width`, `xor`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Xor {
    dt: f64,
}

stepped!(Xor, 0.001);

impl Task for Xor {
    fn timing(&self) -> Result<Timing> {
        Timing::new(-0.5, 1.5, self.dt)
    }

    fn loss(&self) -> Loss {
        Loss::CrossEntropy
    }

    fn trial(&self, index: usize, _rng: &mut DrawRng) -> Result<Trial> {
        let [colour, shape, width] = bits(index);
        let xor = colour ^ shape;
        Trial::new(self.timing()?, 6, 2)?
            .label("colour", colour)
            .label("shape", shape)
            .label("width", width)
            .label("xor", xor)
            .input(colour, 0.0..1.0, 1.0)?
            .input(2 + shape, 0.5..1.0, 1.0)?
            .input(4 + width, 0.5..1.0, 1.0)?
            .target(1.0..1.5, &[1.0 - xor as f64, xor as f64], 1.0)
    }
}
