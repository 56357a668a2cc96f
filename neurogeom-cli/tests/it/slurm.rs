//! The Slurm script, with a stand-in for `sbatch`.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::Shell;

/// Notes each array's indices. Unless `ONLY_NOTE` is set, it also runs the job at once.
const SBATCH: &str = r#"#!/usr/bin/env bash
indices=1-1
while [[ $1 == --* ]]; do
    case $1 in
    --array=*) indices=${1#*=} && echo "$indices" >>arrays ;;
    --output=*) log=${1#*=} ;;
    esac
    shift
done
script=$(cat)
for range in ${indices//,/ }; do
    [[ -z $ONLY_NOTE ]] || break
    for ((task = ${range%-*}; task <= ${range#*-}; task++)); do
        SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash -c "$script" "$@" >"$log" 2>&1
    done
done
echo 7
"#;

/// The indices of each array that the script submits.
fn submit(shell: &Shell, shards: usize, only_note: &str) -> Vec<String> {
    shell.write("arrays", "");
    shell.write("sbatch", SBATCH);
    std::fs::set_permissions(shell.path("sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", shell.path("").display(), std::env::var("PATH").unwrap());
    let job = "decode reversal --window 0.2,0.6 --label context --decoder centroid --nulls 20";
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/slurm/submit.sh"))
        .args(format!("run {shards} {job}").split(' '))
        .envs([
            ("PATH", &*path),
            ("NEUROGEOM", env!("CARGO_BIN_EXE_neurogeom")),
            ("ONLY_NOTE", only_note),
        ])
        .current_dir(shell.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(shell.read("arrays")).unwrap().lines().map(Into::into).collect()
}

#[test]
fn a_shard_that_the_merge_rejects_is_submitted_again() {
    let shell = Shell::new();
    assert_eq!(submit(&shell, 4, ""), ["1-4"]);
    let result = shell.read("run/result.json");
    std::fs::remove_file(shell.path("run/result.json")).unwrap();
    shell.write("run/shard-3.json", "{");
    assert!(submit(&shell, 4, "").is_empty() && !shell.path("run/result.json").exists());
    assert_eq!(submit(&shell, 4, ""), ["3-3"]);
    assert_eq!(shell.read("run/result.json"), result);
}

#[test]
fn scattered_shards_go_in_lists_that_slurm_accepts() {
    let shell = Shell::new();
    std::fs::create_dir(shell.path("run")).unwrap();
    for number in (3..=3000).step_by(3) {
        shell.write(&format!("run/shard-{number}.json"), "");
    }
    let arrays = submit(&shell, 3000, "yes");
    assert!(arrays.iter().all(|indices| indices.len() < 4096));
    let wanted = Vec::from_iter((1..3000).step_by(3).map(|first| format!("{first}-{}", first + 1)));
    assert_eq!(arrays.join(","), wanted.join(","));
}
