//! Tests of the public API, in one binary so that it links once.

mod known;
mod progress;
mod properties;
#[cfg(feature = "population")]
mod recordings;
#[cfg(feature = "population")]
mod rsa;
mod trains;

use neurogeom_spike::{Span, SpikeTrain};

fn span(start: f64, end: f64) -> Span {
    Span::new(start, end).unwrap()
}

/// A train observed from 0 to 10.
fn train(times: &[f64]) -> SpikeTrain {
    SpikeTrain::new(times, span(0.0, 10.0)).unwrap()
}
