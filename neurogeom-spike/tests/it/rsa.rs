use approx::assert_abs_diff_eq;
use neurogeom_core::rsa::{Rdm, Rsa};
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
use neurogeom_spike::{CountDistance, Pairs, SpikeDistance, SpikeSync, TimingRsa};

use crate::span;

/// Four trials of the stimuli A, A, B, B. Unit 1 is silent.
fn recording(trains: [&[f64]; 4]) -> SpikeRecording {
    let spikes = trains
        .iter()
        .enumerate()
        .flat_map(|(trial, times)| times.iter().map(move |&time| Spike { trial, unit: 0, time }));
    SpikeSession::new(
        &spikes.collect::<Vec<_>>(),
        2,
        Table::new().with("s", ["A", "A", "B", "B"]).unwrap(),
    )
    .unwrap()
    .into()
}

fn window(start: f64, end: f64) -> Window {
    Window::new(start, end).unwrap()
}

#[test]
fn entries_average_over_pairs_and_units() {
    let counts = recording([&[], &[0.1], &[0.1, 0.2, 0.3, 0.3], &[0.1, 0.2, 0.3, 0.4, 0.5]]);
    let analysis = TimingRsa::by(["s"]).metric(CountDistance::new());
    let between = analysis.run(&counts, window(0.0, 1.0)).unwrap();
    assert_eq!(between.values(), [(3.0 + 5.0 + 2.0 + 4.0) / 4.0 / 2.0]);
    assert!(between.to_string().contains("merged 1 spike"));
    assert_eq!(
        Rdm::mean(&analysis.run_per_unit(&counts, window(0.0, 1.0)).unwrap()).unwrap().values(),
        between.values()
    );
    let pooled = analysis.pairs(Pairs::Pooled).run(&counts, window(0.0, 1.0)).unwrap();
    assert_abs_diff_eq!(pooled.values()[0], (14.0 + 1.0 + 2.0) / 6.0 / 2.0, epsilon = 1e-12);
}

#[test]
fn timing_shows_where_counts_do_not() {
    let (early, late) =
        ([0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8], [0.1, 0.2, 0.3, 0.4, 0.65, 0.75, 0.85]);
    let timed = recording([&early, &early, &late, &late]);
    assert_eq!(
        Rsa::by(["s"]).run(&timed.count(window(0.5, 1.0)).unwrap()).unwrap().values(),
        [0.0]
    );
    let analysis = TimingRsa::by(["s"]).observed(span(0.0, 1.0));
    for analysis in [
        analysis.clone().metric(SpikeDistance::new()),
        analysis.metric(SpikeSync::new().max_lag(0.02)),
    ] {
        let course = analysis.run_over_time(&timed, &[window(0.0, 0.4), window(0.5, 1.0)]).unwrap();
        assert!(course[0].values()[0] == 0.0 && course[1].values()[0] > 0.1);
    }
}
