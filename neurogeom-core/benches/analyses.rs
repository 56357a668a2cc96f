//! The workloads that `scripts/head_to_head.py` also times beside their Python peers.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_core::Geometry;
use neurogeom_core::decoder::{Lda, Logistic, Ridge};
use neurogeom_core::synthetic::Synthetic;

fn geometry(criterion: &mut Criterion) {
    let population = Synthetic::cube().units(200).trials(100).generate().unwrap();
    let svm = Geometry::by(["a", "b", "c"]).nulls(0);
    let mut group = criterion.benchmark_group("geometry");
    for (name, analysis) in [
        ("svm", svm.clone()),
        ("logistic", svm.clone().decoder(Logistic::new())),
        ("lda", svm.clone().decoder(Lda::new())),
        ("ridge", svm.decoder(Ridge::new())),
    ] {
        group.bench_function(name, |bencher| bencher.iter(|| analysis.run(&population).unwrap()));
    }
}

criterion_group!(name = benches; config = Criterion::default().sample_size(10); targets = geometry);
criterion_main!(benches);
