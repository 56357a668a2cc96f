use approx::assert_abs_diff_eq;
use neurogeom_core::decoder::{
    Classifier, Decoder, Lda, LinearSvm, Logistic, MaxCorrelation, NearestCentroid, Ridge, Solver,
    TrainingSet,
};
use neurogeom_core::nalgebra::{DMatrix, DVector};
use neurogeom_core::synthetic::Synthetic;
use neurogeom_core::{Geometry, Matrix};
use proptest::prelude::*;

use crate::support::{assert_fails, fixture, gaussian, indices, matrix, mean, numbers, seeded};

pub(crate) fn all_decoders() -> Vec<Box<dyn Decoder>> {
    vec![
        Box::new(LinearSvm::new()),
        Box::new(LinearSvm::new().hinge(true)),
        Box::new(Logistic::new()),
        Box::new(Lda::new()),
        Box::new(Ridge::new()),
        Box::new(NearestCentroid::new()),
        Box::new(MaxCorrelation::new()),
    ]
}

#[test]
fn a_decoder_behind_a_pointer_still_names_its_method() {
    for decoder in all_decoders() {
        assert!(std::sync::Arc::new(decoder).linear_method().is_some());
    }
}

/// Each rule's weights followed by its intercept, as rows.
fn rules(fitted: &Classifier) -> DMatrix<f64> {
    with_intercepts(fitted.weights().unwrap(), fitted.intercepts().unwrap())
}

fn with_intercepts(weights: &Matrix, intercepts: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(weights.nrows(), weights.ncols() + 1, |r, c| {
        *weights.row(r).get(c).unwrap_or(&intercepts[r])
    })
}

#[test]
fn weights_agree_with_scikit_learn() {
    let cases = fixture("decoders");
    for (case, solver) in
        itertools::iproduct!(cases.as_array().unwrap(), [Solver::Auto, Solver::Reference])
    {
        let svm = LinearSvm::new().solver(solver);
        let lda = Lda::new().solver(solver);
        let (x, y) = (matrix(&case["x"]), indices(&case["y"]));
        let training = TrainingSet::new(&x, &y).unwrap();
        for (name, theirs) in case["fits"].as_object().unwrap() {
            let (fitted, tolerance) = match name.as_str() {
                "svm" => (svm.cost(0.7).fit(&training), 1e-6),
                // libsvm keeps its kernel in single precision.
                "hinge" => (svm.cost(0.7).hinge(true).fit(&training), 1e-4),
                "hinge_faint" => (svm.cost(1e-4).hinge(true).fit(&training), 1e-7),
                "logistic" => (Logistic::new().solver(solver).cost(0.7).fit(&training), 1e-5),
                "ridge" => (Ridge::new().solver(solver).penalty(2.5).fit(&training), 1e-10),
                "lda_fixed" => (lda.shrinkage(0.2).fit(&training), 1e-9),
                _ => (lda.fit(&training), 1e-9),
            };
            let fitted = fitted.unwrap();
            let mut difference =
                rules(&fitted) - with_intercepts(&matrix(&theirs[0]), &numbers(&theirs[1]));
            // A score common to all classes is arbitrary in LDA and softmax.
            if difference.nrows() > 1 && (name.starts_with("lda") || name == "logistic") {
                let common = difference.row_mean();
                difference.row_iter_mut().for_each(|mut row| row -= &common);
            }
            assert!(fitted.converged(), "{name}");
            assert!(
                difference.amax() < tolerance,
                "{name} on {} trials: {:e}",
                y.len(),
                difference.amax()
            );
        }
        assert_eq!(
            NearestCentroid::new().fit(&training).unwrap().predict(&x).unwrap(),
            indices(&case["centroid"])
        );
    }
}

#[test]
fn the_hinge_finds_the_widest_margin() {
    let x = [[0.0, 0.0], [-3.0, 1.0], [2.0, 2.0], [9.0, 3.0]];
    let fitted = LinearSvm::new()
        .hinge(true)
        .cost(1e4)
        .fit(&TrainingSet::new(&x, &[0, 0, 1, 1]).unwrap())
        .unwrap();
    assert_abs_diff_eq!(
        rules(&fitted),
        DMatrix::from_row_slice(1, 3, &[0.5, 0.5, -1.0]),
        epsilon = 1e-6
    );
}

#[test]
fn shared_fits_equal_separate_ones() {
    for units in [6, 150] {
        let population = Synthetic::distorted_cube(1.0).units(units).trials(7).generate().unwrap();
        let population = population.filter_trials(|trial| trial.index() > 2).unwrap();
        for (shared, separate) in all_decoders().into_iter().zip(all_decoders()) {
            let analysis = Geometry::by(["a", "b", "c"]).max_dichotomies(4).nulls(0);
            let one_by_one = move |training: &TrainingSet<'_>| separate.fit(training);
            assert_eq!(
                analysis.clone().decoder(shared).run(&population).unwrap(),
                analysis.decoder(one_by_one).run(&population).unwrap()
            );
        }
    }
}

