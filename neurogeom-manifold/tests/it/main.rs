//! Tests of the public API, in one binary so that it links once.

mod capacity;
mod similarity;

use neurogeom_manifold::neurogeom_core::Matrix;
use neurogeom_stats::Streams;
use proptest::test_runner::{Config, RngSeed};
use rand::RngExt;
use rand_distr::StandardNormal;

fn normals(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = Streams::new(seed, "test").draw(0);
    Matrix::from_fn(rows, columns, |_, _| rng.sample(StandardNormal)).unwrap()
}

fn matrix(values: faer::Mat<f64>) -> Matrix {
    Matrix::from_fn(values.nrows(), values.ncols(), |row, column| values[(row, column)]).unwrap()
}

/// The same points after a rotation, a change of scale and a shift.
fn moved(points: &Matrix, scale: f64) -> Matrix {
    let rotation = normals(points.ncols(), points.ncols(), 99).as_faer().qr().compute_Q();
    matrix(
        scale
            * (points.as_faer() * rotation
                + faer::Mat::<f64>::ones(points.nrows(), points.ncols())),
    )
}

fn seeded() -> Config {
    Config {
        cases: 16,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    }
}
