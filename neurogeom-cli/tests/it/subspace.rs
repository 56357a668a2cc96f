use approx::assert_abs_diff_eq;

use crate::support::{Shell, numbers};

const EXAMPLE: &str = "subspace reversal --window -0.2,0.6 --source area=HPC --target area=PFC \
 --by context,value,action";

#[test]
fn the_two_planted_fluctuations_dominate() {
    // Rates are exponential in the two, which adds weaker shared dimensions.
    let shell = Shell::new();
    let held_out = numbers(&shell.json(EXAMPLE)["held_out"]);
    assert!(held_out[..2].iter().all(|&r| r > 0.8) && held_out[2..].iter().all(|&r| r < 0.35));
    assert_eq!(shell.json(&format!("{EXAMPLE} --method rrr"))["dimensions"], 2);
    assert!(shell.plot(EXAMPLE).contains("on all samples"));
    assert!(shell.plot(&format!("{EXAMPLE} --method rrr")).contains("2 shared dimension"));
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = Shell::new();
    shell.assert_refused(
        "subspace reversal --source area=HPC --target area=HPC,PFC",
        "must not overlap",
    );
    shell.assert_refused(
        "subspace reversal --source area=HPC --target area=V1",
        "its values are: HPC, PFC",
    );
    shell.assert_refused(
        &format!("{EXAMPLE} --where context=A --where value=low"),
        "principal components",
    );
}

#[test]
fn real_v1_reaches_v2_through_fewer_dimensions() {
    let Some(shell) = Shell::real_data() else { return };
    // The target units in V2, then those in V1.
    for (units, correlations, performance, rank) in [
        (110..141, [0.6949, 0.4767, 0.3438, 0.2761], [0.101, 0.119, 0.121, 0.121], 2),
        (79..110, [0.7924, 0.5475, 0.4761, 0.4485], [0.075, 0.090, 0.100, 0.108], 5),
    ] {
        let target = units.map(|unit| unit.to_string()).collect::<Vec<_>>().join(",");
        let run = |method| {
            shell.json(&format!("subspace semedo-v1-v2 --source role=source --target unit={target} --method {method}"))
        };
        assert_abs_diff_eq!(
            numbers(&run("cca")["correlations"])[..4],
            correlations[..],
            epsilon = 1e-4
        );
        let output = run("rrr");
        // The reference takes each fold about its own mean, where we take the training mean, so its
        // R² is a little lower.
        assert_abs_diff_eq!(numbers(&output["performance"])[..4], performance[..], epsilon = 0.01);
        assert_eq!(output["dimensions"], rank);
    }
}

#[test]
fn real_units_of_separate_sessions_are_refused() {
    let Some(shell) = Shell::real_data() else { return };
    shell.assert_refused(
        "subspace zhang-desimone-it --source session=1001 --target session=1002",
        "not recorded together",
    );
}

#[test]
fn a_null_that_is_named_is_said_to_have_been_asked_for() {
    let command = "subspace reversal --window 0.2,0.6 --source area=HPC --target area=PFC";
    for null in ["shuffle", "shift"] {
        let model = &Shell::new().json(&format!("{command} --null {null}"))["null_model"];
        assert!(model["name"] == null && model["reason"] == "it was asked for", "{model}");
    }
}
