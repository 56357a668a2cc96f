use neurogeom_core::{
    Conditions, Matrix, Population, Session, Spike, SpikeRecording, SpikeSession, Table, ToMatrix,
    Value, Window,
};
use proptest::prelude::*;

use crate::support::{assert_fails, gaussian, seeded};

#[test]
fn matrices_come_from_and_go_to_other_libraries() {
    let matrix = gaussian(3, 5, 0);
    assert_eq!(*matrix.to_rows().to_matrix().unwrap(), matrix);
    assert_eq!(*matrix.to_nalgebra().to_matrix().unwrap(), matrix);
    assert_eq!(*matrix.as_faer().to_owned().to_matrix().unwrap(), matrix);
    assert_eq!(*matrix.as_faer().transpose().to_matrix().unwrap(), matrix.transpose());
    #[cfg(feature = "ndarray")]
    assert_eq!(*matrix.to_ndarray().t().to_matrix().unwrap(), matrix.transpose());
}

#[test]
fn bad_data_are_refused_with_their_place() {
    let trials = || Table::new().with("cue", ["a", "b"]).unwrap();
    assert_fails(Population::new(&[[1.0, 2.0], [3.0, f64::NAN]], trials()), "row 1, column 1");
    assert_fails(Population::new(&[[1.0], [1e200]], trials()), "1e200");
    assert_fails(Population::new(&[[1.0]; 3], trials()), "expected 3, found 2");
    assert_fails(Population::new(&vec![vec![1.0], vec![]], trials()), "row 1");
    let population = Population::new(&[[1.0], [2.0]], trials()).unwrap();
    assert_fails(population.select_trials("cuee", ["a"]), "the variables are: cue");
    assert_fails(population.select_trials("cue", ["a", "z"]), "its values are: a, b");
    let gap =
        Population::new(&[[1.0], [2.0]], Table::new().with("x", [1.0, f64::NAN]).unwrap()).unwrap();
    assert_fails(Conditions::new(&gap, ["x"]), "`x` is empty or NaN on trial 1");
}

#[test]
fn selection_keeps_activity_with_its_variables_and_drops_emptied_sessions() {
    let session = |areas: [&str; 2]| {
        let trials = Table::new().with("ok", [1, 0, 1]).unwrap();
        let units = Table::new().with("area", areas).unwrap();
        Session::new(&[[1, 2], [3, 4], [5, 6]], trials).unwrap().with_units(units).unwrap()
    };
    let population =
        Population::from_sessions([session(["V1", "V1"]), session(["V1", "V2"])]).unwrap();
    let selected =
        population.select_units("area", ["V2"]).unwrap().select_trials("ok", [1.0]).unwrap();
    assert_eq!(selected.sessions().len(), 1);
    assert_eq!(selected.sessions()[0].bins()[0].as_slice(), [2.0, 6.0]);
    assert_eq!(selected.sessions()[0].units().column("area").unwrap(), [Value::from("V2")]);
}

#[test]
fn rebinning_sums_whole_bins_only() {
    let bins = [1.0, 2.0, 4.0, 8.0].map(|value| Matrix::new(1, 1, [value]).unwrap());
    let population = Population::from(Session::from_bins(bins.to_vec(), Table::new()).unwrap())
        .with_times(Window::new(-0.1, 0.3).unwrap().bins(0.1, 0.1).unwrap())
        .unwrap();
    let rebinned = population.rebin(&[Window::new(0.0, 0.2).unwrap()]).unwrap();
    assert_eq!(rebinned.sessions()[0].bins()[0].as_slice(), [6.0]);
    assert_fails(population.rebin(&[Window::new(0.05, 0.2).unwrap()]), "whole bins");
    assert_fails(Window::new(0.0, 1.0).unwrap().bins(1e-9, 1e-9), "longer step");
}

proptest! {
    #![proptest_config(seeded(128))]

    /// Times in whole milliseconds often fall on bin edges, where integer arithmetic is the truth.
    #[test]
    fn bins_are_half_open_whatever_the_rounding(
        milliseconds in prop::collection::vec(-500..500_i32, 0..200),
        start in -400..0_i32,
        width in 1..90_i32,
    ) {
        let seconds = |ms: i32| f64::from(ms) / 1000.0;
        let spikes: Vec<_> =
            milliseconds.iter().map(|&ms| Spike { trial: 1, unit: 1, time: seconds(ms) }).collect();
        let recording =
            SpikeRecording::from(SpikeSession::new(&spikes, 2, Table::new().with("t", [0, 1])?)?);
        let bins = Window::new(seconds(start), 0.4)?.bins(seconds(width), seconds(width))?;
        prop_assert_eq!(bins.len() as i32, (400 - start) / width);
        let counted = recording.select_trials("t", [1])?.bin(&bins)?;
        for (bin, counts) in (0..).zip(counted.sessions()[0].bins()) {
            let expected =
                milliseconds.iter().filter(|&&ms| (ms - start).div_euclid(width) == bin).count();
            prop_assert_eq!(counts.as_slice(), [0.0, expected as f64]);
        }
    }
}

#[test]
fn units_with_one_id_cannot_be_matched() {
    let session =
        Session::new(&gaussian(2, 3, 0), Table::new().with("a", [0, 1]).unwrap()).unwrap();
    let units = Table::new().with("unit", ["x:1", "y:1", "y:2"]).unwrap();
    let session = session.with_units(units.with("unit_in_session", [1, 1, 2]).unwrap()).unwrap();
    assert_eq!(session.columns_of(&["2".into()], |_| true).unwrap(), [Some(2)]);
    assert_fails(session.columns_of(&["1".into()], |_| true), "two units have the id `1`");
}

#[test]
fn a_huge_confound_is_refused() {
    let trials = Table::new().with("speed", [1e200, 1.0, 2.0, 3.0]).unwrap();
    let population = Population::new(&gaussian(4, 2, 0), trials).unwrap();
    assert_fails(population.regress_out(&["speed".to_owned()]), "too large");
}

#[test]
fn the_checked_list_of_trials_is_the_plain_one() {
    let trials = Table::new().with("a", [1, 0, 1]).unwrap();
    let population = Population::new(&gaussian(3, 2, 0), trials).unwrap();
    let conditions = Conditions::new(&population, ["a"]).unwrap();
    assert_eq!(conditions.get_trials(0), Some(vec![vec![1], vec![0, 2]]));
    assert_eq!(conditions.get_trials(1), None);
}
