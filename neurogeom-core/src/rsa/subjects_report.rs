//! The result of scoring models against several subjects.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{Tidy, ToTable};

use super::NoiseCeiling;

/// One model's score in each subject.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SubjectScores {
    pub(super) name: String,
    pub(super) scores: Vec<f64>,
    pub(super) mean: Estimate,
    pub(super) p_corrected: f64,
}

impl SubjectScores {
    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its score in each subject.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// Their mean, with its standard error.
    pub fn mean(&self) -> Estimate {
        self.mean
    }

    /// The p that the mean is not above 0, corrected over the models.
    pub fn p_corrected(&self) -> f64 {
        self.p_corrected
    }
}

/// One model's scores minus another's.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ModelContrast {
    pub(super) first: String,
    pub(super) second: String,
    pub(super) difference: Estimate,
    pub(super) p_corrected: f64,
}

impl ModelContrast {
    /// The names of the first model, and of the one that is subtracted.
    pub fn names(&self) -> (&str, &str) {
        (&self.first, &self.second)
    }

    /// The mean difference, with its standard error.
    pub fn difference(&self) -> Estimate {
        self.difference
    }

    /// Its two-tailed p, corrected over the pairs of models.
    pub fn p_corrected(&self) -> f64 {
        self.p_corrected
    }
}

/// The result of a [`ModelComparison`](super::ModelComparison).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SubjectsReport {
    pub(super) subjects: usize,
    pub(super) ceiling: NoiseCeiling,
    pub(super) models: Vec<SubjectScores>,
    pub(super) contrasts: Vec<ModelContrast>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) has_resampled_conditions: bool,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(super) weights: Vec<f64>,
}

impl SubjectsReport {
    /// The range in which the true model's mean score would lie.
    pub fn ceiling(&self) -> NoiseCeiling {
        self.ceiling
    }

    /// The models, in the order given.
    pub fn models(&self) -> &[SubjectScores] {
        &self.models
    }

    /// Whether the intervals and p are about new conditions, as well as new subjects.
    pub fn has_resampled_conditions(&self) -> bool {
        self.has_resampled_conditions
    }

    /// Each model's weight in the [weighted](super::ModelComparison::weighted) one, if there is one, at unit length.
    /// They are fitted to all subjects and conditions, and apply to the models in their own units.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Every pair of models.
    pub fn contrasts(&self) -> &[ModelContrast] {
        &self.contrasts
    }
}

/// A row per `model`: its mean `score` with `standard_error`, `low`, `high` and `p_corrected`, and the
/// ceiling as `ceiling_lower` and `ceiling_upper`.
impl ToTable for SubjectsReport {
    fn to_table(&self) -> Tidy {
        let row = |model: &SubjectScores| {
            let mean = model.mean.to_table().renamed("estimate", "score");
            mean.with_all("p_corrected", model.p_corrected).labelled("model", &model.name)
        };
        let rows: Tidy = self.models.iter().map(row).collect();
        rows.with_all("ceiling_lower", self.ceiling.lower())
            .with_all("ceiling_upper", self.ceiling.upper())
    }
}

impl fmt::Display for SubjectsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Noise ceiling of {} subjects: {}", self.subjects, self.ceiling)?;
        if !self.models.is_empty() {
            f.write_str("\n\n  mean score (95% interval)  corrected p  model")?;
        }
        for SubjectScores { name, mean, p_corrected, .. } in &self.models {
            write!(f, "\n{:>27}  {p_corrected:>11.4}  {name}", mean.to_string())?;
        }
        if !self.weights.is_empty() {
            let weights = self.weights.iter().map(|weight| format!("{weight:.3}")).join(", ");
            write!(f, "\n\nIn that order, the weighted model has the weights {weights}.")?;
        }
        if !self.contrasts.is_empty() {
            let differing =
                self.contrasts.iter().filter(|contrast| contrast.p_corrected <= 0.05).collect_vec();
            write!(
                f,
                "\n\n{} of {} pairs of models differ at corrected p <= 0.05.",
                differing.len(),
                self.contrasts.len()
            )?;
            for ModelContrast { first, second, difference, p_corrected } in differing {
                write!(
                    f,
                    "\n{:>27}  {p_corrected:>11.4}  {first} - {second}",
                    difference.to_string()
                )?;
            }
        }
        if !self.models.is_empty() {
            let conditions = if self.has_resampled_conditions { "and new" } else { "with these" };
            write!(f, "\n\nIntervals and p are about new subjects {conditions} conditions.")?;
        }
        Ok(())
    }
}
