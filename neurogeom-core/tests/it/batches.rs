//! Labellings that are fitted together get the rules that they would get alone.

use std::sync::atomic::{AtomicUsize, Ordering};

use neurogeom_core::decoder::{
    Batch, Classifier, Decoder, Lda, LinearSvm, Logistic, Predictions, TrainingSet,
};
use neurogeom_core::stats::numerics::{axpy, dot};
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Decoding, FoldOrder, Geometry, Matrix, Result, Split};
use proptest::prelude::*;

use crate::support::{gaussian, labelled, planted, seeded};

/// A decoder that, whenever it is given a batch, checks it against plain fits on trials that are a `hair` to
/// either side of each plain boundary.
struct Checked {
    decoder: Box<dyn Decoder>,
    hair: f64,
}

impl Checked {
    fn beside_boundary(&self, fitted: &Classifier, trial: &[f64]) -> [Vec<f64>; 2] {
        let weights = fitted.weights().unwrap().row(0);
        let score = dot(weights, trial) + fitted.intercepts().unwrap()[0];
        [-self.hair, self.hair].map(|wanted| {
            let mut moved = trial.to_vec();
            axpy(&mut moved, (wanted - score) / dot(weights, weights), weights);
            moved
        })
    }
}

impl Decoder for Checked {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        self.decoder.fit(training)
    }

    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
        if batch.training_sets().len() > 1 {
            let plain = batch.training_sets().map(|training| self.fit(&training));
            let plain = plain.collect::<Result<Vec<_>>>()?;
            let probes = plain.iter().flat_map(|fitted| self.beside_boundary(fitted, test.row(0)));
            let probes =
                Matrix::new(2 * plain.len(), test.ncols(), probes.flatten().collect::<Vec<_>>())?;
            let mut expected = Predictions::new();
            for fitted in &plain {
                expected.push(&fitted.predict(&probes)?, true);
            }
            assert!(self.decoder.predict_each(batch, &probes)? == expected, "the rules differ");
        }
        self.decoder.predict_each(batch, test)
    }
}

fn checked_decoders(cost: f64) -> [Checked; 4] {
    [
        Checked { decoder: Box::new(Lda::new()), hair: 1e-7 },
        Checked { decoder: Box::new(LinearSvm::new().cost(cost)), hair: 1e-6 },
        // The plain fit stops at a duality gap, which fixes the weights only to its square root.
        Checked { decoder: Box::new(LinearSvm::new().cost(cost).hinge(true)), hair: 1e-3 },
        Checked { decoder: Box::new(Logistic::new().cost(cost)), hair: 1e-4 },
    ]
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn shuffles_fitted_together_have_the_boundaries_of_plain_fits(
        trials in 24..240_usize,
        units in 20..90_usize,
        rarity in 2..4_usize,
        cost in prop::sample::select(vec![1e-3, 0.05, 1.0, 30.0]),
        seed: u64,
    ) {
        let noise = gaussian(trials, units + 1, seed);
        // Sparse counts with shared noise, a silent unit and a repeated trial.
        let count = |trial: usize, unit: usize| {
            let trial = trial.max(1);
            let drive = noise[(trial, unit)] + 0.5 * noise[(trial, units)];
            if unit == 0 { 0.0 } else { (2.0 * drive).floor().max(0.0) }
        };
        let labels: Vec<usize> =
            (0..trials).map(|trial| usize::from(trial % rarity == 0)).collect();
        let population = labelled(&Matrix::from_fn(trials, units, count)?, &labels);
        for decoder in checked_decoders(cost) {
            Decoding::of("c")
                .decoder(decoder)
                .split(Split::k_fold(2))
                .nulls(14)
                .run(&population)?;
        }
    }
}

#[test]
fn so_do_dichotomies_of_weighted_trials() {
    for (units, trials) in [(40, 25), (90, 8)] {
        let cube = Synthetic::distorted_cube(1.0).units(units).trials(trials).generate().unwrap();
        let uneven = cube.filter_trials(|trial| trial.index() > 2).unwrap();
        for decoder in checked_decoders(1.0) {
            let analysis =
                Geometry::by(["a", "b", "c"]).split(Split::k_fold(2)).ccgp_training(1).nulls(0);
            analysis.decoder(decoder).run(&uneven).unwrap();
        }
    }
}

