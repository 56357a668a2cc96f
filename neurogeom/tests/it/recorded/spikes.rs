use neurogeom::Result;
use neurogeom::rsa::Stretching;
use neurogeom::spike::*;

use super::*;
use crate::support::reversal;

fn trains(count: usize) -> Result<Vec<SpikeTrain>> {
    let span = Span::new(1.0, 3.5)?;
    let train = |draw| SpikeTrain::gamma(4.0, 1.5, span, &mut Streams::new(0, "trains").draw(draw));
    Ok((0..count).map(train).collect::<std::result::Result<_, _>>()?)
}

#[test]
fn metrics() -> Result<()> {
    let mut book = Book::default();
    let trains = trains(70)?;
    let windows = [Span::new(1.0, 1.7)?, Span::new(1.5, 3.0)?];
    let metrics: [(&str, &dyn SpikeMetric); 7] = [
        ("isi", &IsiDistance::new().min_time_scale(0.3)),
        ("spike", &SpikeDistance::new().min_time_scale(0.3)),
        ("independent", &SpikeDistance::new().rate_independent(true)),
        ("sync", &SpikeSync::new().min_time_scale(0.5).max_lag(0.1)),
        ("victor-purpura", &VictorPurpura::new(6.0)),
        ("van rossum", &VanRossum::new(0.1)),
        ("count", &CountDistance::new()),
    ];
    for (name, metric) in metrics {
        report!(book, name, metric.matrix(&trains[..4])? => train_count, mean, as_slice, get(1, 3));
        fields!(book, metric =>
            is_similarity, between(&trains[..2], &trains[2..5]),
            compare_in(&trains[0], &trains[1], &windows),
        );
        values!(book:
            metric.matrix(&trains)?.mean(),
            metric.matrices(&trains, &windows)?[1].mean(),
        );
    }
    book.subject("profiles");
    fields!(book, SpikeDistance::new().profile(&trains[..3])? =>
        to_table, times, values, average(windows[1]),
    );
    values!(book:
        SpikeSync::new().profile(&trains[..3])?,
        VanRossum::new(0.1).multi_unit(&trains[..2], &trains[2..4], 0.3)?,
        automatic_time_scale(&trains)?,
    );
    book.check("metrics")
}

#[test]
fn spike_trains() -> Result<()> {
    let mut book = Book::default();
    let rng = &mut Streams::new(0, "jitter").draw(0);
    let span = Span::new(1.0, 3.5)?;
    let train = SpikeTrain::poisson(3.0, span, rng)?;
    fields!(book, span => start, end, duration);
    fields!(book, train =>
        times, span, jittered(0.4, rng), jittered_in_bins(0.7, rng), cut(Span::new(1.5, 3.0)?),
    );
    let (cleaned, cleaning) = SpikeTrain::cleaned([2.0, 0.5, 1.5, 2.0, 2.0, 3.5, 4.0, 9.0], span)?;
    let later = SpikeTrain::new([3.0, 4.0], Span::new(1.8, 5.0)?)?;
    values!(book:
        cleaned,
        cleaning.warnings(span),
        SpikeTrain::cleaned_together([vec![], vec![2.0, 2.0, 7.0], vec![3.0, 1.0, 3.0]], span)?,
        SpikeTrain::cut_to_shared(&[train, later])?,
        Span::around([3.0, -1.0, 2.0]),
    );
    book.check("trains")
}

#[test]
fn recordings() -> Result<()> {
    let mut book = Book::default();
    let (recording, _) = Input::file(reversal()).spike_recording()?;
    let recording = recording.filter_units(|unit| unit.index() % 10 == 0)?;
    let recording = recording.filter_trials(|trial| trial.index() < 70)?;
    let recording = recording.with_trial_variable("third", |trial| trial.index() % 3)?;
    let window = Window::new(0.1, 0.5)?;
    fields!(book, recording => spike_count, time_range, extent);
    fields!(book, recording.filter_trials(|trial| trial.index() < 4)? =>
        count(window), smoothed_rates(window, 0.1, 0.05),
    );
    fields!(book, recording =>
        coverage_notes(Window::new(-0.3, 0.6)?), coverage_notes(Window::new(-0.22, 0.63)?),
    );
    let timing = TimingRsa::by(["third", "value"])
        .metric(SpikeDistance::new())
        .observed(Span::new(-0.2, 0.6)?);
    report!(book, "timing", timing.run(&recording, window)?);
    report!(
        book,
        "pooled",
        timing.clone().pairs(Pairs::Pooled).run_per_unit(&recording, window)?[1]
    );
    let stretching = Stretching::of("third", "value").nulls(3);
    report!(
        book,
        "stretching",
        timing.test_stretching(&stretching, &recording, window, "context", "A")?
    );
    let screen = DuplicateScreen::new().tolerance(0.006);
    report!(book, "duplicates", screen.run(&recording)? => pairs, to_drop);
    report!(book, "within areas", screen.within("area").run(&recording)?);
    book.check("recordings")
}
