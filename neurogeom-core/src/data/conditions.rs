//! Trials grouped by the values of chosen variables.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Index;

use itertools::Itertools;

use super::{Matrix, Population, SpikeRecording, Table, Value};
use crate::error::{Error, Result, check_size};
use crate::numerics::group_means;

/// One combination of values of the grouping variables.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Condition {
    values: Vec<(String, Value)>,
}

impl Condition {
    /// A condition from its variables and their values.
    pub fn new(values: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Self {
        let values = values.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self { values: values.collect() }
    }

    /// Each variable with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// A table with a row for each of the conditions, and a column for each variable.
    pub fn table<'a>(conditions: impl IntoIterator<Item = &'a Self>) -> crate::Tidy {
        Self::columns(conditions.into_iter().collect_vec().iter().copied(), "")
    }

    /// A row for each of `conditions`, and a column for each variable, named with `prefix` in front.
    pub(crate) fn columns<'a>(
        conditions: impl Iterator<Item = &'a Self> + Clone,
        prefix: &str,
    ) -> crate::Tidy {
        let mut table = crate::Tidy::new();
        for (name, _) in conditions.clone().take(1).flat_map(Self::iter) {
            table = table.with(
                format!("{prefix}{name}"),
                conditions.clone().map(|condition| condition.get(name)),
            );
        }
        table
    }

    /// The value of one variable, if it is a grouping variable.
    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.iter().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().map(|(name, value)| format!("{name}={value}")).join(", "))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Condition {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// The conditions that occur in a population, and the trials of each.
///
/// Conditions are sorted by value, the first variable changing slowest, so their order does not
/// depend on the order of trials.
///
/// ```
/// use neurogeom_core::{Conditions, Population, Table};
///
/// let trials = Table::new().with("cue", ["b", "a", "b"])?;
/// let population = Population::new(&[[1.0], [5.0], [3.0]], trials)?;
/// let conditions = Conditions::new(&population, ["cue"])?;
/// assert_eq!(conditions[1].to_string(), "cue=b");
/// assert_eq!(conditions.labels(0), [1, 0, 1]);
/// assert_eq!(conditions.means(&population)?.column(0), [5.0, 2.0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Conditions {
    conditions: std::sync::Arc<[Condition]>,
    /// Per session, the condition of each trial.
    labels: Vec<Vec<usize>>,
}

impl Conditions {
    /// Groups the trials of `population` by `variables`.
    ///
    /// # Errors
    /// If no variable is given, or one is repeated, unknown, or missing on some trial.
    pub fn new(
        population: &Population,
        variables: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        Self::group(population.sessions().iter().map(|s| (s.name(), s.trials())), variables)
    }

