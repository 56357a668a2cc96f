//! Models scored against the RDMs of several subjects.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::classical::{Estimate, holm};
use neurogeom_stats::{Tail, Tidy, ToTable};

use super::{ModelRdm, NoiseCeiling, Rdm, RdmComparison, noise_ceiling};
use crate::Result;

/// Scores named models against each subject's RDM, beside the [noise ceiling](noise_ceiling) (Nili et al., 2014).
///
/// Subjects are the sample, so the results are about new subjects with these conditions. Each model's mean score
/// has Student's interval and an upper-tailed t-test against 0; each pair of models has a paired two-tailed
/// one. Holm's method corrects each of the two families.
///
/// ```
/// use neurogeom_core::rsa::{Comparison, ModelRdm, Rsa, compare_models};
/// use neurogeom_core::synthetic::Synthetic;
///
/// let subject = |seed| Rsa::by(["a", "b", "c"]).run(&Synthetic::cube().seed(seed).generate()?);
/// let subjects = (0..5).map(subject).collect::<Result<Vec<_>, _>>()?;
/// let model = ModelRdm::of_variable(subjects[0].conditions(), "a")?;
/// let report = compare_models(&subjects, &[("a".into(), model)], Comparison::Pearson)?;
/// assert!(report.models()[0].p_corrected() < 0.01);
/// assert!(report.models()[0].mean().value() < report.ceiling().lower());
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than 2 subjects, their conditions differ from each other's or a model's, or the
/// comparison fails.
pub fn compare_models(
    subjects: &[Rdm],
    models: &[(String, ModelRdm)],
    comparison: impl RdmComparison,
) -> Result<SubjectsReport> {
    let comparison: &dyn RdmComparison = &comparison;
    let ceiling = noise_ceiling(subjects, comparison)?;
    let mut scored = Vec::new();
    for (name, model) in models {
        let scores: Vec<f64> =
            subjects.iter().map(|rdm| model.score(rdm, comparison)).try_collect()?;
        let mean = mean_of(&scores)?;
        let p = mean.t_test(Tail::Upper).p();
        scored.push(SubjectScores { name: name.clone(), scores, mean, p_corrected: p });
    }
    let mut contrasts = Vec::new();
    for (first, second) in scored.iter().tuple_combinations() {
        let gaps = first.scores.iter().zip(&second.scores).map(|(a, b)| a - b);
        let difference = mean_of(&gaps.collect_vec())?;
        contrasts.push(ModelContrast {
            first: first.name.clone(),
            second: second.name.clone(),
            p_corrected: difference.t_test(Tail::Both).p(),
            difference,
        });
    }
    correct(scored.iter_mut().map(|model| &mut model.p_corrected).collect())?;
    correct(contrasts.iter_mut().map(|contrast| &mut contrast.p_corrected).collect())?;
    Ok(SubjectsReport { subjects: subjects.len(), ceiling, models: scored, contrasts })
}

fn mean_of(values: &[f64]) -> Result<Estimate> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Ok(Estimate::new(mean, &[(variance / count, count - 1.0)])?)
}

fn correct(family: Vec<&mut f64>) -> Result<()> {
    if family.is_empty() {
        return Ok(());
    }
    let corrected = holm(&family.iter().map(|p| **p).collect_vec())?;
    for (p, corrected) in family.into_iter().zip(corrected) {
        *p = corrected;
    }
    Ok(())
}

/// One model's score in each subject.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SubjectScores {
    name: String,
    scores: Vec<f64>,
    mean: Estimate,
    p_corrected: f64,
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
    first: String,
    second: String,
    difference: Estimate,
    p_corrected: f64,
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

/// The result of [`compare_models`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SubjectsReport {
    subjects: usize,
    ceiling: NoiseCeiling,
    models: Vec<SubjectScores>,
    contrasts: Vec<ModelContrast>,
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
        Ok(())
    }
}
