//! Models scored against the RDMs of several subjects.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::classical::{Estimate, holm};
use neurogeom_stats::{DrawRng, Progress, Silent, Streams, Tail, Tracker, parallel};
use rand::RngExt;

use super::inference::{aligned, among};
use super::model::compare_predicted;
use super::weighted::Weighting;
use super::{
    ModelContrast, ModelRdm, Rdm, RdmComparison, SubjectScores, SubjectsReport, noise_ceiling,
};
use crate::numerics::mean_of_rows;
use crate::{Error, Result};

/// For each model, its score in each subject.
type Scores = Vec<Vec<f64>>;

const RESAMPLES: usize = 300;
/// How often the recorded conditions are folded for a weighted model.
const FOLDINGS: usize = 20;
/// Fewer conditions than this are the cells of a design, and no sample of stimuli.
const FEWEST_CONDITIONS: usize = 10;

/// Scores named models against each subject's RDM, beside the [noise ceiling](noise_ceiling) (Nili et al., 2014).
///
/// Subjects are the sample, so the results are about new subjects with these conditions. Each model's mean score
/// has Student's interval and an upper-tailed t-test against 0; each pair of models has a paired two-tailed
/// one. Holm's method corrects each of the two families. To speak of new stimuli too, use [`ModelComparison`].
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
    ModelComparison::new().resample_conditions(false).run(subjects, models, comparison)
}

/// As [`compare_models`], about new conditions as well as new subjects (Schütt et al., 2023).
///
/// Let v_s, v_c and v_sc be a mean score's variances when S subjects, K conditions and both are drawn with replacement.
/// With a = S / (S − 1) and b = K / (K − 1), its variance is a v_s + b v_c − ab (v_sc − v_s − v_c). That is capped at
/// v_sc and then raised to at least a v_s and b v_c, and has min(S, K) − 1 degrees of freedom.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ModelComparison {
    resamples_conditions: Option<bool>,
    is_weighted: bool,
    seed: u64,
    progress: Option<Arc<dyn Progress>>,
}

impl ModelComparison {
    /// The comparison that resamples conditions if there are at least 10, and the measure is not whitened.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether the conditions are taken as a sample.
    pub fn resample_conditions(self, resamples: bool) -> Self {
        Self { resamples_conditions: Some(resamples), ..self }
    }

    /// Sets whether to add the model `weighted`: the sum of the others, with weights of 0 or more, that best fits the
    /// subjects' [normalised](RdmComparison::normalize) dissimilarities. It is scored on each subject with weights from
    /// the others, and from 12 conditions on, on folds of conditions with weights from the rest. All models are then
    /// scored on those folds. Each resample is folded twice, to take out the variance that the folding adds.
    pub fn weighted(self, is_weighted: bool) -> Self {
        Self { is_weighted, ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports progress, counted in scorings of all the models, to an observer that may cancel.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Some(Arc::new(observer)), ..self }
    }

