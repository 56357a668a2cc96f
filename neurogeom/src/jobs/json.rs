//! A JSON object whose long lists are made an item at a time, so that writing it takes little memory.

use std::fmt;
use std::io::{self, Write};

use serde_json::{Map, Value};

/// The keys of a [`Report`](super::Report)'s JSON.
#[derive(Default)]
pub struct Json<'a> {
    values: Map<String, Value>,
    lists: Vec<(&'static str, Box<dyn Iterator<Item = Value> + 'a>)>,
}

impl fmt::Debug for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Json").field("values", &self.values).finish_non_exhaustive()
    }
}

impl<'a> Json<'a> {
    /// Adds the keys of an `object`.
    #[must_use]
    pub fn with(mut self, object: Value) -> Self {
        if let Value::Object(entries) = object {
            self.values.extend(entries);
        }
        self
    }

    /// Adds a list, whose items are made when they are needed.
    #[must_use]
    pub fn with_list(mut self, key: &'static str, items: impl Iterator<Item = Value> + 'a) -> Self {
        self.lists.push((key, Box::new(items)));
        self
    }

    /// The whole object.
    pub fn into_value(mut self) -> Value {
        for (key, items) in self.lists {
            self.values.insert(key.into(), items.collect());
        }
        self.values.into()
    }

    /// Puts the keys of an `object` first.
    pub(super) fn after(self, object: Value) -> Self {
        Self { lists: self.lists, ..Self::default().with(object).with(self.values.into()) }
    }

    pub(super) fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let mut comma = "";
        out.write_all(b"{")?;
        for (key, value) in self.values {
            write!(out, "{comma}{}:", Value::from(key))?;
            serde_json::to_writer(&mut *out, &value)?;
            comma = ",";
        }
        for (key, items) in self.lists {
            write!(out, "{comma}\"{key}\":[")?;
            for (place, item) in items.enumerate() {
                out.write_all(if place == 0 { b"" } else { b"," })?;
                serde_json::to_writer(&mut *out, &item)?;
            }
            out.write_all(b"]")?;
            comma = ",";
        }
        out.write_all(b"}")
    }
}
