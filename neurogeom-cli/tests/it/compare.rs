//! `--each`, `--sample-units` and their contrasts.

use serde_json::Value;

use crate::support::{Shell, list, number, numbers};

const DECODE: &str = "decode reversal --label context --window 0.2,0.6 --decoder lda";

fn group<'a>(output: &'a Value, value: &str) -> &'a Value {
    list(&output["groups"]).iter().find(|group| group["value"] == value).unwrap()
}

#[test]
fn each_group_has_the_result_of_selecting_it() {
    let shell = Shell::new();
    let by_area = [
        "decode reversal --label context --window 0,0.6 --bin 0.3 --nulls 20 --decoder ridge",
        "geometry reversal --by context,value --window 0.2,0.6 --nulls 5 --decoder ridge",
        "rdm reversal --by context,value --window 0.2,0.6 --compare context",
        "rdm reversal --by context,value --window 0.2,0.6 --metric isi --observed -0.2,0.6",
        "fisher reversal --label context --window 0.2,0.6 --bin 0.2",
        "selectivity reversal --by context --window 0.2,0.6",
        "axes reversal --by context,value --window 0.2,0.6 --bootstrap 20",
        "dimensionality reversal --by context,value --window 0.2,0.6",
        "gating reversal --context context --response action --baseline -0.2,0 --window 0.2,0.6 --nulls 20",
        "stretching reversal --by value,action --task context --first-task A --window 0.2,0.6 --nulls 20",
    ];
    let by_trials = [
        "subspace reversal --source area=HPC --target area=PFC --window 0.2,0.6 --pca 3",
        "spike-distance reversal --where-unit unit=3 --window -0.2,0.6",
    ];
    let cases = by_area.map(|command| (command, "area", "--where-unit", "PFC")).into_iter();
    for (command, variable, option, value) in
        cases.chain(by_trials.map(|command| (command, "context", "--where", "B")))
    {
        let each = format!("{command} --each {variable} --replicates 2 --unit-draws 2");
        let together = shell.json(&each);
        let alone = shell.json(&format!("{command} {option} {variable}={value}"));
        for (key, expected) in alone.as_object().unwrap() {
            if !["command", "version", "seed", "options", "warnings", "warnings_about"]
                .contains(&key.as_str())
            {
                assert_eq!(group(&together, value)[key], *expected, "{command}: {key}");
            }
        }
        assert!(!list(&together["contrasts"]).is_empty(), "{command}");
        assert!(shell.plot(&format!("{each} --csv table.csv")).contains(value), "{command}");
        assert!(shell.read("table.csv").starts_with(variable.as_bytes()), "{command}");
    }
}

#[test]
fn sampling_units_keeps_the_usual_keys_and_gives_a_curve() {
    let shell = Shell::new();
    let output = shell.json(&format!("{DECODE} --sample-units 2,8,30 --unit-draws 7 --nulls 40"));
    let curve: Vec<f64> =
        list(&output["unit_curve"][0]["values"]).iter().map(|bins| number(&bins[0])).collect();
    assert!(curve[0] < curve[1] && curve[1] < curve[2], "{curve:?}");
    assert_eq!(curve[2], number(&output["accuracy"][0]));
    assert_eq!(number(&output["p"][0]), 1.0 / 41.0);
    assert!(list(&output["warnings"]).is_empty(), "{}", output["warnings"]);

    let all = shell.json(&format!("{DECODE} --sample-units 40"));
    assert_eq!(all["accuracy"], shell.json(DECODE)["accuracy"]);
    for command in [
        "geometry reversal --by context,value --nulls 20 --decoder ridge",
        "geometry reversal --by context,value --nulls 20 --decoder ridge --bin 0.2",
        "decode reversal --label value --across context --nulls 4 --generalize --bin 0.2",
        "rdm reversal --by context,value,action --compare context",
        "fisher reversal --label context",
        "dimensionality reversal --by context,value",
    ] {
        shell.plot(&format!(
            "{command} --window 0.2,0.6 --sample-units 4,8 --sample-trials 10 --unit-draws 3"
        ));
    }
}

