use approx::assert_abs_diff_eq;
use neurogeom_core::Matrix;
use neurogeom_core::dimensionality::{Pca, SignalDimensions, classical_mds, participation_ratio};
use neurogeom_core::synthetic::Synthetic;
use proptest::prelude::*;

use crate::support::{assert_fails, assert_rare, fixture, gaussian, matrix, numbers, seeded};

#[test]
fn pca_agrees_with_scikit_learn() {
    let case = fixture("subspaces");
    let pca = Pca::fit(&matrix(&case["x"])).unwrap();
    assert_abs_diff_eq!(pca.variances(), &numbers(&case["variances"])[..], epsilon = 1e-10);
    assert_abs_diff_eq!(
        pca.components().as_slice(),
        matrix(&case["components"]).as_slice(),
        epsilon = 1e-9
    );
    assert_fails(Pca::fit(&[[1.0, 2.0]; 3]), "all samples are equal");
}

#[test]
fn shapes_have_their_dimensionality() {
    assert_abs_diff_eq!(
        participation_ratio(&Synthetic::cube().means().unwrap()).unwrap(),
        3.0,
        epsilon = 1e-9
    );
    for (shape, expected) in
        [(Synthetic::clustered(), 1), (Synthetic::cube(), 3), (Synthetic::random(), 7)]
    {
        let population = shape.units(40).sessions(4).trials(30).noise(0.3).generate().unwrap();
        assert_eq!(
            SignalDimensions::by(["a", "b", "c"]).run(&population).unwrap().dimensions(),
            [expected]
        );
    }
}

#[test]
fn noise_has_no_signal_dimensions() {
    assert_rare("dimensions in noise", 400, 0.05, |seed| {
        let noise =
            Synthetic::cube().signal(0.0).units(20).trials(8).seed(seed).generate().unwrap();
        SignalDimensions::by(["a", "b", "c"]).nulls(39).seed(seed).run(&noise).unwrap().dimensions()
            [0]
            > 0
    });
}

fn distances(points: &Matrix) -> Matrix {
    let points = points.to_nalgebra();
    Matrix::from_fn(points.nrows(), points.nrows(), |i, j| (points.row(i) - points.row(j)).norm())
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn mds_keeps_distances_and_equals_pca(count in 4..12_usize, units in 2..20_usize, seed: u64) {
        let points = gaussian(count, units, seed);
        let placed = classical_mds(&distances(&points), count)?;
        assert_abs_diff_eq!(
            distances(&placed).as_slice(),
            distances(&points).as_slice(),
            epsilon = 1e-9
        );
        let scores = Pca::fit(&points)?.project(&points, 2)?.to_nalgebra().abs();
        assert_abs_diff_eq!(
            placed.select_columns(&[0, 1]).to_nalgebra().abs(),
            scores,
            epsilon = 1e-8
        );
    }
}
