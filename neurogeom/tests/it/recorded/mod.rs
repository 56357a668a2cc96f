//! What every analysis gives on fixed input, through each accessor, its summary and its table.
//!
//! These records show that nothing changed by accident; the crates' own tests show that the values are right. After
//! an intended change, run them with `UPDATE_RECORDS=1` and read the difference.

#[macro_use]
mod book;

mod axes;
mod behaviour;
mod data;
mod decoding;
mod groups;
mod information;
mod networks;
mod similarity;
mod spikes;
mod statistics;

use neurogeom::prelude::*;
use neurogeom::rand::RngExt;
use neurogeom::stats::Streams;

use book::{Book, Found, Json};

/// Seeded, between −1 and 1.
fn noise(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = Streams::new(seed, "record").draw(0);
    Matrix::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0)).unwrap()
}

/// Eight units in three bins. `a`, `b` and `c` are crossed but for the last trials, and `a` and `b` are coded more
/// strongly in each bin. Half of the units are in each `area`.
fn session(trials: usize, seed: u64) -> Session {
    const UNITS: usize = 8;
    let bit = |trial: usize, place: usize| (trial * 5 % 8) >> place & 1;
    let axes = noise(3, UNITS, 99);
    let bin = |bin: u64| {
        let private = noise(trials, UNITS + 1, 10 * seed + bin);
        let activity = |trial: usize, unit: usize| {
            let drive = |place: usize| axes[(place, unit)] * bit(trial, place) as f64;
            let signal = bin as f64 * (drive(0) + 0.6 * drive(1)) + drive(2);
            6.0 + signal + 1.3 * private[(trial, unit)] + 0.7 * private[(trial, UNITS)]
        };
        Matrix::from_fn(trials, UNITS, activity).unwrap()
    };
    let mut table = Table::new();
    for (place, name) in ["a", "b", "c"].into_iter().enumerate() {
        table = table.with(name, (0..trials).map(|trial| bit(trial, place))).unwrap();
    }
    let speed = |trial: usize| 90 * bit(trial, 0) + 40 * bit(trial, 1) + trial * 7 % 3;
    let table = table.with("speed", (0..trials).map(speed)).unwrap();
    let table = table.with("block", (0..trials).map(|trial| trial / 16)).unwrap();
    let table = table.with("time", (0..trials).map(|trial| 3 * trial)).unwrap();
    let table = table.with("day", vec![seed * seed % 7; trials]).unwrap();
    let units = Table::new().with("area", (0..UNITS).map(|unit| ["V1", "V2"][unit / 4])).unwrap();
    let session = Session::from_bins((0..3).map(bin).collect(), table).unwrap();
    session.with_units(units).unwrap().with_name(format!("day {seed}"))
}

fn sessions(count: u64) -> Population {
    let sessions = (0..count).map(|seed| session(83 + 8 * seed as usize, seed));
    let times = Window::new(-0.1, 0.5).unwrap().bins(0.2, 0.2).unwrap();
    Population::from_sessions(sessions).unwrap().with_times(times).unwrap()
}

fn course() -> Population {
    sessions(1)
}
