//! An input's options as the words of a command.

use itertools::Itertools;
use serde_json::Value;

use super::Input;
use crate::Result;
use crate::options::Filter;

impl Input {
    /// The paths, and a flag for each option that is not at its default, quoted for a shell.
    pub(crate) fn to_words(&self) -> Result<Vec<String>> {
        let mut words = self.input.iter().map(|path| quoted(&path.to_string_lossy())).collect_vec();
        let defaults = serde_json::to_value(Self::default())?;
        let options = serde_json::to_value(self)?;
        for (name, value) in options.as_object().into_iter().flatten() {
            if name == "input" || *value == defaults[name] {
                continue;
            }
            let flag = format!("--{}", name.replace('_', "-"));
            match value {
                Value::Bool(_) => words.push(flag),
                Value::Array(filters) if filters.iter().any(Value::is_object) => {
                    for filter in filters {
                        let filter: Filter = serde_json::from_value(filter.clone())?;
                        words.extend([flag.clone(), quoted(&filter.to_string())]);
                    }
                }
                _ => words.extend([flag, quoted(&plain(value))]),
            }
        }
        Ok(words)
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).join(","),
        _ => value.as_f64().map_or("NA".into(), |number| number.to_string()),
    }
}

/// `word` as a shell must be given it.
pub(crate) fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "/._-+:,=".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
