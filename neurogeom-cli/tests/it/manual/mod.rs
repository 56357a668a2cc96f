//! The manual is true. With `UPDATE_MANUAL=1`, these tests rewrite what is stale instead of failing.

mod flags;
mod links;
// They are written for bash.
#[cfg(unix)]
mod transcripts;

use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for folder in ["", "docs", "docs/studies"] {
        for entry in std::fs::read_dir(root().join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "md") {
                pages.push(path);
            }
        }
    }
    pages
}

#[track_caller]
fn assert_current(page: &Path, current: &str) {
    let written = std::fs::read_to_string(page).unwrap_or_default();
    if written == current {
        return;
    }
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        return std::fs::write(page, current).unwrap();
    }
    let difference = written.lines().zip(current.lines()).find(|(old, new)| old != new);
    panic!("{} is stale; run this test with UPDATE_MANUAL=1\n{difference:#?}", page.display());
}
