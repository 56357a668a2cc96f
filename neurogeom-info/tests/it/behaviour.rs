use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use neurogeom_core::Matrix;
use neurogeom_core::nalgebra::DMatrix;
use neurogeom_info::behaviour::*;
use neurogeom_info::model::GaussianPopulation;
use neurogeom_stats::Streams;
use proptest::prelude::*;
use rand::RngExt;

use crate::{assert_fails, gaussian, mean_and_error, seeded};

#[test]
fn fits_agree_with_psignifit() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../fixtures/psychometric.json")).unwrap();
    for case in cases {
        let rows: Vec<(f64, usize, usize)> =
            serde_json::from_value(case["counts"].clone()).unwrap();
        let counts: Vec<_> = rows
            .iter()
            .map(|&(level, successes, trials)| Count::new(level, successes, trials).unwrap())
            .collect();
        let analysis = if case["task"] == "2AFC" {
            Psychometric::proportion_correct()
        } else {
            Psychometric::choices()
        };
        let fit = analysis.resamples(0).run(&counts).unwrap();
        assert!(fit.converged());
        assert_abs_diff_eq!(
            fit.threshold(0.75).unwrap(),
            case["threshold"].as_f64().unwrap(),
            epsilon = 0.01
        );
        assert_abs_diff_eq!(fit.lapse(), case["lapse"].as_f64().unwrap(), epsilon = 0.001);
    }
}

#[test]
fn threshold_intervals_cover_the_truth() {
    let covers = |&seed: &u64| {
        let mut rng = Streams::new(seed, "test").draw(0);
        let trials = (0..600)
            .map(|t| f64::from(t % 6) * 0.5)
            .map(|x| (x, rng.random_bool(1.0 - 0.5 * (-x * x).exp())));
        let fit = Psychometric::proportion_correct()
            .sigmoid(Sigmoid::Weibull)
            .resamples(79)
            .seed(seed)
            .run(&Count::of_trials(trials).unwrap());
        let (low, high) = fit.unwrap().threshold_interval(0.75, 0.9).unwrap();
        (low..high).contains(&2_f64.ln().sqrt())
    };
    assert!((78..=97).contains(&(0..100).filter(covers).count()));
}

