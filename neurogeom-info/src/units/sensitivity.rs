//! Each unit's sensitivity to the stimulus and to the choice.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::{Conditions, Population};

use crate::error::{Error, Result};
use crate::special::{mean, variance};

/// Stimulus d′, choice d′ and the tuning index of every unit, with any time axis summed.
///
/// d′ = (mean₁ − mean₂) / √((var₁ + var₂)/2). Stimulus d′ is taken within each choice and averaged, and
/// choice d′ within each stimulus, so neither stands in for the other. A comparison is passed over if a
/// side has fewer than 2 trials or both are constant; with none left, d′ is 0.
///
/// Both variables must have two values, and their sorted orders must correspond: the first choice is the one
/// that reports the first stimulus.
///
/// # Errors
/// If a variable is unknown, has missing values or does not have two, or a session lacks a stimulus.
pub fn sensitivity(
    population: &Population,
    stimulus: &str,
    choice: &str,
) -> Result<UnitSensitivity> {
    let population = population.sum_bins();
    let [stimuli, choices] =
        [Conditions::new(&population, [stimulus])?, Conditions::new(&population, [choice])?];
    if (stimuli.count(), choices.count()) != (2, 2) {
        return Err(Error::InvalidData(format!(
            "`{stimulus}` and `{choice}` must have two values each; select one stimulus level"
        )));
    }
    let tuning = stimuli.means(&population)?;
    let mut result = UnitSensitivity {
        prefers_second: Vec::new(),
        stimulus: Vec::new(),
        choice: Vec::new(),
        tuning_index: Vec::new(),
    };
    for (index, session) in population.sessions().iter().enumerate() {
        for unit in session.bins()[0].transpose().rows() {
            let mut cells = [[vec![], vec![]], [vec![], vec![]]];
            for (&value, &s, &c) in
                itertools::izip!(unit, stimuli.labels(index), choices.labels(index))
            {
                cells[s][c].push(value);
            }
            let average = |comparisons: [Option<f64>; 2]| {
                let found = comparisons.into_iter().flatten().collect_vec();
                if found.is_empty() { 0.0 } else { mean(&found) }
            };
            let stimulus = average([0, 1].map(|c| d_prime(&cells[0][c], &cells[1][c])));
            let choice = average([0, 1].map(|s| d_prime(&cells[s][0], &cells[s][1])));
            let first = tuning[(0, result.choice.len())];
            let second = tuning[(1, result.choice.len())];
            result.prefers_second.push(stimulus > 0.0);
            result.stimulus.push(stimulus.abs());
            result.choice.push(if stimulus > 0.0 { choice } else { -choice });
            result.tuning_index.push(if first + second > 0.0 {
                (second - first).abs() / (first + second)
            } else {
                0.0
            });
        }
    }
    Ok(result)
}

fn d_prime(first: &[f64], second: &[f64]) -> Option<f64> {
    let spread = ((variance(first) + variance(second)) / 2.0).sqrt();
    (first.len().min(second.len()) >= 2 && spread > 0.0)
        .then(|| (mean(second) - mean(first)) / spread)
}

/// The result of [`sensitivity`], with a value per unit.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct UnitSensitivity {
    prefers_second: Vec<bool>,
    stimulus: Vec<f64>,
    choice: Vec<f64>,
    tuning_index: Vec<f64>,
}

impl UnitSensitivity {
    /// Whether the unit prefers the second stimulus.
    pub fn prefers_second(&self) -> &[bool] {
        &self.prefers_second
    }

    /// Stimulus d′, preferred minus other, so never negative.
    pub fn stimulus(&self) -> &[f64] {
        &self.stimulus
    }

    /// Choice d′: positive if the unit fires more when its preferred stimulus is chosen.
    pub fn choice(&self) -> &[f64] {
        &self.choice
    }

    /// The difference of the two stimuli's mean counts over their sum; 0 unless that sum is positive.
    pub fn tuning_index(&self) -> &[f64] {
        &self.tuning_index
    }
}

impl fmt::Display for UnitSensitivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [stimulus, choice, tuning] =
            [&self.stimulus, &self.choice, &self.tuning_index].map(|values| mean(values));
        write!(
            f,
            "Means over {} units: stimulus d' {stimulus:.3}, choice d' {choice:.3}, tuning index {tuning:.3}",
            self.choice.len()
        )
    }
}

/// A row per `unit`, a column of the population: `prefers_second`, the `stimulus` and `choice` d′, and `tuning_index`.
impl neurogeom_stats::ToTable for UnitSensitivity {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with("unit", 0..self.stimulus.len())
            .with("prefers_second", self.prefers_second.iter().copied())
            .with("stimulus", &self.stimulus)
            .with("choice", &self.choice)
            .with("tuning_index", &self.tuning_index)
    }
}
