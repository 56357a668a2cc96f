//! The options of a decoding analysis.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_stats::cluster::Grid;
use neurogeom_stats::{Streams, Tail, parallel};

use super::fitted::{Answer, Rule};
use super::intervals::{self, HalfSamples, Intervals};
use super::plan::Plan;
use super::score::{ObservedBin, Scorer};
use super::target::{Filter, Target};
use super::{
    DecodingReport, DecodingScore, FittedDecoder, Generalization, HeldOut, WeightCourse, held_out,
};
use crate::decoder::{Fitter, Readout, readout_options};
use crate::engine::{Decision, Exchange};
use crate::error::{Error, Result};
use crate::resampling::{Resampling, Scored, Work, resampling_options};
use crate::sampling::{SampledFold, Sampling, sampling_options};
use crate::time::{Tested, TimeCourse};
use crate::{Note, Population, Value};

/// Cross-validated decoding of a trial variable in each time bin, against a null that
/// [fits the design](crate::null::Null::Automatic).
///
/// Accuracy is balanced: the mean over classes of the share of their test trials that are classified
/// correctly. Chance is therefore 1 / classes, however unequal they are. Each null draw relabels all
/// bins alike, so clusters are corrected over time.
///
/// For one session under plain k-fold, the default shuffle stays within folds. Folds and class counts then
/// stay fixed, and a decoder can share its work between shuffles; [`Ridge`](crate::decoder::Ridge)
/// gains the most. So can any draw that leaves the folds as they are: the shift without groups, or a
/// pseudo-session under contiguous folds. Every other draw relabels the trials and repeats the whole analysis.
///
/// ```
/// use neurogeom_core::{Decoding, decoder::Ridge, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(15).noise(0.4).generate()?;
/// // Does a readout of `a` learnt when `b` is 0 also work when `b` is 1?
/// let report = Decoding::of("a").train_where("b", [0]).test_where("b", [1]).decoder(Ridge::new()).run(&population)?;
/// assert!(report.accuracy().values()[0] > 0.8 && report.accuracy().p().unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Decoding {
    pub(super) target: Target,
    readout: Readout,
    pub(super) sampling: Sampling,
    pub(super) resampling: Resampling,
    generalize: bool,
    tail: Tail,
    halvings: usize,
    keeps_predictions: bool,
    keeps_decoders: bool,
    score: DecodingScore,
}

