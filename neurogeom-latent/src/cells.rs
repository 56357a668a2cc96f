//! The conditions whose means are taken. A number with many values is first cut into levels.

use std::collections::BTreeMap;

use faer::{Mat, MatMut, MatRef};
use itertools::Itertools;
use neurogeom_core::{Condition, Conditions, Note, Population, Result, Session, Value};

/// A number with more values than this in a session is cut into [`QUANTILES`].
const MOST_LEVELS: usize = 12;
const QUANTILES: usize = 4;
/// One for each half.
pub(crate) const FEWEST_TRIALS: usize = 2;

fn level_variable(variable: &str) -> String {
    format!("level of {variable}")
}

/// The population with a level of each variable: its value, unless sessions do not share its values or they do not
/// repeat. Trials are then ranked within their session, and a level is named by its mean value.
pub(crate) fn with_levels(
    mut population: Population,
    variables: &[String],
    notes: &mut Vec<Note>,
) -> Result<Population> {
    // For its errors, which name a trial without a value.
    Conditions::new(&population, variables)?;
    for variable in variables {
        let columns: Vec<&[Value]> = population
            .sessions()
            .iter()
            .map(|session| session.trials().column(variable))
            .try_collect()?;
        let mut levels = match ranked(&columns) {
            Some(levels) => {
                notes.push(Note::Caution(format!(
                    "the conditions of `{variable}` are its ranks within each session, each named by its mean value"
                )));
                levels
            }
            None => columns.concat(),
        }
        .into_iter();
        population =
            population.with_trial_variable(&level_variable(variable), |_| levels.next())?;
    }
    Ok(population)
}

/// `None` if the values themselves will do.
fn ranked(columns: &[&[Value]]) -> Option<Vec<Value>> {
    let distinct = |values: &[Value]| values.iter().cloned().sorted().dedup().collect_vec();
    let all = distinct(&columns.concat());
    let own = columns.iter().map(|column| distinct(column)).collect_vec();
    let repeat_somewhere = |(own, column): (&Vec<Value>, &&[Value])| {
        own.len() == all.len() && 2 * FEWEST_TRIALS * own.len() <= column.len()
    };
    if all.len() <= 2
        || own.iter().zip(columns).any(repeat_somewhere)
        || all.iter().any(|value| value.as_number().is_none())
    {
        return None;
    }
    let are_alike =
        own.iter().map(Vec::len).all_equal_value().is_ok_and(|count| count <= MOST_LEVELS);
    let mut ranks = Vec::new();
    for (own, column) in own.iter().zip(columns) {
        let sorted = column.iter().sorted().collect_vec();
        for value in *column {
            // Equal values stay together, at their middle place.
            let middle = (sorted.partition_point(|other| *other < value)
                + sorted.partition_point(|other| *other <= value))
                / 2;
            let rank = if are_alike {
                own.partition_point(|other| other < value)
            } else {
                (QUANTILES * middle / column.len()).min(QUANTILES - 1)
            };
            ranks.push((rank, value.as_number()?));
        }
    }
    let mut sums = BTreeMap::<usize, (f64, f64)>::new();
    for &(rank, value) in &ranks {
        let (sum, count) = sums.entry(rank).or_default();
        *sum += value;
        *count += 1.0;
    }
    let rounded =
        |(sum, count): (f64, f64)| format!("{:.3e}", sum / count).parse().unwrap_or(sum / count);
    let names: BTreeMap<usize, f64> =
        sums.into_iter().map(|(rank, sums)| (rank, rounded(sums))).collect();
    Some(ranks.iter().map(|(rank, _)| names[rank].into()).collect())
}

/// Each trial's levels of `variables`.
fn keys(session: &Session, variables: &[String]) -> Result<Vec<Vec<Value>>> {
    let columns: Vec<&[Value]> = variables
        .iter()
        .map(|name| session.trials().column(&level_variable(name)))
        .try_collect()?;
    Ok((0..session.trial_count())
        .map(|trial| columns.iter().map(|column| column[trial].clone()).collect())
        .collect())
}

/// Combinations of the levels of some variables, sorted.
#[derive(Debug, Clone)]
pub(crate) struct Cells {
    pub(crate) variables: Vec<String>,
    keys: Vec<Vec<Value>>,
}

