//! Inputs that would give a wrong answer without a word, or no answer, if they were taken as they come.

use std::fmt::Write;

use approx::assert_relative_eq;
use serde_json::json;

use crate::support::{Shell, list, npy, number, uniform};

/// Writes `trials.csv` with one column, `c`.
fn write_labels(shell: &Shell, labels: impl IntoIterator<Item = usize>) {
    let rows: String = labels.into_iter().map(|label| format!("{label}\n")).collect();
    shell.write("trials.csv", format!("c\n{rows}"));
}

#[test]
fn time_after_a_trials_end_is_not_silence() {
    // Two units fire at 20 Hz during trials, which last 0.5 s in one class and 1 s in the other.
    let shell = Shell::new();
    let mut trials = String::from("start_time,stop_time,c\n");
    let mut spikes = String::from("unit,time\n");
    for trial in 0..40 {
        let start = 2.0 * trial as f64;
        let length = [0.5, 1.0][trial % 2];
        writeln!(trials, "{start},{},{}", start + length, trial % 2).unwrap();
        for (index, draw) in uniform(40, trial as u64).iter().enumerate() {
            if draw.abs() < length {
                writeln!(spikes, "{},{}", index % 2, start + draw.abs()).unwrap();
            }
        }
    }
    shell.write("trials.csv", trials);
    shell.write("spikes.csv", spikes);
    let decode = |options: &str| {
        format!("decode spikes.csv --trials trials.csv --label c --nulls 0 {options}")
    };
    let accuracy = |options| number(&shell.json(&decode(options))["accuracy"][0]);
    shell.assert_refused(&decode("--window 0,1"), "stop_time");
    assert_eq!(accuracy("--window 0,1 --shared-window"), accuracy("--window 0,0.5"));
    assert!(accuracy("--window 0,0.5") < 0.7);
    assert!(accuracy("--window 0,1 --assume-observed") > 0.95);
}

#[test]
fn gaps_that_the_options_leave_out_do_no_harm() {
    let shell = Shell::new();
    let whole = uniform(40 * 5 * 3, 0);
    let with_gaps = |is_gap: fn(usize, usize, usize) -> bool| {
        let mut values = whole.clone();
        for (index, value) in values.iter_mut().enumerate() {
            if is_gap(index / 15, index / 3 % 5, index % 3) {
                *value = f64::NAN;
            }
        }
        npy(&[40, 5, 3], &values)
    };
    shell.write("whole.npy", with_gaps(|_, _, _| false));
    shell.write("gaps.npy", with_gaps(|trial, unit, bin| trial >= 36 || unit == 4 || bin == 2));
    write_labels(&shell, (0..40).map(|trial| if trial < 36 { trial % 2 } else { 2 }));
    shell.write("units.csv", "area\nA\nA\nB\nB\nC\n");
    let tables = "--trials trials.csv --unit-table units.csv --time-axis 0,1 --window 0,2";
    for command in [
        "decode --label c --where c=0,1 --where-unit area=A,B --nulls 5",
        "fisher --label c --pair 0,1 --where-unit area=A,B",
        "subspace --source area=A --target area=B --where c=0,1",
    ] {
        let run = |file: &str| shell.text(&format!("{command} {file} {tables}"));
        assert_eq!(run("gaps.npy"), run("whole.npy"), "{command}");
    }
    shell.assert_refused(&format!("decode gaps.npy {tables} --label c"), "trial 0, unit 4");
}

#[test]
fn a_model_is_matched_to_the_conditions_by_name() {
    // The conditions 0 to 3 lie on a line at 0, 1, 3 and 7.
    let shell = Shell::new();
    shell.write("t.csv", "c,n\n0,0\n1,1\n2,3\n3,7\n0,0\n1,1\n2,3\n3,7\n");
    let command = "rdm t.csv --units n --by c --compare model.csv --comparison pearson --nulls 0";
    for model in [
        "0,1,3,7\n1,0,2,6\n3,2,0,4\n7,6,4,0\n",
        "2,0,3,1\n0,3,4,2\n3,0,7,1\n4,7,0,6\n2,1,6,0\n",
        "2,0,3,4,2\n0,3,0,7,1\n3,4,7,0,6\n1,2,1,6,0\n",
        ",2,0,3,1\n0,3,0,7,1\n1,2,1,6,0\n2,0,3,4,2\n3,4,7,0,6\n",
        ",2,0,3,1\n2,0,,4,2\n0,,0,7,1\n3,4,7,0,6\n1,2,1,6,0\n",
    ] {
        shell.write("model.csv", model);
        assert_relative_eq!(
            number(&shell.json(command)["comparison"]["value"]),
            1.0,
            epsilon = 1e-12
        );
    }
    shell.write("model.csv", "2,0,3,9\n0,3,4,2\n3,0,7,1\n4,7,0,6\n2,1,6,0\n");
    shell.assert_refused(command, "9");
}

#[test]
fn neighbours_lie_over_the_axis_of_the_sensors() {
    // 9 times × 4 sensors. The first and the last sensor are neighbours, and respond at time 2.
    let shell = Shell::new();
    let mut maps = uniform(10 * 36, 0);
    for map in maps.chunks_mut(36) {
        map[8] += 5.0;
        map[11] += 5.0;
    }
    shell.write("maps.npy", npy(&[10, 9, 4], &maps));
    shell.write("ring.csv", "0,1\n1,2\n2,3\n3,0\n");
    let command = "cluster-test maps.npy --neighbours ring.csv --threshold 8";
    shell.assert_refused(command, "--neighbours-axis");
    for axis in [1, -1] {
        let output = shell.json(&format!("{command} --neighbours-axis {axis}"));
        assert_eq!(output["clusters"][0]["points"], json!([8, 11]));
    }
}

