//! One cell of a table.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// Whole numbers below this are exact as `f64`, with a margin.
const EXACT_INTEGERS: f64 = 1e15;

/// The value of a trial or unit variable.
///
/// Values sort numbers first, then text, then missing. `1` and `1.0` are the same value.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(f64),
    /// A label.
    Text(Arc<str>),
    /// An empty cell or NaN.
    Missing,
}

impl Value {
    /// Reads a cell as typed in a file: a number if it looks like one; missing if it is empty,
    /// `NA`, `N/A`, `#N/A` or `NaN`; otherwise text. Whole numbers with leading zeros or more than 15
    /// digits are identifiers, and stay text.
    ///
    /// ```
    /// use neurogeom_stats::Value;
    ///
    /// assert_eq!(Value::parse(" 1.0"), Value::from(1));
    /// assert_eq!(Value::parse("007"), Value::from("007"));
    /// assert_eq!(Value::parse("NaN"), Value::Missing);
    /// ```
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        if matches!(text, "" | "NA" | "N/A" | "n/a" | "#N/A") {
            return Self::Missing;
        }
        let padded = text.len() > 1 && text.starts_with('0');
        let identifier = (padded || text.len() > 15) && text.bytes().all(|b| b.is_ascii_digit());
        match text.parse::<f64>() {
            Ok(number) if !identifier && !number.is_infinite() => number.into(),
            _ => text.into(),
        }
    }

    /// The value of a label in memory. Text that is exactly a number's spelling is that number, as it would be in a
    /// file. Any other text stays as it is, `NA` and `1.0` included.
    pub fn from_label(text: &str) -> Self {
        match Self::parse(text) {
            number @ Self::Number(_) if number.to_string() == text => number,
            _ => text.into(),
        }
    }

    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// Whether the cell is empty or NaN.
    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing) || self.as_number().is_some_and(f64::is_nan)
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        let kind = |value: &Self| match value {
            _ if value.is_missing() => 2,
            Self::Number(_) => 0,
            Self::Text(_) => 1,
            Self::Missing => 2,
        };
        match (self, other) {
            // Adding zero makes -0 equal to 0.
            (Self::Number(a), Self::Number(b)) if !a.is_nan() && !b.is_nan() => {
                (a + 0.0).total_cmp(&(b + 0.0))
            }
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            _ => kind(self).cmp(&kind(other)),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => (number + 0.0).fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Missing => f.pad("NA"),
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_nan() { Self::Missing } else { Self::Number(number) }
    }
}

macro_rules! from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Self {
                let number = integer as f64;
                if number.abs() < EXACT_INTEGERS { number.into() } else { integer.to_string().into() }
            }
        }
    )*};
}

from_integer!(i8, i16, i32, i64, u8, u16, u32, u64, usize);

impl From<f32> for Value {
    fn from(number: f32) -> Self {
        f64::from(number).into()
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        u8::from(flag).into()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Self {
        value.clone()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) if number.fract() == 0.0 && number.abs() < EXACT_INTEGERS => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Missing => serializer.serialize_none(),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Value {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "a number, text or null")]
        enum Cell {
            Flag(bool),
            Whole(i64),
            Number(f64),
            Text(String),
        }
        Ok(match Option::<Cell>::deserialize(deserializer)? {
            Some(Cell::Flag(flag)) => flag.into(),
            Some(Cell::Whole(number)) => number.into(),
            Some(Cell::Number(number)) => number.into(),
            Some(Cell::Text(text)) => text.into(),
            None => Self::Missing,
        })
    }
}

impl From<&f64> for Value {
    fn from(number: &f64) -> Self {
        (*number).into()
    }
}
