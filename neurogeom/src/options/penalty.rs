//! A penalty that is given, or left to the data.

use std::str::FromStr;

use neurogeom_core::Value;

/// The value of `--cost` or `--alpha`: a number, or `auto`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Penalty {
    /// This value.
    Fixed(f64),
    /// Chosen inside each training set; see [`Tuned`](neurogeom_core::decoder::Tuned).
    Auto,
}

impl From<f64> for Penalty {
    fn from(value: f64) -> Self {
        Self::Fixed(value)
    }
}

impl FromStr for Penalty {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "auto" => Ok(Self::Auto),
            number => number.parse().map(Self::Fixed).or(Err("expected a number, or `auto`")),
        }
    }
}

impl serde::Serialize for Penalty {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fixed(value) => value.serialize(serializer),
            Self::Auto => "auto".serialize(serializer),
        }
    }
}

impl<'de> serde::Deserialize<'de> for Penalty {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        match value.as_number() {
            Some(number) => Ok(Self::Fixed(number)),
            None => value.to_string().parse().map_err(serde::de::Error::custom),
        }
    }
}
