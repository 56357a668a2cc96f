use crate::support::{Shell, list, numbers};

const FIXTURES: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../neurogeom-io/tests/fixtures/formats");

fn shell() -> Shell {
    let shell = Shell::new();
    for name in ["recording.nwb", "v73.mat", "trials.xlsx", "recording.npz"] {
        shell.write(name, std::fs::read(format!("{FIXTURES}/{name}")).unwrap());
    }
    shell
}

#[test]
fn formats_give_the_same_result() {
    let shell = shell();
    let matrix = |input: &str| {
        shell.json(&format!("rdm {input} --by cue --metric euclidean"))["matrix"].clone()
    };
    let expected = matrix("recording.nwb --align onset --window 0,0.6");
    assert_eq!(
        matrix("v73.mat:neurons.times --trials trials.xlsx --align onset --window 0,0.6"),
        expected
    );
    assert_eq!(
        matrix("recording.npz:counts --axes time,units,trials --trials v73.mat:info"),
        expected
    );
    shell.assert_refused("rdm recording.nwb --by cue", "--window");
    shell.assert_refused(
        "rdm v73.mat:neurons.times --trials trials.xlsx --window 0,1 --by cue",
        "--align",
    );
    shell.assert_refused("info recording.nwb --where cue=up", "never `up`");
    shell.assert_refused("decode reversal --label context --csv reversal/trials.csv", "own files");
    shell.write("units.csv", "unit,depth\n2,20\n0,0\n1,10\n");
    let spikes = |selection: &str| {
        shell.json(&format!("info recording.nwb --where-unit {selection}"))["spikes"].clone()
    };
    assert_eq!(spikes("depth=20 --unit-table units.csv"), spikes("area=PFC"));
    assert!(shell.text("info v73.mat").contains("neurons.times"));
}

#[test]
fn results_are_saved_as_tables_and_arrays() {
    let shell = shell();
    let recording = "reversal --window 0.2,0.6";
    for (command, header, rows, shape) in [
        ("geometry --by context,value,action --nulls 0", "ccgp", 35, "(35, 3, )"),
        (
            "geometry --by context,value --nulls 0 --bin 0.2",
            "name,score,bin,time_start",
            24,
            "(3, 3, 2, )",
        ),
        (
            "decode --label context --bin 0.1 --nulls 5",
            "bin,time_start,time_end,accuracy,p",
            4,
            "(4, )",
        ),
        ("rdm --by context,value", "first_context,first_value,second_context", 6, "(4, 4, )"),
        ("fisher --label context", "real,shuffle", 1, "(1, 2, )"),
    ] {
        shell.text(&format!("{command} {recording} --csv out.csv --npy out.npy"));
        let table = String::from_utf8(shell.read("out.csv")).unwrap();
        assert!(table.contains(header) && table.lines().count() == rows + 1, "{table}");
        assert!(String::from_utf8_lossy(&shell.read("out.npy")).contains(shape), "{command}");
    }
}

#[test]
fn real_nwb_is_decoded_in_one_command() {
    let Some(shell) = Shell::real_data() else { return };
    let result = shell.json(
        "decode formats/nwb/pynwb-guo-2017.nwb --align cue_start_time \
     --window -1,1 --label response --where response=correct,incorrect --nulls 0",
    );
    assert_eq!(numbers(&result["accuracy"]).len(), 1);
    assert_eq!(list(&result["classes"]).len(), 2);
}

#[test]
fn info_ends_with_a_command_that_runs() {
    let shell = shell();
    for input in ["reversal", "reversal --where-unit area=HPC,PFC --window -0.1,0.3"] {
        let text = shell.text(&format!("info {input}"));
        let command = text.trim_end().rsplit_once("\n  neurogeom ").unwrap().1;
        assert!(command.contains(input.rsplit(' ').next().unwrap()), "{command}");
        assert!(shell.text(&format!("{command} --nulls 0")).contains("accuracy"));
    }
    let suggestion = |input: &str| {
        shell.json(&format!("info {FIXTURES}/../layouts/{input}"))["next_command"].to_string()
    };
    assert!(suggestion("suite2p").contains("--frame-rate HZ"));
    assert!(suggestion("imaging.nwb").contains("imaging.nwb:by_rate"));
    shell.assert_refused(
        &format!("rdm {FIXTURES}/../layouts/v7.mat:nested --by cue"),
        "(see --axes)",
    );
    assert!(suggestion("ibl").contains("--align onset"));
}

#[test]
fn real_sessions_decode_the_lick_only_once_it_is_known() {
    let Some(shell) = Shell::real_data() else { return };
    let accuracy = |window: &str| {
        let options =
            "--label type --where response=correct --align start_time+cue_start_time --nulls 0";
        numbers(&shell.json(&format!("decode economo-alm {options} --window {window}"))["accuracy"])
            [0]
    };
    assert!(accuracy("-0.5,0") > 0.95);
    assert!((0.5..0.65).contains(&accuracy("-3.2,-2.7")));
}