    /// Groups the trials of a spike recording by `variables`.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn of_spikes(
        recording: &SpikeRecording,
        variables: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        Self::group(recording.sessions().iter().map(|s| (s.name(), s.trials())), variables)
    }

    fn group<'a>(
        sessions: impl Iterator<Item = (&'a str, &'a Table)>,
        variables: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let variables: Vec<String> = variables.into_iter().map(|v| v.as_ref().into()).collect();
        if variables.is_empty() || !variables.iter().all_unique() {
            let given = format!("[{}]", variables.join(", "));
            return Err(Error::option(
                "the list of variables",
                given,
                "non-empty, without repeats",
            ));
        }
        let keys: Vec<Vec<Vec<&Value>>> =
            sessions.map(|(name, table)| trial_keys(name, table, &variables)).try_collect()?;
        let distinct: BTreeSet<&Vec<&Value>> = keys.iter().flatten().collect();
        let index: BTreeMap<_, usize> = distinct.iter().copied().zip(0..).collect();
        let condition =
            |key: &&Vec<&Value>| Condition::new(variables.iter().zip(key.iter().copied()));
        Ok(Self {
            conditions: distinct.iter().map(condition).collect(),
            labels: keys.iter().map(|keys| keys.iter().map(|key| index[key]).collect()).collect(),
        })
    }

    /// The same conditions, dealt to the trials in another way.
    pub(crate) fn relabelled(&self, labels: Vec<Vec<usize>>) -> Self {
        Self { conditions: self.conditions.clone(), labels }
    }

    /// The number of conditions, at least 1.
    pub fn count(&self) -> usize {
        self.conditions.len()
    }

    /// The conditions, in order.
    pub fn as_slice(&self) -> &[Condition] {
        &self.conditions
    }

    /// The names of the grouping variables.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.conditions[0].iter().map(|(name, _)| name)
    }

    /// The number of sessions whose trials were grouped.
    pub fn session_count(&self) -> usize {
        self.labels.len()
    }

    /// The sorted values of grouping variable number `variable`, and which each condition has.
    pub(crate) fn levels(&self, variable: usize) -> (Vec<Value>, Vec<usize>) {
        let values = || self.conditions.iter().map(|condition| &condition.values[variable].1);
        let levels: Vec<Value> = values().sorted().dedup().cloned().collect();
        let indices = values().map(|value| levels.partition_point(|level| level < value)).collect();
        (levels, indices)
    }

    /// As [`levels`](Self::levels), for a variable that must have exactly two.
    pub(crate) fn two_levels(&self, variable: usize) -> Result<(Vec<Value>, Vec<usize>)> {
        let (levels, indices) = self.levels(variable);
        if levels.len() != 2 {
            let name = &self.conditions[0].values[variable].0;
            let count = levels.len();
            return Err(Error::InvalidData(format!(
                "`{name}` has {count} value(s), but must have two; select trials to leave two"
            )));
        }
        Ok((levels, indices))
    }

    /// The condition of each trial of a session, as an index.
    ///
    /// # Panics
    /// If `session` is out of range. The checked form is [`get_labels`](Self::get_labels).
    pub fn labels(&self, session: usize) -> &[usize] {
        &self.labels[session]
    }

    /// The trials of a session, listed by condition.
    ///
    /// # Panics
    /// If `session` is out of range. The checked form is [`get_trials`](Self::get_trials).
    pub fn trials(&self, session: usize) -> Vec<Vec<usize>> {
        let mut trials = vec![Vec::new(); self.count()];
        for (trial, &c) in self.labels[session].iter().enumerate() {
            trials[c].push(trial);
        }
        trials
    }

    /// The conditions × units matrix of mean activity, summed over time bins.
    ///
    /// # Errors
    /// If `population` has other trials than those grouped, or a session lacks a condition.
    pub fn means(&self, population: &Population) -> Result<Matrix> {
        self.check_fits(population)?;
        self.check_trials(population, 1)?;
        Ok(self.means_in(&population.sum_bins(), 0))
    }

    pub(crate) fn means_in(&self, population: &Population, bin: usize) -> Matrix {
        let mut means = Matrix::zeros(self.count(), population.unit_count());
        let mut first = 0;
        for (session, labels) in population.sessions().iter().zip(&self.labels) {
            let part = group_means(&session.bins()[bin], labels, self.count());
            for (all, own) in means.rows_mut().zip(part.rows()) {
                all[first..][..own.len()].copy_from_slice(own);
            }
            first += session.unit_count();
        }
        means
    }

    pub(crate) fn check_fits(&self, population: &Population) -> Result<()> {
        check_size("sessions, as when grouped", self.labels.len(), population.sessions().len())?;
        self.labels.iter().zip(population.sessions()).try_for_each(|(labels, session)| {
            check_size("trials, as when grouped", labels.len(), session.trial_count())
        })
    }

    /// The condition with the fewest trials in a session, and their number.
    pub(crate) fn rarest(&self, session: usize) -> (usize, usize) {
        let counts = self.trials(session).into_iter().map(|trials| trials.len());
        counts.enumerate().min_by_key(|&(_, count)| count).unwrap_or_default()
    }

    /// Requires `needed` trials of every condition in every session.
    pub(crate) fn check_trials(&self, population: &Population, needed: usize) -> Result<()> {
        for (index, session) in population.sessions().iter().enumerate() {
            let (condition, found) = self.rarest(index);
            if found < needed {
                let several = self.labels.len() > 1;
                return Err(Error::TooFewTrials {
                    condition: self[condition].to_string(),
                    place: if several {
                        format!(" in session `{}`", session.name())
                    } else {
                        String::new()
                    },
                    found,
                    needed,
                    advice: if found < 2 {
                        "leave it out by selecting trials, or group by fewer variables"
                    } else {
                        "use fewer folds or a lower minimum, or leave it out by selecting trials"
                    },
                });
            }
        }
        Ok(())
    }

    /// Requires every combination of the variables' values to occur.
    pub(crate) fn check_crossed(&self, needed: usize, advice: &'static str) -> Result<()> {
        let levels = (0..self.conditions[0].values.len()).map(|variable| {
            let values = self.conditions.iter().map(|condition| condition.values[variable].clone());
            values.sorted().dedup().collect_vec()
        });
        // Both lists are sorted, so the first difference is the first empty combination.
        let mut present = self.conditions.iter().map(|condition| &condition.values);
        match levels.multi_cartesian_product().find(|values| present.next() != Some(values)) {
            Some(values) => Err(Error::TooFewTrials {
                condition: Condition { values }.to_string(),
                place: String::new(),
                found: 0,
                needed,
                advice,
            }),
            None => Ok(()),
        }
    }
}

/// Panics if an index is out of range. The checked form is [`Conditions::get`].
impl Index<usize> for Conditions {
    type Output = Condition;

    fn index(&self, index: usize) -> &Condition {
        &self.conditions[index]
    }
}

/// The values of `variables` on each trial.
fn trial_keys<'a>(
    session: &str,
    table: &'a Table,
    variables: &[String],
) -> Result<Vec<Vec<&'a Value>>> {
    let columns: Vec<&[Value]> = variables.iter().map(|name| table.column(name)).try_collect()?;
    for (name, column) in variables.iter().zip(&columns) {
        if let Some(row) = column.iter().position(Value::is_missing) {
            return Err(Error::MissingValue {
                variable: name.clone(),
                session: session.into(),
                trial: table.label("trial", row),
            });
        }
    }
    Ok((0..table.nrows()).map(|row| columns.iter().map(|column| &column[row]).collect()).collect())
}
