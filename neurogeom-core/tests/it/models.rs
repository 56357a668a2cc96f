//! Model RDMs matched by name, and crossnobis with estimated noise.

use itertools::Itertools;
use neurogeom_core::rsa::{Comparison, Crossnobis, ModelRdm, Noise, Rdm, RdmTest, Rsa, Whitened};
use neurogeom_core::{Condition, Matrix};
use proptest::prelude::*;

use crate::support::{assert_fails, gaussian, labelled, mean, seeded};

fn conditions() -> Vec<Condition> {
    let crossed = ["big_cat", "dog"].into_iter().cartesian_product([-1, 2, 10]);
    let condition = |(image, place): (&str, i32)| {
        Condition::new([("image", neurogeom_core::Value::from(image)), ("place", place.into())])
    };
    crossed.map(condition).collect()
}

fn names(order: &[usize]) -> Vec<String> {
    let all = conditions();
    order.iter().map(|&index| all[index].iter().map(|(_, value)| value).join("_")).collect()
}

fn rdm(seed: u64) -> Rdm {
    Rdm::from_coordinates(conditions(), &gaussian(6, 3, seed)).unwrap()
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_order_of_a_labelled_model_does_not_matter(
        rows in Just((0..6).collect_vec()).prop_shuffle(),
        columns in Just((0..6).collect_vec()).prop_shuffle(),
    ) {
        let truth = rdm(0);
        let cells = truth.matrix().select_rows(&rows).select_columns(&columns);
        let model = ModelRdm::from_square(
            &conditions(),
            cells.as_slice(),
            Some(&names(&rows)),
            Some(&names(&columns)),
        );
        prop_assert_eq!(model.unwrap(), ModelRdm::from(truth));
    }
}

#[test]
fn labels_that_fit_only_in_part_are_refused_and_foreign_ones_noted() {
    let cells = rdm(0).matrix();
    let with = |labels: &[String]| {
        ModelRdm::from_square(&conditions(), cells.as_slice(), None, Some(labels))
    };
    let mut misspelt = names(&[0, 1, 2, 3, 4, 5]);
    misspelt[3] = "dgo_-1".into();
    assert_fails(with(&misspelt), "image=dog, place=-1");
    let foreign = with(&(1..=6).map(|number| format!("V{number}")).collect_vec()).unwrap();
    assert!(foreign.notes()[0].to_string().contains("not the conditions' names"));
}

#[test]
fn open_pairs_are_left_out_of_scores_and_tests() {
    let data = rdm(1);
    let mut values = data.values().to_vec();
    values[..4].fill(f64::NAN);
    let model = ModelRdm::new(&conditions(), &values).unwrap();
    approx::assert_relative_eq!(
        model.score(&data, Comparison::Pearson).unwrap(),
        1.0,
        epsilon = 1e-12
    );
    let test = RdmTest::new().run_against(&data, &model, Comparison::Pearson).unwrap();
    assert_eq!(test.p(), 1.0 / 720.0);
    assert_fails(model.score(&data, Whitened::cosine()), "needs every pair");
}

#[test]
fn crossnobis_with_estimated_noise_is_zero_on_average() {
    // With 40 repeats, neighbouring folds share an estimate.
    for (repeats, units) in [(5, 30), (40, 120)] {
        let labels = (0..4 * repeats).map(|trial| trial % 4).collect_vec();
        let distances = |metric: Crossnobis| {
            let analysis = Rsa::by(["c"]).metric(metric.noise(Noise::ShrinkToDiagonal));
            let run = |seed| {
                analysis.run(&labelled(&gaussian(labels.len(), units, seed), &labels)).unwrap()
            };
            (0..100).map(|seed| mean(run(seed).values().iter().copied())).collect_vec()
        };
        let t = |values: Vec<f64>| neurogeom_core::stats::statistic::one_sample_t(&[&values]);
        assert!(t(distances(Crossnobis::new())).abs() < 3.0);
        assert!(repeats > 5 || t(distances(Crossnobis::new().noise_from_all_trials(true))) > 5.0);
    }
}

#[test]
fn crossnobis_takes_each_folds_variance_from_the_other_folds() {
    let activity = gaussian(10, 1, 3);
    let labels = (0..10).map(|trial| trial % 2).collect_vec();
    let fold = |held_out: usize| {
        let rest = |class: usize| {
            (0..5).filter(|&k| k != held_out).map(|k| activity[(2 * k + class, 0)]).collect_vec()
        };
        let squares = |values: Vec<f64>| {
            values.iter().map(|x| (x - mean(values.clone())).powi(2)).sum::<f64>()
        };
        let variance = (squares(rest(0)) + squares(rest(1))) / 6.0;
        (mean(rest(0)) - mean(rest(1)))
            * (activity[(2 * held_out, 0)] - activity[(2 * held_out + 1, 0)])
            / variance
    };
    let analysis = Rsa::by(["c"]).metric(Crossnobis::new().noise(Noise::Diagonal));
    let ours = analysis.run(&labelled(&activity, &labels)).unwrap();
    approx::assert_relative_eq!(ours.values()[0], mean((0..5).map(fold)), epsilon = 1e-12);

    let two_repeats = Matrix::from_fn(4, 1, |trial, _| activity[(trial, 0)]).unwrap();
    let biased = analysis.run(&labelled(&two_repeats, &labels[..4])).unwrap();
    assert!(biased.notes()[0].to_string().contains("biases crossnobis upward"));
}
