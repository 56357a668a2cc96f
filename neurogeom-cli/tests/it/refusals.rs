//! Rust and the command refuse the same jobs. Python's tests read the same list.

use neurogeom::jobs::{AnyJob, Given, JobKind, Runner};
use neurogeom::{Kind, serde_json};
use serde_json::Value;

use crate::support::{Shell, list};

#[test]
fn rust_and_the_command_give_the_same_refusals() {
    let shell = Shell::new();
    let cases: Value = serde_json::from_str(include_str!("../fixtures/refusals.json")).unwrap();
    for case in list(&cases) {
        let name = case["command"].as_str().unwrap();
        let mut command = format!("{name} reversal");
        let mut given = vec![("input", Given::Path(shell.path("reversal")))];
        for (option, value) in case["options"].as_object().unwrap() {
            let value = value.as_str().map_or(value.to_string(), String::from);
            command += &format!(" --{} {value}", option.replace('_', "-"));
            given.push((option, Given::Text(value)));
        }
        let kind = JobKind::ALL.iter().find(|kind| kind.name() == name).unwrap();
        let job: AnyJob = kind.job(given).unwrap();
        let message = job.run(&Runner::new().strict(true)).unwrap_err().message();
        assert_eq!(message.kind(), Kind::Options, "{message}");
        for option in list(&case["names"]) {
            assert!(message.options().any(|named| option == named), "{message}");
            shell.assert_refused(&command, &option.as_str().unwrap().replace('_', "-"));
        }
    }
}

#[test]
fn a_result_is_printed_and_saved_though_one_of_its_files_cannot_be_made() {
    let shell = Shell::new();
    let groups =
        "selectivity reversal --by context --window 0.2,0.6 --where-unit unit<35 --each area";
    let output =
        shell.run(&format!("{groups} --replicates 2 --unit-draws 2 --npy a.npy --csv a.csv"));
    assert_eq!(output.status.code(), Some(3), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stdout).contains("HPC"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("a.npy was not saved"));
    assert!(shell.path("a.csv").exists() && !shell.path("a.npy").exists());
}
