//! One gradient at the size of each paper.

use criterion::{Criterion, criterion_group, criterion_main};
use neurogeom_rnn::task::{GoNoGo, Xor};
use neurogeom_rnn::{Architecture, Noise, Training};

fn training(criterion: &mut Criterion) {
    let full_rank = Architecture::full_rank(6, 50, 2).noise(Noise::Diffusion(0.255));
    for (name, plan, training) in [
        ("full rank", full_rank, Training::of(Xor::new()).rate_cost(0.02525)),
        ("rank one", GoNoGo::architecture(3000, 1), GoNoGo::new().training()),
    ] {
        let network = plan.build().unwrap();
        criterion
            .bench_function(name, |bencher| bencher.iter(|| training.gradient(&network).unwrap()));
    }
}

criterion_group!(benches, training);
criterion_main!(benches);
