use approx::assert_abs_diff_eq;
use neurogeom_core::rsa::{Rdm, Rsa};
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
use neurogeom_spike::{
    CountDistance, Pairs, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain, TimingRsa,
};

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

#[test]
fn entries_of_many_trials_are_the_means_of_their_pairs() {
    let times = |trial: usize| {
        (0..trial % 7).map(move |spike| ((trial * 37 + spike * 151) % 1000) as f64 / 1000.0)
    };
    let spikes = Vec::from_iter(
        (0..30).flat_map(|trial| times(trial).map(move |time| Spike { trial, unit: 0, time })),
    );
    let trials = Table::new().with("s", (0..30).map(|trial| trial % 2)).unwrap();
    let session = SpikeSession::new(&spikes, 1, trials).unwrap();
    let train = |trial| SpikeTrain::new(session.train(trial, 0), span(0.0, 1.0)).unwrap();
    let mut means = [0.0; 2];
    for (even, odd) in (0..15).flat_map(|a| (0..15).map(move |b| (2 * a, 2 * b + 1))) {
        let windows = [span(0.1, 0.4), span(0.3, 1.0)];
        let values = SpikeDistance::new().compare_in(&train(even), &train(odd), &windows).unwrap();
        means = [0, 1].map(|window| means[window] + values[window] / 225.0);
    }
    let analysis = TimingRsa::by(["s"]).metric(SpikeDistance::new()).observed(span(0.0, 1.0));
    let rdms =
        analysis.run_over_time(&session.into(), &[window(0.1, 0.4), window(0.3, 1.0)]).unwrap();
    assert_abs_diff_eq!([rdms[0].values()[0], rdms[1].values()[0]][..], means[..], epsilon = 1e-12);
}
