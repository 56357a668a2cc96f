use approx::assert_abs_diff_eq;
use itertools::Itertools;
use neurogeom_core::decoder::NearestCentroid;
use neurogeom_core::geometry::{
    Dichotomy, Distance, GeometryReport, abstraction_index, ccgp, parallelism,
};
use neurogeom_core::nalgebra::DMatrix;
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Geometry, Matrix, ToMatrix, decoder::LinearSvm};
use proptest::prelude::*;

use crate::support::{assert_fails, fixture, gaussian, indices, labelled, matrix, mean, seeded};

#[test]
fn scores_agree_with_scikit_learn_and_brute_force() {
    let case = fixture("geometry");
    let (x, conditions) = (matrix(&case["x"]), indices(&case["conditions"]));
    let population = labelled(&x, &conditions);
    let analysis = Geometry::by(["c"]).nulls(0);
    let default = analysis.run(&population).unwrap();
    let other = analysis.ccgp_training(2).distance(Distance::Mahalanobis).run(&population).unwrap();
    let rows = itertools::izip!(
        case["dichotomies"].as_array().unwrap(),
        default.dichotomies(),
        other.dichotomies()
    );
    for (theirs, default, other) in rows {
        let number = |key: &str| theirs[key].as_f64().unwrap();
        assert_eq!(default.dichotomy().left(), indices(&theirs["left"]));
        assert_abs_diff_eq!(default.ccgp().value(), number("ccgp"), epsilon = 0.003);
        assert_abs_diff_eq!(other.ccgp().value(), number("ccgp_two"), epsilon = 0.003);
        assert_abs_diff_eq!(default.parallelism().value(), number("parallelism"), epsilon = 1e-9);
        assert_abs_diff_eq!(
            default.abstraction_index().value(),
            number("euclidean"),
            epsilon = 1e-9
        );
        assert_abs_diff_eq!(
            other.abstraction_index().value(),
            number("mahalanobis"),
            epsilon = 1e-9
        );
        let alone = ccgp(&x, &conditions, default.dichotomy(), LinearSvm::new()).unwrap();
        assert_abs_diff_eq!(alone, default.ccgp().value(), epsilon = 1e-12);
    }
}

#[test]
fn dichotomies_are_counted_and_sampled() {
    assert_eq!([4, 6, 8, 16].map(|count| Dichotomy::all(count).unwrap().len()), [3, 10, 35, 6435]);
    assert_fails(Dichotomy::all(40), "ask for a sample");
    assert_fails(Dichotomy::all(7), "even number");
    assert_fails(Dichotomy::new(&[1, 1], 4), "2 different conditions");
    let sample = |seed| Dichotomy::sample(128, 50, seed).unwrap();
    assert!(
        sample(1) == sample(1) && sample(1) != sample(2) && sample(1).iter().unique().count() == 50
    );
}

#[test]
fn coinciding_means_give_finite_scores() {
    let dichotomy = Dichotomy::new(&[0, 1], 4).unwrap();
    assert_eq!(parallelism(&[[2.0]; 4], &dichotomy).unwrap(), 0.0);
    assert_eq!(abstraction_index(&[[2.0]; 4], &dichotomy).unwrap(), 1.0);
    assert_eq!(
        abstraction_index(&[[0.0], [0.0], [1.0], [1.0]], &dichotomy).unwrap(),
        f64::EPSILON.recip()
    );
}

fn brute_force(means: &DMatrix<f64>, dichotomy: &Dichotomy) -> f64 {
    let (left, right) = (dichotomy.left(), dichotomy.right());
    let score = |partners: Vec<&usize>| {
        let vectors =
            left.iter().zip(partners).map(|(&a, &b)| (means.row(b) - means.row(a)).normalize());
        mean(vectors.collect_vec().iter().tuple_combinations().map(|(u, v)| u.dot(v)))
    };
    right.iter().permutations(right.len()).map(score).fold(f64::MIN, f64::max)
}

fn parallelisms(activity: &Matrix, labels: &[usize], z_score: bool) -> GeometryReport {
    let analysis = Geometry::by(["c"]).decoder(NearestCentroid::new()).z_score(z_score).nulls(0);
    analysis.run(&labelled(activity, labels)).unwrap()
}

fn permutation(count: usize) -> impl Strategy<Value = Vec<usize>> {
    Just((0..count).collect_vec()).prop_shuffle()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn parallelism_equals_brute_force(side in 2..7_usize, units in 1..9_usize, seed: u64) {
        let (means, dichotomy) =
            (gaussian(2 * side, units, seed), &Dichotomy::sample(2 * side, 1, seed)?[0]);
        assert_abs_diff_eq!(
            parallelism(&means, dichotomy)?,
            brute_force(&means.to_nalgebra(), dichotomy),
            epsilon = 1e-9
        );
    }

    /// With five or more variables this is the local search, which must still find the cube's edges.
    #[test]
    fn a_perfect_cube_scores_one(variables in 2..7_usize, seed: u64) {
        let means = Synthetic::cube()
            .variables((0..variables).map(|v| v.to_string()))
            .units(9)
            .seed(seed)
            .means()?;
        let mut order = (0..means.nrows()).collect_vec();
        rand::seq::SliceRandom::shuffle(
            &mut order[..],
            &mut neurogeom_core::stats::Streams::new(seed, "").draw(0),
        );
        let side = order.iter().positions(|corner| corner % 2 == 0).collect_vec();
        let score = parallelism(&means.select_rows(&order), &Dichotomy::new(&side, order.len())?)?;
        assert_abs_diff_eq!(score, 1.0, epsilon = 1e-12);
    }

    #[test]
    fn parallelism_ignores_the_order_of_trials_units_and_labels(
        trials in permutation(45),
        units in permutation(7),
        names in permutation(8),
        seed: u64,
    ) {
        let (x, labels) = (gaussian(45, 7, seed), (0..45).map(|trial| trial % 8).collect_vec());
        let renamed = trials.iter().map(|&trial| names[labels[trial]]).collect_vec();
        let reordered =
            parallelisms(&x.select_rows(&trials).select_columns(&units), &renamed, true);
        for row in parallelisms(&x, &labels, true).dichotomies() {
            let same =
                Dichotomy::new(&row.dichotomy().left().iter().map(|&c| names[c]).collect_vec(), 8)?;
            let twin = reordered.dichotomies().iter().find(|row| *row.dichotomy() == same).unwrap();
            assert_abs_diff_eq!(
                twin.parallelism().value(),
                row.parallelism().value(),
                epsilon = 1e-12
            );
        }
    }

    #[test]
    fn unscaled_scores_ignore_rotation_shift_and_scale(
        scale in -3.0..3.0_f64,
        shift in -1e3..1e3,
        seed: u64,
    ) {
        let (x, labels) = (gaussian(40, 6, seed), (0..40).map(|trial| trial % 8).collect_vec());
        let rotation = gaussian(6, 6, !seed).to_nalgebra().qr().q();
        let moved = (x.to_nalgebra() * rotation).add_scalar(shift) * 10_f64.powf(scale);
        let moved = parallelisms(&*moved.to_matrix()?, &labels, false);
        for (a, b) in moved.dichotomies().iter().zip(parallelisms(&x, &labels, false).dichotomies())
        {
            assert_abs_diff_eq!(a.parallelism().value(), b.parallelism().value(), epsilon = 1e-9);
            assert_abs_diff_eq!(
                a.abstraction_index().value(),
                b.abstraction_index().value(),
                epsilon = 1e-9
            );
        }
    }
}
