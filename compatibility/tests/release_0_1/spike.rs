use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
use neurogeom_spike::{Error, Result, Span, SpikeMetric, SpikeTrain, TimingRsa, VictorPurpura};

use crate::{Outcome, assert_near};

/// The time between two trains' first spikes.
struct Latency;

impl SpikeMetric for Latency {
    fn compare(&self, a: &SpikeTrain, b: &SpikeTrain) -> Result<f64> {
        match (a.times().first(), b.times().first()) {
            (Some(a), Some(b)) => Ok((a - b).abs()),
            _ => Err(Error::Custom("a silent train has no latency".into())),
        }
    }
}

#[test]
fn a_metric_of_one_method_gives_whole_matrices() -> Outcome {
    let span = Span::new(0.0, 10.0)?;
    let trains = [SpikeTrain::new([1.0, 4.0, 8.0], span)?, SpikeTrain::new([3.0, 4.0], span)?];
    assert_near(Latency.matrix(&trains)?[(1, 0)], 2.0, 1e-12);
    // One spike moves by 2, and one is removed.
    assert_near(VictorPurpura::new(0.25).compare(&trains[0], &trains[1])?, 1.5, 1e-12);
    Ok(())
}

#[test]
fn a_timing_rdm_holds_the_planted_latencies_or_the_metrics_error() -> Outcome {
    let spike = |trial: usize| Spike { trial, unit: 0, time: [0.2, 0.3, 0.8][trial % 3] };
    let spikes: Vec<_> = (0..6).map(spike).collect();
    let trials = Table::new().with("stimulus", ["A", "B", "C", "A", "B", "C"])?;
    let recording = SpikeRecording::from(SpikeSession::new(&spikes, 1, trials)?);
    let analysis = TimingRsa::by(["stimulus"]).metric(Latency).observed(Span::new(0.0, 1.0)?);

    let rdm = analysis.run(&recording, Window::new(0.0, 1.0)?)?;
    assert_eq!(rdm.values().len(), 3);
    for (&found, expected) in rdm.values().iter().zip([0.1, 0.6, 0.5]) {
        assert_near(found, expected, 1e-12);
    }

    // The response to C comes after this window.
    let error = analysis.run(&recording, Window::new(0.0, 0.5)?).unwrap_err();
    assert!(matches!(error, Error::Custom(_)) && error.to_string().contains("no latency"));
    Ok(())
}
