//! Event times that are not on the spikes' clock.

use neurogeom_core::{SpikeRecording, Window};
use neurogeom_io::{Loaded, Reader, Result};

use crate::formats::continuous;
use crate::support::{Files, assert_fails};

/// Aligns one unit, which fires every 0.25 s for 200 s, to 20 trials with the given rows.
fn align(
    header: &str,
    row: impl Fn(usize) -> String,
    event: &str,
) -> Result<Loaded<SpikeRecording>> {
    let files = Files::new();
    let spikes: String = (0..800).map(|spike| format!("1,{}\n", f64::from(spike) / 4.0)).collect();
    let rows: String = (0..20).map(|trial| row(trial) + "\n").collect();
    let reader = Reader::new(files.add("spikes.csv", format!("unit,time\n{spikes}")))
        .trials(files.add("trials.csv", format!("{header}\n{rows}")));
    continuous(reader).0.align(event, Window::new(0.0, 0.5).unwrap())
}

fn delay(trial: usize) -> f64 {
    1.0 + (trial * 7 % 5) as f64 / 8.0
}

#[test]
fn times_from_each_trials_start_must_be_added_to_it() {
    let row = |trial: usize| {
        format!("{},{},{}", 10 * trial, delay(trial), 10.0 * trial as f64 + delay(trial))
    };
    assert_fails(align("start_time,go,absolute", row, "go"), "`start_time+go`");
    assert_fails(align("begin,go,absolute", row, "go"), "`START+go`");
    let sum = align("start_time,go,absolute", row, "start_time+go").unwrap();
    assert_eq!(sum, align("start_time,go,absolute", row, "absolute").unwrap());
    assert!(sum.warnings().is_empty());
    assert_fails(align("start_time,go,absolute", row, "start_time+stop"), "`stop`");
}

#[test]
fn a_clock_that_restarts_is_told_from_a_sorted_table() {
    assert_fails(align("onset", |_| "3".into(), "onset"), "every trial would get the same");
    let restarted = align("onset", |trial| (10 * (trial % 10)).to_string(), "onset").unwrap();
    assert!(restarted.warnings()[0].contains("restarted"));
    for conditions in [2, 4, 5] {
        let per_condition = 20 / conditions;
        let onset =
            |row: usize| (9 * (row % per_condition * conditions + row / per_condition)).to_string();
        assert!(align("onset", onset, "onset").unwrap().warnings().is_empty());
    }
}
