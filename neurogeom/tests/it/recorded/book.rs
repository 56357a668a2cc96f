//! Collects named values as JSON, and compares them with a file's to within rounding.

use std::fmt::Display;
use std::path::Path;

use neurogeom::serde_json::{self, Map, Value};
use serde::Serialize;

/// A record is for people to read, so a value may have no more numbers and words than this.
const MOST_LEAVES: usize = 150;
const TOLERANCE: f64 = 1e-4;

/// For each subject, its values by name.
#[derive(Default)]
pub(super) struct Book {
    subjects: Vec<(String, Map<String, Value>)>,
}

/// A value on its way into the book. A result is recorded as its value, or as the message of its error.
pub(super) struct Found<'a, T>(pub(super) &'a T);

impl<T: Serialize, E: Display> Found<'_, Result<T, E>> {
    pub(super) fn json(&self) -> Value {
        match self.0 {
            Ok(value) => serde_json::to_value(value).unwrap(),
            Err(error) => serde_json::json!({ "error": error.to_string() }),
        }
    }
}

pub(super) trait Json {
    fn json(&self) -> Value;
}

impl<T: Serialize> Json for Found<'_, T> {
    fn json(&self) -> Value {
        serde_json::to_value(self.0).unwrap()
    }
}

/// Records each of the expressions under its own text.
macro_rules! values {
    ($book:ident: $($value:expr),+ $(,)?) => {{
        $($book.add(stringify!($value), Found(&$value).json());)+
    }};
}

/// Records the accessors of a value.
macro_rules! fields {
    ($book:ident, $value:expr => $($accessor:ident $(($($argument:expr),*))?),+ $(,)?) => {{
        let value = &$value;
        $(
            let name = concat!(stringify!($accessor) $(, stringify!(($($argument),*)))?);
            $book.add(name, Found(&value.$accessor($($($argument),*)?)).json());
        )+
    }};
}

/// Names a report, and records its summary, its table and the accessors given.
macro_rules! report {
    ($book:ident, $name:expr, $report:expr $(=> $($accessors:tt)+)?) => {{
        let report = &$report;
        $book.subject($name);
        $book.add_text("summary", report);
        $book.add_table("table", report.to_table());
        $(fields!($book, report => $($accessors)+);)?
    }};
}

impl Book {
    pub(super) fn subject(&mut self, name: impl Display) {
        let name =
            unused(name.to_string(), |name| self.subjects.iter().any(|(own, _)| own == name));
        self.subjects.push((name, Map::new()));
    }

    pub(super) fn add(&mut self, name: &str, value: impl Serialize) {
        if self.subjects.is_empty() {
            self.subject("values");
        }
        let (_, values) = self.subjects.last_mut().unwrap();
        let name = name.split_whitespace().collect::<Vec<_>>().join(" ").replace('"', "'");
        let name = unused(name, |name| values.contains_key(name));
        values.insert(name, rounded(serde_json::to_value(value).unwrap()));
    }

    /// Records the lines of a text.
    pub(super) fn add_text(&mut self, name: &str, text: &dyn Display) {
        self.add(name, text.to_string().lines().collect::<Vec<_>>());
    }

    /// Records each column.
    pub(super) fn add_table(&mut self, name: &str, table: neurogeom::Tidy) {
        for (column, values) in table.into_columns() {
            self.add(&format!("{name}: {column}"), values);
        }
    }

    #[track_caller]
    pub(super) fn check(self, name: &str) -> neurogeom::Result<()> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/recorded");
        let path = folder.join(name).with_extension("json");
        if std::env::var_os("UPDATE_RECORDS").is_some() {
            std::fs::write(&path, self.to_text())?;
        }
        let recorded: Map<String, Value> = serde_json::from_slice(&std::fs::read(path)?)?;
        assert!(recorded.keys().eq(self.subjects.iter().map(|(subject, _)| subject)));
        let mut faults = Vec::new();
        for (subject, values) in &self.subjects {
            assert!(recorded[subject].as_object().unwrap().keys().eq(values.keys()), "{subject}");
            for (name, new) in values {
                let old = &recorded[subject][name];
                if !agree(old, new) {
                    faults.push(format!("{subject}: {name}\n  recorded {old}\n  found    {new}"));
                } else if leaves(new) > MOST_LEAVES {
                    faults
                        .push(format!("{subject}: {name} has {} parts; record less", leaves(new)));
                }
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
        Ok(())
    }

    /// A line for each value, or for each line of a summary.
    fn to_text(&self) -> String {
        let entry = |(name, value): (&String, &Value)| match value {
            Value::Array(lines) if lines.len() > 1 && name.starts_with("summary") => {
                let lines: Vec<String> = lines.iter().map(|line| format!("      {line}")).collect();
                format!("    {name:?}: [\n{}\n    ]", lines.join(",\n"))
            }
            _ => format!("    {name:?}: {value}"),
        };
        let mut subjects = Vec::new();
        for (subject, values) in &self.subjects {
            let entries: Vec<String> = values.iter().map(entry).collect();
            subjects.push(format!("  {subject:?}: {{\n{}\n  }}", entries.join(",\n")));
        }
        format!("{{\n{}\n}}\n", subjects.join(",\n"))
    }
}

/// The name, with a number after it if it is taken.
fn unused(name: String, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name} ({number})"));
    std::iter::once(name.clone()).chain(numbered).find(|name| !is_taken(name)).unwrap()
}

/// With numbers to six digits, and those that are only rounding as 0.
fn rounded(value: Value) -> Value {
    match value {
        Value::Number(number) if number.is_f64() => {
            let short: f64 = format!("{:.5e}", number.as_f64().unwrap()).parse().unwrap();
            let is_whole = short.fract() == 0.0 || short.abs() < 1e-9;
            if is_whole && short.abs() < 1e15 { (short as i64).into() } else { short.into() }
        }
        Value::Array(items) => items.into_iter().map(rounded).collect(),
        Value::Object(entries) => {
            entries.into_iter().map(|(key, value)| (key, rounded(value))).collect()
        }
        other => other,
    }
}

fn leaves(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(leaves).sum(),
        Value::Object(entries) => entries.values().map(leaves).sum(),
        _ => 1,
    }
}

fn agree(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Number(old), Value::Number(new)) => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            (old - new).abs() <= TOLERANCE * old.abs() + 1e-8
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| agree(old, new))
        }
        (Value::Object(old), Value::Object(new)) => {
            old.keys().eq(new.keys())
                && old.values().zip(new.values()).all(|(old, new)| agree(old, new))
        }
        // A zero that is only rounding may be printed with either sign.
        (Value::String(old), Value::String(new)) => {
            old.replace("-0.000", " 0.000") == new.replace("-0.000", " 0.000")
        }
        _ => old == new,
    }
}

#[test]
fn a_change_is_noticed_however_far_in_it_is_and_rounding_is_not() {
    let value = |last: f64, unit: &str| {
        rounded(serde_json::json!({ "x": [[0.25, 1], [3, last]], "unit": unit }))
    };
    assert!(agree(&value(1.5, "s"), &value(1.500_01, "s")));
    for changed in [value(1.6, "s"), value(-1.5, "s"), value(1.5, "m"), Value::Null] {
        assert!(!agree(&value(1.5, "s"), &changed), "{changed}");
    }
}
