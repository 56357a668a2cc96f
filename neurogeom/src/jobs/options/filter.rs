//! A rule for choosing trials or units by one variable.

use std::str::FromStr;

use neurogeom_core::Value;

/// A variable and the values to keep, written `VAR=A[,B]` on the command line.
///
/// ```
/// use neurogeom::jobs::Filter;
///
/// assert_eq!("area=V1,V2".parse(), Ok(Filter::is("area", ["V1", "V2"])));
/// ```
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Filter {
    pub(crate) variable: String,
    pub(crate) values: Vec<Value>,
}

impl Filter {
    /// Keeps the rows where `variable` has one of `values`.
    pub fn is(
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        Self { variable: variable.into(), values: values.into_iter().map(Into::into).collect() }
    }

    pub(crate) fn accepts(&self, row: neurogeom_core::Row<'_>) -> bool {
        row.get(&self.variable).is_some_and(|value| self.values.contains(value))
    }
}

impl FromStr for Filter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('=')
            .filter(|(variable, values)| !variable.is_empty() && !values.is_empty());
        let (variable, values) = parts.ok_or("expected VAR=A or VAR=A,B, such as correct=1")?;
        Ok(Self::is(variable.trim(), values.split(',').map(Value::parse)))
    }
}
