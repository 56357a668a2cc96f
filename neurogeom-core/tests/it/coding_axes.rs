use approx::assert_abs_diff_eq;
use neurogeom_core::Population;
use neurogeom_core::axes::{CodingAxes, angle};

use crate::support::{assert_fails, assert_rare, mean, on_threads, planted, sign};

/// `a` moves units 0 to 19 and `b` units 10 to 29, so their axes are 60° apart. `a` acts only in the last bin.
fn recording(bins: usize, seed: u64) -> Population {
    planted([160, 40, bins], seed, |trial, unit, bin| {
        let a = sign(trial, 0) * f64::from(unit < 20 && bin == bins - 1);
        0.15 * (a + sign(trial, 1) * f64::from((10..30).contains(&unit)))
    })
}

#[test]
fn noise_does_not_pull_the_angle_towards_a_right_one() {
    let reports: Vec<_> = (0..60)
        .map(|seed| CodingAxes::of(["a", "b"]).resamples(0).run(&recording(1, seed)).unwrap())
        .collect();
    let corrected =
        mean(reports.iter().map(|report| report.pairs()[0].angle().unwrap().to_degrees()));
    let raw = mean(reports.iter().map(|report| {
        angle(report.axes()[0].vector(), report.axes()[1].vector()).unwrap().to_degrees()
    }));
    assert_abs_diff_eq!(corrected, 60.0, epsilon = 3.5);
    assert!(raw > 68.0, "{raw}");
    // Half the units have an effect of 0.3.
    assert_abs_diff_eq!(
        mean(reports.iter().map(|report| report.axes()[0].strength())),
        0.3 / 2_f64.sqrt(),
        epsilon = 0.015
    );
}

#[test]
fn the_interval_covers_the_true_angle() {
    let pairs: Vec<_> = (0..150)
        .map(|seed| CodingAxes::of(["a", "b"]).resamples(199).run(&recording(1, seed)).unwrap())
        .map(|report| report.pairs()[0].clone())
        .collect();
    let truth = 60_f64.to_radians();
    assert_rare("missed angles", 150, 0.05, |seed| {
        let (low, high) = pairs[seed as usize].interval().unwrap();
        !(low..=high).contains(&truth)
    });
    // An interval from 0° to 180° would cover too, so hold the width to the estimates' own spread. A resample
    // adds its noise to the recording's, which widens the interval by about √3 where noise dominates.
    let spread = mean(pairs.iter().map(|pair| (pair.angle().unwrap() - truth).powi(2))).sqrt();
    let width =
        mean(pairs.iter().map(|pair| pair.interval().unwrap()).map(|(low, high)| high - low));
    assert!(width < 2.0 * 3.92 * spread, "width {width}, spread {spread}");
}

#[test]
fn the_course_is_zero_where_there_is_no_effect() {
    let courses: Vec<_> = (0..40)
        .map(|seed| CodingAxes::of(["a"]).resamples(0).run(&recording(2, seed)).unwrap())
        .collect();
    assert_abs_diff_eq!(
        mean(courses.iter().map(|report| report.axes()[0].course()[0])),
        0.0,
        epsilon = 0.07
    );
    assert!(mean(courses.iter().map(|report| report.axes()[0].course()[1])) > 0.35);
}

#[test]
fn axes_within_contexts_are_named_and_repeatable() {
    let flipped = planted([80, 10, 1], 0, |trial, _, _| sign(trial, 0) * sign(trial, 1));
    let run = || CodingAxes::of(["a"]).within("b").resamples(50).run(&flipped).unwrap();
    let report = on_threads(1, run);
    assert_eq!(report, on_threads(3, run));
    assert_eq!(report.pairs()[0].names(), ("a when b=0", "a when b=1"));
    assert!(report.pairs()[0].angle().unwrap().to_degrees() > 160.0);
    let words =
        flipped.with_trial_variable("word", |trial| ["x", "y", "z"][trial.index() % 3]).unwrap();
    assert_fails(CodingAxes::of(["word"]).run(&words), "an axis needs two, or numbers");
}
