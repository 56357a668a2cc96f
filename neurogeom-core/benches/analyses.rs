//! The workloads that `scripts/head_to_head.py` also times beside their Python peers.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_core::decoder::{Lda, Logistic, Ridge};
use neurogeom_core::rsa::{Crossnobis, Rsa};
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Decoding, Geometry, Session};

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

fn decoding(criterion: &mut Criterion) {
    let noise = |seed| {
        Synthetic::clustered()
            .variables(["a"])
            .trials(200)
            .seed(seed)
            .generate()
            .unwrap()
            .sessions()[0]
            .clone()
    };
    let bins = (0..50).map(|seed| noise(seed).bins()[0].clone()).collect();
    let population = Session::from_bins(bins, noise(0).trials().clone()).unwrap().into();
    let analysis = Decoding::of("a").decoder(Ridge::new()).nulls(1000);
    criterion
        .bench_function("decode", |bencher| bencher.iter(|| analysis.run(&population).unwrap()));
}

fn crossnobis(criterion: &mut Criterion) {
    let population = Synthetic::random()
        .variables(["a", "b", "c", "d", "e", "f", "g"])
        .units(437)
        .trials(40)
        .generate()
        .unwrap();
    let analysis = Rsa::by(["a", "b", "c", "d", "e", "f", "g"]).metric(Crossnobis::new());
    criterion.bench_function("crossnobis", |bencher| {
        bencher.iter(|| analysis.run(&population).unwrap())
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = geometry, decoding, crossnobis
}
criterion_main!(benches);
