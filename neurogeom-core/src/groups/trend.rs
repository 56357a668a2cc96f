//! Whether a score rises or falls with a variable of the groups.

use itertools::Itertools;
use neurogeom_stats::Tail;
use neurogeom_stats::classical::{TestResult, holm, partial_correlation, ranks};

use super::partition::find;
use super::{GroupComparison, Subset};
use crate::data::Axis;
use crate::{Error, Population, Result, Value};

/// Each score's Spearman correlation, over the groups, with a variable such as a learning index, with any
/// controls held fixed: the partial correlation of the ranks (Liu et al., Fig. 3 and Table S4).
///
/// A group's value of a variable is its mean over the group's trials or units; text with two values counts as
/// 0 and 1. Each group is one observation, so the groups should be separate sessions.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Trend {
    variable: String,
    controls: Vec<String>,
    values: Vec<f64>,
    tests: Vec<TestResult>,
    p_corrected: Vec<f64>,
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
}

/// Each group's value of the trend's variable, and of each control.
#[derive(Debug, Clone)]
pub(super) struct Covariates {
    variable: String,
    values: Vec<f64>,
    controls: Vec<String>,
    control_ranks: Vec<Vec<f64>>,
}

impl Covariates {
    pub(super) fn new(
        options: &GroupComparison,
        population: &Population,
        groups: &[Subset],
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
        let needed = controls.len() + 3;
        if groups.len() < needed {
            return Err(Error::InvalidData(format!(
                "a trend with {} control(s) needs {needed} groups, but there are {}",
                controls.len(),
                groups.len()
            )));
        }
        let mut control_ranks = Vec::new();
        for control in &controls {
            control_ranks.push(ranks(&group_values(population, groups, control)?)?);
        }
        let values = group_values(population, groups, &variable)?;
        Ok(Some(Self { variable, values, controls, control_ranks }))
    }

    /// `scores` has a row per group.
    pub(super) fn trend(&self, scores: &[Vec<f64>]) -> Result<Trend> {
        let own_ranks = ranks(&self.values)?;
        let mut tests = Vec::new();
        for index in 0..scores[0].len() {
            let score_ranks = ranks(&scores.iter().map(|group| group[index]).collect_vec())?;
            let test =
                partial_correlation(&own_ranks, &score_ranks, &self.control_ranks, Tail::Both);
            tests.push(test.map_err(|cause| {
                Error::InvalidData(format!(
                    "the trend with `{}` is undefined: {cause}",
                    self.variable
                ))
            })?);
        }
        Ok(Trend {
            variable: self.variable.clone(),
            controls: self.controls.clone(),
            values: self.values.clone(),
            p_corrected: holm(&tests.iter().map(TestResult::p).collect_vec())?,
            tests,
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