#[test]
fn threads_and_shards_do_not_change_a_comparison() {
    let shell = Shell::new();
    let command =
        format!("{DECODE} --each area --sample-units 6 --unit-draws 3 --nulls 21 --replicates 3");
    let whole = shell.json(&format!("{command} --threads 1"));
    assert_eq!(shell.json(&format!("{command} --threads 3")), whole);
    for number in 1..=2 {
        shell.text(&format!("{command} --shard {number}/2"));
    }
    assert_eq!(shell.json("merge decode-1-of-2.json decode-2-of-2.json"), whole);
}

#[test]
fn requests_that_cannot_be_met_say_why() {
    let shell = Shell::new();
    shell.assert_refused(
        &format!("{DECODE} --each area --sample-units 21"),
        "area=HPC has only 20 unit(s)",
    );
    shell.assert_refused(&format!("{DECODE} --each region"), "there is no variable `region`");
    shell.assert_refused(&format!("{DECODE} --each context"), "in the group context=A");
    shell.assert_refused(&format!("{DECODE} --sample-units many"), "a whole number, or `match`");
    shell.assert_refused(&format!("{DECODE} --unit-draws 5"), "--unit-draws applies only to");
    shell.assert_refused(&format!("{DECODE} --each area --against value"), "needs 3 groups");
    shell.assert_refused(&format!("{DECODE} --sample-units 5 --predictions"), "no one prediction");
    shell.assert_refused(
        "rdm reversal --by context --each area --out a.npy",
        "--out holds one result",
    );
    shell.assert_refused("axes reversal --by context --sample-units 5", "takes no --sample-units");

    // Too few trials to halve cost the contrasts, not the groups.
    let output = shell.json(&format!("{DECODE} --each area --where trial<=15 --nulls 0"));
    assert!(
        list(&output["groups"]).len() == 2
            && output["warnings"].to_string().contains("no intervals or contrasts")
    );
}

#[test]
fn real_areas_at_a_matched_size_agree_with_scikit_learn() {
    let Some(shell) = Shell::real_data() else { return };
    let output = shell.json(
        "decode steinmetz-visual --derive seen=sign:contrast_right --label seen --time-axis 0,0.01 --bin 0.4 \
         --decoder lda --each area --sample-units 30 --nulls 0",
    );
    // From scikit-learn's shrinkage LDA, on 40 random sets of each area's units.
    for (area, expected) in [("VISp", 0.847), ("VISam", 0.633), ("MD", 0.674), ("PL", 0.543)] {
        let accuracy = number(&group(&output, area)["accuracy"][0]);
        assert!((accuracy - expected).abs() < 0.03, "{area}: {accuracy}");
    }
    let against_pl = list(&output["contrasts"])
        .iter()
        .find(|own| own["first"] == "PL" && own["second"] == "VISp")
        .unwrap();
    assert!(number(&against_pl["high"][0]) < 0.0 && number(&against_pl["p_corrected"][0]) < 0.05);
}

#[test]
fn real_sessions_have_fisher_information_at_one_size() {
    let Some(shell) = Shell::real_data() else { return };
    let output = shell.json(
        "fisher mante-pfc --label motion_sign --window 0.3,0.8 --each session --sample-units match --unit-draws 5 \
         --against correct --control choice",
    );
    assert_eq!(list(&output["groups"]).len(), 32);
    assert!(list(&output["groups"]).iter().all(|group| group["size"]["units"] == 5));
    let accuracies = numbers(&output["against"]["values"]);
    assert!((accuracies.iter().sum::<f64>() / 32.0 - 0.81).abs() < 0.01);
    assert_eq!(list(&output["against"]["trends"]).len(), 3);
}
