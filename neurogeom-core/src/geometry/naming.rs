//! Finds the dichotomies that trial variables describe.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Dichotomy;
use super::dichotomy::{Set, holds, set_of};
use crate::Value;
use crate::sampling::Pool;

/// Beyond this many two-valued variables, only their pairs are tried as XORs.
const MOST_XOR_VARIABLES: usize = 10;

/// The names of each dichotomy that has any: grouping variables, other variables, then XORs.
pub(super) fn names(pool: &Pool, by: &[String]) -> BTreeMap<Dichotomy, Vec<String>> {
    let table = pool.population.sessions()[0].trials();
    let others = table.names().filter(|name| !by.iter().any(|by| by.eq_ignore_ascii_case(name)));
    let with_side = |name: &str| Some((name.to_owned(), side(pool, name)?));
    let grouping: Vec<(String, Set)> = by.iter().filter_map(|name| with_side(name)).collect();
    let largest = if grouping.len() <= MOST_XOR_VARIABLES { grouping.len() } else { 2 };
    let xors = (2..=largest).flat_map(|size| grouping.iter().combinations(size)).map(|parts| {
        (
            parts.iter().map(|(name, _)| name).join(" XOR "),
            parts.iter().fold(0, |set, (_, side)| set ^ side),
        )
    });
    let count = pool.conditions.count();
    let mut names = BTreeMap::<_, Vec<String>>::new();
    for (name, side) in grouping.iter().cloned().chain(others.filter_map(with_side)).chain(xors) {
        let side = (0..count).filter(|&condition| holds(side, condition)).collect_vec();
        if let Ok(dichotomy) = Dichotomy::new(&side, count) {
            names.entry(dichotomy).or_default().push(name);
        }
    }
    names
}

/// The conditions with one of the two values of `variable`, if the condition determines it.
fn side(pool: &Pool, variable: &str) -> Option<Set> {
    let mut values: Vec<Option<&Value>> = vec![None; pool.conditions.count()];
    for (index, session) in pool.population.sessions().iter().enumerate() {
        for (value, &condition) in
            session.trials().get(variable)?.iter().zip(pool.conditions.labels(index))
        {
            if value.is_missing() || *values[condition].get_or_insert(value) != value {
                return None;
            }
        }
    }
    let two_valued = values.iter().sorted().dedup().count() == 2;
    two_valued.then(|| set_of(values.iter().positions(|value| *value == values[0])))
}
