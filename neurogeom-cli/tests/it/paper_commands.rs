//! `selectivity`, `axes`, `dimensionality`, `gating`, `stretching`, `psychometric` and `compare-rdms`.

use crate::support::{Shell, list, npy, number, numbers, uniform};

#[test]
fn stretching_finds_planted_attention_and_not_a_fixed_bias() {
    let shell = Shell::new();
    for (file, follows_task) in [("flexible.csv", true), ("fixed.csv", false)] {
        let mut table = String::from("task,motion,colour,n0,n1\n");
        for (trial, noise) in uniform(2 * 256, 1).chunks(2).enumerate() {
            let (motion, colour, task) = (trial % 4, trial / 4 % 4, trial / 16 % 2);
            let gains = if follows_task && task == 1 { [1.0, 2.0] } else { [2.0, 1.0] };
            let units = [gains[0] * motion as f64 + noise[0], gains[1] * colour as f64 + noise[1]];
            table += &format!(
                "{},{motion},{colour},{},{}\n",
                ["motion", "colour"][task],
                units[0],
                units[1]
            );
        }
        shell.write(file, table);
        let output = shell.json(&format!(
            "stretching {file} --units n* --by motion,colour --task task --nulls 199"
        ));
        let weights: Vec<f64> =
            list(&output["tasks"]).iter().map(|task| number(&task["weight"])).collect();
        let second = if follows_task { 0.8 } else { 0.2 };
        assert!((weights[0] - 0.8).abs() < 0.1 && (weights[1] - second).abs() < 0.1, "{weights:?}");
        assert_eq!(number(&output["tasks"][1]["p"]) <= 0.05, follows_task);
    }
    shell.assert_refused(
        "stretching reversal --by value,action --task context",
        "say with --first-task",
    );
}

#[test]
fn gating_finds_a_planted_gate() {
    let shell = Shell::new();
    let noise = uniform(200 * 30 * 2, 2);
    let value = |(index, noise): (usize, &f64)| {
        let (trial, unit, bin) = (index / 60, index / 2 % 30, index % 2);
        let (is_own, is_go) = (trial % 2 == unit / 10, trial / 2 % 2 == 1);
        let response = if is_own { 2.0 } else { 0.4 };
        noise + if bin == 0 { -f64::from(is_own) } else { response * f64::from(is_go) }
    };
    shell.write(
        "activity.npy",
        npy(&[200, 30, 2], &noise.iter().enumerate().map(value).collect::<Vec<_>>()),
    );
    let trials: String =
        (0..200).map(|trial| format!("{},{}\n", trial % 2, trial / 2 % 2)).collect();
    shell.write("trials.csv", format!("rule,go\n{trials}"));
    let command = "gating activity.npy --trials trials.csv --time-axis -1,1 --context rule --response go --window 0,1";
    let output = shell.json(&format!("{command} --baseline -1,0"));
    for group in &list(&output["subpopulations"])[..2] {
        assert!(number(&group["ratio"]) > 3.0 && number(&group["p"]) < 0.01, "{group}");
    }
    shell.assert_refused(&format!("{command} --baseline -1,1"), "--baseline must end");
}

#[test]
fn selectivity_draws_rasters_and_names_units() {
    let shell = Shell::new();
    let command =
        "selectivity reversal --by context,value --window -0.2,0.6 --where-unit area=PFC --show 2";
    let output = shell.json(command);
    assert_eq!(output["units"][0], "20");
    assert_eq!(
        (list(&output["examples"]).len(), list(&output["examples"][0]["mean"]).len()),
        (2, 20)
    );
    assert!(shell.plot(&format!("{command} --csv units.csv")).contains("trial, by condition"));
    assert!(
        String::from_utf8(shell.read("units.csv"))
            .unwrap()
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("20,context")
    );
}

#[test]
fn psychometric_reads_a_lone_table_and_doubts_a_wrong_curve() {
    let shell = Shell::new();
    let mut table = String::from("level,choice\n");
    for (trial, chance) in uniform(4000, 3).iter().enumerate() {
        let level = (trial % 9) as f64;
        let probability = 1.0 / (1.0 + (4.0 - level).exp());
        table += &format!(
            "{level},{}\n",
            if (chance + 1.0) / 2.0 < probability { "right" } else { "left" }
        );
    }
    shell.write("choices.csv", table);
    let command = "psychometric choices.csv --stimulus level --response choice --sigmoid logistic --bootstrap 50";
    shell.assert_refused(command, "say with --success");
    let fit = shell.json(&format!("{command} --success right --curve choice --where level>0"));
    assert!(
        (number(&fit["threshold"]) - 4.0 - 3_f64.ln()).abs() < 0.2
            && list(&fit["warnings"]).is_empty()
    );
    assert!(
        shell.json(&format!("{command} --success right"))["warnings"]
            .to_string()
            .contains("see --curve")
    );
}

