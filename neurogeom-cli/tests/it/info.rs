use serde_json::json;

use crate::support::Shell;

#[test]
fn info_counts_the_selection() {
    let shell = Shell::new();
    let output = shell.json("info reversal --where-unit area=PFC --where context=A");
    assert_eq!((&output["units"], &output["trials"]), (&json!(20), &json!(80)));
    assert_eq!(
        output["trial_variables"]["value"],
        json!({ "levels": ["high", "low"], "counts": [40, 40] })
    );
    assert!(shell.text("info reversal/trials.csv").contains("hold (80), release (80)"));
    assert!(shell.plot("info reversal").contains("action = hold"));
}

#[test]
fn every_help_ends_with_an_example() {
    let shell = Shell::new();
    let overview = shell.text("--help");
    let commands = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = commands
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    for command in names.filter(|name| *name != "help").chain([""]) {
        let help = shell.text(&format!("{command} --help"));
        assert!(
            help.rsplit("\n\n")
                .next()
                .unwrap()
                .starts_with(&format!("Example:\n  neurogeom {command}")),
            "{help}"
        );
    }
}

#[test]
fn real_folders_hold_what_their_sources_say() {
    let Some(shell) = Shell::real_data() else { return };
    for (folder, expected) in [
        ("zhang-desimone-it", json!([132, 8819, 603_003])),
        ("steinmetz-visual", json!([327, 340, null])),
        ("semedo-v1-v2", json!([141, 400, null])),
        ("allen-natural-scenes", json!([437, 4873, null])),
        ("roitman-shadlen", json!([0, 6149, null])),
    ] {
        let output = shell.json(&format!("info {folder}"));
        assert_eq!(json!([output["units"], output["trials"], output["spikes"]]), expected);
    }
}

#[test]
fn completions_name_commands_and_options() {
    let script = Shell::new().text("completions bash");
    assert!(script.contains("cluster-test") && script.contains("--where-unit"));
}
