//! Named variables with one value per trial or per unit.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::Value;
use crate::error::{Error, Result, check_size};

/// Named variables with one row per trial, or per unit. Cloning is cheap.
///
/// A name is looked up exactly, and failing that without regard to case.
///
/// ```
/// use neurogeom_core::Table;
///
/// let trials = Table::new().with("context", ["A", "A", "B"])?.with("reward", [1, 0, 1])?;
/// assert_eq!(trials.levels("context")?, ["A".into(), "B".into()]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table {
    columns: Vec<(Arc<str>, Arc<[Value]>)>,
}

impl Table {
    /// A table without variables. It fits any number of rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    ///
    /// # Errors
    /// If the name is taken, or the number of values differs from the other variables'.
    pub fn with(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        let values: Arc<[Value]> = values.into_iter().map(Into::into).collect();
        if self.names().contains(&name) {
            return Err(Error::InvalidData(format!("two variables are called `{name}`")));
        }
        self.check_rows(&format!("rows of the table, one per value of `{name}`"), values.len())?;
        self.columns.push((name.into(), values));
        Ok(self)
    }

    /// The number of rows; 0 without variables.
    pub fn nrows(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| values.len())
    }

    /// The variables' names, in the order they were added.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|(name, _)| &**name)
    }

    /// The values of one variable.
    ///
    /// # Errors
    /// If there is no such variable. The error lists those there are.
    pub fn column(&self, name: &str) -> Result<&[Value]> {
        self.get(name).ok_or_else(|| Error::UnknownVariable {
            name: name.into(),
            known: self.names().map(String::from).collect(),
        })
    }

    /// The distinct values of one variable, sorted.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn levels(&self, name: &str) -> Result<Vec<Value>> {
        Ok(self.column(name)?.iter().collect::<BTreeSet<_>>().into_iter().cloned().collect())
    }

    /// The rows with the given indices, in that order.
    ///
    /// # Panics
    /// If an index is out of range. The checked form is [`try_select_rows`](Self::try_select_rows).
    #[must_use]
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        let take = |values: &[Value]| rows.iter().map(|&row| values[row].clone()).collect();
        Self { columns: self.columns.iter().map(|(name, all)| (name.clone(), take(all))).collect() }
    }

    /// The rows, as a selection closure sees them.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.nrows()).map(|index| self.row(index))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&[Value]> {
        let exact = self.columns.iter().find(|(known, _)| **known == *name);
        let any_case = || {
            let alike = self.columns.iter().filter(|(known, _)| known.eq_ignore_ascii_case(name));
            alike.exactly_one().ok()
        };
        exact.or_else(any_case).map(|(_, values)| &**values)
    }

    /// The table with other values, one per row, for a variable that it has.
    pub(crate) fn replacing(&self, name: &str, values: &[Value]) -> Result<Self> {
        let old = self.column(name)?;
        check_size("new values, one per row", old.len(), values.len())?;
        let place = self.columns.iter().position(|(known, _)| **known == *name);
        let place =
            place.or_else(|| self.names().position(|known| known.eq_ignore_ascii_case(name)));
        let mut table = self.clone();
        table.columns[place.unwrap_or_default()].1 = values.into();
        Ok(table)
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        Row { table: self, index }
    }

    /// What to call a row in a message: its `id` variable, else its index.
    pub(crate) fn label(&self, id: &str, row: usize) -> String {
        self.get(id).map_or_else(|| row.to_string(), |ids| ids[row].to_string())
    }

    pub(crate) fn check_rows(&self, what: &str, rows: usize) -> Result<()> {
        if self.columns.is_empty() { Ok(()) } else { check_size(what, rows, self.nrows()) }
    }
}

impl From<crate::Tidy> for Table {
    fn from(tidy: crate::Tidy) -> Self {
        Self {
            columns: tidy
                .into_columns()
                .into_iter()
                .map(|(name, values)| (name.into(), values.into()))
                .collect(),
        }
    }
}

impl crate::ToTable for Table {
    fn to_table(&self) -> crate::Tidy {
        self.columns
            .iter()
            .fold(crate::Tidy::new(), |tidy, (name, values)| tidy.with(&**name, values.iter()))
    }
}

/// One trial or unit, as a selection closure sees it.
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    index: usize,
}

impl<'a> Row<'a> {
    /// The row's position within its session.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The value of a variable, if there is such a variable.
    pub fn get(&self, name: &str) -> Option<&'a Value> {
        self.table.get(name).map(|values| &values[self.index])
    }

    /// The value of a variable, if it exists and is a number here.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name).and_then(Value::as_number)
    }
}
