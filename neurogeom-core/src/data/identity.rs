//! Finds units by their ids, for a model that was fitted to other trials.

use itertools::Itertools;

use super::Session;
use crate::error::{Error, Result};

impl Session {
    /// The column of the unit that has each of these ids, if one does. A unit without the variable `unit` goes by its
    /// column's number, and one of several sessions also by its `unit_in_session`.
    ///
    /// # Errors
    /// If an id that `is_needed` is missing, which the error names, or one is that of two units.
    pub fn columns_of(
        &self,
        ids: &[String],
        is_needed: impl Fn(usize) -> bool,
    ) -> Result<Vec<Option<usize>>> {
        let mut known = std::collections::HashMap::<String, Vec<usize>>::new();
        for column in 0..self.unit_count() {
            let in_session = self.units().get("unit_in_session").map(|ids| ids[column].to_string());
            for id in [self.units().label("unit", column)].into_iter().chain(in_session) {
                known.entry(id).or_default().push(column);
            }
        }
        if let Some(id) = ids
            .iter()
            .duplicates()
            .chain(ids.iter().filter(|id| known.get(*id).is_some_and(|own| own.len() > 1)))
            .next()
        {
            return Err(Error::InvalidData(format!(
                "two units have the id `{id}`, so units cannot be matched"
            )));
        }
        let columns = ids.iter().map(|id| known.get(id).map(|own| own[0])).collect_vec();
        let missing =
            (0..ids.len()).filter(|&unit| columns[unit].is_none() && is_needed(unit)).collect_vec();
        if missing.is_empty() {
            return Ok(columns);
        }
        let named = missing.iter().take(20).map(|&unit| &ids[unit]).join(", ");
        let more = if missing.len() > 20 { ", …" } else { "" };
        Err(Error::InvalidData(format!(
            "session `{}` lacks {} of the model's units: {named}{more}",
            self.name(),
            missing.len()
        )))
    }
}
