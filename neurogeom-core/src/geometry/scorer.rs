//! Scores all dichotomies on the data or on surrogates, with one set of folds and pseudo-trials.

use std::borrow::Cow;
use std::collections::BTreeMap;

use neurogeom_stats::Streams;
use rayon::prelude::*;

use super::fits::{CcgpPlan, Rows};
use super::{Dichotomy, Distance, Geometry, abstraction, dichotomy, naming, parallelism};
use crate::decoder::Fitter;
use crate::error::{Result, check_at_least};
use crate::null::{LabelShuffle, RandomGeometry, surrogate, z_scored};
use crate::numerics::distances_squared;
use crate::sampling::{Pool, Sample, SampledFold};
use crate::{Conditions, Matrix, Note, Population};

/// The activity to score. CCGP may have a null model of its own.
pub(super) struct Activity<'a> {
    for_ccgp: Option<Population>,
    for_others: Cow<'a, Population>,
}

/// The dichotomies to score.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Which<'a> {
    All,
    Named,
    Only(&'a str),
}

pub(super) struct Scorer<'a> {
    options: &'a Geometry,
    pub(super) pool: Pool,
    pub(super) dichotomies: Vec<Dichotomy>,
    pub(super) names: BTreeMap<Dichotomy, Vec<String>>,
    folds: Vec<SampledFold>,
    /// All trials, for CCGP: it splits by condition, so no trial can reach both sides.
    sample: Sample,
    plan: CcgpPlan,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(
        options: &'a Geometry,
        population: &Population,
        which: Which<'_>,
    ) -> Result<Self> {
        let (needed, seed) = (options.sampling.needed()?, options.seed);
        check_at_least("the number of dichotomies", options.max_dichotomies, 1)?;
        let conditions = Conditions::new(population, &options.by)?;
        if !options.skip_empty_conditions {
            conditions.check_crossed(
                needed,
                "group by variables that are fully crossed, or ask to skip empty conditions",
            )?;
        }
        let count = conditions.count();
        dichotomy::check_count(count)?;
        let mut pool = Pool::new(population, &options.by, needed)?;

        let names = naming::names(&pool, &options.by);
        let wanted = |names: &[String]| !matches!(which, Which::Only(name) if !names.iter().any(|own| own == name));
        let mut dichotomies: Vec<_> =
            names.iter().filter(|(_, names)| wanted(names)).map(|(d, _)| d.clone()).collect();
        let sampled = which == Which::All || (which == Which::Named && dichotomies.is_empty());
        if sampled {
            dichotomies.extend(Dichotomy::sample(count, options.max_dichotomies, seed)?);
        } else if let (Which::Only(name), true) = (which, dichotomies.is_empty()) {
            let known = crate::error::list(&names.into_values().flatten().collect::<Vec<_>>());
            return Err(crate::Error::option("the dichotomy", name, format!("one of: {known}")));
        }
        dichotomies.sort();
        dichotomies.dedup();
        let plan = CcgpPlan::new(&dichotomies, options.ccgp_training, seed)?;
        let folds = pool.folds(&options.sampling, seed)?;
        let rng = &mut Streams::new(seed, "pseudo-trials").draw(0);
        let sample = pool.sample(options.sampling.pseudo_trials, rng)?;

        let (used, possible) = (dichotomies.len(), Dichotomy::count(count));
        let what = "dichotomies, the named ones among them";
        let shuffle = LabelShuffle::new();
        if options.nulls > 0 {
            pool.notes.extend(
                options
                    .label_null
                    .as_deref()
                    .unwrap_or(&shuffle)
                    .cautions(&pool.population, &pool.conditions),
            );
        }
        let notes = [
            pool.note_if_wide(&folds),
            (sampled && (used as f64) < possible).then_some(Note::Sampled { what, used, possible }),
            plan.note.clone(),
            (count / 2 > parallelism::MOST_EXACT).then_some(Note::ApproximateParallelism),
        ];
        pool.notes.extend(notes.into_iter().flatten());
        Ok(Self { options, pool, dichotomies, names, folds, sample, plan })
    }

    /// The decoder fits of one call of [`score`](Self::score).
    pub(super) fn fit_count(&self) -> usize {
        self.folds.len() * self.dichotomies.len() + self.plan.fit_count()
    }

    pub(super) fn observed(&self) -> Activity<'_> {
        Activity { for_ccgp: None, for_others: Cow::Borrowed(&self.pool.population) }
    }

    /// One draw of each null model.
    pub(super) fn surrogates(&self, draw: usize) -> Result<Activity<'_>> {
        let random = RandomGeometry::new().z_score(self.options.readout.z_score);
        let model = self.options.ccgp_null.as_deref().unwrap_or(&random);
        let rng = &mut Streams::new(self.options.seed, "CCGP null").draw(draw);
        let drawn = surrogate(model, &self.pool.population, &self.pool.conditions, rng)?;
        Ok(Activity { for_ccgp: Some(drawn), ..self.shuffled(draw)? })
    }

    /// One draw of the label null, for CCGP too.
    pub(super) fn shuffled(&self, draw: usize) -> Result<Activity<'_>> {
        let shuffle = LabelShuffle::new();
        let model = self.options.label_null.as_deref().unwrap_or(&shuffle);
        let rng = &mut Streams::new(self.options.seed, "label null").draw(draw);
        let drawn = surrogate(model, &self.pool.population, &self.pool.conditions, rng)?;
        Ok(Activity { for_ccgp: None, for_others: Cow::Owned(drawn) })
    }

    /// Every dichotomy's decoding, then every CCGP, parallelism and abstraction index.
    pub(super) fn score(
        &self,
        fitter: &Fitter<'_>,
        activity: &Activity<'_>,
        bin: usize,
    ) -> Result<Vec<f64>> {
        let population = &*activity.for_others;
        let rows = Rows {
            activity: self.sample.gather(activity.for_ccgp.as_ref().unwrap_or(population), bin),
            conditions: self.sample.conditions.clone(),
        };
        let (decoding, ccgp) = rayon::join(
            || fitter.decoding(population, bin, &self.folds, &self.dichotomies),
            || fitter.ccgp(&rows, &self.plan),
        );
        let scaled = self.scaled(population, bin)?;
        let euclidean = distances_squared(&self.pool.conditions.means_in(&scaled, 0));
        let chosen = match self.options.distance {
            Distance::Euclidean => &euclidean,
            Distance::Mahalanobis => {
                &abstraction::mahalanobis_squared(&scaled, &self.pool.conditions, 0)?
            }
        };
        let (parallelism, abstraction_index) = (self.dichotomies.par_iter())
            .map(|d| {
                (parallelism::from_distances(&euclidean, d), abstraction::from_distances(chosen, d))
            })
            .unzip();
        Ok([decoding?, ccgp?, parallelism, abstraction_index].concat())
    }

    /// The condition means that parallelism sees.
    pub(super) fn means(&self, population: &Population, bin: usize) -> Result<Matrix> {
        Ok(self.pool.conditions.means_in(&self.scaled(population, bin)?, 0))
    }

    fn scaled(&self, population: &Population, bin: usize) -> Result<Population> {
        let single = population.only_bin(bin);
        if self.options.readout.z_score { z_scored(&single) } else { Ok(single) }
    }
}
