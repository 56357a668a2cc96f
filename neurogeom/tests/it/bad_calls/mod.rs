//! No public call panics on bad input, and constructors are right for each shape that they allow.
//!
//! Every call runs under `catch_unwind`, so that one run lists all that are at fault.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use neurogeom::jobs::Bins;
use neurogeom::prelude::*;
use neurogeom::stats::{DrawRng, Streams};
use neurogeom::{Condition, Conditions, Result, Spike, SpikeRecording, SpikeSession};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value as Json;

const MAX: usize = usize::MAX;
const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;
const NO_NAMES: [&str; 0] = [];
const NO_ROWS: [[f64; 2]; 0] = [];
const NO_COLUMNS: [[f64; 0]; 2] = [[], []];
const X: [f64; 6] = [1.0, 3.0, 2.0, 5.0, 4.0, 7.0];
const Y: [f64; 6] = [2.0, 1.0, 4.0, 3.0, 8.0, 5.0];

#[test]
fn bad_calls_do_not_panic() {
    let mut calls = Calls::default();
    let groups = [
        stats::check,
        data::check,
        decoding::check,
        geometry::check,
        similarity::check,
        spike::check,
        info::check,
        rnn::check,
        plot::check,
        jobs::check,
    ];
    for group in groups {
        group(&mut calls).expect("the data for the calls are sound");
    }
    let written = calls.count;
    damaged_json::check(&mut calls).expect("the reports to damage are sound");
    println!("{written} calls, and {} damaged JSON documents", calls.count - written);
    assert!(
        calls.faults.is_empty(),
        "{} at fault:\n{}",
        calls.faults.len(),
        calls.faults.join("\n")
    );
}

#[derive(Default)]
struct Calls {
    count: usize,
    faults: Vec<String>,
}

impl Calls {
    fn check(&mut self, call: &str, is_right: impl FnOnce() -> Result<bool>) {
        self.count += 1;
        let fault = match catch_unwind(AssertUnwindSafe(is_right)) {
            Ok(Ok(true)) => return,
            Ok(Ok(false)) => "wrong result".into(),
            Ok(Err(error)) => format!("failed too early ({error})"),
            Err(_) => "panicked".into(),
        };
        self.faults.push(format!("{fault}: {}", call.replace('\n', " ")));
    }
}

/// Each call must return an error.
macro_rules! refused {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || Ok($call.is_err()));)*
    };
}

/// Each call may return anything, but must return.
macro_rules! survives {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || {
            let _ = $call;
            Ok(true)
        });)*
    };
}

/// Each expression must be true.
macro_rules! holds {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || Ok($call));)*
    };
}

fn rng() -> DrawRng {
    Streams::new(0, "bad calls").draw(0)
}

/// Four conditions of `a` and `b`, with six trials each.
fn population() -> Result<Population> {
    Ok(Synthetic::cube().variables(["a", "b"]).units(4).trials(6).signal(3.0).generate()?)
}

/// The trials of [`population`] in three bins, with units in two areas.
fn binned() -> Result<Population> {
    let population = population()?;
    let session = &population.sessions()[0];
    let session = Session::from_bins(vec![session.bins()[0].clone(); 3], session.trials().clone())?
        .with_units(Table::new().with("area", [0, 0, 1, 1])?)?;
    Ok(Population::from(session).with_times(Window::new(0.0, 3.0)?.bins(1.0, 1.0)?)?)
}

fn one_unit() -> Result<Population> {
    Ok(population()?.filter_units(|unit| unit.index() == 0)?)
}

fn one_trial() -> Result<Population> {
    Ok(population()?.filter_trials(|trial| trial.index() == 0)?)
}

fn spikes() -> Result<SpikeRecording> {
    let spike = |at: usize| Spike { trial: at % 4, unit: 0, time: at as f64 / 12.0 };
    let spikes: Vec<Spike> = (0..12).map(spike).collect();
    Ok(SpikeSession::new(&spikes, 1, Table::new().with("a", [0, 1, 0, 1])?)?.into())
}

fn maps() -> Result<Design> {
    Ok(Design::sign_flip(X.iter().zip(Y).map(|(&x, y)| vec![x, y, x - y]).collect::<Vec<_>>())?)
}

// After the macros, which they use.
mod damaged_json;
mod data;
mod decoding;
mod geometry;
mod info;
mod jobs;
mod plot;
mod rnn;
mod similarity;
mod spike;
mod stats;
