use neurogeom_latent::neurogeom_core::{Matrix, Population, Session, Table, Window};
use neurogeom_stats::Streams;
use rand::RngExt;
use rand_distr::StandardNormal;

pub(crate) const UNITS: usize = 12;
pub(crate) const BINS: usize = 6;

pub(crate) fn normals(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = Streams::new(seed, "test").draw(0);
    let values: Vec<f64> = (0..rows * columns).map(|_| rng.sample(StandardNormal)).collect();
    Matrix::new(rows, columns, values).unwrap()
}

/// Shuffled trials in which unit 0 follows `a` in the last three bins, unit 1 follows `b` in the first two, and unit 2
/// follows time. Every tenth trial is an error, in which unit 0 has the other sign.
pub(crate) fn session(trials: usize, gain: f64, seed: u64) -> Session {
    let draws = normals(trials, 2, seed + 1000);
    let sign = |trial: usize, variable: usize| draws[(trial, variable)].signum();
    let is_error = |trial: usize| trial % 10 == 9;
    let noise = normals(trials * BINS, UNITS, seed);
    let signal = |trial: usize, unit: usize, bin: usize| match unit {
        0 if bin >= 3 && is_error(trial) => -sign(trial, 0),
        0 if bin >= 3 => sign(trial, 0),
        1 if bin < 2 => 0.7 * sign(trial, 1),
        2 => 0.2 * bin as f64,
        _ => 0.0,
    };
    let in_bin = |bin: usize| {
        Matrix::from_fn(trials, UNITS, |trial, unit| {
            noise[(bin * trials + trial, unit)] + gain * signal(trial, unit, bin)
        })
        .unwrap()
    };
    let table = Table::new().with("a", (0..trials).map(|trial| sign(trial, 0))).unwrap();
    let table = table.with("b", (0..trials).map(|trial| sign(trial, 1))).unwrap();
    Session::from_bins(
        (0..BINS).map(in_bin).collect(),
        table.with("error", (0..trials).map(is_error)).unwrap(),
    )
    .unwrap()
}

/// Sessions in bins of 0.1 s.
pub(crate) fn timed(sessions: impl IntoIterator<Item = Session>) -> Population {
    let times = Window::new(0.0, 0.1 * BINS as f64).unwrap().bins(0.1, 0.1).unwrap();
    Population::from_sessions(sessions).unwrap().with_times(times).unwrap()
}
