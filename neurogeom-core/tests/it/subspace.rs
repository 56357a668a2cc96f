use approx::assert_abs_diff_eq;
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank, principal_angles};
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Matrix, Population, Result};
use proptest::prelude::*;

use crate::support::{
    assert_fails, assert_rare, fixture, gaussian, matrix, numbers, planted, seeded, sign,
};

#[test]
fn results_agree_with_scikit_learn_and_scipy() {
    let case = fixture("subspaces");
    let (x, y) = (matrix(&case["x"]), matrix(&case["y"]));
    let pair = AreaPair::from_matrices(&x, &y).unwrap();
    let agrees = |ours: &[f64], key: &str| {
        let theirs = numbers(&case[key]);
        assert_abs_diff_eq!(ours[..theirs.len()], theirs[..], epsilon = 1e-9);
    };
    agrees(Cca::new().run(&pair).unwrap().correlations(), "cca");
    agrees(Cca::new().pca(3).run(&pair).unwrap().correlations(), "cca_of_3_components");
    agrees(ReducedRank::new().folds(5).run(&pair).unwrap().performance(), "rrr");
    agrees(ReducedRank::new().folds(5).ridge(0.3).run(&pair).unwrap().performance(), "rrr_ridge");
    agrees(
        &principal_angles(&x.select_rows(&[0, 1, 2]), &x.select_rows(&[3, 4, 5, 6])).unwrap(),
        "angles",
    );
}

/// The first `units` units as the source, and the rest as the target.
fn halves(population: &Population, units: usize) -> Result<AreaPair> {
    AreaPair::new(
        &population.filter_units(|u| u.index() < units)?,
        &population.filter_units(|u| u.index() >= units)?,
    )
}

#[test]
fn a_planted_subspace_is_recovered() {
    let (source, read, write) = (gaussian(2000, 12, 0), gaussian(3, 12, 1), gaussian(3, 9, 2));
    let target = source.to_nalgebra() * read.to_nalgebra().transpose() * write.to_nalgebra() * 0.2
        + gaussian(2000, 9, 3).to_nalgebra();
    let pair = AreaPair::from_matrices(&source, &target).unwrap();
    let (cca, ridge, rrr) = (
        Cca::new().run(&pair).unwrap(),
        Cca::new().ridge(0.5).run(&pair).unwrap(),
        ReducedRank::new().run(&pair).unwrap(),
    );
    assert_eq!([cca.dimensions(), ridge.dimensions(), rrr.dimensions()], [3; 3]);
    assert!(ridge.correlations().is_sorted_by(|a, b| a >= b));
    for (found, truth) in
        [(cca.source_axes(), &read), (rrr.source_axes(), &read), (rrr.target_axes(), &write)]
    {
        assert!(principal_angles(&found.select_rows(&[0, 1, 2]), truth).unwrap()[2] < 0.12);
    }
}

#[test]
fn held_out_r_squared_is_sound_with_two_trials_a_fold() {
    let scores = (0..100).map(|seed| {
        let source = gaussian(20, 1, seed).to_nalgebra();
        let pair = AreaPair::from_matrices(
            &source,
            &(&source * 2.0 + gaussian(20, 1, !seed).to_nalgebra()),
        )
        .unwrap();
        ReducedRank::new().run(&pair).unwrap().performance()[0]
    });
    assert_abs_diff_eq!(crate::support::mean(scores), 0.8, epsilon = 0.04);
}

#[test]
fn independent_areas_share_nothing() {
    // Noise that lasts the whole trial would look shared if a trial's bins were split across folds.
    let pair = |seed: u64| {
        let lasting = gaussian(48, 12, !seed);
        let population = planted([48, 12, 4], seed, |t, unit, bin| {
            3.0 * lasting[(t, unit)] + 4.0 * sign(t, 0) * bin as f64
        });
        halves(&population, 6).unwrap().residuals(["a", "b", "c"]).unwrap()
    };
    assert_rare("CCA", 400, 0.05, |seed| Cca::new().run(&pair(seed)).unwrap().dimensions() > 0);
    assert_rare("reduced rank", 400, 0.05, |seed| {
        ReducedRank::new().run(&pair(seed)).unwrap().dimensions() > 0
    });
}

#[test]
fn a_shared_time_course_counts_unless_it_is_subtracted() {
    let pair = halves(&planted([60, 6, 4], 0, |_, _, bin| 2.0 * bin as f64), 3).unwrap();
    let raw = Cca::new().run(&pair).unwrap();
    assert!(raw.held_out()[0] > 0.9 && raw.to_string().contains("time course was not subtracted"));
    assert!(Cca::new().run(&pair.residuals([""; 0]).unwrap()).unwrap().held_out()[0] < 0.25);
}

#[test]
fn unusable_pairs_are_refused() {
    let two_sessions = Synthetic::cube().units(8).sessions(2).trials(5).generate().unwrap();
    let session = |index: usize| Population::from(two_sessions.sessions()[index].clone());
    assert_fails(
        AreaPair::new(&session(0), &session(1)),
        "not recorded together: the source is in session(s) 0, the target in 1",
    );
    assert_fails(halves(&two_sessions, 2), "select one session with both areas: 0, 1");
    assert_fails(AreaPair::new(&session(0), &session(0)), "must not overlap");
    let wide = AreaPair::from_matrices(&gaussian(30, 40, 0), &gaussian(30, 5, 1)).unwrap();
    assert_fails(Cca::new().run(&wide), "1 by chance");
    assert_fails(ReducedRank::new().run(&wide), "add a ridge");
    assert!(
        Cca::new().pca(4).run(&wide).is_ok() && ReducedRank::new().ridge(1.0).run(&wide).is_ok()
    );
    let silent =
        AreaPair::from_matrices(&gaussian(30, 2, 0), &Matrix::from_fn(30, 2, |_, _| 1.0).unwrap())
            .unwrap();
    assert_fails(Cca::new().run(&silent), "silent");
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn canonical_correlations_ignore_any_mixing_of_units(
        from in 1..7_usize,
        to in 1..7_usize,
        seed: u64,
    ) {
        let (x, y) = (gaussian(60, from, seed), gaussian(60, to, !seed));
        let mix = |of: &Matrix| {
            (of.to_nalgebra() * gaussian(of.ncols(), of.ncols(), seed / 2).to_nalgebra())
                .add_scalar(50.0)
        };
        let (plain, mixed) = (
            Cca::new().run(&AreaPair::from_matrices(&x, &y)?)?,
            Cca::new().run(&AreaPair::from_matrices(&mix(&y), &mix(&x))?)?,
        );
        assert_abs_diff_eq!(plain.correlations(), mixed.correlations(), epsilon = 1e-7);
        assert_abs_diff_eq!(plain.held_out(), mixed.held_out(), epsilon = 1e-6);
    }
}
