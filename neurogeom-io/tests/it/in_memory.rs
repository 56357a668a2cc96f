//! Recordings made of values in memory.

use neurogeom_core::{Table, Window};
use neurogeom_io::{Array, InMemory, Recording};

fn two_trials() -> InMemory {
    InMemory::new().trials(Table::new().with("onset", [10.0, 20.0]).unwrap())
}

fn activity(values: [f64; 4]) -> Recording {
    two_trials().activity(Array::new([2, 2], values).unwrap()).unwrap().into_parts().0
}

#[test]
fn sessions_keep_their_values_and_get_ids_of_their_own() {
    let named = [("a".into(), activity([1.0, 2.0, 3.0, 4.0])), ("b".into(), activity([0.0; 4]))];
    let (Recording::Activity(all), _) = InMemory::sessions(named).unwrap().into_parts() else {
        panic!("not activity")
    };
    assert_eq!(all.sessions()[0].bins()[0].row(1), [3.0, 4.0]);
    assert_eq!(all.sessions()[1].units().column("unit").unwrap(), ["b:0".into(), "b:1".into()]);
}

#[test]
fn a_session_with_gaps_or_a_repeated_name_is_refused() {
    let problem = |name: &str, second| {
        let named = [("a".into(), activity([0.0; 4])), (name.into(), activity(second))];
        InMemory::sessions(named).unwrap_err().to_string()
    };
    assert!(problem("b", [0.0, f64::NAN, 0.0, 0.0]).contains("session `b` has NaN"));
    assert!(problem("a", [0.0; 4]).contains("twice"));
}

#[test]
fn trains_are_by_trial_and_then_unit() {
    let trains = vec![vec![vec![0.1], vec![]], vec![vec![0.3, 0.2], vec![0.4]]];
    let (Recording::Spikes(spikes), _) = two_trials().trial_spikes(trains).unwrap().into_parts()
    else {
        panic!("not spikes")
    };
    assert_eq!(spikes.sessions()[0].train(1, 0), [0.2, 0.3]);
    let ragged = two_trials().trial_spikes(vec![vec![vec![0.1]], vec![]]);
    assert!(ragged.unwrap_err().to_string().contains("trial 1 has 0"));
}

#[test]
fn a_trial_outside_the_observed_time_is_left_out() {
    let trial_count = |end| {
        let observed = Some(vec![vec![(0.0, end)]]);
        let loaded = two_trials().continuous_spikes(vec![vec![10.1]], observed).unwrap();
        let Recording::Continuous(spikes) = loaded.value() else { panic!("not continuous") };
        spikes.align("onset", Window::new(0.0, 0.5).unwrap()).unwrap().value().trial_count()
    };
    assert_eq!([trial_count(30.0), trial_count(15.0)], [2, 1]);
}
