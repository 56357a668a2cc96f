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

/// One session whose activity is unit noise plus `signal(trial, unit, bin)`. Its variables `a`, `b`
/// and `c` are the three lowest bits of the trial's number.
pub(crate) fn planted(
    shape: [usize; 3],
    seed: u64,
    signal: impl Fn(usize, usize, usize) -> f64,
) -> Population {
    let [trials, units, bins] = shape;
    let noise = gaussian(trials, units * bins, seed);
    let bin = |bin| {
        Matrix::from_fn(trials, units, |t, u| noise[(t, u * bins + bin)] + signal(t, u, bin))
            .unwrap()
    };
    let variable = |table: Table, (bit, name)| {
        table.with(name, (0..trials).map(|trial| trial >> bit & 1)).unwrap()
    };
    let table = ["a", "b", "c"].into_iter().enumerate().fold(Table::new(), variable);
    neurogeom_core::Session::from_bins((0..bins).map(bin).collect(), table).unwrap().into()
}

/// Bit number `bit` of a trial's number, as ±1.
pub(crate) fn sign(trial: usize, bit: usize) -> f64 {
    2.0 * (trial >> bit & 1) as f64 - 1.0
}

/// Requires the share of `runs` seeds at which `happens` to be at most `rate`, up to 3.1 binomial
/// standard errors, and returns it.
#[track_caller]
pub(crate) fn assert_rare(
    what: &str,
    runs: u64,
    rate: f64,
    happens: impl Fn(u64) -> bool + Sync,
) -> f64 {
    use rayon::prelude::*;
    let found =
        (0..runs).into_par_iter().filter(|&seed| happens(seed)).count() as f64 / runs as f64;
    println!("{what}: {found:.3}");
    assert!(found <= rate + 3.1 * (rate * (1.0 - rate) / runs as f64).sqrt(), "{what}: {found}");
    found
}