#[test]
fn a_common_class_has_no_advantage() {
    let labels: Vec<usize> =
        (0..3000).map(|trial| [0, 1, 2, 2, 2, 2, 2, 2, 2, 2][trial % 10]).collect();
    let trials = |seed| {
        let noise = gaussian(3000, 3, seed);
        Matrix::from_fn(3000, 3, |t, u| noise[(t, u)] + 1.5 * f64::from(labels[t] == u)).unwrap()
    };
    let (train, test) = (trials(0), trials(1));
    for decoder in all_decoders() {
        let predicted = decoder
            .fit(&TrainingSet::new(&train, &labels).unwrap())
            .unwrap()
            .predict(&test)
            .unwrap();
        for class in 0..3 {
            let recall = mean(
                (0..3000).filter(|&t| labels[t] == class).map(|t| f64::from(predicted[t] == class)),
            );
            assert!((0.68..0.84).contains(&recall), "class {class}: {recall}");
        }
    }
}

#[test]
fn degenerate_trials_give_finite_rules() {
    let labels = [0, 1, 0, 1];
    for x in [[[3.0, 3.0]; 4], [[0.0, 1.0], [1.0, 0.0], [0.0, 1.0], [1.0, 0.0]]] {
        for decoder in all_decoders() {
            let fitted = decoder.fit(&TrainingSet::new(&x, &labels).unwrap()).unwrap();
            let correct =
                fitted.predict(&x).unwrap().iter().zip(labels).filter(|&(&a, b)| a == b).count();
            assert!(fitted.converged());
            assert_eq!(correct, if x[0] == x[1] { 2 } else { 4 });
        }
    }
}

#[test]
fn bad_training_sets_and_options_are_refused() {
    let x = [[0.0], [1.0]];
    assert_fails(TrainingSet::new(&x, &[0, 0]), "class 1 has no training trials");
    assert_fails(TrainingSet::new(&x, &[0]), "one per trial");
    let training = TrainingSet::new(&x, &[0, 1]).unwrap();
    assert_fails(LinearSvm::new().cost(f64::NAN).fit(&training), "the cost C is NaN");
    assert_fails(Lda::new().shrinkage(2.0).fit(&training), "at most 1");
    assert_fails(MaxCorrelation::new().fit(&training), "at least 2 units");
    assert_fails(
        Ridge::new().fit(&training).unwrap().predict(&[[1.0, 2.0]]),
        "expected 1, found 2",
    );
    assert_fails(Classifier::from_fn(&training, |_| 7).predict(&x), "gave class 7");
}

