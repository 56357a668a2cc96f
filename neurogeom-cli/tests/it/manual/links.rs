//! Every link within the manual leads somewhere, and every page is in the site.

use std::fs::read_to_string;
use std::path::MAIN_SEPARATOR;

use super::{pages, root};

/// The name that GitHub and mdBook give a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

#[test]
fn links_lead_to_files_and_headings() {
    let contents = read_to_string(root().join("docs/SUMMARY.md")).unwrap();
    for page in pages() {
        if let Ok(name) = page.strip_prefix(root().join("docs")) {
            let link = name.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            let is_listed = contents.contains(&format!("({link})"));
            assert!(is_listed || name.ends_with("SUMMARY.md"), "{name:?} is not in SUMMARY.md");
        }
        let text = read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2);
        for rest in prose.flat_map(|prose| prose.split("](").skip(1)) {
            let (link, _) = rest.split_once(')').unwrap();
            if link.starts_with("https://") {
                continue;
            }
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?} links to {link}");
            if !heading.is_empty() {
                let target = read_to_string(target).unwrap();
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|line| anchor(line) == heading), "{page:?} links to {link}");
            }
        }
    }
}
