//! Matrices of 400 trains of about 500 spikes, and of 1,000 trains of about 5.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_spike::{IsiDistance, Span, SpikeDistance, SpikeMetric, SpikeSync, SpikeTrain};
use neurogeom_stats::Streams;

fn matrices(criterion: &mut Criterion) {
    let metrics: [(&str, &dyn SpikeMetric); 3] = [
        ("isi", &IsiDistance::new()),
        ("spike", &SpikeDistance::new()),
        ("sync", &SpikeSync::new()),
    ];
    for (count, spikes) in [(400, 500.0), (1000, 5.0)] {
        let train = |index| {
            SpikeTrain::poisson(
                spikes,
                Span::new(0.0, 1.0)?,
                &mut Streams::new(0, "bench").draw(index),
            )
        };
        let trains: Vec<SpikeTrain> = (0..count).map(train).collect::<Result<_, _>>().unwrap();
        for (name, metric) in metrics {
            criterion.bench_function(&format!("{name}, {count} trains"), |bencher| {
                bencher.iter(|| metric.matrix(&trains).unwrap())
            });
        }
    }
}

criterion_group!(name = benches; config = Criterion::default().sample_size(10); targets = matrices);
criterion_main!(benches);
