use approx::assert_abs_diff_eq;
use serde_json::json;

use crate::support::{Shell, list, number};

#[test]
fn each_metric_gives_its_worked_value() {
    let shell = Shell::new();
    shell.write("t.txt", "8 1 4 4\n2 5 6 12\n");
    for (options, expected) in [
        ("isi", 0.1),
        ("isi --interval 3,7", 0.25),
        ("spike", 0.416185374150),
        ("sync", 1.0 / 3.0),
        ("victor-purpura --cost 0.5", 2.0),
        ("van-rossum --tau 2", 1.758761937608),
    ] {
        let output = shell.json(&format!("spike-distance t.txt --window 0,10 --metric {options}"));
        assert_abs_diff_eq!(number(&output["mean"]), expected, epsilon = 1e-11);
        assert_eq!(
            (&output["matrix"][1][0], list(&output["warnings"]).len()),
            (&output["mean"], 3)
        );
    }
    let course =
        &shell.json("spike-distance t.txt --window 0,10 --metric isi --bin 4 --step 3")["course"];
    assert_abs_diff_eq!(number(&course[1]["mean"]), 0.25, epsilon = 1e-12);
}

#[test]
fn a_recordings_trains_are_saved_and_drawn() {
    let (shell, arguments) = (
        Shell::new(),
        "spike-distance reversal --where-unit unit=3 --where context=A --window -0.2,0.6",
    );
    let (printed, saved) = (shell.json(arguments), shell.json(&format!("{arguments} --out m.npy")));
    assert!(saved.get("matrix").is_none() && saved["trains"][0]["unit"] == 3);
    let array = neurogeom_io::read_array(shell.path("m.npy")).unwrap().into_parts().0;
    assert_eq!(json!(array.values().chunks(80).collect::<Vec<_>>()), printed["matrix"]);
    assert!(shell.plot(arguments).contains("spike train"));
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = Shell::new();
    shell.write("one.txt", "1 2\n");
    shell.write("t.txt", "1 2\n3\n");
    shell.assert_refused("spike-distance one.txt", "holds 1 spike train");
    shell.assert_refused("spike-distance t.txt --window 5,9", "none of the 3 spikes");
    shell.assert_refused("spike-distance t.txt --tau 1", "only to --metric van-rossum");
    shell.assert_refused("spike-distance t.txt --metric victor-purpura --cost -1", "0 or more");
    shell.assert_refused("spike-distance reversal/trials.csv", "is not a spike time");
}

#[test]
fn real_pyspike_files_give_pyspikes_values() {
    let Some(shell) = Shell::real_data() else { return };
    for (file, expected) in [
        ("PySpike_testdata", [0.170518168169991, 0.251880564754638, 0.718353150529807]),
        ("SPIKE_Sync_Test", [0.311947728737134, 0.196344561180335, 0.466746148631274]),
    ] {
        let mean = |metric| {
            number(
                &shell.json(&format!(
                    "spike-distance formats/pyspike/{file}.txt --window 0,4000 --metric {metric}"
                ))["mean"],
            )
        };
        assert_abs_diff_eq!(["isi", "spike", "sync"].map(mean)[..], expected[..], epsilon = 1e-12);
    }
}