#[test]
fn repeated_measures_see_an_effect_that_the_subjects_spread_hides() {
    let shell = Shell::new();
    for condition in 0..3 {
        let mut maps = uniform(10 * 12, condition);
        for (index, value) in maps.iter_mut().enumerate() {
            let has_effect = (4..8).contains(&(index % 12));
            *value += 20.0 * (index / 12) as f64 + f64::from(has_effect) * 2.0 * condition as f64;
        }
        shell.write(&format!("{condition}.npy"), npy(&[10, 12], &maps));
    }
    let command = "cluster-test 0.npy 1.npy 2.npy --threshold 12";
    let paired = shell.json(&format!("{command} --paired"));
    assert_eq!(paired["clusters"][0]["points"], json!([4, 5, 6, 7]));
    assert!(number(&paired["clusters"][0]["p"]) < 0.01);
    assert!(list(&shell.json(command)["clusters"]).is_empty());
}

#[test]
fn the_columns_of_two_tables_are_matched_by_name() {
    let shell = Shell::new();
    shell.write("a.csv", "x,y\n1,50\n2,52\n3,51\n5,55\n");
    shell.write("b.csv", "x,y\n2,51\n1,50\n4,54\n4,53\n");
    shell.write("swapped.csv", "y,x\n51,2\n50,1\n54,4\n53,4\n");
    assert_eq!(
        shell.text("cluster-test a.csv swapped.csv"),
        shell.text("cluster-test a.csv b.csv")
    );
}

#[test]
fn the_share_to_train_on_has_a_plain_name_and_a_small_one_is_queried() {
    let shell = Shell::new();
    let run = |split: &str| {
        shell.json(&format!("decode reversal --label context --nulls 0 --decoder ridge {split}"))
    };
    let old = run("--hold-out 0.2");
    assert_eq!(old["accuracy"], run("--train-fraction 0.2")["accuracy"]);
    assert!(old["warnings"].to_string().contains("20%"), "{}", old["warnings"]);
    assert!(!run("--train-fraction 0.8")["warnings"].to_string().contains('%'));
}

#[test]
fn no_output_replaces_an_input_however_it_is_spelt() {
    let shell = Shell::new();
    let archive = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../neurogeom-io/tests/fixtures/formats/recording.npz"
    );
    shell.write("r.npz", std::fs::read(archive).unwrap());
    shell.write("maps.npy", npy(&[8, 3], &uniform(24, 0)));
    let before = (shell.read("r.npz"), shell.read("maps.npy"));
    shell.assert_refused("cluster-test r.npz:counts --shard 1/2 --out r.npz", "would replace");
    shell.assert_refused("cluster-test maps.npy --npy reversal/../maps.npy", "would replace");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("maps.npy", shell.path("link.npy")).unwrap();
        shell.assert_refused("cluster-test maps.npy --npy link.npy", "would replace");
        shell.assert_refused("cluster-test link.npy --npy maps.npy", "would replace");
    }
    assert_eq!((shell.read("r.npz"), shell.read("maps.npy")), before);
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_beyond_the_memory_limit_is_refused_with_its_size() {
    let command =
        "decode reversal --label context --window 0,0.6 --bin 0.1 --step 0.0001 --threads 1";
    let message = Shell::new().message_within(600, command);
    assert!(message.contains("memory") && message.contains("B"), "{message}");
}

#[test]
fn real_sham_labels_are_rarely_significant() {
    let Some(data) = Shell::real_data() else { return };
    let scratch = Shell::new();
    let recording = data.path("steinmetz-visual");
    let command = format!(
        "decode {0}/counts.npy --unit-table {0}/units.csv --where-unit area=VISam --time-axis 0,1 \
         --window 10,20 --bin 10 --trials trials.csv --label c --decoder ridge --nulls 99",
        recording.display()
    );
    let mut found = [0, 0];
    for seed in 0..50 {
        let lengths = uniform(30, seed).into_iter().map(|draw| (52.5 + 37.5 * draw) as usize);
        let blocks = lengths.enumerate().flat_map(|(block, length)| vec![block % 2; length]);
        write_labels(&scratch, blocks.take(340));
        for (count, null) in found.iter_mut().zip(["", "--null shuffle"]) {
            let output = scratch.json(&format!("{command} --seed {seed} {null}"));
            *count += usize::from(number(&output["p"][0]) <= 0.05);
        }
    }
    let [by_default, by_shuffle] = found;
    assert!(by_default <= 6 && by_shuffle >= 15, "{found:?} of 50");
}

#[test]
fn every_test_warns_once_of_too_few_nulls() {
    let shell = Shell::new();
    let areas = "--source area=HPC --target area=PFC";
    for line in [
        "decode reversal --label value --each area --replicates 0".to_owned(),
        "trajectories reversal --by context,value".to_owned(),
        "capacity reversal --by context,value".to_owned(),
        format!("similarity reversal --by context,value,action {areas}"),
        format!("subspace reversal {areas} --bin 0.05 --lags 0.1"),
    ] {
        for (nulls, expected) in [(18, 1), (19, 0)] {
            let output = shell.json(&format!("{line} --window 0.2,0.6 --nulls {nulls}"));
            assert_eq!(
                output["warnings"].to_string().matches("19 nulls").count(),
                expected,
                "{line}"
            );
        }
    }
}

#[test]
fn a_derived_variable_can_compare_with_a_number() {
    let shell = Shell::new();
    let info = shell.json("info reversal --derive late=greater:trial:99.5");
    assert_eq!(info["trial_variables"]["late"]["counts"], serde_json::json!([100, 60]));
    shell.assert_refused("info reversal --derive late=greater:trial:half", "no variable `half`");
}