#[test]
fn degenerate_counts_give_an_answer_or_a_reason() {
    let counts = |successes: [usize; 4]| {
        [-2.0, -1.0, 1.0, 2.0]
            .into_iter()
            .zip(successes)
            .map(|(x, k)| Count::new(x, k, 10).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(
        Psychometric::choices()
            .sigmoid(Sigmoid::Logistic)
            .run(&counts([0, 0, 10, 10]))
            .unwrap()
            .threshold(0.5)
            .unwrap()
            .abs()
            < 0.3
    );
    assert_fails(Psychometric::choices().run(&counts([9, 7, 2, 1])), "the rate falls");
    let perfect = behavioural_information(&counts([0, 0, 10, 10])).unwrap();
    assert!(
        perfect.clipped() == 4 && (perfect.levels()[0].1 - 1.644_853_6_f64.powi(2)).abs() < 1e-6
    );
    assert_fails(behavioural_information(&counts([0; 4])[1..3][..1]), "both signs");
}

#[test]
fn an_ideal_observer_and_the_decoder_reveal_the_populations_information() {
    let model = GaussianPopulation::new(5).information(4.0);
    let (slopes, mut trials, mut points) = (model.slopes().unwrap(), Vec::new(), Vec::new());
    for (seed, level) in (0..).zip([0.1, 0.25, 0.5, 1.0]) {
        let responses = |sign: f64| {
            model
                .seed(2 * seed + u64::from(sign > 0.0))
                .generate(&[(sign * level, 4000)])
                .unwrap()
                .sessions()[0]
                .bins()[0]
                .clone()
        };
        for sign in [-1.0, 1.0] {
            trials.extend(responses(sign).rows().map(|trial| {
                (sign * level, trial.iter().zip(&slopes).map(|(r, f)| r * f).sum::<f64>() > 0.3)
            }));
        }
        points.push(leave_one_out_accuracy(level, &responses(-1.0), &responses(1.0)).unwrap());
    }
    assert_relative_eq!(
        behavioural_information(&Count::of_trials(trials).unwrap()).unwrap().information(),
        4.0,
        max_relative = 0.1
    );
    // Accuracy is Φ(level √I).
    assert_relative_eq!(
        Psychometric::proportion_correct()
            .resamples(0)
            .run(&points)
            .unwrap()
            .threshold(0.75)
            .unwrap(),
        0.6745 / 2.0,
        max_relative = 0.08
    );
}

#[test]
fn stripes_have_their_orientation_and_noise_its_contrast() {
    let noise = OrientedNoise::new(32, 0.2, 0.1).unwrap();
    let peak = |image: &Matrix| {
        noise.energy(image).unwrap().iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap().0
    };
    // Rows run downward, so stripes of constant row + column rise to the right.
    let grating = |down: usize, across: usize| {
        Matrix::from_fn(32, 32, |row, column| {
            (PI / 4.0 * (down * row + across * column) as f64).sin()
        })
        .unwrap()
    };
    assert_eq!([grating(1, 0), grating(1, 1), grating(0, 1)].map(|image| peak(&image)), [0, 3, 6]);
    let images: Vec<_> = (0..2000)
        .map(|draw| noise.image(PI / 4.0, 0.99, &mut Streams::new(0, "test").draw(draw)).unwrap())
        .collect();
    assert!(images.iter().filter(|image| peak(image) == 3).count() > 1800);
    assert_abs_diff_eq!(
        mean_and_error(images.iter().map(|image| image[(16, 16)].powi(2))).0,
        1.0,
        epsilon = 0.12
    );
}

#[test]
fn a_simulated_observers_kernel_is_recovered() {
    let stimuli: Vec<_> = (0..5000)
        .map(|trial| (PI / 4.0 + PI / 2.0 * f64::from(trial % 2), 0.02 * f64::from(trial % 3)))
        .collect();
    let energies = OrientedNoise::new(24, 0.2, 0.1).unwrap().trials(&stimuli, 16, 0).unwrap();
    // The observer's template is 15° off the ideal one, and early frames count most.
    let orientation: Vec<f64> = (0..12)
        .map(|k| (2.0 * (PI * f64::from(k) / 12.0 - PI / 3.0)).cos() / 6_f64.sqrt())
        .collect();
    let temporal: Vec<f64> = (0..16).map(|frame| 0.6 - 0.035 * f64::from(frame)).collect();
    let mut rng = Streams::new(0, "test").draw(0);
    let mut observe = |gain: f64| {
        let choose = |trial: &Matrix| {
            let z: f64 = trial
                .rows()
                .zip(&temporal)
                .map(|(frame, w)| {
                    w * frame.iter().zip(&orientation).map(|(e, v)| e * v).sum::<f64>()
                })
                .sum();
            rng.random_bool(0.02 + 0.96 / (1.0 + (-gain * z - 0.3).exp()))
        };
        Kernel::new(PI / 4.0)
            .run(&energies, &energies.iter().map(choose).collect::<Vec<_>>())
            .unwrap()
    };
    let fit = observe(1.0);
    println!("{fit}");
    assert!(
        fit.converged()
            && fit.orientation().iter().zip(&orientation).map(|(a, b)| a * b).sum::<f64>() > 0.98
    );
    assert_abs_diff_eq!(fit.temporal(), &temporal[..], epsilon = 0.12);
    assert_abs_diff_eq!(fit.bias(), 0.3, epsilon = 0.15);
    assert_relative_eq!(
        fit.learning_index(),
        temporal.iter().sum::<f64>() * 6_f64.sqrt() * (PI / 6.0).cos(),
        max_relative = 0.15
    );
    assert!(observe(0.0).learning_index().abs() < 1.0);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn leave_one_out_equals_refitting(
        units in 1..7_usize,
        sizes in [7..16_usize, 7..16_usize],
        seed: u64,
    ) {
        let stimuli = [
            gaussian(sizes[0], units, seed).to_nalgebra(),
            gaussian(sizes[1], units, !seed).to_nalgebra().add_scalar(0.5),
        ];
        let covariance = |x: &DMatrix<f64>| {
            (x.tr_mul(x) - x.row_mean().tr_mul(&x.row_mean()) * x.nrows() as f64)
                / (x.nrows() - 1) as f64
        };
        let is_right = |&(own, trial): &(usize, usize)| {
            let (rest, other) = (stimuli[own].clone().remove_row(trial), &stimuli[1 - own]);
            let weights = (covariance(&rest) + covariance(other))
                .lu()
                .solve(&(rest.row_mean() - other.row_mean()).transpose())
                .unwrap();
            ((stimuli[own].row(trial) - (rest.row_mean() + other.row_mean()) / 2.0) * weights)[0]
                > 0.0
        };
        let correct = (0..2)
            .flat_map(|own| (0..sizes[own]).map(move |trial| (own, trial)))
            .filter(is_right)
            .count();
        prop_assert_eq!(
            leave_one_out_accuracy(1.0, &stimuli[0], &stimuli[1])?,
            Count::new(1.0, correct, sizes[0] + sizes[1])?
        );
    }
}

#[test]
fn energies_that_are_uneven_or_too_narrow_are_refused() {
    let energies = |columns: [usize; 2]| {
        columns.map(|own| neurogeom_core::Matrix::from_fn(2, own, |a, b| (a + b) as f64).unwrap())
    };
    for columns in [[4, 5], [3, 3]] {
        let fit =
            neurogeom_info::behaviour::Kernel::new(0.0).run(&energies(columns), &[true, false]);
        assert!(fit.unwrap_err().to_string().contains("the energies' shape"));
    }
}
