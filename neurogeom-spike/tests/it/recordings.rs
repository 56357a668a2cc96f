//! Analyses of whole recordings: duplicate units, and the trial shuffle of stretching.

use neurogeom_core::rsa::{Rdm, Stretching};
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
use neurogeom_spike::{DuplicateScreen, Pairs, SpikeSync, TimingRsa};
use neurogeom_stats::Streams;
use rand::RngExt;

use crate::span;

/// Nine stimuli in two tasks, `repeats` times. The relevant variable adds `gain` spikes a level, and the other 2.
fn two_tasks(repeats: usize, gain: usize, seed: u64) -> SpikeSession {
    let trials = 18 * repeats;
    let (motion, colour, task) = (|t: usize| t % 3, |t: usize| t / 3 % 3, |t: usize| t / 9 % 2);
    let mut rng = Streams::new(seed, "spikes").draw(0);
    let mut spikes = Vec::new();
    for trial in 0..trials {
        for unit in 0..4 {
            let level = [motion(trial), colour(trial)][unit % 2];
            let count = 3 + level * if task(trial) == unit % 2 { gain } else { 2 };
            spikes.extend((0..count).map(|_| Spike { trial, unit, time: rng.random() }));
        }
    }
    let column = |value: fn(usize) -> usize| (0..trials).map(value);
    let table = Table::new().with("motion", column(motion)).unwrap();
    let table = table.with("colour", column(colour)).unwrap().with("task", column(task)).unwrap();
    SpikeSession::new(&spikes, 4, table).unwrap().with_name(seed.to_string())
}

#[test]
fn the_trial_shuffle_equals_measuring_each_permutation_anew() {
    let recording =
        SpikeRecording::from_sessions([two_tasks(4, 5, 0), two_tasks(3, 5, 1)]).unwrap();
    let window = Window::new(0.1, 0.9).unwrap();
    let stretching = Stretching::of("motion", "colour").nulls(9);
    let plain = TimingRsa::by(["motion", "colour"]).observed(span(0.0, 1.0));
    for timing in [plain.clone(), plain.metric(SpikeSync::new()).pairs(Pairs::Pooled)] {
        let anew = |kept: &[bool]| -> neurogeom_core::Result<Rdm> {
            let mut kept = kept.iter();
            let trials = recording.filter_trials(|_| kept.next() == Some(&true))?;
            Ok(timing.run(&trials, window).unwrap())
        };
        let counts = recording.bin(&[window]).unwrap();
        let slow = stretching.test_trials_of(&counts, "task", 0, anew).unwrap();
        let fast = timing.test_stretching(&stretching, &recording, window, "task", 0).unwrap();
        assert_eq!(fast.tests(), slow.tests());
    }
}

#[test]
fn the_trial_shuffle_finds_stretching_only_where_there_is_some() {
    let run = |gain, seed, first_task: usize| {
        TimingRsa::by(["motion", "colour"]).test_stretching(
            &Stretching::of("motion", "colour").nulls(39),
            &two_tasks(6, gain, seed).into(),
            Window::new(0.0, 1.0).unwrap(),
            "task",
            first_task,
        )
    };
    let is_found = |gain, seed| run(gain, seed, 0).unwrap().p_of_sum().unwrap() <= 0.05;
    assert!((0..10).filter(|&seed| is_found(12, seed)).count() >= 8);
    assert!((0..100).filter(|&seed| is_found(2, seed)).count() <= 11);
    assert!(run(2, 0, 7).unwrap_err().to_string().contains("its values are: 0, 1"));
}

#[test]
fn the_screen_grades_pairs_by_their_share_of_coincident_spikes() {
    // Unit 0 fires every 10 ms. Units 1 to 3 have 200 spikes each, of which 40, 6 and 0 are its.
    let mut spikes: Vec<_> =
        (0..400).map(|at| Spike { trial: at % 2, unit: 0, time: 0.01 * at as f64 }).collect();
    for (unit, shared) in [(1, 0..40), (2, 100..106), (3, 0..0)] {
        for at in 0..200 {
            let lag =
                if shared.contains(&at) { -0.00009 } else { 0.00011 + 0.001 * (unit - 1) as f64 };
            spikes.push(Spike { trial: at % 2, unit, time: 0.01 * at as f64 + lag });
        }
    }
    let areas = Table::new().with("area", ["a", "b", "a", "a"]).unwrap();
    let session = SpikeSession::new(&spikes, 4, Table::new().with("x", [0, 1]).unwrap()).unwrap();
    let session = session.with_units(areas).unwrap();
    let recording =
        SpikeRecording::from_sessions([session.clone().with_name("1"), session.with_name("2")])
            .unwrap();
    let report = DuplicateScreen::new().run(&recording).unwrap();
    let found: Vec<_> =
        report.pairs().iter().map(|own| (own.sparse, own.dense, own.share)).collect();
    assert_eq!(found, [(1, 0, 0.2), (5, 4, 0.2), (2, 0, 0.03), (6, 4, 0.03)]);
    assert_eq!(report.to_drop(), [1, 5]);
    assert!(DuplicateScreen::new().within("area").run(&recording).unwrap().to_drop().is_empty());
    let wider = DuplicateScreen::new().tolerance(0.00015).run(&recording).unwrap();
    assert_eq!(wider.pairs()[0].share, 1.0);
    assert!(DuplicateScreen::new().tolerance(f64::NAN).run(&recording).is_err());
}
