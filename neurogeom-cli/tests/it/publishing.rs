//! `.ci/publish`, against a stand-in for cargo.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// It lists what it has published in `out`. It refuses one crate once, and asks for one pause before another.
const CARGO: &str = r#"#!/bin/sh
cd "$(dirname "$0")"
if [ "$1" = info ]; then exec grep -qx "${4%@*}" out; fi
if [ "$4" = neurogeom-core ] && mkdir refused; then echo "no connection"; exit 1; fi
if [ "$4" = neurogeom-latent ] && mkdir paused; then echo "status 429 Too Many Requests"; exit 1; fi
echo "$4" >>out
"#;

fn publish(folder: &Path, arguments: &[&str]) -> bool {
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut script = Command::new(format!("{ROOT}/.ci/publish"));
    script.args(arguments).env("PATH", path).env("PUBLISH_WAIT", "0");
    script.output().unwrap().status.success()
}

#[test]
fn crates_go_out_once_and_after_those_that_they_need() {
    let folder = tempfile::tempdir().unwrap();
    let cargo = folder.path().join("cargo");
    std::fs::write(&cargo, CARGO).unwrap();
    std::fs::set_permissions(&cargo, PermissionsExt::from_mode(0o755)).unwrap();
    let out = || std::fs::read_to_string(folder.path().join("out")).unwrap_or_default();

    assert!(publish(folder.path(), &[]) && out().is_empty());
    assert!(!publish(folder.path(), &["--really"]));
    assert_eq!(out(), "neurogeom-stats\nneurogeom-linear\n");
    assert!(publish(folder.path(), &["--really"]));

    let out = out();
    let order: Vec<&str> = out.lines().collect();
    for entry in std::fs::read_dir(ROOT).unwrap().map(Result::unwrap) {
        let manifest = std::fs::read_to_string(entry.path().join("Cargo.toml")).unwrap_or_default();
        if manifest.is_empty() || manifest.contains("publish = false") {
            continue;
        }
        let name = entry.file_name().into_string().unwrap();
        assert_eq!(order.iter().filter(|own| **own == name).count(), 1, "{name}");
        for later in order.iter().skip_while(|own| **own != name) {
            let is_needed = |line: &str| line.split([' ', '.']).next() == Some(*later);
            assert!(!manifest.lines().any(is_needed), "{name} needs {later}");
        }
    }
}
