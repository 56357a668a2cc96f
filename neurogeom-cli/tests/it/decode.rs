use neurogeom_core::Decoding;
use neurogeom_core::decoder::Lda;
use neurogeom_io::{Reader, Recording};
use serde_json::json;

use crate::support::{Shell, list, npy, number, numbers, uniform};

#[test]
fn context_is_decoded_after_its_onset() {
    let (shell, arguments) =
        (Shell::new(), "decode reversal --label context --window -0.2,0.6 --bin 0.1 --generalize");
    let output = shell.json(arguments);
    let (accuracy, p) = (numbers(&output["accuracy"]), numbers(&output["p"]));
    assert!(
        accuracy[..3].iter().all(|a| (a - 0.5).abs() < 0.12)
            && accuracy[4..].iter().all(|&a| a > 0.7),
        "{accuracy:?}"
    );
    assert_eq!((p.len(), p[7], &output["onset"]), (8, 1.0 / 101.0, &json!(3)));
    assert_eq!(output["generalization"]["accuracy"][5][5], accuracy[5]);
    assert!(number(&output["generalization"]["accuracy"][4][7]) > 0.7);
    assert!(shell.plot(arguments).contains("training time"));
}

#[test]
fn value_generalizes_across_contexts_and_action_does_not() {
    let accuracy = |label| {
        let arguments = format!(
            "decode reversal --label {label} --window 0.2,0.6 --train-where context=A --test-where context=B"
        );
        number(&Shell::new().json(&arguments)["accuracy"][0])
    };
    assert!(accuracy("value") > 0.85 && accuracy("action") < 0.65);
}

#[test]
fn an_arrays_bins_are_taken_in_turn_or_rebinned() {
    let shell = Shell::new();
    let signal = |at: usize| f64::from(at % 4 == 3 && at / 12 % 2 == 1) * 9.0;
    let values: Vec<f64> =
        uniform(480, 0).iter().enumerate().map(|(at, noise)| noise + signal(at)).collect();
    shell.write("x.npy", npy(&[40, 3, 4], &values));
    shell.write("t.csv", format!("cue\n{}", "a\nb\n".repeat(20)));
    let perfect = |options: &str| {
        let output =
            shell.json(&format!("decode x.npy --trials t.csv --label cue --nulls 0 {options}"));
        numbers(&output["accuracy"]).iter().map(|&accuracy| accuracy > 0.999).collect::<Vec<_>>()
    };
    assert_eq!(perfect(""), [false, false, false, true]);
    assert_eq!(perfect("--time-axis -0.1,0.1 --window 0.1,0.3"), [false, true]);
    assert_eq!(perfect("--time-axis -0.1,0.1 --bin 0.2 --step 0.1"), [false, false, true]);
    shell.assert_refused("decode x.npy --trials t.csv --label cue --bin 0.2", "--time-axis");
    shell.assert_refused(
        "decode x.npy --trials t.csv --label cue --time-axis 0,0.1 --window 0.05,0.3",
        "whole bins",
    );
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = Shell::new();
    shell.assert_refused("decode reversal --label context --where context=A", "nothing to decode");
    shell.assert_refused("decode reversal --label trial", "give --regress");
    shell.assert_refused(
        "decode reversal --label value --train-where context=C",
        "its values are: A, B",
    );
    shell.assert_refused("decode reversal --label value --train-where value=low", "on both sides");
    shell.assert_refused("decode reversal --label value --bin 1e-9", "longer step");
}

/// The recipe of the Neural Decoding Toolbox's generalization tutorial.
const RECIPE: &str = "decode zhang-desimone-it --label object --decoder correlation --folds 18 --repeats 10 --nulls 0";

#[test]
fn real_objects_generalize_across_positions() {
    let Some(shell) = Shell::real_data() else { return };
    let positions = ["lower", "middle", "upper"];
    // A test set has about one trial of each session. Units share its split, so drawing them singly gives the
    // table of whole sessions too; the tutorial's few points more come from splitting the units apart.
    for draw in ["unit", "session"] {
        let expected = [92, 82, 68, 79, 95, 72, 65, 64, 88];
        for (cell, expected) in expected.into_iter().enumerate() {
            let sides = format!(
                "--train-where position={} --test-where position={}",
                positions[cell / 3],
                positions[cell % 3]
            );
            let accuracy = numbers(
                &shell.json(&format!(
                    "{RECIPE} {sides} --draw {draw} --window -0.4,0.5 --bin 0.4 --step 0.5"
                ))["accuracy"],
            );
            println!("{draw} {sides}: {accuracy:.3?}");
            assert!(
                (100.0 * accuracy[1] - f64::from(expected)).abs() <= 4.0,
                "{draw} {sides}: {accuracy:?}"
            );
            assert!((accuracy[0] - 1.0 / 7.0).abs() < 0.05, "before onset: {accuracy:?}");
        }
    }
}

#[test]
fn real_objects_are_significant_only_after_onset() {
    let Some(shell) = Shell::real_data() else { return };
    let output = shell.json(
        "decode zhang-desimone-it --label object --decoder correlation --window -0.5,0.5 --bin 0.1",
    );
    let significant: Vec<_> =
        list(&output["clusters"]).iter().filter(|cluster| number(&cluster["p"]) <= 0.05).collect();
    let bins = numbers(&significant[0]["points"]);
    assert!(
        significant.len() == 1 && bins[0] >= 5.0 && bins.ends_with(&[6.0, 7.0, 8.0, 9.0]),
        "{significant:?}"
    );
}

#[test]
fn real_contralateral_stimuli_decode_best_from_visp() {
    let Some(shell) = Shell::real_data() else { return };
    let Recording::Activity(population) =
        Reader::new(shell.path("steinmetz-visual")).read().unwrap().into_parts().0
    else {
        panic!()
    };
    let population = population
        .sum_bins()
        .with_trial_variable("present", |trial| trial.number("contrast_right") > Some(0.0))
        .unwrap();
    for (area, expected) in [("VISp", 0.91), ("VISam", 0.71), ("MD", 0.74), ("PL", 0.56)] {
        let report = Decoding::of("present")
            .decoder(Lda::new())
            // The default shift keeps the stimulus's streaks, which drift lifts a little above chance.
            .null(neurogeom::null::Null::Shuffle)
            .run(&population.select_units("area", [area]).unwrap())
            .unwrap();
        let (accuracy, null) =
            (report.accuracy().values()[0], report.accuracy().null(0).unwrap().mean());
        println!("{area}: {accuracy:.3}, null {null:.3}");
        assert!(
            (accuracy - expected).abs() < 0.07 && (null - 0.5).abs() < 0.015,
            "{area}: {accuracy}, null {null}"
        );
    }
}

#[test]
fn real_class_imbalance_is_not_signal() {
    let Some(shell) = Shell::real_data() else { return };
    for decoder in ["svm", "logistic", "lda", "ridge", "centroid"] {
        // Shuffled labels keep the imbalance: always answering 0 would be right on half the trials.
        let arguments = "decode steinmetz-visual --label contrast_right --where-unit area=VISp \
         --time-axis 0,0.01 --bin 0.4";
        let output = shell.json(&format!("{arguments} --nulls 40 --decoder {decoder}"));
        assert!(
            number(&output["accuracy"][0]) > 0.45
                && (number(&output["null_mean"][0]) - 0.25).abs() < 0.02,
            "{decoder}"
        );
    }
}