impl Decoding {
    /// The analysis whose classes are the values of the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self {
            target: Target { label: label.into(), ..Target::default() },
            readout: Readout::default(),
            sampling: Sampling::default(),
            resampling: Resampling::default(),
            generalize: false,
            tail: Tail::Upper,
            halvings: 0,
            keeps_predictions: false,
            keeps_decoders: false,
            score: DecodingScore::Accuracy,
        }
    }

    readout_options!();
    sampling_options!();
    resampling_options!();

    /// Makes every combination of these variables count equally within each class, in training and
    /// testing, and shuffles labels only within them. They then cannot stand in for the label.
    #[must_use]
    pub fn balance(mut self, variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.target.balance = variables.into_iter().map(Into::into).collect();
        self
    }

    /// Trains only on trials where `variable` has one of `values`. Repeat to narrow further. Without
    /// [`test_where`](Self::test_where), the other trials are tested.
    ///
    /// The null leaves test-only trials as they are, so it asks whether the training labels matter. Two
    /// unrelated codes can still align by chance; [`Geometry`](crate::Geometry)'s CCGP tests for that.
    ///
    /// The split applies as usual, so within and across contexts a decoder learns from as many trials.
    #[must_use]
    pub fn train_where(
        mut self,
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        self.target.train_where.push(Filter::new(variable, values));
        self
    }

    /// Tests only on trials where `variable` has one of `values`. Repeat to narrow further. Without
    /// [`train_where`](Self::train_where), the other trials are trained on.
    #[must_use]
    pub fn test_where(
        mut self,
        variable: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        self.target.test_where.push(Filter::new(variable, values));
        self
    }

    /// Sets whether each bin's decoder is also tested in every other bin (King and Dehaene, 2014),
    /// with the z-scoring of the bin it was trained in.
    ///
    /// The null is that no bin holds any signal. A decoder fitted to noise can align by chance with a
    /// strong signal in another bin, so a cluster is [significant](Generalization::significant_clusters) only
    /// if some of its training bins decode themselves.
    #[must_use]
    pub fn generalize(self, generalize: bool) -> Self {
        Self { generalize, ..self }
    }

    /// Sets which accuracies count as extreme; by default the high ones. A decoder that is trained on correct trials
    /// and tested on errors is below chance if the code follows the choice.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Gives the accuracy an interval, from this many [halvings](crate::groups::Resampled::Trials) of the
    /// trials; by default none. Each condition then needs twice the trials.
    #[must_use]
    pub fn resamples(self, halvings: usize) -> Self {
        Self { halvings, ..self }
    }

    /// Sets whether the report keeps each test trial's prediction and decision value.
    #[must_use]
    pub fn predictions(self, keeps_predictions: bool) -> Self {
        Self { keeps_predictions, ..self }
    }

    /// Sets whether the report keeps a decoder for each bin, [fitted](Self::fit) to all training trials.
    #[must_use]
    pub fn decoders(self, keeps_decoders: bool) -> Self {
        Self { keeps_decoders, ..self }
    }

    /// Sets what is scored and tested; by default the balanced accuracy.
    #[must_use]
    pub fn score(self, score: DecodingScore) -> Self {
        Self { score, ..self }
    }

    /// Makes the null a set of pseudo-sessions (Harris, 2020): each of these trial variables holds another
    /// sequence of labels that the task could have produced, and is one draw. The test is then exact whatever
    /// the activity's drift, provided that the labels did not depend on what the animal did.
    #[must_use]
    pub fn pseudo_sessions(
        mut self,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.resampling.use_sequences(variables);
        self
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable or value is unknown or missing; there is only one class; a class has too few
    /// trials on either side or in some balanced combination; every unit is silent; an option is out
    /// of range; the decoder or null model fails; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<DecodingReport> {
        if self.halvings == 0 {
            return Ok(self.run_once(population)?.0);
        }
        let (resampling, progress) = intervals::in_two_stages(&self.resampling, self.halvings);
        let (mut report, decision) = Self { resampling, ..self.clone() }.run_once(population)?;
        let plain = Self {
            target: Target { is_of_part: true, ..self.target.clone() },
            resampling: intervals::without_nulls(&self.resampling, &decision),
            generalize: false,
            keeps_predictions: false,
            keeps_decoders: false,
            ..self.clone()
        };
        let half_samples = HalfSamples {
            halvings: self.halvings,
            least: 0.0,
            conditions: &[std::slice::from_ref(&self.target.label), &self.target.balance].concat(),
            sampling: &self.sampling,
            resampling: &self.resampling,
            decision: &decision,
        };
        let accuracy = |part: &Population| Ok(plain.run_once(part)?.0.accuracy.values().to_vec());
        report.intervals = half_samples.run(population, &progress, &accuracy, &mut report.notes)?;
        Ok(report)
    }

    /// The null and the folds that [`run`](Self::run) would choose, for [`decided`](Self::decided).
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn decide(&self, population: &Population) -> Result<Decision> {
        let plan = Plan::new(&self.target, population, self.sampling.needed()?)?;
        Ok(plan.exchange(&self.resampling, &self.sampling)?.decision().clone())
    }

    fn run_once(&self, population: &Population) -> Result<(DecodingReport, Decision)> {
        let numbered =
            self.keeps_predictions.then(|| held_out::numbered(population)).transpose()?;
        let population = numbered.as_ref().unwrap_or(population);
        let plan = Plan::new(&self.target, population, self.sampling.needed()?)?;
        if self.score == DecodingScore::Auc && plan.classes.len() != 2 {
            let classes = plan.classes.len();
            return Err(Error::InvalidData(format!(
                "the area under the ROC curve needs two classes, but there are {classes}"
            )));
        }
        let exchange = plan.exchange(&self.resampling, &self.sampling)?;
        let sampling =
            self.sampling.as_saved_in(&self.resampling.sharding).under(exchange.decision());
        let folds = plan.folds(&sampling, self.resampling.seed)?;
        let bins = population.bin_count();
        let work = Work {
            population: &plan.pool.population,
            readout: &self.readout,
            exchange: &exchange,
            fits: folds.len() * bins,
            more_fits_of_a_draw: 0,
            scores: if self.generalize { bins * bins } else { bins },
        };
        let Scored { observed, draws, null_model, notes } = self.resampling.run(
            work,
            |fitter| Scorer::new(&plan, &folds, fitter, self.generalize, self.score).observed(),
            |fitter, range| self.score_draws(&plan, &folds, &sampling, &exchange, fitter, range),
        )?;

        let map: Vec<f64> = observed.iter().flat_map(|bin| &bin.accuracies).copied().collect();
        let stride = if self.generalize { bins + 1 } else { 1 };
        let diagonal = |map: &Vec<f64>| map.iter().step_by(stride).copied().collect();
        let accuracy = TimeCourse::tested(
            population.times(),
            diagonal(&map),
            draws.iter().map(diagonal).collect(),
            self.tail,
        )?;
        let tested_map =
            self.generalize.then(|| Tested::new(map, draws, self.tail, &Grid::new([bins, bins])));
        let generalization = tested_map.transpose()?.map(|map| Generalization::new(map, &accuracy));
        let mut notes =
            [plan.pool.notes.clone(), notes, plan.pool.fold_notes(&sampling, &folds)].concat();
        notes.extend(self.note_if_untuned(&plan, &folds, &accuracy));
        notes.extend(note_if_like_a_quantity(&self.target.label, &plan.classes));
        notes.extend(generalization.as_ref().and_then(Generalization::note_if_trained_on_noise));
        let report = DecodingReport {
            label: self.target.label.clone(),
            classes: plan.classes.clone(),
            units: plan.pool.population.unit_count(),
            trials: plan.pool.population.trial_count(),
            score: self.score,
            decoders: if self.keeps_decoders { self.fit_each_bin(population)? } else { Vec::new() },
            accuracy,
            generalization,
            intervals: Intervals::default(),
            settings: observed.iter().map(|bin| bin.settings.clone()).collect(),
            held_out: self.keeps_predictions.then(|| self.held_out(&plan, &folds, &observed)),
            confusion: observed.into_iter().map(|bin| bin.confusion).collect(),
            null_model,
            notes,
        };
        Ok((report, exchange.decision().clone()))
    }

    fn held_out(&self, plan: &Plan, folds: &[SampledFold], observed: &[ObservedBin]) -> HeldOut {
        let classes = |bin: &ObservedBin| {
            bin.classes.iter().map(|&class| plan.classes[class].clone()).collect()
        };
        let predicted = observed.iter().map(classes).collect();
        let decisions = observed.iter().map(|bin| bin.decisions.clone()).collect();
        HeldOut::new(&plan.pool, self.sampling.pseudo_trials, folds, predicted, decisions)
    }

    /// With more units than trials in a class, the classes can be told apart by noise alone, and a weak
    /// penalty lets the decoder do that.
    fn note_if_untuned(
        &self,
        plan: &Plan,
        folds: &[SampledFold],
        accuracy: &TimeCourse,
    ) -> Option<Note> {
        let units = plan.pool.population.unit_count();
        let trials_per_class = folds.first()?.train.conditions.len() / plan.classes.len();
        let has_room = accuracy.values().iter().all(|&value| value < 0.95);
        let is_likely_poor = self.readout.decoder.has_default_penalty() && units > trials_per_class;
        (is_likely_poor && has_room).then_some(Note::DefaultPenalty { units, trials_per_class })
    }

    /// The accuracy map of each null draw.
    fn score_draws(
        &self,
        plan: &Plan,
        folds: &[SampledFold],
        sampling: &Sampling,
        exchange: &Exchange,
        fitter: &Fitter<'_>,
        draws: Range<usize>,
    ) -> Result<Vec<Vec<f64>>> {
        let seed = self.resampling.seed;
        let scorer = Scorer::new(plan, folds, fitter, self.generalize, self.score);
        // Fits that share their work give no decision values.
        let can_share = self.score == DecodingScore::Accuracy
            && plan.can_share_training(sampling, &self.readout);
        let decision = exchange.decision();
        if can_share
            && decision.is_default_shuffle()
            && decision.sessions == 1
            && sampling.split.is_single_k_fold()
        {
            return scorer.shuffled_within_folds(draws, seed);
        }
        // Random folds of common classes suit any rotation of the labels as well as its own would.
        let any_folds_do = decision.is_shift()
            && !decision.has_drift()
            && exchange.keeps_counts()
            && !self.target.has_sides()
            && sampling.split.scatters(plan.pool.conditions.labels(0));
        let keeps_folds = |draw: usize| -> Result<bool> {
            fitter.check_not_cancelled()?;
            let own_folds = || plan.relabelled(&exchange.draw(seed, draw)?).folds(sampling, seed);
            Ok(can_share
                && (any_folds_do || own_folds().is_ok_and(|own| are_same_trials(&own, folds))))
        };
        let keeps_folds = parallel::try_map(draws.clone(), keeps_folds)?;
        let (sharing, others): (Vec<usize>, Vec<usize>) =
            draws.clone().partition(|draw| keeps_folds[draw - draws.start]);

        let whole_analysis = |draw: usize| match exchange.model() {
            Some(model) => {
                scorer.surrogate(&plan.surrogate(model, &mut self.resampling.label_stream(draw))?)
            }
            None => exchange.with_draw(seed, draw, |labels| {
                let plan = plan.relabelled(labels);
                let folds = plan.folds(sampling, seed)?;
                Scorer::new(&plan, &folds, fitter, self.generalize, self.score)
                    .surrogate(&plan.pool.population)
            }),
        };
        let labels = |place: usize| Ok(exchange.draw(seed, sharing[place])?.labels(0).to_vec());
        let shared = scorer.relabelled(0..sharing.len(), labels)?;
        let own = parallel::try_map(&others, |&draw| whole_analysis(draw))?;
        let maps = sharing.iter().zip(shared).merge_by(others.iter().zip(own), |a, b| a.0 < b.0);
        Ok(maps.map(|(_, map)| map).collect())
    }

    /// Fits the decoder to all training trials in each bin, and returns its weights. They apply to
    /// z-scored units unless z-scoring is off.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the decoder is not linear.
    pub fn weights(&self, population: &Population) -> Result<WeightCourse> {
        let decoders = self.fit_each_bin(population)?;
        Ok(WeightCourse {
            weights: decoders.iter().map(|decoder| decoder.weights.clone()).collect(),
            classes: decoders[0].classes().unwrap_or_default().to_vec(),
            notes: decoders[0].notes.clone(),
        })
    }

    /// Fits the decoder to all training trials, summed over their bins, so that it can be saved and applied to others.
    ///
    /// # Errors
    /// As for [`weights`](Self::weights), or if variables are to be regressed out.
    pub fn fit(&self, population: &Population) -> Result<FittedDecoder> {
        self.sampling.check_can_be_kept()?;
        Ok(self.fit_each_bin(&population.sum_bins())?.swap_remove(0))
    }

    fn fit_each_bin(&self, population: &Population) -> Result<Vec<FittedDecoder>> {
        let mut target = self.target.clone();
        if target.test_where.is_empty() {
            target.test_where = target.train_where.clone();
        }
        let plan = Plan::new(&target, population, self.sampling.min_trials.max(1))?;
        let rng = &mut Streams::new(self.resampling.seed, "pseudo-trials").draw(0);
        let mut sample =
            plan.pool.sample(self.sampling.pseudo_trials, rng)?.only(|c| plan.trained[c]);
        sample.removal = self.sampling.removal(&plan.pool.population, &sample)?;
        let in_bin = |bin: usize| {
            let prepared = plan.prepare(
                &self.readout,
                sample.gather(&plan.pool.population, bin),
                &sample.conditions,
            );
            let fit = prepared.linear_fit(|condition| plan.class_of[condition])?;
            let (scaler, training) = prepared.into_scaled();
            let rule = Rule { scaler, training, weights: fit.weights, intercepts: fit.intercepts };
            let mut decoder = FittedDecoder::new(
                &target.label,
                Answer::Classes(plan.classes.clone()),
                rule,
                &plan.pool,
                population,
            );
            decoder
                .notes
                .extend((!fit.converged).then(|| Note::Caution("the fit did not converge".into())));
            Ok(decoder)
        };
        parallel::try_map(0..population.bin_count(), in_bin)
    }
}

/// Whether the folds of one session test and train on the same trials, in any order.
fn are_same_trials(first: &[SampledFold], second: &[SampledFold]) -> bool {
    let trials = |fold: &SampledFold| {
        [&fold.train, &fold.test].map(|side| side.trials().iter().copied().sorted().collect_vec())
    };
    first.iter().map(trials).eq(second.iter().map(trials))
}

fn note_if_like_a_quantity(label: &str, classes: &[Value]) -> Option<Note> {
    const HUNDREDS: usize = 200;
    let is_numeric = classes.iter().all(|class| class.as_number().is_some());
    (is_numeric && classes.len() >= HUNDREDS).then(|| {
        Note::Caution(format!(
            "each of the {} values of `{label}` was taken as a class; if it is a quantity, decode it \
             by regression",
            classes.len()
        ))
    })
}
