//! Each `console` block shows what its commands print, and each `sh` line on the example data runs.

use std::path::Path;
use std::process::Command;

use super::{assert_current, pages, root};

const PROMPT: &str = "$ ";

fn run(line: &str, folder: &Path) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_neurogeom")).parent().unwrap();
    let script = format!("set -o pipefail; PATH='{}':$PATH; exec 2>&1; {line}", programs.display());
    let output = Command::new("bash").args(["-c", &script]).current_dir(folder).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{line}\n{printed}");
    printed.lines().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// The same words, except that a last decimal may differ by one, as between processors.
fn agrees(shown: &str, printed: &str) -> bool {
    let is_near = |(shown, printed): (&str, &str)| {
        let Some((_, decimals)) = shown.split_once('.') else { return shown == printed };
        match (shown.parse::<f64>(), printed.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() < 1.5 * 0.1_f64.powi(decimals.len() as i32),
            _ => shown == printed,
        }
    };
    let [shown, printed] = [shown, printed].map(str::split_whitespace);
    shown.clone().count() == printed.clone().count() && shown.zip(printed).all(is_near)
}

/// The page with today's output. Its commands share a scratch folder.
fn refreshed(page: &str) -> String {
    let scratch = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), scratch.path().join("examples")).unwrap();
    let mut text = String::new();
    let mut language = "";
    let mut lines = page.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        text += line;
        if let Some(name) = line.strip_prefix("```") {
            language = name.trim();
        } else if language == "sh" && line.starts_with("neurogeom ") {
            run(line, scratch.path());
        } else if language == "console" {
            let command = line.strip_prefix(PROMPT).expect("a transcript starts with a command");
            let is_output = |line: &&str| !line.starts_with(PROMPT) && !line.starts_with("```");
            let shown: String = std::iter::from_fn(|| lines.next_if(is_output)).collect();
            let printed = run(command, scratch.path());
            text += if agrees(&shown, &printed) { &shown } else { &printed };
        }
    }
    text
}

#[test]
fn commands_print_what_the_pages_show() {
    for page in pages() {
        assert_current(&page, &refreshed(&std::fs::read_to_string(&page).unwrap()));
    }
}

#[test]
fn a_stale_transcript_is_noticed() {
    let page = "```console\n$ echo 0.944 for HPC\n0.944 for HPC\n```\n";
    assert_eq!(refreshed(page), page);
    for stale in ["0.947 for HPC", "0.944 for PFC", "0.944 for"] {
        assert_eq!(refreshed(&page.replace("\n0.944 for HPC", &format!("\n{stale}"))), page);
    }
}