    /// Scores the named `models` against each of the `subjects`.
    ///
    /// # Errors
    /// As for [`compare_models`], or if conditions are to be resampled and there are fewer than 5, or the measure needs
    /// every pair of them, or the observer cancels.
    pub fn run(
        &self,
        subjects: &[Rdm],
        models: &[(String, ModelRdm)],
        comparison: impl RdmComparison,
    ) -> Result<SubjectsReport> {
        let comparison: &dyn RdmComparison = &comparison;
        let ceiling = noise_ceiling(subjects, comparison)?;
        let conditions = subjects[0].conditions().len();
        let can_resample = conditions >= FEWEST_CONDITIONS && !comparison.needs_every_pair();
        let resamples = self.resamples_conditions.unwrap_or(can_resample);
        if resamples && (conditions < 5 || comparison.needs_every_pair()) {
            return Err(Error::InvalidData(
                "resampling conditions needs 5 of them, and a comparison that is not whitened"
                    .into(),
            ));
        }
        let data = aligned(subjects)?;
        let predicted: Vec<Vec<f64>> =
            models.iter().map(|(_, model)| model.ordered_like(&subjects[0])).try_collect()?;
        let weighting = Weighting { data: &data, models: &predicted, comparison };
        let mut names = models.iter().map(|(name, _)| name.clone()).collect_vec();
        let all = Vec::from_iter(0..conditions);
        let mut weights = Vec::new();
        if self.is_weighted {
            weighting.check()?;
            weights = weighting.weights(&all)?;
            names.push("weighted".into());
        }
        let draw_count = if resamples { RESAMPLES } else { 0 };
        let (foldings, per_draw) = if self.is_weighted { (FOLDINGS, 2) } else { (1, 1) };
        let observer = self.progress.as_deref().unwrap_or(&Silent);
        let tracker = Tracker::new(observer, foldings + per_draw * draw_count);
        let score = |order: &[usize], rng: &mut DrawRng| -> Result<Scores> {
            tracker.advance(1)?;
            if self.is_weighted {
                weighting.cross_validated(order, rng)
            } else {
                scores_among(order, &data, &predicted, comparison)
            }
        };
        let rng = &mut Streams::new(self.seed, "folds of conditions").draw(0);
        let observed: Vec<Scores> = (0..foldings).map(|_| score(&all, rng)).try_collect()?;
        let draws: Vec<Vec<Scores>> = parallel::try_map(0..draw_count, |draw| {
            let rng = &mut Streams::new(self.seed, "conditions").draw(draw);
            super::bootstrap::until_scored(|| {
                let order = (0..conditions).map(|_| rng.random_range(0..conditions)).collect_vec();
                (0..per_draw).map(|_| score(&order, rng)).collect()
            })
        })?;
        let over_foldings = |all: &[Scores], of_subjects: &dyn Fn(&Scores) -> Vec<f64>| {
            mean_of_rows(&all.iter().map(of_subjects).collect_vec())
        };
        let estimate = |of_subjects: &dyn Fn(&Scores) -> Vec<f64>| {
            let scores = over_foldings(&observed, of_subjects)?;
            let both: Vec<_> =
                draws.iter().map(|draw| over_foldings(draw, of_subjects)).try_collect()?;
            let single = draws.iter().flatten().map(of_subjects).collect_vec();
            mean_of(&scores, [&both, &single], conditions)
        };

        let mut scored = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let mean = estimate(&|scores| scores[index].clone())?;
            let p_corrected = mean.t_test(Tail::Upper).p();
            scored.push(SubjectScores {
                name: name.clone(),
                scores: over_foldings(&observed, &|scores| scores[index].clone())?,
                mean,
                p_corrected,
            });
        }
        let mut contrasts = Vec::new();
        for (first, second) in (0..names.len()).tuple_combinations() {
            let difference = estimate(&|scores| {
                scores[first].iter().zip(&scores[second]).map(|(a, b)| a - b).collect()
            })?;
            contrasts.push(ModelContrast {
                first: names[first].clone(),
                second: names[second].clone(),
                p_corrected: difference.t_test(Tail::Both).p(),
                difference,
            });
        }
        correct(scored.iter_mut().map(|model| &mut model.p_corrected).collect())?;
        correct(contrasts.iter_mut().map(|contrast| &mut contrast.p_corrected).collect())?;
        Ok(SubjectsReport {
            subjects: subjects.len(),
            ceiling,
            models: scored,
            contrasts,
            has_resampled_conditions: resamples,
            weights,
        })
    }
}

/// Each model's score in each subject, among a list of conditions.
pub(super) fn scores_among(
    order: &[usize],
    data: &[Vec<f64>],
    models: &[Vec<f64>],
    comparison: &dyn RdmComparison,
) -> Result<Vec<Vec<f64>>> {
    let [data, models] =
        [data, models].map(|lists| lists.iter().map(|values| among(values, order)).collect_vec());
    if models.iter().flatten().any(|value| value.is_nan()) {
        let of_model = |model: &Vec<f64>| {
            data.iter().map(|own| compare_predicted(&comparison, own, model)).collect()
        };
        return models.iter().map(of_model).collect();
    }
    let scores = comparison.compare_each(&data, &models)?;
    crate::error::check_size(
        "scores, one per model and subject",
        data.len() * models.len(),
        scores.len(),
    )?;
    Ok(scores.chunks(data.len()).map(<[f64]>::to_vec).collect())
}

/// The mean of the subjects' `scores`. `draws` has their scores under each resample of the conditions, if any: first
/// the mean over its foldings, and then each folding's own. Twice a variance of the first, less that of the second, is
/// free of the folding's.
fn mean_of(scores: &[f64], draws: [&[Vec<f64>]; 2], conditions: usize) -> Result<Estimate> {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let spread = |values: &[f64]| {
        let centre = mean(values);
        mean(&values.iter().map(|value| (value - centre).powi(2)).collect_vec())
    };
    let subjects = scores.len() as f64;
    let a = subjects / (subjects - 1.0);
    let over_subjects = spread(scores) / subjects;
    if draws[0].is_empty() {
        return Ok(Estimate::new(mean(scores), &[(a * over_subjects, subjects - 1.0)])?);
    }
    let b = conditions as f64 / (conditions - 1) as f64;
    let unfolded = |variance: &dyn Fn(&[Vec<f64>]) -> f64| {
        (2.0 * variance(draws[0]) - variance(draws[1])).max(0.0)
    };
    let over_conditions =
        unfolded(&|draws| spread(&draws.iter().map(|draw| mean(draw)).collect_vec()));
    // Given the conditions, the variance over resampled subjects is known without drawing them.
    let over_both = over_conditions
        + unfolded(&|draws| mean(&draws.iter().map(|draw| spread(draw) / subjects).collect_vec()));
    let corrected = a * over_subjects + b * over_conditions
        - a * b * (over_both - over_subjects - over_conditions);
    let variance = corrected.min(over_both).max(a * over_subjects).max(b * over_conditions);
    Ok(Estimate::new(mean(scores), &[(variance, subjects.min(conditions as f64) - 1.0)])?)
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
