//! A spike metric of your own. Given `compare`, the parallel matrix comes free.

use neurogeom_examples::{Result, example_recording};
use neurogeom_spike::{Span, SpikeMetric, SpikeTrain};

/// The difference between the first spikes; a silent train's is at the end of its span.
struct Latency;

impl SpikeMetric for Latency {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> neurogeom_spike::Result<f64> {
        let first =
            |train: &SpikeTrain| train.times().first().copied().unwrap_or(train.span().end());
        Ok((first(a) - first(b)).abs())
    }
}

fn main() -> Result {
    let recording = example_recording()?;
    let span = Span::new(0.0, 0.6)?;
    let train = |trial| {
        SpikeTrain::cleaned(recording.sessions()[0].train(trial, 0).to_vec(), span)
            .map(|cleaned| cleaned.0)
    };
    let trains = (0..5).map(train).collect::<Result<Vec<_>, _>>()?;
    for row in Latency.matrix(&trains)?.rows() {
        println!("{row:.3?}");
    }
    Ok(())
}
