//! Questions about animals, latencies, confounds, errors and lags.

use serde_json::Value;

use crate::support::{Shell, list, number, numbers, shares, uniform};

/// Four sessions of 40 trials and 3 units. The last has one class only, and `n2` is silent throughout.
fn sessions() -> Shell {
    let shell = Shell::new();
    for (session, name) in ["a", "b", "c", "d"].into_iter().enumerate() {
        let noise = shares(80, session as u64);
        let mut text = "cue,stage,side,n0,n1,n2\n".to_owned();
        for (trial, own) in noise.chunks(2).enumerate() {
            let cue = if name == "d" { 0 } else { trial % 2 };
            text += &format!(
                "{cue},{},{},{},{},0\n",
                trial / 2 % 2,
                trial / 4 % 2,
                own[0] + cue as f64,
                own[1]
            );
        }
        shell.write(&format!("{name}.csv"), text);
    }
    shell.write("mice.csv", "session,mouse\na,m1\nb,m1\nc,m2\nd,m2\n");
    shell
}

const SESSIONS: &str =
    "decode a.csv b.csv c.csv d.csv --units n* --label cue --decoder lda --nulls 19";

#[test]
fn a_part_that_cannot_be_scored_is_named_and_missing() {
    let shell = sessions();
    let each = shell.json(&format!("{SESSIONS} --each session"));
    assert_eq!((list(&each["groups"]).len(), &each["missing"][0]["value"]), (3, &"d".into()));
    assert_eq!(list(&each["contrasts"]).len(), 3);

    let single = shell.json("decode a.csv --units n* --label cue --nulls 5 --sample-units 1");
    assert!(
        single["warnings"].to_string().contains("the first with the unit(s) n2"),
        "{}",
        single["warnings"]
    );

    let over = shell.json(&format!("{SESSIONS} --resample sessions"));
    assert_eq!(list(&over["matched"][0]["members"]).len(), 3);
    assert_eq!(over["matched"][0]["prevalence"]["significant"], 3);
}

#[test]
fn a_constant_bin_is_named_and_the_others_are_given() {
    let shell = Shell::new();
    let noise = uniform(40 * 4 * 3, 0);
    let values: Vec<f64> = noise
        .iter()
        .enumerate()
        .map(|(index, &own)| if index % 3 == 1 { 0.0 } else { own })
        .collect();
    shell.write("x.npy", crate::support::npy(&[40, 4, 3], &values));
    shell.write(
        "t.csv",
        (0..40).fold("a,b\n".to_owned(), |all, trial| {
            all + &format!("{},{}\n", trial % 2, trial / 2 % 2)
        }),
    );
    for analysis in ["dimensionality", "fisher --label a", "rdm --by a,b --compare a"] {
        let output =
            shell.json(&format!("{analysis} x.npy --trials t.csv --time-axis 0,1 --bin 1"));
        assert!(
            output["warnings"].to_string().contains("no result in the bin(s) [1, 2)"),
            "{analysis}"
        );
    }
    for analysis in [
        "decode --label a",
        "geometry --by a,b",
        "axes --by a",
        "selectivity --by a",
        "rdm --by a,b --metric crossnobis",
    ] {
        shell.text(&format!("{analysis} x.npy --trials t.csv --time-axis 0,1 --bin 1"));
    }
}

#[test]
fn a_session_table_names_the_subjects() {
    let shell = sessions();
    let output = shell.json(&format!("{SESSIONS} --session-table mice.csv --subject mouse"));
    let members = list(&output["matched"][0]["members"]);
    assert_eq!(
        (&output["resampled"][0], &members[0]["name"], &members[0]["units"]),
        (&"subjects".into(), &"m1".into(), &6.into())
    );
    let mean = members.iter().map(|member| number(&member["values"][0])).sum::<f64>() / 2.0;
    assert!((number(&output["matched"][0]["values"][0]) - mean).abs() < 1e-12);
    shell.write("short.csv", "session,mouse\na,m1\n");
    shell.assert_refused(
        &format!("{SESSIONS} --session-table short.csv"),
        "no row for the session `b`",
    );
}

#[test]
fn two_variables_derive_a_third_and_a_reversed_code_is_below_chance() {
    let shell = sessions();
    let command = "decode a.csv --units n* --derive lick=equal:cue:side --label lick --train-where side=1 \
     --decoder lda";
    let [lower, upper] =
        ["lower", "upper"].map(|tail| shell.json(&format!("{command} --tail {tail}")));
    assert!(
        number(&lower["accuracy"][0]) < 0.1
            && number(&lower["p"][0]) < 0.2
            && number(&upper["p"][0]) > 0.8
    );
    shell.assert_refused(
        "decode a.csv --units n* --label cue --regress-out cue",
        "what is analysed",
    );
}