impl Cells {
    /// Those that at least so many of the sessions have enough trials of.
    pub(crate) fn of(
        sessions: &[Session],
        variables: &[String],
        in_sessions: usize,
    ) -> Result<Self> {
        let mut found = BTreeMap::<Vec<Value>, usize>::new();
        for session in sessions {
            for (trials, key) in keys(session, variables)?.into_iter().sorted().dedup_with_count() {
                *found.entry(key).or_default() += usize::from(trials >= FEWEST_TRIALS);
            }
        }
        found.retain(|_, sessions| *sessions >= in_sessions);
        Ok(Self { variables: variables.to_vec(), keys: found.into_keys().collect() })
    }

    pub(crate) fn count(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn conditions(&self) -> Vec<Condition> {
        self.keys.iter().map(|key| Condition::new(self.variables.iter().zip(key))).collect()
    }

    /// Each trial's cell, if it is in one.
    pub(crate) fn of_trials(&self, session: &Session) -> Result<Vec<Option<usize>>> {
        Ok(keys(session, &self.variables)?
            .iter()
            .map(|key| self.keys.binary_search(key).ok())
            .collect())
    }

    pub(crate) fn are_all_in(&self, session: &Session) -> Result<bool> {
        let counts = self.of_trials(session)?.into_iter().flatten().counts();
        Ok(counts.len() == self.count() && counts.values().all(|&trials| trials >= FEWEST_TRIALS))
    }

    fn level_counts(&self) -> Vec<usize> {
        (0..self.variables.len())
            .map(|variable| self.keys.iter().map(|key| &key[variable]).sorted().dedup().count())
            .collect()
    }

    pub(crate) fn are_crossed(&self) -> bool {
        self.level_counts().into_iter().try_fold(1, usize::checked_mul) == Some(self.count())
    }

    /// What does not depend on the condition, and then each variable and interaction, of crossed cells.
    pub(crate) fn terms(&self) -> Vec<Term> {
        let levels = self.level_counts();
        let term = |among: Vec<usize>| {
            let entry = |a: usize, b: usize| {
                let factor = |variable: usize| {
                    let mean = (levels[variable] as f64).recip();
                    if among.contains(&variable) {
                        f64::from(self.keys[a][variable] == self.keys[b][variable]) - mean
                    } else {
                        mean
                    }
                };
                (0..levels.len()).map(factor).product::<f64>()
            };
            let name = if among.is_empty() {
                TIME.into()
            } else {
                among.iter().map(|&variable| &self.variables[variable]).join(" x ")
            };
            Term { name, projector: Mat::from_fn(self.count(), self.count(), entry) }
        };
        (0..levels.len()).powerset().map(term).collect()
    }

    /// Any difference between the cells.
    pub(crate) fn differences(&self) -> Term {
        let mean = (self.count() as f64).recip();
        Term {
            name: "condition".into(),
            projector: Mat::from_fn(self.count(), self.count(), |a, b| f64::from(a == b) - mean),
        }
    }
}

/// The name of the term that all conditions share.
pub(crate) const TIME: &str = "time";

/// A term of the analysis of variance, with its interaction with time.
#[derive(Debug, Clone)]
pub(crate) struct Term {
    pub(crate) name: String,
    /// Cells × cells.
    projector: Mat<f64>,
}

impl Term {
    /// Its part of `means`, which have the cells of each bin in turn.
    pub(crate) fn part_of(&self, means: MatRef<'_, f64>) -> Mat<f64> {
        let cells = self.projector.nrows();
        let bins = means.nrows() / cells;
        let mut part = Mat::zeros(means.nrows(), means.ncols());
        for (unit, column) in means.col_iter().enumerate() {
            let own = Mat::from_fn(cells, bins, |cell, bin| column[bin * cells + cell]);
            MatMut::from_column_major_slice_mut(part.col_as_slice_mut(unit), cells, bins)
                .copy_from(&self.projector * own);
        }
        part
    }
}

#[test]
fn tied_values_are_ranked_at_their_middle() {
    let mostly_tied = [vec![1; 14], vec![2, 3]].concat().into_iter().map(Value::from).collect_vec();
    let other = (10..26).map(Value::from).collect_vec();
    let levels = ranked(&[&mostly_tied, &other]).unwrap();
    assert!(levels[0] == levels[13] && levels[13] < levels[14]);
}
