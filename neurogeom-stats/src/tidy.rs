//! Results as tables with a row per observation and a named column per variable.

use std::fmt;

use crate::Value;

/// A result that can be laid out as a [`Tidy`] table.
///
/// ```
/// use neurogeom_stats::{Tail, ToTable, classical::one_sample_t};
///
/// let table = one_sample_t(&[1.0, 2.0, 3.0], 0.0, Tail::Both)?.to_table();
/// assert_eq!(table.column("df").unwrap()[0], 2.into());
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
pub trait ToTable {
    /// The main result, with a row per observation.
    fn to_table(&self) -> Tidy;
}

/// Named columns of equal length. A column that is too short is filled up with missing values.
///
/// ```
/// use neurogeom_stats::Tidy;
///
/// let area = |name: &str, scores: [f64; 2]| {
///     Tidy::new().with("bin", 0..2).with("score", scores).labelled("area", name)
/// };
/// let both: Tidy = [area("V1", [0.5, 0.9]), area("V2", [0.5, 0.7])].into_iter().collect();
/// assert_eq!((both.nrows(), both.names().next()), (4, Some("area")));
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Tidy {
    columns: Vec<(String, Vec<Value>)>,
}

impl Tidy {
    /// A table without rows or columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column on the right, in place of any of that name.
    #[must_use]
    pub fn with(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        let name = name.into();
        self.columns.retain(|(own, _)| *own != name);
        self.columns.push((name, values.into_iter().map(Into::into).collect()));
        self.fill_up();
        self
    }

    /// Adds a column on the right that has one value on every row, or makes a first row.
    #[must_use]
    pub fn with_all(self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        let rows = if self.columns.is_empty() { 1 } else { self.nrows() };
        self.with(name, std::iter::repeat_n(value.into(), rows))
    }

    /// As [`with_all`](Self::with_all), but on the left.
    #[must_use]
    pub fn labelled(self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        let mut table = self.with_all(name, value);
        table.columns.rotate_right(1);
        table
    }

    /// Adds the columns of `other` on the right.
    #[must_use]
    pub fn beside(self, other: Self) -> Self {
        other.columns.into_iter().fold(self, |table, (name, values)| table.with(name, values))
    }

    /// Gives the column `old`, if there is one, another name.
    #[must_use]
    pub fn renamed(mut self, old: &str, new: &str) -> Self {
        if old != new && self.column(old).is_some() {
            self.columns.retain(|(name, _)| name != new);
            for (name, _) in self.columns.iter_mut().filter(|(name, _)| name == old) {
                *name = new.into();
            }
        }
        self
    }

    /// Leaves out the columns in which every value is missing. A table without rows keeps them all.
    #[must_use]
    pub fn without_empty_columns(mut self) -> Self {
        self.columns
            .retain(|(_, values)| values.is_empty() || !values.iter().all(Value::is_missing));
        self
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| values.len())
    }

    /// The columns' names, from the left.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&[Value]> {
        self.columns.iter().find(|(own, _)| own == name).map(|(_, values)| values.as_slice())
    }

    /// The columns with their names, without a copy.
    pub fn into_columns(self) -> Vec<(String, Vec<Value>)> {
        self.columns
    }

    fn fill_up(&mut self) {
        let rows = self.columns.iter().map(|(_, values)| values.len()).max().unwrap_or(0);
        for (_, values) in &mut self.columns {
            values.resize(rows, Value::Missing);
        }
    }
}

/// The rows of one table after another. Columns are matched by name.
impl FromIterator<Tidy> for Tidy {
    fn from_iter<I: IntoIterator<Item = Tidy>>(tables: I) -> Self {
        let mut all = Self::new();
        for table in tables {
            let above = all.nrows();
            for (name, values) in table.columns {
                match all.columns.iter_mut().find(|(own, _)| *own == name) {
                    Some((_, column)) => column.extend(values),
                    None => {
                        all.columns.push((name, [vec![Value::Missing; above], values].concat()))
                    }
                }
            }
            all.fill_up();
        }
        all
    }
}

/// Aligned columns under their names, with fractions to four decimals.
impl fmt::Display for Tidy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |value: &Value| match value.as_number() {
            Some(number) if number.fract() != 0.0 && number.abs() < 1e-3 => format!("{number:.2e}"),
            Some(number) if number.fract() != 0.0 => format!("{number:.4}"),
            _ => value.to_string(),
        };
        let mut lines = vec![String::new(); self.nrows() + 1];
        for (index, (name, values)) in self.columns.iter().enumerate() {
            let cells: Vec<String> =
                std::iter::once(name.clone()).chain(values.iter().map(cell)).collect();
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)
                + if index == 0 { 0 } else { 2 };
            for (line, cell) in lines.iter_mut().zip(cells) {
                *line += &format!("{cell:>width$}");
            }
        }
        f.write_str(&lines.join("\n"))
    }
}

/// An object with a list for each column.
#[cfg(feature = "serde")]
impl serde::Serialize for Tidy {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.columns.iter().map(|(name, values)| (name, values)))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Tidy {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::{Error, MapAccess, Visitor};

        struct Columns;

        impl<'de> Visitor<'de> for Columns {
            type Value = Tidy;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object with a list for each column")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Tidy, A::Error> {
                let mut table = Tidy::new();
                while let Some((name, values)) = map.next_entry::<String, Vec<Value>>()? {
                    let fits = table.columns.is_empty() || values.len() == table.nrows();
                    if !fits || table.column(&name).is_some() {
                        let fault = format!(
                            "the column `{name}` is repeated, or has another length than the first"
                        );
                        return Err(A::Error::custom(fault));
                    }
                    table.columns.push((name, values));
                }
                Ok(table)
            }
        }

        deserializer.deserialize_map(Columns)
    }
}
