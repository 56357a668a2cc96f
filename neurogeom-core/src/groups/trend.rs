//! Whether a score rises or falls with a variable of the groups.

use itertools::Itertools;
use neurogeom_stats::classical::{Estimate, TestResult, holm, rank_trend};

use super::levels::Levels;
use super::partition::find;
use super::{GroupComparison, Subset};
use crate::data::Axis;
use crate::numerics::mean_of_rows;
use crate::sampling::members;
use crate::{Error, Note, Population, Result, Value};

/// Each score's Spearman correlation, over the groups, with a variable such as a learning index, with any
/// controls held fixed: the partial correlation of the ranks (Liu et al., Fig. 3 and Table S4).
///
/// A group's value of a variable is its mean over the group's trials or units; text with two values counts as
/// 0 and 1. Each group is one observation, so the groups should be separate sessions. The p is that of
/// [`rank_trend`], with the groups in the order of their sessions. Where subjects are known, a variable that changes
/// within them is followed within them, and for any other each subject's mean is one observation.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trend {
    variable: String,
    controls: Vec<String>,
    values: Vec<f64>,
    tests: Vec<TestResult>,
    p_corrected: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(default))]
    undefined: Vec<usize>,
    #[cfg_attr(feature = "serde", serde(default))]
    observations: String,
}

impl Trend {
    /// The variable.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// The variables that were held fixed.
    pub fn controls(&self) -> &[String] {
        &self.controls
    }

    /// The variable's value in each group.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// For each score, the correlation and its two-tailed p.
    pub fn tests(&self) -> &[TestResult] {
        &self.tests
    }

    /// Those p-values, corrected over the scores by Holm's method.
    pub fn p_corrected(&self) -> &[f64] {
        &self.p_corrected
    }

    /// Whether score number `score` has a correlation. One that is the same in all groups has none, and a p of 1.
    pub fn is_defined(&self, score: usize) -> bool {
        !self.undefined.contains(&score)
    }

    /// In words, what counted as an observation.
    pub fn observations(&self) -> String {
        match self.observations.as_str() {
            "" => format!("each of the {} groups is one observation", self.values.len()),
            stated => stated.into(),
        }
    }
}

/// Each group's value of the trend's variable, and of each control.
#[derive(Debug, Clone)]
pub(super) struct Covariates {
    pub(super) variable: String,
    pub(super) values: Vec<f64>,
    controls: Vec<String>,
    control_values: Vec<Vec<f64>>,
    /// The groups that make up each observation.
    observations: Vec<Vec<usize>>,
    /// Each observation's series.
    series: Vec<usize>,
}

impl Covariates {
    pub(super) fn new(
        options: &GroupComparison,
        population: &Population,
        groups: &[Subset],
        levels: &Levels,
    ) -> Result<Option<Self>> {
        let controls = options.controls.clone();
        let Some(variable) = options.against.clone() else {
            if controls.is_empty() {
                return Ok(None);
            }
            return Err(Error::InvalidData(
                "controls need a variable to test the scores against".into(),
            ));
        };
        let too_few = |count: usize, needed: usize, what: &str| {
            let controls = controls.len();
            Error::InvalidData(format!(
                "a trend with {controls} control(s) needs {needed} {what}, but there are {count}"
            ))
        };
        if groups.len() < controls.len() + 3 {
            return Err(too_few(groups.len(), controls.len() + 3, "groups"));
        }
        let values = group_values(population, groups, &variable)?;
        let subject_of = levels.subject_of_each(groups).unwrap_or_else(|| vec![0; groups.len()]);
        let by_subject = members(subject_of.iter());
        let is_between =
            by_subject.iter().all(|own| own.iter().map(|&group| values[group]).all_equal());
        let needed = controls.len() + 2 + if is_between { 1 } else { by_subject.len() };
        let (observations, series): (Vec<_>, Vec<_>) = if is_between {
            by_subject.into_iter().map(|own| (own, 0)).unzip()
        } else {
            let in_order = (0..groups.len())
                .sorted_by_key(|&group| (subject_of[group], groups[group].parts[0].session));
            in_order.map(|group| (vec![group], subject_of[group])).unzip()
        };
        if observations.len() < needed {
            return Err(too_few(
                observations.len(),
                needed,
                if is_between { "subjects" } else { "groups" },
            ));
        }
        let control_values = controls
            .iter()
            .map(|control| group_values(population, groups, control))
            .try_collect()?;
        Ok(Some(Self { variable, values, controls, control_values, observations, series }))
    }

