use neurogeom_core::stats::Streams;
use neurogeom_core::{Matrix, Population, Result, Table, ToMatrix};
use proptest::test_runner::{Config, RngSeed};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde_json::Value;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn fixture(name: &str) -> Value {
    let path = format!("{}/tests/fixtures/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub(crate) fn numbers(json: &Value) -> Vec<f64> {
    serde_json::from_value(json.clone()).unwrap()
}

pub(crate) fn indices(json: &Value) -> Vec<usize> {
    serde_json::from_value(json.clone()).unwrap()
}

pub(crate) fn matrix(json: &Value) -> Matrix {
    json.as_array()
        .unwrap()
        .iter()
        .map(numbers)
        .collect::<Vec<_>>()
        .to_matrix()
        .unwrap()
        .into_owned()
}

pub(crate) fn gaussian(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = Streams::new(seed, "test").draw(0);
    Matrix::from_fn(rows, columns, |_, _| rng.sample(StandardNormal)).unwrap()
}

/// One session whose only variable is `c`.
pub(crate) fn labelled(activity: &Matrix, labels: &[usize]) -> Population {
    Population::new(activity, Table::new().with("c", labels.iter().copied()).unwrap()).unwrap()
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[track_caller]
pub(crate) fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}