#[test]
fn the_table_and_the_array_hold_what_was_compared() {
    let shell = Shell::new();
    let output = shell.json(
        "decode reversal --label context --window 0.2,0.6 --where-unit unit>=10 --each area --nulls 0 --decoder lda \
         --csv table.csv --npy array.npy",
    );
    let table = String::from_utf8(shell.read("table.csv")).unwrap();
    let array = shell.read("array.npy");
    let larger = &output["groups"][1];
    let compared = number(&larger["matched"][0]["values"][0]);
    assert_ne!(compared, number(&larger["accuracy"][0]));
    assert!(table.contains("matched accuracy") && table.contains(&compared.to_string()));
    assert!(array.ends_with(&compared.to_le_bytes()));
}

#[test]
fn real_visp_beats_pl_in_a_cluster_and_rises_after_60_ms() {
    let Some(shell) = Shell::real_data() else { return };
    let output = shell.json(
        "decode steinmetz-visual --derive seen=sign:contrast_right --label seen --time-axis 0,0.01 --bin 0.02 \
         --decoder centroid --each area --nulls 0 --unit-draws 4 --latency",
    );
    let is_wanted = |own: &&Value| {
        own["first"] == "PL" && own["second"] == "VISp" && own["score"] == "accuracy"
    };
    let clusters = list(&list(&output["contrasts"]).iter().find(is_wanted).unwrap()["clusters"]);
    assert!(clusters.iter().any(|cluster| number(&cluster["p"]) < 0.01));
    let visp =
        &list(&output["groups"]).iter().find(|group| group["value"] == "VISp").unwrap()["latency"];
    assert!(
        (0.06..0.1).contains(&number(&visp["value"])) && number(&visp["high"]) < 0.15,
        "{visp}"
    );
}

#[test]
fn the_interval_of_a_real_latency_hardly_depends_on_the_seed() {
    let Some(shell) = Shell::real_data() else { return };
    // A few units carry the first response, and about one half in a hundred has none of them.
    for seed in 0..4 {
        let output = shell.json(&format!(
            "decode steinmetz-visual --derive seen=sign:contrast_right --label seen --time-axis 0,0.01 --bin 0.02 \
             --decoder centroid --where-unit area=VISp --nulls 0 --latency --seed {seed}"
        ));
        let width = number(&output["latency"]["high"]) - number(&output["latency"]["low"]);
        assert!((0.012..0.024).contains(&width), "{width}");
    }
}

#[test]
fn real_mice_have_a_mean_and_their_errors_are_below_chance() {
    let Some(shell) = Shell::real_data() else { return };
    let command =
        "decode economo-alm --align start_time+cue_start_time --window -0.5,0 --label type";
    let over = |level: &str| {
        shell.json(&format!("{command} --where response=correct --resample {level} --nulls 19"))
    };
    let pooled = &over("sessions")["matched"][0];
    let each = shell.json(&format!(
        "{command} --where response=correct --each session --nulls 0 --replicates 0"
    ));
    let alone =
        list(&each["groups"]).iter().map(|group| number(&group["accuracy"][0])).sum::<f64>() / 12.0;
    assert!(
        (numbers(&pooled["values"])[0] - alone).abs() < 0.02 && alone > 0.7,
        "{pooled} against {alone}"
    );
    assert_eq!(list(&over("subjects")["matched"][0]["members"]).len(), 4);
    let errors = shell.json(&format!(
        "{command} --train-where response=correct --test-where response=incorrect --tail lower"
    ));
    assert!(number(&errors["accuracy"][0]) < 0.4 && number(&errors["p"][0]) <= 0.05, "{errors}");
}

#[test]
fn replicates_raise_the_halvings_of_a_latency_but_do_not_lower_them() {
    let shell = Shell::new();
    let low_end = |options: &str| {
        let output = shell.json(&format!(
            "decode reversal --label context --window -0.2,0.6 --bin 0.1 --decoder lda --nulls 0 --latency {options}"
        ));
        output["latency"]["low"].as_f64()
    };
    assert_eq!(low_end("--replicates 3"), low_end(""));
    assert_ne!(low_end("--replicates 120"), low_end(""));
    assert_eq!(low_end("--replicates 0"), None);
}

#[test]
fn a_latency_is_that_of_the_course_that_comes_with_it() {
    let output = Shell::new().json(
        "decode reversal --label context --window -0.2,0.6 --bin 0.1 --decoder centroid --nulls 0 --each area \
         --latency",
    );
    let bins = neurogeom_core::Window::new(-0.2, 0.6).unwrap().bins(0.1, 0.1).unwrap();
    assert_eq!(output["times"], serde_json::json!(bins));
    for latency in list(&output["groups"]).iter().map(|group| &group["latency"]) {
        let course: Vec<f64> = list(&latency["course"]).iter().map(number).collect();
        let expected = neurogeom_core::time::latency(&bins, &course, 0.0).unwrap();
        assert!((number(&latency["value"]) - expected).abs() < 1e-9);
    }
}