    /// Each observation's mean of a value that each group has.
    fn observed(&self, value: impl Fn(usize) -> f64) -> Result<Vec<f64>> {
        let mean = |groups: &Vec<usize>| {
            Ok(mean_of_rows(&groups.iter().map(|&group| [value(group)]).collect_vec())?[0])
        };
        self.observations.iter().map(mean).collect()
    }

    /// `scores` has a row per group.
    pub(super) fn trend(&self, scores: &[Vec<f64>], notes: &mut Vec<Note>) -> Result<Trend> {
        let x = self.observed(|group| self.values[group])?;
        let controls: Vec<Vec<f64>> = self
            .control_values
            .iter()
            .map(|values| self.observed(|group| values[group]))
            .try_collect()?;
        let mut tests = Vec::new();
        let mut undefined = Vec::new();
        for index in 0..scores[0].len() {
            match rank_trend(
                &x,
                &self.observed(|group| scores[group][index])?,
                &controls,
                &self.series,
            ) {
                Ok(test) => tests.push(test),
                Err(cause) => {
                    let problem = format!("the trend with `{}` is undefined", self.variable);
                    undefined.push(index);
                    if undefined.len() == scores[0].len() {
                        return Err(Error::InvalidData(format!("{problem}: {cause}")));
                    }
                    notes.push(Note::Caution(format!("{problem} for score {index}: {cause}")));
                    tests.push(
                        Estimate::new(0.0, &[(1.0, 1.0)])?.t_test(neurogeom_stats::Tail::Both),
                    );
                }
            }
        }
        let observations = match self.series.iter().unique().count() {
            1 if x.len() == scores.len() => String::new(),
            1 => format!("each of the {} subjects' means is one observation", x.len()),
            subjects => {
                format!("the {} groups are compared within each of {subjects} subjects", x.len())
            }
        };
        Ok(Trend {
            variable: self.variable.clone(),
            controls: self.controls.clone(),
            values: self.values.clone(),
            p_corrected: holm(&tests.iter().map(TestResult::p).collect_vec())?,
            tests,
            undefined,
            observations,
        })
    }
}

fn group_values(population: &Population, groups: &[Subset], variable: &str) -> Result<Vec<f64>> {
    let (axis, columns) = find(population.sessions(), variable)?;
    let levels =
        columns.iter().flatten().filter(|value| !value.is_missing()).sorted().dedup().collect_vec();
    let is_text = levels.iter().any(|level| level.as_number().is_none());
    if is_text && levels.len() > 2 {
        return Err(Error::InvalidData(format!(
            "`{variable}` is text with {} values, which have no order; give a number",
            levels.len()
        )));
    }
    let number = |value: &Value| {
        if is_text {
            levels.iter().position(|&level| level == value).map(|place| place as f64)
        } else {
            value.as_number()
        }
    };
    let mut means = Vec::new();
    for group in groups {
        let mut numbers = Vec::new();
        for part in &group.parts {
            let rows = if axis == Axis::Units { &part.units } else { &part.trials };
            numbers.extend(rows.iter().filter_map(|&row| number(&columns[part.session][row])));
        }
        let Some(&first) = numbers.first() else {
            return Err(Error::InvalidData(format!(
                "`{variable}` has no value in one of the groups"
            )));
        };
        // A constant stays exact, so that groups with equal values tie.
        means.push(
            first + numbers.iter().map(|number| number - first).sum::<f64>() / numbers.len() as f64,
        );
    }
    if means.iter().all_equal() {
        return Err(Error::InvalidData(format!("`{variable}` is the same in every group")));
    }
    Ok(means)
}