/// Trials of alternating classes, a share of them set apart along the first unit.
fn two_classes(trials: usize, units: usize, scale: f64, seed: u64) -> (Matrix, Vec<usize>) {
    let (noise, labels) =
        (gaussian(trials, units, seed), (0..trials).map(|t| t % 2).collect::<Vec<_>>());
    let entry = |t: usize, u| {
        scale
            * (noise[(t, u)]
                + noise[(t, 0)]
                + (labels[t] * (seed as usize % 4)) as f64 * f64::from(u == 0))
    };
    (Matrix::from_fn(trials, units, entry).unwrap(), labels)
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_squared_hinge_solution_has_no_gradient(
        trials in 4..120_usize,
        units in 1..60_usize,
        scale in -2.0..2.0_f64,
        seed: u64,
    ) {
        let (x, labels) = two_classes(trials, units, 10_f64.powf(scale), seed);
        let weights: Vec<f64> = (0..trials).map(|t| 1.0 + (t % 3) as f64).collect();
        let training = TrainingSet::new(&x, &labels)?.with_weights(&weights)?;
        let fitted = LinearSvm::new().fit(&training)?;
        let (x, w) = (x.to_nalgebra(), DVector::from_row_slice(fitted.weights().unwrap().row(0)));
        let centre = x.transpose() * DVector::from_row_slice(training.weights()) / trials as f64;
        let intercept = fitted.intercepts().unwrap()[0] + w.dot(&centre);
        let (mut gradient, mut size) = (w.push(intercept), 1.0);
        for (t, cost) in training.balanced_weights().into_iter().enumerate() {
            let (row, side) =
                ((x.row(t).transpose() - &centre).push(1.0), 2.0 * labels[t] as f64 - 1.0);
            gradient -=
                2.0 * cost * side * (1.0 - side * row.dot(&w.push(intercept))).max(0.0) * &row;
            size += row.norm();
        }
        prop_assert!(fitted.converged() && gradient.norm() < 1e-8 * size, "{:e}", gradient.norm());
    }

    #[test]
    fn no_small_step_improves_the_hinge(
        trials in 2..60_usize,
        units in 1..40_usize,
        scale in -1.5..1.5_f64,
        seed: u64,
    ) {
        let (x, labels) = two_classes(2 * trials, units, 10_f64.powf(scale), seed);
        let fitted = LinearSvm::new().hinge(true).fit(&TrainingSet::new(&x, &labels)?)?;
        let objective = |rule: DMatrix<f64>| {
            let scores = x.to_nalgebra().insert_column(units, 1.0) * rule.transpose();
            let loss = scores
                .iter()
                .zip(&labels)
                .map(|(s, &y)| (1.0 - s * (2.0 * y as f64 - 1.0)).max(0.0));
            rule.columns(0, units).norm_squared() / 2.0 + loss.sum::<f64>()
        };
        let (best, steps) = (rules(&fitted), gaussian(20, units + 1, seed).to_nalgebra() * 1e-3);
        prop_assert!(fitted.converged());
        for step in steps.row_iter() {
            prop_assert!(
                objective(&best + DMatrix::from_iterator(1, units + 1, step.iter().copied()))
                    > objective(best.clone()) * (1.0 - 1e-6) - 1e-6
            );
        }
    }

    #[test]
    fn a_baseline_changes_no_prediction(trials in 6..40_usize, units in 3..30_usize, seed: u64) {
        let (x, labels) = two_classes(trials, units, 1.0, seed);
        let test = gaussian(20, units, !seed);
        let lift = |m: &Matrix| m.to_nalgebra().add_scalar(1e5);
        for decoder in all_decoders() {
            let plain = decoder.fit(&TrainingSet::new(&x, &labels)?)?.predict(&test)?;
            prop_assert_eq!(
                decoder.fit(&TrainingSet::new(&lift(&x), &labels)?)?.predict(&lift(&test))?,
                plain
            );
        }
    }

    #[test]
    fn max_correlation_picks_the_highest_pearson_r(units in 3..20_usize, seed: u64) {
        let (templates, trial) = (gaussian(4, units, seed), gaussian(1, units, !seed));
        let standard = |row: &[f64]| {
            DVector::from_row_slice(row).add_scalar(-mean(row.iter().copied())).normalize()
        };
        let r = DVector::from_iterator(
            4,
            templates.rows().map(|row| standard(row).dot(&standard(trial.row(0)))),
        );
        let fitted = MaxCorrelation::new().fit(&TrainingSet::new(&templates, &[0, 1, 2, 3])?)?;
        prop_assert_eq!(fitted.predict(&trial)?, [r.argmax().0]);
    }
}

/// The solver starts in 32 bits; its answer must still zero the gradient to 64-bit precision, however ill-scaled.
#[test]
fn the_svm_is_stationary_beyond_single_precision() {
    for (trials, units, signal, scale) in [
        (300, 40, 0.3, 1.0),
        (300, 100, 1.2, 1.0),
        (40, 90, 0.5, 1.0),
        (1400, 420, 1.0, 1.0),
        (200, 30, 1.0, 300.0),
        (60, 5, 0.2, 1e25),
    ] {
        let (noise, labels) =
            (gaussian(trials, units, 5), (0..trials).map(|trial| trial % 2).collect::<Vec<_>>());
        let side = |trial: usize| 2.0 * labels[trial] as f64 - 1.0;
        // Mirrored trials make the mean 0, so that the intercept is 0 and the weights alone are free.
        let x = Matrix::from_fn(trials, units, |t, unit| {
            scale * side(t) * (noise[(t / 2, unit)] + if unit == 0 { signal } else { 0.0 })
        })
        .unwrap();
        let fitted = LinearSvm::new().fit(&TrainingSet::new(&x, &labels).unwrap()).unwrap();
        let w = fitted.weights().unwrap().row(0);
        let slack = |t: usize| {
            (1.0 - side(t) * x.row(t).iter().zip(w).map(|(x, w)| x * w).sum::<f64>()).max(0.0)
        };
        for (unit, weight) in w.iter().enumerate() {
            let pull: f64 = (0..trials).map(|t| 2.0 * slack(t) * side(t) * x[(t, unit)]).sum();
            assert!(
                (weight - pull).abs() < 1e-8 * scale,
                "{trials} x {units}: {weight} and {pull}"
            );
        }
    }
}

#[test]
fn the_svm_finds_a_signal_that_single_precision_would_lose() {
    let labels: Vec<usize> = (0..100).map(|trial| trial % 2).collect();
    for seed in 0..60 {
        let noise = gaussian(100, 3, seed);
        let x = Matrix::from_fn(100, 2, |t, unit| {
            2e6 * noise[(t, 2)] + 0.1 * noise[(t, unit)] + f64::from(unit == labels[t])
        })
        .unwrap();
        let fitted = LinearSvm::new().fit(&TrainingSet::new(&x, &labels).unwrap()).unwrap();
        assert!(fitted.predict(&x).unwrap() == labels || !fitted.converged(), "seed {seed}");
    }
}
