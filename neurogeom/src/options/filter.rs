//! A rule for choosing trials or units by one variable.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use neurogeom_core::{Population, Row, Table, Value};

use crate::Result;

/// A variable and the values to keep. On the command line it is `VAR=A[,B]`, `VAR!=A[,B]`, or a comparison
/// with a number: `VAR<X`, `VAR<=X`, `VAR>X` or `VAR>=X`. A missing value passes only `VAR=NA`.
///
/// ```
/// use neurogeom::jobs::Filter;
///
/// assert_eq!("area=V1,V2".parse(), Ok(Filter::is("area", ["V1", "V2"])));
/// assert_eq!("rt<0.5".parse(), Ok(Filter::below("rt", 0.5)));
/// ```
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Filter {
    pub(crate) variable: String,
    #[serde(default, skip_serializing_if = "Relation::is_equal")]
    relation: Relation,
    pub(crate) values: Vec<Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Relation {
    #[default]
    Is,
    IsNot,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// A sign that begins with another comes before it.
const SIGNS: [(&str, Relation); 6] = [
    ("!=", Relation::IsNot),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Below),
    (">", Relation::Above),
    ("=", Relation::Is),
];

impl Relation {
    fn is_equal(&self) -> bool {
        *self == Self::Is
    }

    fn is_ordering(self) -> bool {
        !matches!(self, Self::Is | Self::IsNot)
    }
}

impl Filter {
    fn new(
        variable: impl Into<String>,
        relation: Relation,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self {
            variable: variable.into(),
            relation,
            values: values.into_iter().map(Into::into).collect(),
        }
    }

    /// Keeps the rows where `variable` has one of `values`.
    pub fn is(
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self::new(variable, Relation::Is, values)
    }

    /// Keeps the rows where `variable` has a value, and none of `values`.
    pub fn is_not(
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self::new(variable, Relation::IsNot, values)
    }

    /// Keeps the rows where `variable` < `bound`.
    pub fn below(variable: impl Into<String>, bound: f64) -> Self {
        Self::new(variable, Relation::Below, [bound])
    }

    /// Keeps the rows where `variable` ≤ `bound`.
    pub fn at_most(variable: impl Into<String>, bound: f64) -> Self {
        Self::new(variable, Relation::AtMost, [bound])
    }

    /// Keeps the rows where `variable` > `bound`.
    pub fn above(variable: impl Into<String>, bound: f64) -> Self {
        Self::new(variable, Relation::Above, [bound])
    }

    /// Keeps the rows where `variable` ≥ `bound`.
    pub fn at_least(variable: impl Into<String>, bound: f64) -> Self {
        Self::new(variable, Relation::AtLeast, [bound])
    }

    /// The units that pass. An error lists the variables or values that exist.
    #[cfg(feature = "jobs")]
    pub(crate) fn units_of(&self, population: &Population) -> Result<Population> {
        let wanted = self.wanted(population.sessions().iter().map(|session| session.units()))?;
        Ok(population.select_units(&self.variable, wanted)?)
    }

    /// The rule as a list of the values that pass it in the sessions' `tables`.
    pub(crate) fn listed<'a>(&self, tables: impl IntoIterator<Item = &'a Table>) -> Result<Listed> {
        Ok(Listed {
            variable: self.variable.clone(),
            values: self.wanted(tables)?.into_iter().collect(),
        })
    }

    fn passes(&self, value: &Value) -> bool {
        let number = value.as_number().unwrap_or(f64::NAN);
        let bound = self.values.first().and_then(Value::as_number).unwrap_or(f64::NAN);
        match self.relation {
            Relation::Is => self.values.contains(value),
            Relation::IsNot => !value.is_missing() && !self.values.contains(value),
            Relation::Below => number < bound,
            Relation::AtMost => number <= bound,
            Relation::Above => number > bound,
            Relation::AtLeast => number >= bound,
        }
    }

    /// The values to select, among those that the variable has in the sessions' `tables`.
    pub(crate) fn wanted<'a>(
        &self,
        tables: impl IntoIterator<Item = &'a Table>,
    ) -> Result<Vec<Value>> {
        let variable = &self.variable;
        let mut known = BTreeSet::new();
        for table in tables {
            match table.column(variable) {
                Ok(column) => known.extend(column),
                // Selecting reports this, and knows which sessions may lack the variable.
                Err(_) if self.relation == Relation::Is => {}
                Err(error) => return Err(error.into()),
            }
        }
        let values = self.values.iter().map(|value| match value {
            Value::Text(text) => level_named(text, known.iter().copied()),
            _ => value.clone(),
        });
        Self { values: values.collect(), ..self.clone() }.among(known)
    }

    fn among(self, known: BTreeSet<&Value>) -> Result<Vec<Value>> {
        if self.relation == Relation::Is {
            return Ok(self.values);
        }
        let variable = &self.variable;
        let examples = known.iter().take(12).join(", ");
        if self.relation.is_ordering() {
            if let Some(text) = known.iter().find(|value| matches!(value, Value::Text(_))) {
                refuse!("`{self}` compares numbers, but `{variable}` has the value `{text}`");
            }
        } else if let Some(absent) =
            self.values.iter().find(|value| !value.is_missing() && !known.contains(value))
        {
            // A misspelt value would otherwise leave everything in.
            refuse!("`{variable}` is never `{absent}`; its values include: {examples}");
        }
        let wanted = known.into_iter().filter(|value| self.passes(value)).cloned().collect_vec();
        require!(
            !wanted.is_empty(),
            "nothing has `{self}`; the values of `{variable}` include: {examples}"
        );
        Ok(wanted)
    }
}

