//! Typed columns as variables that read as they would from a text table.

use itertools::Itertools;
use neurogeom_core::Value;

/// A column of vectors up to this long, such as a target's position, becomes a variable for each entry.
pub(super) const MOST_SPLIT_COLUMNS: usize = 8;

/// Text that looks like a number becomes one, unless that would merge labels such as `1.1` and `1.10`.
pub(super) fn labels(texts: &[String]) -> Vec<Value> {
    let parsed = texts.iter().map(|text| Value::parse(text)).collect_vec();
    let spellings = parsed
        .iter()
        .zip(texts)
        .filter(|(value, _)| !value.is_missing())
        .map(|(value, text)| (value, text.trim()))
        .sorted()
        .dedup();
    if spellings.tuple_windows().all(|(a, b)| a.0 != b.0) {
        return parsed;
    }
    parsed
        .into_iter()
        .zip(texts)
        .map(|(value, text)| if value.is_missing() { value } else { text.trim().into() })
        .collect()
}

/// A 32-bit 0.1 widens to 0.10000000149; this gives 0.1 back. Only values of up to 6 digits are so treated, which
/// leaves event times exact.
pub(super) fn levels(numbers: &[f64]) -> Vec<Value> {
    let short = |&number: &f64| {
        format!("{number:.5e}")
            .parse()
            .ok()
            .filter(|&short: &f64| number.is_nan() || f64::from(short as f32) == number)
    };
    let shortened: Option<Vec<f64>> = numbers.iter().map(short).collect();
    shortened.as_deref().unwrap_or(numbers).iter().map(|&number| number.into()).collect()
}
