use approx::assert_abs_diff_eq;
use neurogeom_manifold::neurogeom_core::rsa::procrustes_distance;
use neurogeom_manifold::neurogeom_core::{Matrix, Population, Table};
use neurogeom_manifold::*;
use proptest::prelude::*;

use crate::{matrix, moved, normals, seeded};

const CONDITIONS: usize = 30;

/// Units that mix the columns of `geometry` at random, and those of the `shared` noise of each trial.
fn area(
    geometry: &Matrix,
    units: usize,
    repeats: usize,
    shared: Option<&Matrix>,
    seed: u64,
) -> Population {
    let trials = CONDITIONS * repeats;
    let means = geometry.as_faer() * normals(geometry.ncols(), units, seed).as_faer();
    let mut activity = 3.0 * normals(trials, units, seed + 1).as_faer();
    if let Some(shared) = shared {
        activity += 3.0 * shared.as_faer() * normals(shared.ncols(), units, seed + 2).as_faer();
    }
    let activity = Matrix::from_fn(trials, units, |trial, unit| {
        activity[(trial, unit)] + means[(trial % CONDITIONS, unit)]
    });
    Population::new(
        &activity.unwrap(),
        Table::new().with("image", (0..trials).map(|trial| trial % CONDITIONS)).unwrap(),
    )
    .unwrap()
}

fn pair(analysis: &Similarity, first: &Population, second: &Population) -> PairSimilarity {
    analysis.run(&[("first", first), ("second", second)]).unwrap().pairs()[0].clone()
}

fn mean_over_seeds(count: u64, value: impl Fn(u64) -> f64) -> f64 {
    (0..count).map(|seed| value(10 * seed)).sum::<f64>() / count as f64
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn both_scores_are_symmetric_and_ignore_rotation_scale_and_shift(
        seed in 0..999_u64,
        units in 2..30_usize,
        power in -12..6_i32,
    ) {
        let (first, second) = (normals(12, units, seed), normals(12, 5, seed + 1));
        let other = moved(&first, 10.0_f64.powi(power));
        for metric in [Metric::Cka, Metric::Shape(1.0), Metric::Shape(0.0)] {
            let [there, back] = [metric.of(&first, &second).unwrap(), metric.of(&second, &other).unwrap()];
            assert_abs_diff_eq!(there, back, epsilon = 1e-9);
            assert_abs_diff_eq!(metric.of(&first, &other).unwrap(), f64::from(!metric.is_distance()), epsilon = 1e-6);
        }
    }

    #[test]
    fn shape_distances_obey_the_triangle_inequality_and_give_the_procrustes_distance(
        seed in 0..999_u64,
        alpha in 0.0..=1.0,
    ) {
        let [a, b] = [3, 7].map(|units| normals(10, units, seed + units as u64));
        let between = matrix(a.as_faer() + b.as_faer().subcols(0, 3));
        let distance = |x: &Matrix, y: &Matrix| shape_distance(x, y, alpha).unwrap();
        prop_assert!(distance(&a, &b) <= distance(&a, &between) + distance(&between, &b) + 1e-9);
        let chord = 2.0 * (shape_distance(&a, &b, 1.0).unwrap() / 2.0).sin();
        assert_abs_diff_eq!(chord, procrustes_distance(&a, &b).unwrap(), epsilon = 1e-9);
    }

    #[test]
    fn debiased_cka_averages_to_exactly_0_over_all_orders_of_the_conditions(seed in 0..999_u64) {
        let (first, second) = (normals(5, 3, seed), normals(5, 40, seed + 1));
        let orders = itertools::Itertools::permutations(0..5, 5);
        let sum: f64 = orders.map(|order| debiased_cka(&first, &second.select_rows(&order)).unwrap()).sum();
        assert_abs_diff_eq!(sum, 0.0, epsilon = 1e-9);
    }
}

#[test]
fn unrelated_areas_score_0_and_alike_ones_their_ceiling_at_any_size() {
    let analysis = Similarity::by(["image"]).nulls(0).z_score(false);
    for (units, repeats) in [(100, 2), (100, 10), (400, 4)] {
        let of = |other_geometry: u64, seed: u64| {
            let first = area(&normals(CONDITIONS, 3, seed), units, repeats, None, seed + 1);
            pair(
                &analysis,
                &first,
                &area(
                    &normals(CONDITIONS, 3, seed + other_geometry),
                    units,
                    repeats,
                    None,
                    seed + 4,
                ),
            )
        };
        assert_abs_diff_eq!(
            mean_over_seeds(20, |seed| of(7, seed).values()[0]),
            0.0,
            epsilon = 0.035
        );
        assert_abs_diff_eq!(
            mean_over_seeds(10, |seed| of(0, seed).values()[0] / of(0, seed).ceilings()[0]),
            1.0,
            epsilon = 0.06
        );
    }
}

#[test]
fn shared_noise_does_not_pass_for_shared_geometry() {
    let of = |seed: u64| {
        let shared = normals(CONDITIONS * 4, 2, seed + 9);
        let [first, second] = [1, 5].map(|own| {
            area(&normals(CONDITIONS, 3, seed + own - 1), 40, 4, Some(&shared), seed + own)
        });
        pair(&Similarity::by(["image"]).nulls(0).recorded_together(true), &first, &second)
    };
    assert!(mean_over_seeds(20, |seed| of(seed).on_all_trials()[0]) > 0.4);
    assert_abs_diff_eq!(mean_over_seeds(20, |seed| of(seed).values()[0]), 0.0, epsilon = 0.035);
}

#[test]
fn conditions_are_matched_by_their_values_and_not_by_their_order() {
    let geometry = normals(CONDITIONS, 3, 0);
    let (first, second) = (area(&geometry, 30, 4, None, 1), area(&geometry, 30, 4, None, 4));
    let session = &second.sessions()[0];
    let backwards = Vec::from_iter((0..session.trial_count()).rev());
    let trials =
        Table::new().with("picture", backwards.iter().map(|trial| trial % CONDITIONS)).unwrap();
    let renamed = Population::new(&session.bins()[0].select_rows(&backwards), trials).unwrap();
    let analysis = Similarity::by(["image"]).nulls(19);
    let expected = pair(&analysis, &first, &second).values()[0];
    let analysis = analysis.variables_of("second", ["picture"]);
    assert_abs_diff_eq!(pair(&analysis, &first, &renamed).values()[0], expected, epsilon = 1e-12);

    let fewer = first.filter_trials(|trial| trial.number("image") > Some(4.0)).unwrap();
    let report =
        analysis.run(&[("first", &fewer), ("second", &renamed), ("third", &first)]).unwrap();
    assert_eq!(
        (report.condition_count(), report.pairs().len(), report.p(2).unwrap()[0]),
        (25, 3, 0.05)
    );
    assert!(report.notes()[0].to_string().contains("5 condition(s)"));
    assert_eq!(report.matrix().unwrap()[(2, 1)], report.pairs()[2].values()[0]);
    assert!(analysis.run(&[("first", &first)]).is_err());
}