/// The dichotomies range from separable, through barely so, to far from it.
#[test]
fn so_do_dichotomies_of_many_units() {
    let cube = Synthetic::cube().units(290).trials(200).noise(0.9).generate().unwrap();
    let decoder = Checked { decoder: Box::new(LinearSvm::new()), hair: 1e-6 };
    let analysis = Geometry::by(["a", "b", "c"]).split(Split::train_fraction(0.55).repeats(1));
    analysis.ccgp_training(1).nulls(0).decoder(decoder).run(&cube).unwrap();
}

#[test]
fn a_margin_among_thousands_of_trials_ends_where_its_gradient_vanishes() {
    const TRIALS: usize = 2100;
    for (units, gap) in [(150, 1.7), (150, 2.5), (40, 0.5)] {
        let noise = gaussian(TRIALS, units, 2);
        let side = |trial: usize| 2.0 * (trial % 2) as f64 - 1.0;
        let signal = |trial: usize, unit: usize| if unit == 0 { gap * side(trial) } else { 0.0 };
        let x = Matrix::from_fn(TRIALS, units, |t, u| noise[(t, u)] + signal(t, u)).unwrap();
        let x = x.centred();
        let labels: Vec<usize> = (0..TRIALS).map(|trial| trial % 2).collect();
        let fitted = LinearSvm::new().fit(&TrainingSet::new(&x, &labels).unwrap()).unwrap();

        let weights = fitted.weights().unwrap().row(0);
        let mut gradient = weights.to_vec();
        for (trial, activity) in x.rows().enumerate() {
            let margin = side(trial) * (dot(weights, activity) + fitted.intercepts().unwrap()[0]);
            axpy(&mut gradient, -2.0 * side(trial) * (1.0 - margin).max(0.0), activity);
        }
        assert!(dot(&gradient, &gradient).sqrt() < 1e-7, "{units} units, a gap of {gap}");
    }
}

#[test]
fn many_classes_get_the_rules_of_one_class_against_the_rest() {
    const CLASSES: usize = 16;
    let x = gaussian(6 * CLASSES, 40, 3);
    let labels: Vec<usize> = (0..x.nrows()).map(|trial| trial % CLASSES).collect();
    let fitted = LinearSvm::new().fit(&TrainingSet::new(&x, &labels).unwrap()).unwrap();
    let centred = x.centred();
    for class in 0..CLASSES {
        let weights = fitted.weights().unwrap().row(class);
        let mut gradient = weights.to_vec();
        for (trial, &label) in labels.iter().enumerate() {
            let side = if label == class { 1.0 } else { -1.0 };
            let score = dot(weights, x.row(trial)) + fitted.intercepts().unwrap()[class];
            axpy(&mut gradient, -2.0 * side * (1.0 - side * score).max(0.0), centred.row(trial));
        }
        assert!(dot(&gradient, &gradient).sqrt() < 1e-7, "class {class}");
    }
}

