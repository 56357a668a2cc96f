//! `docs/flags.md` is made from the command's own help.

use std::fmt::Write;

use super::{assert_current, root};
use crate::support::Shell;

const INTRODUCTION: &str = "# Every option

This page is made from `neurogeom COMMAND --help`. In Python an option is a keyword with underscores, and in Rust a
method of the job. [The command](command.md) describes the results.
";
/// A group of options that so many commands have is listed only once.
const SHARED: usize = 3;

struct Help {
    command: String,
    about: String,
    sections: Vec<Section>,
}

#[derive(PartialEq)]
struct Section {
    heading: String,
    /// Each option's spelling, and its description.
    options: Vec<(String, String)>,
}

fn parse(command: &str, text: &str) -> Help {
    let (about, rest) = text.split_once("\nUsage:").unwrap();
    let rest = rest.split("\nExample").next().unwrap();
    let mut sections: Vec<Section> = Vec::new();
    for line in rest.lines().skip(1).filter(|line| !line.trim().is_empty()) {
        let indent = line.len() - line.trim_start().len();
        if indent == 0 {
            sections.push(Section { heading: line.replace(':', ""), options: Vec::new() });
        } else if let Some(Section { options, .. }) = sections.last_mut() {
            match options.last_mut() {
                Some((_, description)) if indent > 6 => *description += &format!(" {line}"),
                _ => {
                    let (spelling, description) =
                        line.trim().split_once("  ").unwrap_or((line, ""));
                    options.push((spelling.trim().into(), description.into()));
                }
            }
        }
    }
    for section in &mut sections {
        section.options.retain(|(spelling, _)| spelling != "-h, --help");
    }
    sections.retain(|section| !section.options.is_empty());
    Help { command: command.into(), about: about.trim().replace("\n\n", ". "), sections }
}

fn escaped(text: &str) -> String {
    let mut text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for mark in ["|", "*", "<", "[", "_"] {
        text = text.replace(mark, &format!("\\{mark}"));
    }
    text
}

fn table(section: &Section) -> String {
    let mut table = format!("\n| {} | Effect |\n| --- | --- |\n", section.heading);
    for (spelling, description) in &section.options {
        let mut effect = escaped(description);
        if let Some((summary, values)) = effect.split_once(" Possible values:") {
            effect = format!("{summary}:{}", values.replace(" - ", "<br>• "));
        }
        writeln!(table, "| `{}` | {effect} |", spelling.replace('|', "\\|")).unwrap();
    }
    table
}

#[test]
fn the_reference_lists_every_option() {
    let shell = Shell::new();
    let overview = shell.text("--help");
    let (_, listed) = overview.split_once("Commands:\n").unwrap();
    let (listed, _) = listed.split_once("\n  help ").unwrap();
    let mut helps = Vec::new();
    for line in listed.lines().filter(|line| !line.starts_with("   ")) {
        let command = line.split_whitespace().next().unwrap();
        helps.push(parse(command, &shell.text(&format!("{command} --help"))));
    }

    let mut page = String::from(INTRODUCTION);
    let mut shared: Vec<&Section> = Vec::new();
    for help in &helps {
        writeln!(page, "\n## {}\n\n{}", help.command, escaped(&help.about)).unwrap();
        let mut links = Vec::new();
        for section in &help.sections {
            if helps.iter().filter(|other| other.sections.contains(section)).count() < SHARED {
                page += &table(section);
                continue;
            }
            if !shared.contains(&section) {
                shared.push(section);
            }
            let anchor = section.heading.to_lowercase().replace(' ', "-");
            let namesakes = shared.iter().take_while(|other| **other != section);
            let number = match namesakes.filter(|other| other.heading == section.heading).count() {
                0 => String::new(),
                earlier => format!("-{}", earlier + 1),
            };
            links.push(format!("[{}](#{anchor}{number})", section.heading));
        }
        if !links.is_empty() {
            writeln!(page, "\nIt also takes: {}.", links.join(", ")).unwrap();
        }
    }
    for (place, section) in shared.iter().enumerate() {
        let earlier =
            shared[..place].iter().filter(|other| other.heading == section.heading).count();
        let number = if earlier == 0 { String::new() } else { format!(" {}", earlier + 1) };
        write!(page, "\n## {}{number}\n{}", section.heading, table(section)).unwrap();
    }
    assert!(page.contains("`--label <VAR>`") && page.contains("`--threads <N>`"));
    assert_current(&root().join("docs/flags.md"), &page);
}
