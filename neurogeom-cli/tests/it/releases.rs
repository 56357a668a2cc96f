//! Every flag and JSON key of every release must stay.

use serde_json::Value;

use crate::support::{Shell, list};

fn kind(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "list",
        Value::Object(_) => "object",
    }
}

#[test]
fn released_flags_and_keys_remain() {
    let records =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/releases"));
    for path in records.unwrap().map(|entry| entry.unwrap().path()) {
        let (shell, record) =
            (Shell::new(), serde_json::from_slice::<Value>(&std::fs::read(path).unwrap()).unwrap());
        for (command, flags) in record["flags"].as_object().unwrap() {
            let help = shell.text(&format!("{command} --help"));
            for flag in list(flags) {
                assert!(help.split_whitespace().any(|word| flag == word), "{command} lost {flag}");
            }
        }
        for (line, keys) in record["keys"].as_object().unwrap() {
            let output = shell.json(line);
            for (pointer, wanted) in keys.as_object().unwrap() {
                let found = output.pointer(pointer).map(kind);
                assert!(
                    found.is_some_and(|found| wanted == "any" || wanted == found),
                    "{line}: {pointer} is {found:?}"
                );
            }
        }
    }
}
