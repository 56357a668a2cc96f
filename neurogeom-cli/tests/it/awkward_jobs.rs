//! Units of measure, awkward designs, and what the saved files and suggestions hold.

use std::path::Path;

use serde_json::Value;

use crate::support::{Shell, list, number, numbers, shares};

/// 120 trials of 8 units in two areas. The first four code `a`, `b`, `x` and the class C. Each is multiplied by its
/// entry of `scales`.
fn recording(scales: [f64; 8]) -> Shell {
    let shell = Shell::new();
    let mut text = "a,b,c,is_a,x,fold,n0,n1,n2,n3,n4,n5,n6,n7\n".to_owned();
    for (trial, own) in shares(120 * 12, 1).chunks(12).enumerate() {
        let [a, b] = [own[8], own[9]].map(|draw| f64::from(draw > 0.5));
        let class = ["A", "B", "C"][trial % 3];
        let signal = [a, b, own[10], f64::from(class == "A"), own[0], own[1], 0.0, 0.0];
        text += &format!("{a},{b},{class},{},{},own", u8::from(class == "A"), own[10]);
        for unit in 0..8 {
            text += &format!(",{:e}", scales[unit] * (own[unit] + 2.0 * signal[unit]));
        }
        text += "\n";
    }
    shell.write("r.csv", text);
    shell.write("u.csv", "area\nx\nx\nx\nx\ny\ny\ny\ny\n");
    shell
}

const INPUT: &str = "r.csv --units n* --unit-table u.csv";

fn flat(json: &Value) -> Vec<f64> {
    match json {
        Value::Array(items) => items.iter().flat_map(flat).collect(),
        other => vec![other.as_f64().unwrap_or(f64::NAN)],
    }
}

fn saved(shell: &Shell, command: &str) -> (Value, Vec<f64>) {
    let json = shell.json(&format!("{command} --npy out.npy"));
    (json, neurogeom::io::read_array(shell.path("out.npy")).unwrap().into_parts().0.into_values())
}

#[test]
fn units_of_measure_change_no_result() {
    let plain = recording([1.0; 8]);
    let mixed = recording([1e-13, 1e6, 1e-6, 1.0, 1e6, 1e-13, 1e-9, 1e3]);
    for (command, options) in [
        ("decode", "--label a --nulls 0"),
        ("decode", "--label c --decoder logistic --nulls 0"),
        ("decode", "--label c --decoder lda --nulls 0"),
        ("decode", "--label x --regress --regress-out a --nulls 0"),
        ("geometry", "--by a,b --nulls 0"),
        ("axes", "--by a,b --bootstrap 0"),
        ("axes", "--by a,x --bootstrap 0"),
        ("rdm", "--by a,b --metric mahalanobis"),
        ("rdm", "--by a,b --metric crossnobis --noise shrinkage"),
        ("subspace", "--source area=x --target area=y"),
        ("fisher", "--label a --bootstrap 0"),
    ] {
        let [expected, found] =
            [&plain, &mixed].map(|shell| saved(shell, &format!("{command} {INPUT} {options}")).1);
        assert_eq!(expected.len(), found.len(), "{command} {options}");
        for (expected, found) in expected.iter().zip(found) {
            assert!(
                (expected - found).abs() <= 1e-6 * (1.0 + expected.abs()),
                "{command} {options}: {expected}, {found}"
            );
        }
    }
    // Coefficients are in each unit's own measure, but their tests are not.
    let p = |shell: &Shell| {
        numbers(&shell.json(&format!("selectivity {INPUT} --by a,x"))["variables"][1]["p"])
    };
    assert!(
        p(&plain).iter().zip(p(&mixed)).all(|(expected, found)| (expected - found).abs() < 1e-9)
    );
}