#[test]
fn softmax_over_many_classes_ends_where_its_gradient_vanishes() {
    const CLASSES: usize = 12;
    // Tall, wide, unscaled and nearly unpenalised; then two that the dual ascent hands on, and one that it finishes.
    for (trials, units, scale, cost) in [
        (300, 30, 1.0, 1.0),
        (36, 200, 1.0, 1.0),
        (120, 20, 50.0, 0.01),
        (120, 60, 1.0, 1e4),
        (1200, 100, 1.0, 1.0),
        (1200, 130, 1.0, 1.0),
        (240, 110, 1.0, 0.01),
    ] {
        let noise = gaussian(trials, units, 5);
        let x = Matrix::from_fn(trials, units, |trial, unit| {
            scale * (noise[(trial, unit)] + noise[(trial, 0)] + noise[(trial % CLASSES, unit)])
        })
        .unwrap();
        let labels: Vec<usize> = (0..trials).map(|trial| trial % CLASSES).collect();
        let training = TrainingSet::new(&x, &labels).unwrap();
        let fitted = Logistic::new().cost(cost).fit(&training).unwrap();
        let (weights, intercepts) = (fitted.weights().unwrap(), fitted.intercepts().unwrap());

        let mut gradient = weights.as_slice().to_vec();
        let mut intercept_gradient = [0.0; CLASSES];
        for (trial, &label) in x.rows().zip(&labels) {
            let odds = |class: usize| (dot(weights.row(class), trial) + intercepts[class]).exp();
            let sum: f64 = (0..CLASSES).map(odds).sum();
            for (class, slopes) in gradient.chunks_mut(units).enumerate() {
                let error = cost * (odds(class) / sum - f64::from(class == label));
                axpy(slopes, error, trial);
                intercept_gradient[class] += error;
            }
        }
        let length = |values: &[f64]| dot(values, values).sqrt();
        // The curvature is at least 1, so this bounds the weights' relative error.
        assert!(length(&gradient) < 1e-6 * length(weights.as_slice()), "{units} units");
        assert!(length(&intercept_gradient) < 1e-7 * cost * scale * trials as f64, "{units} units");
    }
}

/// As C falls to 0, a class's weights tend to C times the sum of its centred trials.
#[test]
fn the_smallest_cost_still_gives_logistic_weights() {
    const COST: f64 = 1e-12;
    for (classes, units) in [(2, 5), (3, 5), (12, 110)] {
        let x = gaussian(120, units, 6).centred();
        let labels: Vec<usize> = (0..120).map(|trial| trial % classes).collect();
        let training = TrainingSet::new(&x, &labels).unwrap();
        let fitted = Logistic::new().cost(COST).fit(&training).unwrap();
        let weights = fitted.weights().unwrap();
        let means = x.group_means(&labels).unwrap();
        let class_size = (120 / classes) as f64;
        for (weight, mean) in weights.row(weights.nrows() - 1).iter().zip(means.row(classes - 1)) {
            approx::assert_abs_diff_eq!(weight / COST, class_size * mean, epsilon = 1e-5);
        }
    }
}

/// It fails unless it is given the recorded labels alone, or all the draws together.
struct Together(usize);

impl Decoder for Together {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        LinearSvm::new().fit(training)
    }

    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
        static SINGLES: AtomicUsize = AtomicUsize::new(0);
        let count = batch.training_sets().len();
        // Three analyses of four folds each.
        assert!(count == self.0 || SINGLES.fetch_add(count, Ordering::Relaxed) < 12);
        LinearSvm::new().predict_each(batch, test)
    }
}

#[test]
fn draws_that_keep_the_folds_share_their_training_and_score_as_they_would_alone() {
    let population = planted([96, 10, 1], 0, |trial, _, _| 0.3 * (trial % 2) as f64)
        .with_trial_variable("run", |trial| trial.index() / 8)
        .and_then(|all| all.with_trial_variable("sparse", |trial| trial.index() % 3 / 2))
        .and_then(|all| all.with_trial_variable("fifth", |trial| trial.index() % 5 / 4))
        .unwrap();

    let in_runs = Split::grouped("run", 4);
    let in_order = Split::k_fold(4).order(FoldOrder::Contiguous);
    for (split, sequences) in [(in_runs.clone(), ["b", "c"]), (in_order, ["sparse", "fifth"])] {
        let of = |label: &str| Decoding::of(label).split(split.clone());
        let report = of("a").decoder(Together(2)).pseudo_sessions(sequences).run(&population);
        let alone = |label| of(label).nulls(0).run(&population).unwrap().accuracy().values()[0];
        assert_eq!(report.unwrap().accuracy().null(0).unwrap().values(), sequences.map(alone));
    }
    Decoding::of("a").split(in_runs).decoder(Together(9)).nulls(9).run(&population).unwrap();
}
