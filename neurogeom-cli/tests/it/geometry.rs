use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::support::{Shell, list, number};

const EXAMPLE: &str = "geometry reversal --window 0.2,0.6 --by context,value,action";

fn named<'a>(output: &'a Value, name: &str) -> &'a Value {
    list(&output["dichotomies"]).iter().find(|row| row["name"] == name).unwrap()
}

/// A table of `trials` trials that cycle through `conditions` values of `c`, with a silent unit.
fn table(trials: usize, conditions: usize) -> String {
    let rows = (0..trials).map(|t| format!("{},{},{},0\n", t % conditions, t * 7 % 5, t * 3 % 11));
    format!("c,n1,n2,n3\n{}", rows.collect::<String>())
}

#[test]
fn the_example_recording_gives_its_planted_geometry() {
    let output = Shell::new().json(&format!("{EXAMPLE} --nulls 40 --seed 3"));
    assert_eq!(
        output["conditions"][1],
        json!({ "context": "A", "value": "high", "action": "release" })
    );
    assert_eq!(
        (&output["seed"], &output["options"]["window"], &output["warnings"]),
        (&json!(3), &json!([0.2, 0.6]), &json!([]))
    );
    assert_eq!(named(&output, "context")["left"], json!([0, 1, 2, 3]));
    assert_eq!(
        ["context", "value", "action"].map(|name| named(&output, name)["abstract"] == true),
        [true, true, false]
    );
    assert_eq!(named(&output, "context")["p"]["ccgp"], 1.0 / 41.0);
    let decoding = list(&output["dichotomies"]).iter().map(|row| number(&row["decoding"]));
    assert_abs_diff_eq!(
        number(&output["shattering"]),
        decoding.sum::<f64>() / 35.0,
        epsilon = 1e-12
    );
}

#[test]
fn every_decoder_finds_context() {
    for decoder in ["svm", "hinge", "logistic", "lda", "ridge", "centroid", "correlation"] {
        let output = Shell::new().json(&format!("{EXAMPLE} --nulls 0 --decoder {decoder}"));
        assert!(number(&named(&output, "context")["ccgp"]) > 0.75, "{decoder}");
        assert!(named(&output, "context")["p"]["ccgp"].is_null());
    }
}

#[test]
fn threads_do_not_change_the_output() {
    let run =
        |threads| Shell::new().text(&format!("{EXAMPLE} --nulls 4 --json --threads {threads}"));
    assert_eq!(run(1), run(2));
}

#[test]
fn the_figure_names_dichotomies_and_escapes_them() {
    let shell = Shell::new();
    let trials = String::from_utf8(shell.read("reversal/trials.csv")).unwrap();
    shell.write("reversal/trials.csv", trials.replace("action", "<a&b>"));
    let svg = shell.plot("geometry reversal --window -0.2,0.6 --by context,<a&b> --nulls 5");
    assert!(svg.contains("context XOR &lt;a&amp;b&gt;") && svg.contains("95% of the null"));
}

#[test]
fn a_silent_unit_is_a_warning() {
    let shell = Shell::new();
    shell.write("t.csv", table(40, 4));
    assert_eq!(
        shell.json("geometry t.csv --units n* --by c")["warnings"],
        json!(["left out 1 silent or constant unit(s): n3"])
    );
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = Shell::new();
    for (contents, words) in [
        (table(40, 4).replacen("\n1,2,3,0", "\n1,NaN,3,0", 1), "trial 1, unit 0 (`n1`)"),
        (table(40, 4) + "1,2", "cut off"),
        (table(40, 5), "there are 5 conditions"),
        (table(39, 3) + "3,1,1,0\n", "c=3 has 1 trial(s)"),
    ] {
        shell.write("t.csv", contents);
        shell.assert_refused("geometry t.csv --units n* --by c", words);
    }
    shell.write("x.csv", "1,2\n3,4\n");
    shell.assert_refused(
        "geometry x.csv --trials t.csv --by c",
        "has 2 trials, but the trial table has 40 rows",
    );
    shell.assert_refused("geometry t.csv --by c", "--units");
    shell.assert_refused("geometry t.csv --units n* --by c --window 0,1", "--time-axis");
    shell.assert_refused(
        "geometry reversal --by contxt,value",
        "the variables are: trial, context, value, action",
    );
    shell.assert_refused("geometry reversal --by context,trial", "has 0 trial(s)");
    shell
        .assert_refused("geometry reversal --by context,value --window 200,600", "holds no spikes");
    shell.assert_refused(&format!("{EXAMPLE} --where context=C"), "its values are: A, B");
    shell.assert_refused(&format!("{EXAMPLE} --alpha 2"), "only to --decoder ridge");
    shell.assert_refused(&format!("{EXAMPLE} --plot absent/x.svg"), "no folder absent");
    shell.write("reversal/spikes.csv.gz", &shell.read("reversal/spikes.csv.gz")[..9000]);
    shell.assert_refused(EXAMPLE, "cut off");
}

#[test]
fn real_mante_choice_is_the_most_abstract() {
    let Some(shell) = Shell::real_data() else { return };
    // The reference values come from 30 pseudo-trials a condition; more of them raise CCGP.
    let output = shell.json(
        "geometry mante-pfc --window 0.45,0.85 --where correct=1 --by \
     context,motion_sign,colour_sign --nulls 0 --pseudo-trials 30",
    );
    for (key, choice, context) in [("ccgp", 0.99, 0.75), ("parallelism", 0.8, 0.35)] {
        let best = list(&output["dichotomies"])
            .iter()
            .max_by(|a, b| number(&a[key]).total_cmp(&number(&b[key])))
            .unwrap();
        assert_eq!(best["name"], "choice");
        assert_abs_diff_eq!(number(&best[key]), choice, epsilon = 0.05);
        assert_abs_diff_eq!(number(&named(&output, "context")[key]), context, epsilon = 0.05);
    }
}

#[test]
fn bins_give_a_time_course() {
    let (shell, arguments) = (
        Shell::new(),
        "geometry reversal --by context,value --window -0.2,0.6 --bin 0.2 --nulls 39",
    );
    let output = shell.json(arguments);
    assert_eq!(
        (&output["courses"][0]["name"], &output["times"][2]),
        (&json!("context"), &json!({ "start": 0.2, "end": 0.4 }))
    );
    assert!(matches!(output["courses"][1]["ccgp"]["onset"].as_u64(), Some(1 | 2)));
    assert!(shell.plot(arguments).contains("context XOR value"));
}
