//! Cluster tests on 30 subjects × a 50 × 200 grid.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_stats::cluster::{ClusterTest, Grid, Measure, Tfce};
use neurogeom_stats::{Design, Observations, Streams};
use rand::RngExt;
use rand_distr::StandardNormal;

fn clusters(criterion: &mut Criterion) {
    let noise = Streams::new(0, "bench").draw(0).sample_iter(StandardNormal).take(300_000);
    let maps = Observations::new(30, 10_000, noise.collect::<Vec<f64>>()).unwrap();
    let design = Design::sign_flip(maps).unwrap();
    let grid = Grid::new([50, 200]);
    for (name, test) in [
        ("mass, 5000 permutations", ClusterTest::new().permutations(5000)),
        (
            "TFCE, 500 permutations",
            ClusterTest::new().permutations(500).measure(Measure::Tfce(Tfce::new())),
        ),
    ] {
        criterion
            .bench_function(name, |bencher| bencher.iter(|| test.run(&design, &grid).unwrap()));
    }
}

criterion_group!(name = benches; config = Criterion::default().sample_size(10); targets = clusters);
criterion_main!(benches);
