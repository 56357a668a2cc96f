//! Trials that are realigned to a second event.

use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
use neurogeom_io::*;
use proptest::prelude::*;

use crate::described::{assert_holds, described};
use crate::support::{assert_fails, seeded};

fn window(start: f64, end: f64) -> Window {
    Window::new(start, end).unwrap()
}

#[test]
fn uneven_trials_are_read_whole_and_then_cut_around_their_event() {
    let reader = Reader::new(described("trial_data.mat")).allow_gaps(true).for_realignment(true);
    let Recording::Incomplete(activity) = reader.read().unwrap().into_parts().0 else { panic!() };
    let realigned = |realignment: Realignment| {
        realignment.incomplete_bins(activity.clone()).map(|loaded| loaded.into_parts().0)
    };
    let to_go = || Realignment::to("idx_go");
    for realignment in [
        to_go(),
        to_go().window(window(0.0, 0.4)),
        to_go().window(window(-1.0, 1.0)).shared_window(true),
    ] {
        let population = realigned(realignment).unwrap().complete().unwrap();
        assert_holds(&population, &[0, 1, 2]);
        assert_eq!(population.times().unwrap()[0], window(0.0, 0.1));
        assert_eq!(population.select_units("area", ["PMd"]).unwrap().unit_count(), 1);
    }
    assert_fails(realigned(to_go().window(window(-0.1, 0.4))), "on 2 of 6 trials");
    assert_fails(realigned(to_go().window(window(5.0, 6.0))), "wholly beyond");
}

#[test]
fn a_window_beyond_some_trials_is_refused_or_shortened() {
    let Recording::Spikes(spikes) =
        Reader::new(described("uneven.mat")).read().unwrap().into_parts().0
    else {
        panic!()
    };
    let long = Realignment::default().window(window(0.0, 2.0));
    assert_fails(long.spikes(spikes.clone()), "a trial's length could pass for coding");
    let fitted =
        |realignment: Realignment| realignment.spikes(spikes.clone()).unwrap().into_parts().0.1;
    assert_eq!(fitted(long.clone().assume_observed(true)), Some(window(0.0, 2.0)));
    assert_eq!(fitted(long.shared_window(true)), Some(window(0.0, 1.0)));
    assert_eq!(fitted(Realignment::default()), Some(window(0.0, 1.0)));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn realigning_spikes_and_realigning_their_bins_agree(
        times in prop::collection::vec((0..5_usize, 0.0..3.0), 1..60),
        events in prop::collection::vec(5..20_u32, 5),
    ) {
        let spikes: Vec<Spike> = times.into_iter().map(|(trial, time)| Spike { trial, unit: 0, time }).collect();
        let trials = Table::new().with("go", events.iter().map(|event| 100 * event)).unwrap();
        let recording = SpikeRecording::from(SpikeSession::new(&spikes, 1, trials).unwrap());
        let realignment = Realignment::to("go").time_unit(TimeUnit::Milliseconds);
        let realignment = realignment.recorded(window(0.0, 3.0)).window(window(-0.5, 1.0));
        let binned = recording.bin(&window(0.0, 3.0).bins(0.1, 0.1).unwrap()).unwrap();
        let of_bins = realignment.bins(&binned).unwrap().into_parts().0;
        let of_spikes = realignment.spikes(recording).unwrap().into_parts().0.0;
        prop_assert_eq!(of_spikes.bin(&window(-0.5, 1.0).bins(0.1, 0.1).unwrap()).unwrap(), of_bins);
    }
}
