use approx::{assert_abs_diff_eq, assert_relative_eq};
use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::axes::Encoding;
use neurogeom_core::dimensionality::{Pca, SignalDimensions, participation_ratio};
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank, principal_angles};
use neurogeom_core::time::psth;
use proptest::prelude::*;

use super::awkward::{distance, mapped, rotated, trials};
use crate::support::{gaussian, mean, seeded};

proptest! {
    #![proptest_config(seeded(36))]

    #[test]
    fn the_participation_ratio_is_that_of_the_covariance(data in trials(3), seed: u64) {
        let scatter = data.activity.centred().column_products().to_nalgebra();
        let moved = mapped(&rotated(&data.activity, seed), |value| 5.0 * value - 2.0);
        let ratio = participation_ratio(&moved)?;
        assert_relative_eq!(
            ratio,
            scatter.trace().powi(2) / scatter.norm_squared(),
            max_relative = 1e-7
        );
        prop_assert!(ratio > 1.0 - 1e-9 && ratio <= scatter.nrows() as f64 + 1e-9);

        let pca = Pca::fit(&data.activity)?;
        let total = scatter.trace() / (data.activity.nrows() - 1) as f64;
        assert_relative_eq!(pca.variances().iter().sum::<f64>(), total, max_relative = 1e-7);
        assert_relative_eq!(pca.explained()[0], pca.variances()[0] / total, max_relative = 1e-7);
    }

    #[test]
    fn signal_dimensions_ignore_each_units_scale_and_are_fewer_than_the_conditions(
        data in trials(3),
        seed: u64,
    ) {
        let analysis = SignalDimensions::by(["c"]).nulls(39);
        let plain = analysis.run(&data.population())?;
        let changed = analysis.run(&data.in_other_units(seed).population())?;
        prop_assert_eq!(plain.dimensions(), changed.dimensions());
        prop_assert!(plain.dimensions()[0] < 3 && plain.noise()[0].values().len() == 39);
    }

    #[test]
    fn a_coding_vector_is_parallel_to_the_difference_of_means(data in trials(2), seed: u64) {
        let report = Encoding::by(["c"]).run(&data.in_another_order(seed).population())?;
        let vector = report.vector("c")?;
        let [first, second] = [0, 1].map(|condition| data.mean_of(condition));
        let length = distance(vector.values(), &vec![0.0; first.len()]);
        for (unit, value) in vector.values().iter().enumerate() {
            let expected = (second[unit] - first[unit]) / distance(&first, &second);
            assert_abs_diff_eq!(value / length, expected, epsilon = 1e-6);
        }
        assert_relative_eq!(
            vector.strength(),
            length / (first.len() as f64).sqrt(),
            max_relative = 1e-9
        );
        prop_assert!(vector.unbiased_squared_strength() < vector.strength().powi(2));
        assert_abs_diff_eq!(vector.overlap(vector)?, 1.0, epsilon = 1e-12);
    }

    #[test]
    fn a_histogram_has_each_conditions_mean_and_standard_error(data in trials(3)) {
        let histogram = psth(&data.population(), ["c"])?;
        for condition in 0..3 {
            let values = data.of(|other| other == condition).activity.column(0);
            let centre = mean(values.iter().copied());
            let spread = mean(values.iter().map(|value| (value - centre).powi(2)));
            let error = (spread / (values.len() - 1) as f64).sqrt();
            assert_abs_diff_eq!(histogram.means()[0][(condition, 0)], centre, epsilon = 1e-7);
            assert_abs_diff_eq!(
                histogram.standard_errors()[0][(condition, 0)],
                error,
                epsilon = 1e-7
            );
        }
    }

    #[test]
    fn principal_angles_depend_only_on_the_subspaces(seed: u64) {
        let first = gaussian(2, 6, seed);
        let second = gaussian(3, 6, !seed);
        let other_basis = gaussian(2, 2, seed ^ 1).times(&first)?;
        let angles = principal_angles(&first, &second)?;
        assert_abs_diff_eq!(
            &principal_angles(&second, &other_basis)?[..],
            &angles[..],
            epsilon = 1e-7
        );
        prop_assert!(
            angles.iter().all(|angle| (0.0..=std::f64::consts::FRAC_PI_2).contains(angle))
        );
        prop_assert!(principal_angles(&first, &other_basis)?.iter().all(|&angle| angle < 1e-6));
    }

    #[test]
    fn one_unit_a_side_has_pearsons_correlation(seed: u64) {
        let noise = gaussian(50, 2, seed);
        let x = noise.column(0);
        let y = noise.rows().map(|row| 1e4 - row[0] + row[1]).collect_vec();
        let pair =
            AreaPair::from_matrices(&Matrix::new(50, 1, &x[..])?, &Matrix::new(50, 1, &y[..])?)?;
        let r = neurogeom_core::stats::statistic::pearson(&[&x, &y]);
        assert_abs_diff_eq!(Cca::new().run(&pair)?.correlations()[0], r.abs(), epsilon = 1e-7);
    }

    #[test]
    fn reduced_rank_regression_ignores_rotation_and_is_perfect_without_noise(seed: u64) {
        let source = gaussian(60, 5, seed);
        let target = source.times(&gaussian(5, 2, !seed))?.times(&gaussian(2, 4, seed ^ 1))?;
        let plain = ReducedRank::new().run(&AreaPair::from_matrices(&source, &target)?)?;
        let moved = mapped(&rotated(&target, seed), |value| 3.0 * value + 100.0);
        let turned =
            ReducedRank::new().run(&AreaPair::from_matrices(&rotated(&source, seed), &moved)?)?;
        assert_abs_diff_eq!(&plain.performance()[..2], &turned.performance()[..2], epsilon = 1e-6);
        prop_assert!(plain.performance()[0] < 1.0);
        assert_abs_diff_eq!(plain.performance()[1], 1.0, epsilon = 1e-6);
    }
}