#[test]
fn matrices_are_matched_by_their_labels() {
    let shell = Shell::new();
    shell.write("one.csv", ",a,b,c\na,0,1,4\nb,1,0,2\nc,4,2,0\n");
    shell.write("two.csv", ",c,a,b\nc,0,9,5\na,9,0,2\nb,5,2,0\n");
    let output = shell.json("compare-rdms one.csv two.csv --model one.csv");
    assert!(
        numbers(&output["models"][0]["scores"]).iter().all(|score| (score - 1.0).abs() < 1e-12)
    );
    shell.assert_refused("compare-rdms one.csv", "number of subjects");
    shell.write("typo.csv", ",a,b,c\na,0,1,4\nB,1,0,2\nc,4,2,0\n");
    shell.assert_refused("compare-rdms typo.csv", "the row `B` stands where the columns have `b`");
    shell.assert_refused("compare-rdms one.csv two.csv --model shape", "neither a variable");
    shell.write("sizes.csv", "name,Size,mass\na,0,1\nb,1,\nc,3,1\n");
    shell.write("first.csv", "0,1,4\n1,0,2\n4,2,0\n");
    shell.write("second.csv", "0,2,1\n2,0,4\n1,4,0\n");
    let with_table = "compare-rdms first.csv second.csv --conditions sizes.csv --model";
    assert_eq!(shell.json(&format!("{with_table} size"))["models"][0]["name"], "size");
    shell.assert_refused(&format!("{with_table} mass"), "`mass` is empty for condition 2");
    shell.write("wide.npy", npy(&[2, 3], &[0.0; 6]));
    shell.assert_refused("compare-rdms wide.npy", "is 2 x 3");
}

#[test]
fn real_recordings_run_through_each_command() {
    let Some(shell) = Shell::real_data() else { return };
    let objects = shell.json("selectivity zhang-desimone-it --by object,position --window 0.1,0.5");
    assert!(number(&objects["variables"][0]["tuned"]) > 0.8);
    let before = shell.json("selectivity zhang-desimone-it --by object,position --window -0.4,0");
    assert!(number(&before["variables"][0]["tuned"]) < 0.12);

    let counted =
        shell.json("dimensionality zhang-desimone-it --by object --window -0.4,0.4 --bin 0.4");
    assert_eq!(numbers(&counted["above_noise"]), [0.0, 6.0]);

    let axes = shell
        .json("axes mante-pfc --by choice --within context --window 0.45,0.85 --bootstrap 100");
    assert!(number(&axes["angles"][0]["interval"][1]) < 45.0, "{}", axes["angles"]);

    let gating = shell.json(
        "gating mante-pfc --context context --response choice --baseline \
     0.1,0.2 --window 0.45,0.85 --nulls 50",
    );
    assert_eq!(list(&gating["subpopulations"]).len(), 3);

    let stretching = shell.json(
        "stretching mante-pfc --derive motion=quantiles:motion_coherence:3 \
         --derive colour=quantiles:colour_coherence:3 \
         --by motion,colour --task context --window 0.45,0.85 --exchange units --nulls 99",
    );
    assert!(
        list(&stretching["tasks"]).iter().all(|task| number(&task["weight"]) > 0.6),
        "{}",
        stretching["tasks"]
    );

    let behaviour = shell.json(
        "psychometric roitman-shadlen/trials.csv --stimulus coh --response correct --bootstrap 50",
    );
    assert!((number(&behaviour["threshold"]) - 0.0634).abs() < 0.001);
}

#[test]
fn real_stored_matrices_give_their_known_values() {
    let Some(shell) = Shell::real_data() else { return };
    let stack = |name: &str| {
        format!(
            "compare-rdms {name}/rdms.npy --matrix-table {name}/rdms.csv --conditions {name}/conditions.csv"
        )
    };
    let human = shell.json(&format!(
        "{} --where kind=human_it --subject subject --model-where kind=model",
        stack("kriegeskorte-92")
    ));
    let score = |name: &str| {
        number(&list(&human["models"]).iter().find(|model| model["name"] == name).unwrap()["score"])
    };
    assert!(
        score("animacy") > score("V1") + 0.2
            && score("animacy") < number(&human["ceiling"]["upper"])
    );
    assert_eq!(list(&human["matrices"]).len(), 4);

    let layers = shell.json(&format!(
        "{} --where kind=layer --where task=motion --attention direction,colour",
        stack("zhang-stretching-rdms")
    ));
    let weights: Vec<f64> =
        list(&layers["attention"]).iter().map(|fit| number(&fit["weight"])).collect();
    assert_eq!(weights, [0.76, 0.74, 0.74, 0.76, 0.76, 1.0]);
}

#[test]
fn the_coefficients_of_a_bin_are_those_of_its_window_alone() {
    let shell = Shell::new();
    let command = "selectivity reversal --by context,value --show 0 --window";
    let binned = shell.json(&format!("{command} 0,0.4 --bin 0.2"));
    let alone = shell.json(&format!("{command} 0.2,0.4"));
    assert_eq!(
        binned["variables"][1]["coefficient_over_time"][1],
        alone["variables"][1]["coefficient"]
    );
    assert!(alone["times"].is_null());
}

#[test]
fn trajectories_are_saved_compared_and_divided_among_shards() {
    let shell = Shell::new();
    let command = "trajectories reversal --window -0.2,0.4 --bin 0.1 --by context,value --method demixed --nulls 20";
    let whole = shell.json(&format!("{command} --save-axes axes.safetensors --plot figure.svg"));
    let axes = neurogeom::latent::FittedAxes::load(shell.path("axes.safetensors")).unwrap();
    assert_eq!(whole["components"][0]["name"], axes.names()[0]);
    for shard in 1..=2 {
        shell.text(&format!("{command} --shard {shard}/2 --out {shard}.json"));
    }
    assert_eq!(shell.json("merge 1.json 2.json")["components"], whole["components"]);
    assert!(
        shell.text(&format!("{command} --each area --replicates 4")).contains("signal of value")
    );
    shell.assert_refused(&format!("{command} --relevant 1"), "--method selection");
}
