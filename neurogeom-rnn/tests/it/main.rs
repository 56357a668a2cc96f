//! Tests of the public API, in one binary so that it links once.

mod analysis;
#[cfg(feature = "checkpoint")]
mod checkpoint;
mod constraints;
mod dynamics;
mod fit;
mod given_tasks;
mod gradient;
mod laws;
mod learning;
mod portrait;
mod sweep;

use neurogeom_rnn::Weights;
use proptest::test_runner::{Config, RngSeed};

const GROUPS: [(&str, Weights); 7] = [
    ("recurrent", Weights::Recurrent),
    ("m", Weights::M),
    ("n", Weights::N),
    ("input", Weights::Input),
    ("bias", Weights::Bias),
    ("output", Weights::Output),
    ("output_bias", Weights::OutputBias),
];

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_fails<T>(result: neurogeom_rnn::Result<T>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}
