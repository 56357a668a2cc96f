//! Tests of the public API, in one binary so that it links once.

mod behaviour;
mod laws;
mod neural;
mod sampling_model;
mod units;

use neurogeom_core::Matrix;
use neurogeom_stats::Streams;
use proptest::test_runner::{Config, RngSeed};
use rand::RngExt;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn gaussian(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = Streams::new(seed, "test").draw(0);
    Matrix::from_fn(rows, columns, |_, _| rng.sample(rand_distr::StandardNormal)).unwrap()
}

/// The mean of `values`, and its standard error.
fn mean_and_error(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (
        mean,
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0)))
            .sqrt(),
    )
}

#[track_caller]
fn assert_fails<T>(result: neurogeom_info::Result<T>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}