/// A variable and the values that are kept.
pub(crate) struct Listed {
    variable: String,
    values: BTreeSet<Value>,
}

impl Listed {
    pub(crate) fn accepts(&self, row: Row<'_>) -> bool {
        row.get(&self.variable).is_some_and(|value| self.values.contains(value))
    }
}

/// The level that `text` names: one with exactly that text if there is one, and otherwise the value that it spells.
pub(crate) fn level_named<'a>(text: &str, levels: impl IntoIterator<Item = &'a Value>) -> Value {
    let exact =
        levels.into_iter().find(|level| matches!(level, Value::Text(own) if **own == *text));
    exact.cloned().unwrap_or_else(|| Value::parse(text))
}

/// As [`level_named`], for a trial variable.
pub(crate) fn level_in(population: &Population, variable: &str, text: &str) -> Value {
    let columns =
        population.sessions().iter().filter_map(|session| session.trials().column(variable).ok());
    level_named(text, columns.flatten())
}

/// As on the command line.
impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = SIGNS.iter().find(|sign| sign.1 == self.relation).map_or("=", |sign| sign.0);
        write!(f, "{}{sign}{}", self.variable, self.values.iter().join(","))
    }
}

impl FromStr for Filter {
    type Err = &'static str;

    /// The first sign counts, unless it is a comparison with something that is not a number.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        for (place, _) in text.char_indices() {
            let Some(&(sign, relation)) =
                SIGNS.iter().find(|sign| text[place..].starts_with(sign.0))
            else {
                continue;
            };
            let variable = text[..place].trim();
            let rest = &text[place + sign.len()..];
            let is_number = rest.trim().parse::<f64>().is_ok_and(f64::is_finite);
            if relation.is_ordering() && !is_number {
                continue;
            }
            if variable.is_empty() || rest.is_empty() {
                break;
            }
            return Ok(match rest.trim().parse::<f64>() {
                Ok(bound) if relation.is_ordering() => Self::new(variable, relation, [bound]),
                _ => Self::new(variable, relation, rest.split(',').map(Value::parse)),
            });
        }
        Err(
            "expected VAR=A or VAR=A,B, such as correct=1; or VAR!=A; or a comparison with a number, such as 'rt<0.5'",
        )
    }
}
