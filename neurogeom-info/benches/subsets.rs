//! Fisher information of 10,000 subsets of 55 from 120 units, with 420 trials.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_info::Fisher;
use neurogeom_info::model::GaussianPopulation;

fn subsets(criterion: &mut Criterion) {
    let population =
        GaussianPopulation::new(120).correlation(0.1).generate(&[(0.0, 210), (1.0, 210)]).unwrap();
    let analysis = Fisher::of("stimulus").subset_size(55).subsets(10_000);
    criterion
        .bench_function("subsets", |bencher| bencher.iter(|| analysis.run(&population).unwrap()));
}

criterion_group!(benches, subsets);
criterion_main!(benches);
