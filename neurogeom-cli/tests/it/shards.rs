use serde_json::Value;

use crate::support::{Shell, list, npy, number, uniform};

const RECORDING: &str = "reversal --window 0.2,0.6 --where-unit area=HPC --seed 3";
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

fn shell() -> Shell {
    let shell = Shell::new();
    shell.write("maps.npy", npy(&[12, 30], &uniform(360, 0)));
    shell
}

#[test]
fn merged_shards_give_the_single_run_to_the_bit() {
    let shell = shell();
    for command in [
        format!("geometry {RECORDING} --by context,value --nulls 7"),
        format!("geometry {RECORDING} --by context,value --nulls 3 --bin 0.2 --decoder lda"),
        format!(
            "decode {RECORDING} --label context --nulls 50 --bin 0.1 --decoder ridge --generalize"
        ),
        format!("decode {RECORDING} --label context --nulls 0"),
        format!(
            "fisher {RECORDING} --label context --subset-size 5 --subsets 50 --bootstrap 9 --bin 0.2 --curve"
        ),
        format!("fisher {RECORDING} --label context --bootstrap 3"),
        format!("decode {RECORDING} --label context --nulls 5 --bootstrap 4 --null block-lengths"),
        format!(
            "decode {RECORDING} --label context --nulls 5 --each action --replicates 4 --decoder ridge"
        ),
        format!(
            "decode {RECORDING} --label context --nulls 5 --sample-units 5 --unit-draws 3 --decoder ridge"
        ),
        format!("decode {RECORDING} --label context --nulls 5 --across value --null shift"),
        format!("decode {RECORDING} --label trial --regress --nulls 5"),
        format!(
            "rdm {RECORDING} --by context,value,action --compare context --nulls 20 --bin 0.2 --null shift"
        ),
        format!("decode {RECORDING} --label context --nulls 5 --bin 0.1 --latency --subject action --decoder ridge"),
        "subspace reversal --window 0,0.6 --bin 0.1 --source area=HPC --target area=PFC --lags 0.1 --nulls 20".into(),
        format!("dimensionality {RECORDING} --by context,value --nulls 20"),
        format!("axes {RECORDING} --by context,value --bootstrap 40"),
        format!("capacity {RECORDING} --by context,value,action --points 5 --vectors 10 --nulls 5 --bin 0.2"),
        format!("similarity {RECORDING} --by context,value,action --pairs time --bin 0.2 --nulls 7 --metric shape"),
        format!(
            "gating {RECORDING} --context context --response action --baseline -0.2,0 --nulls 20"
        ),
        format!("stretching {RECORDING} --by value,action --task context --first-task A --nulls 9"),
        "cluster-test maps.npy --permutations 100".into(),
        "cluster-test maps.npy --permutations 5000 --tfce".into(),
    ] {
        for number in 1..=3 {
            shell.text(&format!(
                "{command} --shard {number}/3 --out {number}.json --threads {number}"
            ));
        }
        assert_eq!(
            shell.text("merge 3.json 1.json 2.json --json"),
            shell.text(&format!("{command} --json")),
            "{command}"
        );
        assert_eq!(shell.plot("merge 1.json 2.json 3.json"), shell.plot(&command), "{command}");
    }
}

#[test]
fn a_faulty_set_is_refused_with_the_shards_to_rerun() {
    let shell = shell();
    shell.write("copy.npy", shell.read("maps.npy"));
    shell.write("other.npy", npy(&[12, 30], &uniform(360, 1)));
    let shard =
        |arguments: &str, out: &str| shell.text(&format!("cluster-test {arguments} --out {out}"));
    shard("maps.npy --shard 1/3", "1");
    shard("copy.npy --shard 3/3", "3");
    shell.assert_refused("merge 1 3", "2 missing. Rerun 2 of 3");
    for (arguments, words) in [
        ("other.npy", "other data"),
        ("maps.npy --extent", "other options"),
        ("maps.npy --seed 1", "other options"),
    ] {
        shard(&format!("{arguments} --shard 2/3"), "2");
        shell.assert_refused("merge 1 2 3", words);
        shell.assert_refused("merge 1 2 3", "Rerun 2 of 3");
    }
    shard("maps.npy --shard 2/3", "2");
    shell.text("merge 1 2 3");
    shell.assert_refused("merge 1 2 2 3", "2 given more than once");
    let text = String::from_utf8(shell.read("2")).unwrap();
    for (damaged, words) in [
        (text[..text.len() / 2].into(), "cut off"),
        (text.replace("\"seed\":0", "\"seed\":1"), "does not match its checksum"),
        (text.replace("\"neurogeom_shard\":3", "\"neurogeom_shard\":9"), "newer"),
    ] {
        shell.write("damaged", damaged);
        shell.assert_refused("merge 1 damaged 3", words);
    }

    shell.assert_refused("cluster-test maps.npy --shard 0/3", "K/N");
    shell.assert_refused("cluster-test maps.npy --shard 1/3 --out maps.npy", "would replace");
    shell.assert_refused(
        "decode reversal --label value --shard 1/3 --out reversal/spikes.csv.gz",
        "would replace",
    );
}

