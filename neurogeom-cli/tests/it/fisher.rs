use approx::{assert_abs_diff_eq, assert_relative_eq};
use neurogeom_info::behaviour::{Count, Psychometric, Sigmoid};
use neurogeom_io::{Reader, Recording};

use crate::support::{Shell, list, number};

const EXAMPLE: &str = "fisher reversal --label context --window 0.2,0.6";

#[test]
fn one_unit_gives_the_value_by_hand() {
    let shell = Shell::new();
    shell.write("t.csv", format!("x,n1\n{}", "-1,0\n-1,2\n1,4\n1,6\n".repeat(2)));
    let output = shell.json("fisher t.csv --units n1 --label x --pair -1,1 --dtheta 2");
    // The naive estimate is 3, ν = 6 and γ = 1/8.
    assert_abs_diff_eq!(
        ["real", "shuffle", "redundancy"].map(|key| number(&output[key]))[..],
        [1.875, 1.875, 0.0][..],
        epsilon = 1e-12
    );
    assert_relative_eq!(
        number(&output["real_variance"]),
        1.875 * 1.875 + 0.625 * (3.75 + 0.125),
        max_relative = 1e-12
    );
}

#[test]
fn information_grows_with_units_and_after_onset() {
    let shell = Shell::new();
    let output = shell.json(
        "fisher reversal --label context --window -0.2,0.6 --bin 0.2 \
     --subset-size 20 --subsets 50 --curve --bootstrap 5",
    );
    assert!(
        number(&output["course"][3]["real"]) > 10.0 * number(&output["course"][0]["real"]).abs()
    );
    assert!(
        list(&output["curve"])
            .windows(2)
            .all(|pair| number(&pair[0]["real"]) < number(&pair[1]["real"]))
    );
    assert!(output["subsets"] == 50 && number(&output["bootstrap"]["redundancy"]) > 0.0);
    assert!(shell.plot(EXAMPLE).contains("I_shuffle"));
    let real =
        |estimator| number(&shell.json(&format!("{EXAMPLE} --estimator {estimator}"))["real"]);
    assert!(
        real("blind") < real("decoder")
            && real("decoder") < real("naive")
            && real("paper") == real("corrected")
    );
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = Shell::new();
    shell.assert_refused(
        &format!("{EXAMPLE} --where value=low --where action=hold"),
        "use subsets of at most 34 units",
    );
    shell.assert_refused(&format!("{EXAMPLE} --pair A,C"), "its values are: A, B");
    shell.assert_refused(&format!("{EXAMPLE} --dtheta 0"), "a positive number");
    shell.assert_refused(&format!("{EXAMPLE} --subset-size 41"), "the 40 usable units");
    shell.assert_refused("fisher reversal --label trial", "--pair X,Y");
}

#[test]
fn real_simultaneous_recordings_run_and_others_are_refused() {
    let Some(shell) = Shell::real_data() else { return };
    let area = |area| {
        number(
            &shell.json(&format!(
                "fisher steinmetz-visual --label contrast_right --pair 0,1 \
         --where-unit area={area} --subset-size 40"
            ))["real"],
        )
    };
    assert!(area("VISp") > 5.0 * area("PL").abs());
    let images =
        shell.json("fisher allen-natural-scenes --label image --pair 0,1 --subset-size 30");
    assert!(number(&images["real"]) > 1.0 && images["warnings"].to_string().contains("silent"));
    shell.assert_refused(
        "fisher zhang-desimone-it --label object --pair car,face",
        "21 separate sessions",
    );
    let Recording::Activity(allen) =
        Reader::new(shell.path("allen-natural-scenes")).read().unwrap().into_parts().0
    else {
        panic!()
    };
    assert_abs_diff_eq!(
        neurogeom_info::units::noise_correlations(&allen, ["image"]).unwrap().mean(),
        0.028,
        epsilon = 0.004
    );
}

#[test]
fn real_motion_threshold_agrees_with_psignifit() {
    let Some(shell) = Shell::real_data() else { return };
    let table =
        neurogeom_io::read_table(shell.path("roitman-shadlen/trials.csv")).unwrap().into_parts().0;
    let column = |name| table.column(name).unwrap().iter().map(|value| value.as_number().unwrap());
    let counts =
        Count::of_trials(column("coh").zip(column("correct").map(|correct| correct == 1.0)))
            .unwrap();
    // psignifit 4.3's thresholds, whose own 95% intervals are 0.017 to 0.095 and 0.040 to 0.067.
    for (sigmoid, theirs) in [(Sigmoid::Normal, 0.0634), (Sigmoid::Weibull, 0.0557)] {
        let fit = Psychometric::proportion_correct().sigmoid(sigmoid).run(&counts).unwrap();
        println!("{sigmoid:?}: {fit}");
        let (low, high) = fit.threshold_interval(0.75, 0.95).unwrap();
        assert!((low..high).contains(&theirs), "{fit}");
    }
}
