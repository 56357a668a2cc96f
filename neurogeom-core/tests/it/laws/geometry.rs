use approx::assert_abs_diff_eq;
use itertools::{Itertools, iproduct};
use neurogeom_core::decoder::{Decoder, LinearSvm, TrainingSet};
use neurogeom_core::geometry::{Dichotomy, abstraction_index, ccgp, decoding, parallelism};
use neurogeom_core::{Geometry, Matrix, Split};
use proptest::prelude::*;

use super::awkward::{DECODERS, Trials, decoder, distance, rotated, shuffled, trials};
use crate::support::{gaussian, mean, seeded};

/// Bernardi et al., Methods M4, one fit at a time.
fn textbook_ccgp(data: &Trials, dichotomy: &Dichotomy, decoder: &dyn Decoder) -> f64 {
    let side = |condition: usize| usize::from(dichotomy.right().contains(&condition));
    let mut accuracies = Vec::new();
    for (&left, &right) in iproduct!(dichotomy.left(), dichotomy.right()) {
        let train = data.of(|condition| condition != left && condition != right);
        let sizes = train.conditions.iter().counts();
        let weights = train.conditions.iter().map(|c| 1.0 / sizes[c] as f64).collect_vec();
        let sides = train.conditions.iter().map(|&condition| side(condition)).collect_vec();
        let scaled = train.z_score(&train.activity);
        let training = TrainingSet::new(&scaled, &sides).unwrap().with_weights(&weights).unwrap();
        let fitted = decoder.fit(&training).unwrap();
        for held_out in [left, right] {
            let test = train.z_score(&data.of(|condition| condition == held_out).activity);
            let predicted = fitted.predict(&test).unwrap();
            accuracies
                .push(mean(predicted.iter().map(|&class| f64::from(class == side(held_out)))));
        }
    }
    mean(accuracies)
}

fn ccgp_of(data: &Trials, dichotomy: &Dichotomy, kind: usize) -> f64 {
    ccgp(&data.activity, &data.conditions, dichotomy, decoder(kind)).unwrap()
}

fn dichotomy() -> impl Strategy<Value = Dichotomy> {
    prop::sample::select(Dichotomy::all(6).unwrap())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn ccgp_is_the_textbook_one(data in trials(6), sides in dichotomy(), kind in 0..DECODERS) {
        let score = ccgp_of(&data, &sides, kind);
        prop_assert!((0.0..=1.0).contains(&score));
        assert_abs_diff_eq!(score, textbook_ccgp(&data, &sides, &*decoder(kind)), epsilon = 1e-12);
    }

    #[test]
    fn ccgp_ignores_order_names_origins_and_scales(
        data in trials(6),
        sides in dichotomy(),
        kind in 0..DECODERS,
        seed: u64,
    ) {
        let names = shuffled(6, seed);
        let mut changed = data.in_another_order(seed).in_other_units(seed);
        changed.conditions = changed.conditions.iter().map(|&old| names[old]).collect();
        let renamed = Dichotomy::new(&sides.left().iter().map(|&old| names[old]).collect_vec(), 6)?;
        let expected = ccgp_of(&data, &sides, kind);
        assert_abs_diff_eq!(ccgp_of(&changed, &renamed, kind), expected, epsilon = 1e-12);
    }

    #[test]
    fn a_noiseless_box_generalizes_along_its_edges_and_never_for_their_parity(
        edges in prop::array::uniform3(0.1..10.0_f64),
        offset in -1e4..1e4,
    ) {
        let corners = Matrix::from_fn(8, 3, |corner, axis| {
            offset + edges[axis] * (corner >> axis & 1) as f64
        })?;
        let conditions = [0, 1, 2, 3, 4, 5, 6, 7];
        for (side, expected) in [([0, 1, 2, 3], 1.0), ([0, 2, 4, 6], 1.0), ([0, 3, 5, 6], 0.0)] {
            let score = ccgp(&corners, &conditions, &Dichotomy::new(&side, 8)?, LinearSvm::new())?;
            prop_assert_eq!(score, expected);
        }
    }

    #[test]
    fn decoding_a_dichotomy_ignores_origins_and_scales(
        data in trials(6),
        sides in dichotomy(),
        kind in 0..DECODERS,
        seed: u64,
    ) {
        let score = |data: &Trials| {
            decoding(
                &data.activity,
                &data.conditions,
                &sides,
                decoder(kind),
                Split::k_fold(3),
                seed,
            )
        };
        let plain = score(&data)?;
        prop_assert!((0.0..=1.0).contains(&plain));
        assert_abs_diff_eq!(score(&data.in_other_units(seed))?, plain, epsilon = 1e-12);
    }

    #[test]
    fn the_analysis_gives_the_plain_scores_and_shattering_is_their_mean(
        data in trials(4),
        seed: u64,
    ) {
        let report = Geometry::by(["c"]).nulls(0).seed(seed).run(&data.population())?;
        let scaled = data.with_activity(data.z_score(&data.activity));
        let means = (0..4).map(|condition| scaled.mean_of(condition)).collect_vec();
        for row in report.dichotomies() {
            let sides = row.dichotomy();
            let (x, conditions) = (&data.activity, &data.conditions);
            let decoded = decoding(x, conditions, sides, LinearSvm::new(), Split::default(), seed)?;
            prop_assert_eq!(row.decoding().value(), decoded);
            assert_abs_diff_eq!(row.ccgp().value(), ccgp_of(&data, sides, 0), epsilon = 1e-12);
            let cosine = parallelism(&means, sides)?;
            assert_abs_diff_eq!(row.parallelism().value(), cosine, epsilon = 1e-6);
            let index = abstraction_index(&means, sides)?;
            assert_abs_diff_eq!(row.abstraction_index().value(), index, epsilon = 1e-6);
            prop_assert!(cosine.abs() <= 1.0 && index > 0.0);
        }
        let decoded = report.dichotomies().iter().map(|row| row.decoding().value());
        assert_abs_diff_eq!(report.shattering(), mean(decoded), epsilon = 1e-12);
    }

    #[test]
    fn the_abstraction_index_is_a_ratio_of_mean_distances(
        sides in dichotomy(),
        units in 1..5_usize,
        seed: u64,
    ) {
        let means = gaussian(6, units, seed);
        let mean_distance = |same_side: bool| {
            let is_left = |condition| sides.left().contains(&condition);
            let pairs = (0..6)
                .tuple_combinations()
                .filter(|&(a, b)| (is_left(a) == is_left(b)) == same_side);
            mean(pairs.map(|(a, b)| distance(means.row(a), means.row(b))))
        };
        let expected = mean_distance(false) / mean_distance(true);
        assert_abs_diff_eq!(
            abstraction_index(&rotated(&means, !seed), &sides)?,
            expected,
            epsilon = 1e-9
        );
    }

    #[test]
    fn equally_distant_conditions_have_no_structure(sides in dichotomy(), seed: u64) {
        let simplex =
            rotated(&Matrix::from_fn(6, 6, |row, column| f64::from(row == column))?, seed);
        assert_abs_diff_eq!(abstraction_index(&simplex, &sides)?, 1.0, epsilon = 1e-9);
        assert_abs_diff_eq!(parallelism(&simplex, &sides)?, 0.0, epsilon = 1e-9);
    }
}
