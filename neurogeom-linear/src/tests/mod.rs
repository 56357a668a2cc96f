//! Tests that choose routes by hand. From outside, the route that takes over would hide another's failure.

mod certificates;
mod routes;

use neurogeom_stats::Streams;
use rand::RngExt;

use crate::numerics::Rows;

/// Standard normal values.
pub(crate) fn noise(rows: usize, columns: usize, seed: u64) -> Rows {
    let mut rng = Streams::new(seed, "test").draw(0);
    Rows::from_fn(rows, columns, |_, _| rng.sample(rand_distr::StandardNormal))
}
