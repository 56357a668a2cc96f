use approx::assert_abs_diff_eq;
use itertools::Itertools;
use neurogeom_core::decoder::{Decoder, NearestCentroid, PoissonBayes, TrainingSet};
use neurogeom_core::{Decoding, Matrix};
use proptest::prelude::*;

use super::awkward::{DECODERS, Trials, decoder, distance, mapped, rotated, shuffled, trials};
use crate::support::{gaussian, mean, seeded};

fn predictions(decoder: &dyn Decoder, train: &Trials, test: &Matrix) -> Vec<usize> {
    let training = TrainingSet::new(&train.activity, &train.conditions).unwrap();
    decoder.fit(&training).unwrap().predict(test).unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_decoder_ignores_trial_order_class_names_and_rotation(
        data in (2..5_usize).prop_flat_map(trials),
        kind in 0..DECODERS,
        seed: u64,
    ) {
        let names = shuffled(data.conditions.iter().unique().count(), seed);
        let turned = rotated(&data.activity, seed);
        let mut changed = data.with_activity(turned.clone()).in_another_order(seed);
        changed.conditions = changed.conditions.iter().map(|&old| names[old]).collect();
        let plain = predictions(&*decoder(kind), &data, &data.activity);
        let expected = plain.iter().map(|&old| names[old]).collect_vec();
        prop_assert_eq!(predictions(&*decoder(kind), &changed, &turned), expected);
    }

    #[test]
    fn the_centroid_decoder_picks_the_nearest_mean(data in trials(3)) {
        let means = (0..3).map(|class| data.mean_of(class)).collect_vec();
        let nearest = |trial: &[f64]| {
            means.iter().map(|mean| distance(mean, trial)).position_min_by(f64::total_cmp).unwrap()
        };
        let expected = data.activity.rows().map(nearest).collect_vec();
        prop_assert_eq!(predictions(&NearestCentroid::new(), &data, &data.activity), expected);
    }

    #[test]
    fn the_poisson_decoder_picks_the_likeliest_class(seed: u64) {
        let activity = mapped(&gaussian(30, 5, seed), |value| (3.0 * value.exp()).round());
        let data = Trials { activity, conditions: (0..30).map(|trial| trial % 3).collect() };
        // Each class has ten trials, and one more at the overall mean.
        let overall = data.activity.column_means();
        let rates = |class| {
            let means = data.mean_of(class).into_iter().zip(overall.row(0));
            means.map(|(mean, overall)| (10.0 * mean + overall) / 11.0).collect_vec()
        };
        let means = (0..3).map(rates).collect_vec();
        let likeliest = |counts: &[f64]| {
            let log_likelihood = |rates: &Vec<f64>| {
                counts.iter().zip(rates).map(|(count, rate)| count * rate.ln() - rate).sum::<f64>()
            };
            means.iter().map(log_likelihood).position_max_by(f64::total_cmp).unwrap()
        };
        let expected = data.activity.rows().map(likeliest).collect_vec();
        prop_assert_eq!(predictions(&PoissonBayes::new(), &data, &data.activity), expected);
    }

    #[test]
    fn accuracy_is_the_mean_recall_and_p_counts_the_draws(
        data in trials(3),
        kind in 0..DECODERS,
        nulls in 2..20_usize,
        seed: u64,
    ) {
        let analysis = Decoding::of("c").decoder(decoder(kind)).nulls(nulls).seed(seed);
        let report = analysis.run(&data.population())?;
        let accuracy = report.accuracy().values()[0];
        let confusion = &report.confusion()[0];
        let recalls = (0..3).map(|class| confusion[(class, class)]);
        assert_abs_diff_eq!(accuracy, mean(recalls), epsilon = 1e-12);
        for row in confusion.rows() {
            assert_abs_diff_eq!(row.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
        }
        let null = report.accuracy().null(0).unwrap();
        let as_high = null.values().iter().filter(|&&draw| draw >= accuracy - 1e-12).count();
        prop_assert_eq!(null.values().len(), nulls);
        prop_assert_eq!(
            report.accuracy().p().unwrap()[0],
            (as_high + 1) as f64 / (nulls + 1) as f64
        );
    }

    #[test]
    fn accuracy_ignores_origins_and_scales(data in trials(3), kind in 0..DECODERS, seed: u64) {
        let analysis = Decoding::of("c").decoder(decoder(kind)).nulls(0);
        let plain = analysis.run(&data.population())?;
        let changed = analysis.run(&data.in_other_units(seed).population())?;
        prop_assert_eq!(plain.accuracy().values(), changed.accuracy().values());
    }

    #[test]
    fn classes_far_apart_are_always_told_apart(data in trials(2), kind in 0..DECODERS) {
        let x = &data.activity;
        let entry = |trial: usize, unit| x[(trial, unit)] + 1e3 * data.conditions[trial] as f64;
        let apart = data.with_activity(Matrix::from_fn(x.nrows(), x.ncols(), entry)?);
        let report = Decoding::of("c").decoder(decoder(kind)).nulls(0).run(&apart.population())?;
        assert_abs_diff_eq!(report.accuracy().values()[0], 1.0, epsilon = 1e-12);
    }
}
