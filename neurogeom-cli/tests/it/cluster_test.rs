use serde_json::json;

use crate::support::{Shell, list, npy, number, uniform};

/// Noisy maps of 4 × 10 points, raised by `effect` at rows 1 and 2, columns 3 to 6.
fn maps(count: usize, effect: f64, seed: u64) -> Vec<f64> {
    let raised =
        |at: usize| f64::from((1..3).contains(&(at / 10 % 4)) && (3..7).contains(&(at % 10)));
    uniform(count * 40, seed)
        .iter()
        .enumerate()
        .map(|(at, noise)| noise + effect * raised(at))
        .collect()
}

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("a.npy", npy(&[9, 4, 10], &maps(9, 3.0, 0)));
    shell.write("b.npy", npy(&[9, 4, 10], &maps(9, 0.0, 1)));
    shell.write("line.npy", npy(&[9, 40], &maps(9, 3.0, 0)));
    shell
}

#[test]
fn every_design_finds_the_planted_cluster() {
    for (arguments, sign) in [
        ("a.npy --threshold 4", 1.0),
        ("a.npy --threshold 4 --extent --tail upper", 1.0),
        ("a.npy --tfce", 1.0),
        ("b.npy a.npy --threshold 4", -1.0),
        ("b.npy a.npy --threshold 4 --welch --tail lower", -1.0),
        ("a.npy b.npy --threshold 4 --paired", 1.0),
        ("a.npy b.npy b.npy --threshold 15", 1.0),
    ] {
        let output = shell().json(&format!("cluster-test {arguments}"));
        let best = list(&output["clusters"])
            .iter()
            .min_by(|a, b| number(&a["p"]).total_cmp(&number(&b["p"])))
            .unwrap();
        assert_eq!(
            (&best["points"], &best["size"]),
            (&json!([13, 14, 15, 16, 23, 24, 25, 26]), &json!(8)),
            "{arguments}"
        );
        assert!(number(&best["p"]) < 0.01 && number(&best["mass"]) * sign > 0.0, "{arguments}");
    }
}

#[test]
fn neighbours_blocks_and_the_null_mean_apply() {
    let shell = shell();
    let count = |options: &str| {
        list(&shell.json(&format!("cluster-test a.npy --threshold 8 {options}"))["clusters"]).len()
    };
    shell.write("links.csv", "from,to\n0,1\n2,3\n");
    assert_eq!(
        (count(""), count("--neighbours links.csv"), count("--mean 9 --tail upper")),
        (1, 2, 0)
    );
    shell.write("blocks.csv", "block\nx\nx\nx\ny\ny\ny\nz\nz\nz\n");
    assert_eq!(
        shell.json("cluster-test a.npy --threshold 8 --blocks blocks.csv")["clusters"][0]["p"],
        0.25
    );
}

#[test]
fn clusters_are_listed_and_drawn() {
    let shell = shell();
    assert!(shell.text("cluster-test a.npy --threshold 8").ends_with("8  0.0039  1-2 x 3-6\n"));
    for input in ["a.npy", "line.npy"] {
        assert!(shell.plot(&format!("cluster-test {input}")).contains("cluster with p"));
    }
}

#[test]
fn bad_input_exits_with_its_cause() {
    let shell = shell();
    shell.write("nan.npy", npy(&[2, 2], &[1.0, 2.0, f64::NAN, 3.0]));
    shell.assert_refused("cluster-test nan.npy", "nan.npy: observation 1 holds NaN at index 0");
    shell.assert_refused(
        "cluster-test a.npy line.npy",
        "have shape [40], but the first array's have [4, 10]",
    );
    shell.assert_refused("cluster-test a.npy --threshold -2", "a magnitude");
    shell.assert_refused("cluster-test a.npy --paired", "two or more");
    shell.assert_refused("cluster-test a.npy --permutations 0", "from 1 to");
}
