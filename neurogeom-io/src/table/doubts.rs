//! Signs that a table means something other than it seems to.

use std::collections::{BTreeMap, BTreeSet};

use neurogeom_core::Value;
use unicode_normalization::UnicodeNormalization;

/// Finds labels such as `1.1` and `1.10`, which read as one number but may name different things, and
/// `left` and `LEFT`, which differ but may name one.
#[derive(Default, Clone)]
pub(crate) struct Spellings {
    first: BTreeMap<Value, String>,
    clash: Option<String>,
    by_letters: BTreeMap<String, String>,
    twins: Option<String>,
}

impl Spellings {
    /// A column with more values than this holds measurements, not labels.
    pub(super) const MOST_LABELS: usize = 5000;

    pub(crate) fn add(&mut self, value: &Value, cell: &str) {
        if matches!(value, Value::Text(_))
            && self.twins.is_none()
            && self.by_letters.len() <= Self::MOST_LABELS
        {
            let letters =
                cell.trim().trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
            let first = self.by_letters.entry(letters).or_insert_with(|| cell.trim().into());
            let cell = cell.trim();
            // Single letters such as `a` and `A` are often meant to differ.
            if first != cell && cell.len() > 1 {
                self.twins = Some(format!("`{first}` and `{cell}`"));
            }
        }
        if value.as_number().is_none()
            || self.clash.is_some()
            || self.first.len() > Self::MOST_LABELS
        {
            return;
        }
        let cell = cell.trim().trim_start_matches('+');
        let cell = cell
            .split_once(['.', ','])
            .filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'))
            .map_or(cell, |(whole, _)| whole);
        let first = self.first.entry(value.clone()).or_insert_with(|| cell.into());
        if first.trim_start_matches('-') != cell.trim_start_matches('-') {
            self.clash = Some(format!("`{first}` and `{cell}`"));
        }
    }

    pub(crate) fn warning(self, column: &str) -> Option<String> {
        self.clash
            .map(|both| {
                format!(
                    "{both} in column `{column}` count as one value; add a \
         letter if they are different labels"
                )
            })
            .or(self.twins.map(|both| {
                format!(
                    "{both} in \
         column `{column}` count as different values"
                )
            }))
    }
}

/// Whether values rise in equal steps, as indices and times do.
pub(super) fn is_ramp(values: &[f64]) -> bool {
    let [first, second, _, ..] = values else { return false };
    let step = second - first;
    step > 0.0 && values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= 1e-3 * step)
}

/// A warning if one wildcard's matches are not all the same name with different numbers.
pub(crate) fn odd_unit_names<'a>(
    pattern: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let stems: BTreeSet<String> =
        names.map(|name| name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "")).collect();
    let shown: Vec<&str> = stems.iter().take(6).map(String::as_str).collect();
    (stems.len() > 1).then(|| {
        format!(
            "`{pattern}` matches columns named in different ways ({}); check that all are units",
            shown.join(", ")
        )
    })
}
