use neurogeom_stats::{Result, Sharding, Streams, Tail};
use proptest::test_runner::{Config, RngSeed};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde_json::Value;

/// In the order of the fixtures.
pub(crate) const TAILS: [Tail; 3] = [Tail::Both, Tail::Upper, Tail::Lower];

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn fixture(name: &str) -> Value {
    let path = format!("{}/tests/fixtures/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub(crate) fn list(json: &Value) -> &[Value] {
    json.as_array().unwrap()
}

pub(crate) fn numbers(json: &Value) -> Vec<f64> {
    list(json).iter().map(|number| number.as_f64().unwrap()).collect()
}

pub(crate) fn rows(json: &Value) -> Vec<Vec<f64>> {
    list(json).iter().map(numbers).collect()
}

pub(crate) fn gaussian(count: usize, seed: u64) -> Vec<f64> {
    Streams::new(seed, "test").draw(0).sample_iter(StandardNormal).take(count).collect()
}

pub(crate) fn negated(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| -value).collect()
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The p-value among `all` arrangements, which include the observed one.
pub(crate) fn counted_p(all: &[f64], observed: f64, tail: Tail) -> f64 {
    let share = |sign: f64| {
        all.iter().filter(|&&value| sign * (value - observed) > -1e-9).count() as f64
            / all.len() as f64
    };
    match tail {
        Tail::Both => (2.0 * share(1.0).min(share(-1.0))).min(1.0),
        Tail::Upper => share(1.0),
        Tail::Lower => share(-1.0),
    }
}

/// Requires `hits` of `runs` to lie within 3.3 binomial standard errors (99.9%) of `rate`.
#[track_caller]
pub(crate) fn assert_rate(what: &str, hits: usize, runs: usize, rate: f64) {
    let found = hits as f64 / runs as f64;
    println!("{what}: {found:.4}");
    assert!(
        (found - rate).abs() < 3.3 * (rate * (1.0 - rate) / runs as f64).sqrt(),
        "{what}: {found}"
    );
}

#[track_caller]
pub(crate) fn assert_close(what: &str, ours: &[f64], theirs: &[f64]) {
    let close =
        |(a, b): (&f64, &f64)| approx::relative_eq!(a, b, epsilon = 0.0, max_relative = 1e-9);
    assert!(
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(close),
        "{what}: {ours:?} against {theirs:?}"
    );
}

#[track_caller]
pub(crate) fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}

/// Runs each of `count` shards, and merges them from the last to the first.
pub(crate) fn merged<T>(count: usize, run: impl Fn(&Sharding) -> T) -> Sharding {
    let shard = |number| {
        let part = Sharding::part(number, count, "").unwrap();
        run(&part);
        part.shard()
    };
    Sharding::merge((1..=count).rev().filter_map(shard), "").unwrap()
}
