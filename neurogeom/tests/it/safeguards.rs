//! Checks and cautions that good data never reach.

use neurogeom::dimensionality::classical_mds;
use neurogeom::groups::GroupComparison;
use neurogeom::prelude::*;
use neurogeom::rnn::{Architecture, Tanh};
use neurogeom::stats::IntoObservations;
use neurogeom::stats::classical::partial_correlation;
use neurogeom::{Result, nalgebra};

use crate::support::cube;

#[test]
fn values_that_differ_in_one_part_are_unequal() -> Result<()> {
    let matrix = Matrix::new(2, 1, [1.0, 2.0])?;
    assert!(matrix != matrix.transpose() && matrix != Matrix::new(2, 1, [1.0, 3.0])?);
    let plan = || Architecture::full_rank(1, 3, 1);
    for other in [plan().seed(1), plan().tau(0.77), plan().nonlinearity(Tanh)] {
        assert_ne!(other.build()?, plan().build()?);
    }
    Ok(())
}

#[test]
fn scaling_needs_symmetric_distances_that_are_not_negative() {
    assert!(classical_mds(&[[0.0, 2.0], [2.0, 0.0]], 1).is_ok());
    assert!(classical_mds(&[[0.0, 2.0], [2.1, 0.0]], 1).is_err());
    assert!(classical_mds(&[[0.0, -2.0], [-2.0, 0.0]], 1).is_err());
}

#[test]
fn a_variable_that_the_controls_explain_is_refused_in_any_units() {
    let control = [0.1, 0.7, 0.3, 1.9, 1.3, 0.2];
    let other = [1.0, 0.0, 2.0, 5.0, 3.0, 1.0];
    for scale in [1e-12, 1.0, 1e12] {
        let test = |x: [f64; 6]| {
            partial_correlation(&x.map(|x| scale * x), &other, &[control], Tail::Both)
        };
        assert!(test(control).is_err() && test([1.0, 5.0, 2.0, 2.0, 0.0, 3.0]).is_ok(), "{scale}");
    }
}

#[test]
fn a_comparison_says_what_had_no_group() -> Result<()> {
    let stage = |trial: neurogeom::Row<'_>| match trial.index() {
        0..3 => Value::Missing,
        index => (index % 2).into(),
    };
    let groups =
        GroupComparison::by("stage").groups(&cube().with_trial_variable("stage", stage)?)?;
    assert!(groups.notes()[0].to_string().contains("left out 3 trial(s)"));
    Ok(())
}

#[test]
fn fisher_information_warns_of_blocks_with_drift() -> Result<()> {
    let drift = |trial: usize, unit: usize| (trial as f64 / 25.0 + unit as f64 * 2.0).sin();
    let jitter = |trial: usize, unit: usize| (trial * (unit + 3) * 37 % 11) as f64 / 30.0;
    let activity = Matrix::from_fn(200, 3, |trial, unit| drift(trial, unit) + jitter(trial, unit))?;
    for (block, warns) in [(20, true), (1, false)] {
        let trials = Table::new().with("side", (0..200).map(|trial| trial / block % 2))?;
        let report = Fisher::of("side").run(&Population::new(&activity, trials)?)?;
        assert_eq!(report.to_string().contains("activity drifts"), warns);
    }
    Ok(())
}

#[test]
fn a_nalgebra_matrix_has_an_observation_per_row() -> Result<()> {
    let matrix = nalgebra::DMatrix::from_row_slice(3, 2, &[1, 2, 3, 4, 5, 6]);
    let observations = (&matrix).into_observations()?;
    assert_eq!(observations.rows().collect::<Vec<_>>(), [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]);
    Ok(())
}

/// The values are those of scikit-learn's ridge classifier, after the package `confounds`.
#[test]
fn real_confounds_are_regressed_out_within_each_training_set() {
    let Some(folder) = crate::support::real_data("steinmetz-visual") else { return };
    let all = neurogeom::input::Input::file(folder).population(&Default::default()).unwrap().0;
    let visual = all.sum_bins().select_units("area", ["VISp"]).unwrap();
    let counts = &visual.sessions()[0].bins()[0];
    let fires =
        |unit: usize| counts.column(unit).iter().filter(|&&count| count > 0.0).count() >= 34;
    let population = visual.filter_units(|unit| fires(unit.index())).unwrap();
    let population = population
        .with_trial_variable("seen", |trial| trial.get("contrast_right") != Some(&0.into()))
        .unwrap();
    let population = population.with_trial_variable("fold", |trial| trial.index() / 68).unwrap();
    let job =
        DecodeJob::of("seen").data(population).decoder(DecoderKind::Ridge).group("fold").nulls(0);
    for (confounds, expected) in [(&[][..], 0.889654), (&["contrast_left", "feedback"], 0.883562)] {
        let outcome = job
            .clone()
            .regress_out(Vec::from_iter(confounds.iter().map(ToString::to_string)))
            .run()
            .unwrap();
        assert!((outcome.report().course().values()[0] - expected).abs() < 1e-6, "{outcome}");
    }
}
