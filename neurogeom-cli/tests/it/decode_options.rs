//! Regression, tuning, decoding across a variable, and pseudo-sessions.

use crate::support::{Shell, list, npy, number, numbers, uniform};

/// A table in which `n0` follows `speed`, and `n1` and `n2` the direction `angle`.
fn with_quantities() -> Shell {
    let shell = Shell::new();
    let mut table = String::from("trial,speed,angle,side,n0,n1,n2\n");
    for (trial, row) in uniform(5 * 300, 0).chunks(5).enumerate() {
        let angle = 180.0 * row[1];
        let (sine, cosine) = angle.to_radians().sin_cos();
        let units = [row[0] + 0.2 * row[2], cosine + 0.2 * row[3], sine + 0.2 * row[4]];
        table += &format!(
            "{trial},{},{angle},{},{},{},{}\n",
            row[0],
            u8::from(row[0] > 0.0),
            units[0],
            units[1],
            units[2]
        );
    }
    shell.write("data.csv", table);
    shell
}

#[test]
fn quantities_are_decoded_by_regression() {
    let shell = with_quantities();
    shell.assert_refused("decode data.csv --units n* --label speed", "give --regress");
    let speed = shell.json("decode data.csv --units n* --label speed --regress --bootstrap 10");
    assert!(number(&speed["r2"][0]) > 0.94 && number(&speed["p"][0]) < 0.01);
    assert!(number(&speed["low"][0]) < number(&speed["r2"][0]) && number(&speed["low"][0]) > 0.9);
    let circular = "decode data.csv --units n* --label angle --regress --period 360";
    assert!(number(&shell.json(circular)["mean_error"][0]) < 8.0);
    assert!(shell.plot(circular).contains("decoded angle"));
    shell.assert_refused(&format!("{circular} --decoder lda"), "--decoder applies only to classes");
}

#[test]
fn predictions_are_saved_trial_by_trial() {
    let shell = with_quantities();
    let output = shell.json(
        "decode data.csv --units n* --label side --where trial>=100 \
     --predictions --csv trials.csv --cost auto --nulls 0",
    );
    assert_eq!(list(&output["predictions"]["trials"]).len(), 200);
    assert_eq!(list(&output["penalties"][0]).len(), 5);
    let table = String::from_utf8(shell.read("trials.csv")).unwrap();
    assert!(
        table.starts_with("trial,speed,angle,side,row,bin,fold,predicted,decision_value\n"),
        "{table}"
    );
    assert_eq!(table.lines().count(), 201);
}

#[test]
fn pseudo_sessions_follow_the_trials_through_a_selection() {
    let shell = with_quantities();
    let sides: Vec<f64> =
        uniform(5 * 300, 0).chunks(5).map(|row| f64::from(row[0] > 0.0)).collect();
    let command = "decode data.csv --units n* --label side --where trial>=100 --decoder lda --pseudo-sessions";
    // The only sequence is the recorded one, so the null must be the score.
    let rows: String =
        sides.iter().enumerate().rev().map(|(trial, side)| format!("{trial},{side}\n")).collect();
    shell.write("by-id.csv", format!("trial,same\n{rows}"));
    shell.write("by-place.npy", npy(&[300, 1], &sides));
    for file in ["by-id.csv", "by-place.npy"] {
        let output = shell.json(&format!("{command} {file}"));
        assert_eq!(output["null_mean"], output["accuracy"]);
        assert_eq!(output["null_model"]["name"], "pseudo-sessions");
    }
    shell.write("short.npy", npy(&[200, 1], &sides[..200]));
    shell
        .assert_refused(&format!("{command} short.npy"), "have 200 rows, but there are 300 trials");
    shell.write("few.csv", "trial,a\n0,1\n1,0\n");
    shell.assert_refused(&format!("{command} few.csv"), "no row of their own for trial 2");
}

#[test]
fn real_position_table_comes_from_one_command() {
    let Some(shell) = Shell::real_data() else { return };
    let output = shell.json(
        "decode zhang-desimone-it --label object --across position --window 0.1,0.5 --decoder correlation \
         --folds 18 --nulls 0",
    );
    let expected = [[92, 82, 68], [79, 95, 72], [65, 64, 88]];
    for (row, expected) in list(&output["across"]["accuracy"]).iter().zip(expected) {
        for (cell, percent) in list(row).iter().zip(expected) {
            assert!((100.0 * numbers(cell)[0] - f64::from(percent)).abs() < 7.0, "{row}");
        }
    }
}

#[test]
fn real_images_decode_better_with_a_tuned_penalty() {
    let Some(shell) = Shell::real_data() else { return };
    let command =
        "decode allen-natural-scenes --label image --where image<15 --decoder ridge --nulls 0";
    let fixed = shell.json(command);
    assert!(fixed["warnings"].to_string().contains("--alpha auto"));
    let tuned = shell.json(&format!("{command} --alpha auto"));
    assert!(number(&tuned["accuracy"][0]) > number(&fixed["accuracy"][0]) + 0.2);
}

#[test]
fn the_reference_solver_gives_the_same_scores_and_nulls() {
    let shell = Shell::new();
    let command = "decode reversal --label action --window 0.2,0.6 --folds 2 --nulls 3";
    for options in [
        "",
        "--decoder hinge --cost 1e-4",
        "--decoder logistic --best-units 9",
        "--decoder lda",
        "--decoder ridge --alpha auto",
    ] {
        let fast = shell.json(&format!("{command} {options}"));
        let plain = shell.json(&format!("{command} {options} --solver reference"));
        assert!(fast["p"].is_array() && fast["p"] == plain["p"], "{options}");
        assert_eq!(fast["accuracy"], plain["accuracy"], "{options}");
    }
    shell.assert_refused(&format!("{command} --regress --solver reference"), "--solver");
}

#[test]
fn real_fits_converge_at_any_cost() {
    let Some(shell) = Shell::real_data() else { return };
    let command = "decode steinmetz-visual --derive seen=sign:contrast_right --label seen --nulls 0 --folds 2";
    for decoder in ["svm", "hinge", "logistic"] {
        for options in
            ["--cost 1e-12", "--cost 1e12", "--cost 1e6 --no-z-score --where-unit area=PL"]
        {
            let output = shell.json(&format!(
                "{command} --time-axis 0,.01 --bin 0.4 --decoder {decoder} {options}"
            ));
            assert!(!output["warnings"].to_string().contains("converging"), "{decoder} {options}");
            assert!(
                options.contains("PL") || number(&output["accuracy"][0]) > 0.75,
                "{decoder} {options}"
            );
        }
    }
}