#[test]
fn a_merge_needs_no_input() {
    let shell = shell();
    let whole = shell.json("cluster-test maps.npy");
    shell.text("cluster-test maps.npy --shard 1/2 --out 1");
    shell.text("cluster-test maps.npy --shard 2/2 --out 2");
    std::fs::remove_file(shell.path("maps.npy")).unwrap();
    assert_eq!(shell.json("merge 1 2"), whole);
}

#[test]
fn a_run_goes_on_from_its_checkpoints() {
    let shell = shell();
    let command = "cluster-test maps.npy --permutations 200";
    let whole = shell.json(command);
    // What a killed run leaves: a whole part, and none of the others.
    std::fs::create_dir(shell.path("saved")).unwrap();
    shell.text(&format!("{command} --shard 3/20 --out saved/cluster-test-3-of-20.json"));
    shell
        .assert_refused(&format!("{command} --seed 1 --checkpoint saved"), "other options or data");
    assert_eq!(shell.json(&format!("{command} --checkpoint saved")), whole);
    assert!(!shell.path("saved").exists());
}

#[test]
fn a_shard_of_only_singular_subsets_still_merges() {
    let (shell, noise) = (Shell::new(), uniform(160, 0));
    let row = |(trial, x): (usize, &[f64])| {
        format!("{},{},{},{},{},{}\n", trial % 2, x[0], x[1], x[0] + x[1], x[2], x[3])
    };
    shell.write(
        "sum.csv",
        noise
            .chunks(4)
            .enumerate()
            .map(row)
            .fold("g,n0,n1,n2,n3,n4\n".to_owned(), |all, row| all + &row),
    );
    let command = "fisher sum.csv --units n* --label g --subset-size 4";
    for number in 1..=2 {
        shell.text(&format!("{command} --shard {number}/2 --out {number}"));
    }
    assert_eq!(shell.json("merge 1 2"), shell.json(command));
}

/// The files must never be made again: they stand for what users have saved.
fn shell_with_saved(folder: &str) -> Shell {
    let shell = Shell::new();
    for entry in std::fs::read_dir(format!("{FIXTURES}/{folder}")).unwrap().map(Result::unwrap) {
        shell.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    shell
}

/// Checks that `merged` has all of the `saved` result, to rounding.
fn assert_same_result(merged: &Value, saved: &Value, place: &str) {
    match saved {
        Value::Object(keys) => {
            for (key, value) in keys {
                if !["version", "warnings"].contains(&key.as_str()) {
                    assert_same_result(&merged[key], value, &format!("{place}/{key}"));
                }
            }
        }
        Value::Array(values) => {
            assert_eq!(list(merged).len(), values.len(), "{place}");
            for (own, value) in list(merged).iter().zip(values) {
                assert_same_result(own, value, place);
            }
        }
        Value::Number(_) => assert!((number(merged) - number(saved)).abs() < 1e-9, "{place}"),
        _ => assert_eq!(merged, saved, "{place}"),
    }
}

/// A new run of each of these would use another null, split, binning or check.
#[test]
fn shards_of_format_1_merge_as_they_did_where_the_analysis_has_since_changed() {
    let shell = shell_with_saved("shards-format-1-corrected");
    for name in ["drift", "group", "draw", "geometry", "edges", "sensors"] {
        let saved = serde_json::from_slice(&shell.read(&format!("{name}.json"))).unwrap();
        assert_same_result(&shell.json(&format!("merge {name}-1-of-1.json")), &saved, name);
    }
}

/// One run of every job that has shards, whole and for groups. Their input is not there.
#[test]
fn shards_of_format_3_still_merge() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/shards-format-3.json.gz");
    let file = flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap());
    let runs: Value = serde_json::from_reader(std::io::BufReader::new(file)).unwrap();
    assert!(list(&runs).len() > 20);
    let shell = Shell::new();
    for run in list(&runs) {
        shell.write("1", run["shards"][0].as_str().unwrap());
        shell.write("2", run["shards"][1].as_str().unwrap());
        assert_same_result(&shell.json("merge 1 2"), &run["merged"], run["line"].as_str().unwrap());
    }
}

#[test]
fn shards_of_format_2_still_merge() {
    let shell = shell_with_saved("shards-format-2");
    for name in ["decode", "cluster-test"] {
        let saved = serde_json::from_slice(&shell.read(&format!("{name}.json"))).unwrap();
        let merged = shell.json(&format!("merge {name}-1-of-2.json {name}-2-of-2.json"));
        assert_same_result(&merged, &saved, name);
    }
}

#[test]
fn shards_of_format_1_still_merge() {
    let shell = shell_with_saved("shards-format-1");
    for (command, pointer) in [
        ("geometry", "/dichotomies/0/null/ccgp/mean"),
        ("decode", "/null_mean/0"),
        ("fisher", "/real"),
        ("cluster-test", "/clusters/0/p"),
    ] {
        let merged =
            shell.json(&format!("merge {command}-1-of-2.json {command}-2-of-2.json --from ."));
        let saved: serde_json::Value =
            serde_json::from_slice(&shell.read(&format!("{command}.json"))).unwrap();
        approx::assert_relative_eq!(
            merged.pointer(pointer).unwrap().as_f64().unwrap(),
            saved.pointer(pointer).unwrap().as_f64().unwrap(),
            max_relative = 1e-12
        );
    }
}
