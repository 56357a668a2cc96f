//! Collects named values, and compares them with a file's to within rounding.

use std::fmt::{Debug, Display};
use std::path::Path;

/// Longer values are cut, and end with a digest of the whole.
const MOST_TOKENS: usize = 55;
const TOLERANCE: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Book {
    lines: Vec<String>,
    subject: String,
}

/// Records each of the expressions under its own text.
macro_rules! values {
    ($book:ident: $($value:expr),+ $(,)?) => {{
        $($book.add(stringify!($value), &$value);)+
    }};
}

/// Records the accessors of a value.
macro_rules! fields {
    ($book:ident, $value:expr => $($accessor:ident $(($($argument:expr),*))?),+ $(,)?) => {{
        let value = &$value;
        $($book.add(stringify!($accessor), &value.$accessor($($($argument),*)?));)+
    }};
}

/// Names a report, and records its summary, its table and the accessors given.
macro_rules! report {
    ($book:ident, $name:expr, $report:expr $(=> $($accessors:tt)+)?) => {{
        let report = &$report;
        $book.subject($name);
        $book.add_text("summary", report);
        $book.add("table", &report.to_table());
        $(fields!($book, report => $($accessors)+);)?
    }};
}

impl Book {
    pub(super) fn subject(&mut self, name: impl Display) {
        self.subject = name.to_string();
    }

    pub(super) fn add(&mut self, name: &str, value: &dyn Debug) {
        self.add_text(name, &format_args!("{value:?}"));
    }

    pub(super) fn add_text(&mut self, name: &str, value: &dyn Display) {
        let name: String = name.split_whitespace().collect::<String>().chars().take(50).collect();
        self.lines.push(format!("{}: {name} = {}", self.subject, shortened(&value.to_string())));
    }

    #[track_caller]
    pub(super) fn check(self, name: &str) -> neurogeom::Result<()> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/recorded");
        let path = folder.join(name).with_extension("txt");
        if std::env::var_os("UPDATE_RECORDS").is_some() {
            std::fs::create_dir_all(folder)?;
            std::fs::write(&path, self.lines.join("\n") + "\n")?;
        }
        let recorded = std::fs::read_to_string(path)?;
        for (old, new) in recorded.lines().zip(&self.lines) {
            assert!(agree(old, new), "\nrecorded {old}\nfound    {new}");
        }
        assert_eq!(recorded.lines().count(), self.lines.len());
        Ok(())
    }
}

enum Token<'a> {
    Number(f64),
    Letter(&'a str),
}

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let mut length = first.len_utf8();
        let mut token = Token::Letter(&text[..length]);
        if first.is_ascii_digit() || first == '-' {
            let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"-.e".contains(byte);
            let longest = text.bytes().take(30).take_while(is_numeric).count();
            let parsed = |end: usize| Some((end, text[..end].parse().ok()?));
            if let Some((end, number)) = (1..=longest).rev().find_map(parsed) {
                length = end;
                token = Token::Number(number);
            }
        }
        tokens.push(token);
        text = &text[length..];
    }
    tokens
}

/// One line, with numbers to seven digits and those that are only rounding as 0.
fn shortened(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut shown = String::new();
    let mut letters = 0_u32;
    let mut numbers = 0.0;
    let mut is_cut = false;
    for (place, token) in tokens(&text).into_iter().enumerate() {
        is_cut |= place > MOST_TOKENS;
        let piece = match token {
            Token::Letter(letter) => {
                letters =
                    letter.bytes().fold(letters, |hash, byte| (31 * hash + u32::from(byte)) % 997);
                letter.into()
            }
            Token::Number(number) => {
                let weight = 1.0 + (place as f64 * 0.618).fract();
                numbers += weight * (number.asinh().abs() + number.asinh() / 2.0);
                let rounded: f64 = format!("{number:.6e}").parse().unwrap();
                if number.abs() < 1e-9 { "0".into() } else { rounded.to_string() }
            }
        };
        if !is_cut {
            shown += &piece;
        }
    }
    if is_cut { format!("{shown} … (text {letters}, numbers {numbers:.5})") } else { shown }
}

fn agree(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(tokens);
    let is_same = |pair: (&Token<'_>, &Token<'_>)| match pair {
        (Token::Letter(old), Token::Letter(new)) => old == new,
        (Token::Number(old), Token::Number(new)) => {
            (old - new).abs() <= TOLERANCE * old.abs() + 1e-8
        }
        _ => false,
    };
    old.len() == new.len() && old.iter().zip(&new).all(is_same)
}

#[test]
fn a_change_is_noticed_however_far_in_it_is_and_rounding_is_not() {
    let line = |last: &str| shortened(&format!("{:?} {last}", [0.25; 60]));
    assert!(agree(&line("1.5 s"), &line("1.50000001 s")));
    for changed in ["1.6 s", "-1.5 s", "1.5 m", "1.5"] {
        assert!(!agree(&line("1.5 s"), &line(changed)), "{changed}");
    }
}