#[test]
fn each_array_holds_what_its_documentation_says() {
    let shell = recording([1.0; 8]);
    let each = |json: &Value, rows: &str, key: &str| {
        list(&json[rows]).iter().flat_map(|row| flat(&row[key])).collect::<Vec<_>>()
    };
    type Documented<'a> = &'a dyn Fn(&Value) -> Vec<f64>;
    let of_dichotomy =
        |row: &Value| ["decoding", "ccgp", "parallelism"].map(|score| number(&row[score]));
    let cases: [(&str, &str, Documented<'_>); 11] = [
        ("decode", "--label a --nulls 0", &|json| flat(&json["accuracy"])),
        ("decode", "--label x --regress --nulls 0", &|json| flat(&json["r2"])),
        ("decode", "--label a --across b --nulls 0", &|json| flat(&json["across"]["accuracy"])),
        ("geometry", "--by a,b --nulls 0", &|json| {
            list(&json["dichotomies"]).iter().flat_map(of_dichotomy).collect()
        }),
        ("selectivity", "--by a,x", &|json| each(json, "variables", "coefficient")),
        ("axes", "--by a,b", &|json| each(json, "axes", "vector")),
        ("rdm", "--by a,b", &|json| flat(&json["matrix"])),
        ("subspace", "--source area=x --target area=y", &|json| flat(&json["correlations"])),
        ("dimensionality", "--by a,b", &|json| flat(&json["participation_ratio"])),
        ("fisher", "--label a", &|json| vec![number(&json["real"]), number(&json["shuffle"])]),
        ("psychometric", "--stimulus x --response b", &|json| each(json, "levels", "fitted")),
    ];
    for (command, options, documented) in cases {
        let (json, array) = saved(&shell, &format!("{command} {INPUT} {options}"));
        assert_eq!(array, documented(&json), "{command} {options}");
    }
}

#[test]
fn every_whole_suggestion_of_info_runs() {
    let shell = Shell::new();
    let mut run = 0;
    for folder in std::fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../neurogeom-io/tests/fixtures"),
    )
    .unwrap()
    {
        for file in std::fs::read_dir(folder.unwrap().path()).unwrap() {
            let output = shell.run(&format!("info {} --json", file.unwrap().path().display()));
            let Ok(json) = serde_json::from_slice::<Value>(&output.stdout) else { continue };
            let Some(command) = json["next_command"].as_str() else { continue };
            if ["TABLE", "COLUMN", "HZ"].iter().all(|blank| !command.contains(blank)) {
                // With too few trials to decode, the options must still load the recording.
                let command = match command.strip_suffix(" --label VARIABLE") {
                    Some(loading) => loading.replacen(" decode ", " export ", 1),
                    None => command.into(),
                };
                shell.text(&command.trim_start_matches("neurogeom ").replace('\'', ""));
                run += 1;
            }
        }
    }
    assert!(run >= 8, "{run}");
}

#[test]
fn awkward_sides_are_decoded() {
    let shell = recording([1.0; 8]);
    let shared = shell.json(&format!(
        "decode {INPUT} --label is_a --train-where c=A,B --test-where c=A,C --nulls 19"
    ));
    assert!(number(&shared["accuracy"][0]) > 0.9 && number(&shared["p"][0]) <= 0.1, "{shared}");
    let halved =
        shell.json(&format!("decode {INPUT} --label a --test-where x>0.5 --bootstrap 5 --nulls 0"));
    assert!(halved.to_string().contains("low"), "{halved}");
    shell.text(&format!("decode {INPUT} --label a --predictions --nulls 0 --csv out.csv"));
    let table = neurogeom::io::read_table(shell.path("out.csv")).unwrap().into_parts().0;
    assert_eq!(
        (table.levels("fold").unwrap().len(), table.levels("trial_fold").unwrap()),
        (5, vec!["own".into()])
    );
}

#[test]
fn a_number_is_a_regressor_whatever_its_levels() {
    let shell = recording([1.0; 8]);
    let json = shell.json(&format!("axes {INPUT} --by a,x"));
    // Unit 2 is its noise plus twice `x`, both uniform, so its slope in z-scores is 2 / √(5 / 12).
    let slopes = numbers(&json["axes"][1]["vector"]);
    assert!((slopes[2] - 3.1).abs() < 0.3 && slopes[0].abs() < 0.3, "{slopes:?}");
    let [low, high] = numbers(&json["angles"][0]["interval"])[..] else { panic!() };
    assert!(low < 90.0 && 90.0 < high && high - low < 40.0, "{low} to {high}");

    let whole = String::from_utf8(shell.read("r.csv")).unwrap();
    shell.write(
        "first.csv",
        whole.lines().take(90).map(|line| format!("{line}\n")).collect::<String>(),
    );
    shell.write(
        "short.csv",
        whole.lines().take(9).map(|line| format!("{line}\n")).collect::<String>(),
    );
    let pooled = shell.json("decode r.csv first.csv --units n* --label x --regress --nulls 0");
    assert!(
        number(&pooled["r2"][0]) > 0.7 && pooled["warnings"].to_string().contains("ranked"),
        "{pooled}"
    );
    let vector = &shell.json("axes r.csv short.csv --units n* --by a,b")["axes"][0]["vector"];
    assert!(vector[7].is_number() && vector[8].is_null(), "{vector}");
}

#[test]
fn an_unbounded_threshold_and_a_missing_value_are_warned_of() {
    let shell = Shell::new();
    let warnings = |successes: [usize; 4], options: &str| {
        let row = |trial: usize| {
            format!(
                "{},{},{}\n",
                trial / 20 + 1,
                u8::from(trial % 20 < successes[trial / 20]),
                ["", "1"][trial.min(1)]
            )
        };
        shell.write(
            "t.csv",
            "level,right,good\n".to_owned() + &(0..80).map(row).collect::<String>(),
        );
        shell.json(&format!(
            "psychometric t.csv --stimulus level --response right --curve choice {options}"
        ))["warnings"]
            .to_string()
    };
    assert!(warnings([11, 11, 12, 12], "").contains("do not rise"));
    assert!(warnings([0, 0, 20, 20], "").contains("step between two levels"));
    assert_eq!(warnings([1, 6, 14, 19], ""), "[]");
    assert!(
        warnings([1, 6, 14, 19], "--where good=1")
            .contains("1 trial(s) that have no value of `good`")
    );
}
