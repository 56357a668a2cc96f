//! The names of statistics, and how statistics are saved.

/// The alias keeps serde from borrowing the text from its input.
pub(crate) type Symbol = &'static str;

#[cfg(feature = "serde")]
pub(crate) fn deserialize<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Symbol, D::Error> {
    const KNOWN: &[Symbol] = &["t", "F", "z", "U", "W", "r", "rho", "tau"];
    let name = <String as serde::Deserialize>::deserialize(deserializer)?;
    let known = KNOWN.iter().find(|known| **known == name);
    known.copied().ok_or_else(|| serde::de::Error::unknown_variant(&name, KNOWN))
}

/// JSON has no infinity, which a perfect fit's statistic is, so that is saved as text.
#[cfg(feature = "serde")]
pub(crate) mod unbounded {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::Value;

    pub(crate) fn serialize<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        if value.is_finite() {
            serializer.serialize_f64(*value)
        } else {
            serializer.collect_str(value)
        }
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        Value::deserialize(deserializer)?.to_string().parse().map_err(serde::de::Error::custom)
    }
}
