//! Scores all dichotomies on the data or on a null draw.

use std::borrow::Cow;
use std::collections::BTreeMap;

use neurogeom_stats::Streams;
use rayon::prelude::*;

use super::fits::{CcgpPlan, Rows};
use super::scores::Scores;
use super::{Dichotomy, Distance, Geometry, abstraction, dichotomy, naming, parallelism};
use crate::decoder::Fitter;
use crate::error::{Error, Result, check_at_least, list};
use crate::null::{Design, RandomGeometry, Scheme, surrogate, z_scored};
use crate::numerics::distances_squared;
use crate::resampling::Work;
use crate::sampling::{Pool, Sample, SampledFold, Sampling};
use crate::{Conditions, Matrix, Note, Population};

/// Labelled trials, with the folds and pseudo-trials drawn from them.
#[derive(Clone)]
struct Trials {
    pool: Pool,
    folds: Vec<SampledFold>,
    /// All trials, for CCGP: it splits by condition, so no trial can reach both sides.
    sample: Sample,
}

impl Trials {
    fn new(pool: Pool, sampling: &Sampling, seed: u64) -> Result<Self> {
        let folds = pool.folds(sampling, seed)?;
        let rng = &mut Streams::new(seed, "pseudo-trials").draw(0);
        let sample = pool.sample(sampling.pseudo_trials, rng)?;
        Ok(Self { pool, folds, sample })
    }
}

/// What to score: the data, or one null draw.
pub(super) struct Activity<'a> {
    trials: Cow<'a, Trials>,
    /// Stands in for the trials' own activity.
    surrogate: Option<Population>,
    /// A draw of CCGP's own null, on the observed trials.
    for_ccgp: Option<Population>,
}

/// What CCGP is tested against.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CcgpNull {
    /// A random geometry, unless another model was set.
    Own,
    /// The label null, as the other scores are.
    Labels,
}

/// The dichotomies to score.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Which<'a> {
    All,
    Named,
    Only(&'a str),
}

impl Which<'_> {
    fn includes(self, names: &[String]) -> bool {
        match self {
            Self::All | Self::Named => true,
            Self::Only(wanted) => names.iter().any(|name| name == wanted),
        }
    }
}

pub(super) struct Scorer<'a> {
    options: &'a Geometry,
    trials: Trials,
    pub(super) dichotomies: Vec<Dichotomy>,
    names: BTreeMap<Dichotomy, Vec<String>>,
    plan: CcgpPlan,
    /// Decoders learn from every condition.
    trained: Vec<bool>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(
        options: &'a Geometry,
        population: &Population,
        which: Which<'_>,
    ) -> Result<Self> {
        let sampling = options.sampling.matching(&options.resampling.sharding);
        let needed = sampling.needed()?;
        let seed = options.resampling.seed;
        check_at_least("the number of dichotomies", options.max_dichotomies, 1)?;
        let conditions = Conditions::new(population, &options.by)?;
        if !options.skip_empty_conditions {
            let advice =
                "group by variables that are fully crossed, or ask to skip empty conditions";
            conditions.check_crossed(needed, advice)?;
        }
        let count = conditions.count();
        dichotomy::check_count(count)?;
        let pool = Pool::new(population, &options.by, needed)?;

        let names = naming::names(&pool, &options.by);
        let named = names.iter().filter(|(_, names)| which.includes(names));
        let mut dichotomies: Vec<Dichotomy> =
            named.map(|(dichotomy, _)| dichotomy.clone()).collect();
        if let Which::Only(name) = which
            && dichotomies.is_empty()
        {
            let known = list(&names.into_values().flatten().collect::<Vec<_>>());
            return Err(Error::option("the dichotomy", name, format!("one of: {known}")));
        }
        let is_sampled = which == Which::All || dichotomies.is_empty();
        if is_sampled {
            dichotomies.extend(Dichotomy::sample(count, options.max_dichotomies, seed)?);
        }
        dichotomies.sort();
        dichotomies.dedup();
        let plan = CcgpPlan::new(&dichotomies, options.ccgp_training, seed)?;
        let mut trials = Trials::new(pool, &sampling, seed)?;

        let mut notes = trials.pool.fold_notes(&sampling, &trials.folds);
        let used = dichotomies.len();
        let possible = Dichotomy::count(count);
        if is_sampled && (used as f64) < possible {
            notes.push(Note::Sampled { what: crate::note::DICHOTOMIES, used, possible });
        }
        notes.extend(plan.note.clone());
        if count / 2 > parallelism::MOST_EXACT {
            notes.push(Note::ApproximateParallelism);
        }
        trials.pool.notes.extend(notes);
        Ok(Self { options, trials, dichotomies, names, plan, trained: vec![true; count] })
    }

    pub(super) fn pool(&self) -> &Pool {
        &self.trials.pool
    }

    pub(super) fn names_of(&self, dichotomy: &Dichotomy) -> Vec<String> {
        self.names.get(dichotomy).cloned().unwrap_or_default()
    }

    /// What scoring every time bin involves.
    pub(super) fn work(&self) -> Work<'_> {
        let pool = self.pool();
        let bins = pool.population.bin_count();
        Work {
            population: &pool.population,
            readout: &self.options.readout,
            design: Design {
                pool,
                tested: &self.options.by,
                strata: &[],
                balanced: &[],
                trained: &self.trained,
                group: self.options.sampling.split.group(),
            },
            fits: bins * (self.trials.folds.len() * self.dichotomies.len() + self.plan.fit_count()),
            scores: bins * Scores::flat_length(self.dichotomies.len()),
        }
    }

    pub(super) fn observed(&self) -> Activity<'_> {
        Activity { trials: Cow::Borrowed(&self.trials), surrogate: None, for_ccgp: None }
    }

    /// One draw of the label null, and of CCGP's own if it has one.
    pub(super) fn surrogate(
        &self,
        scheme: &Scheme,
        ccgp: CcgpNull,
        draw: usize,
    ) -> Result<Activity<'_>> {
        let Geometry { resampling, sampling, readout, ccgp_null, .. } = self.options;
        let Pool { population, conditions, .. } = self.pool();
        let mut activity = self.observed();
        let rng = &mut resampling.label_stream(draw);
        match scheme {
            Scheme::Surrogates(model) => {
                activity.surrogate = Some(surrogate(&**model, population, conditions, rng)?)
            }
            Scheme::Sequences(_) => {
                return Err(Error::InvalidData(
                    "a pseudo-session has one label, and geometry needs several".into(),
                ));
            }
            Scheme::Groups(exchange) => {
                let split = |pool| Trials::new(pool, sampling, resampling.seed);
                activity.trials = Cow::Owned(exchange.draw(self.pool(), rng, split)?);
            }
        }
        if ccgp == CcgpNull::Own {
            let random = RandomGeometry::new().z_score(readout.z_score);
            let model = ccgp_null.as_deref().unwrap_or(&random);
            let rng = &mut Streams::new(resampling.seed, "CCGP null").draw(draw);
            activity.for_ccgp = Some(surrogate(model, population, conditions, rng)?);
        }
        Ok(activity)
    }

    /// Every dichotomy's scores in one time bin.
    pub(super) fn score(
        &self,
        fitter: &Fitter<'_>,
        activity: &Activity<'_>,
        bin: usize,
    ) -> Result<Scores<Vec<f64>>> {
        let Trials { pool, folds, sample } = &*activity.trials;
        let population = activity.surrogate.as_ref().unwrap_or(&pool.population);
        let (ccgp_population, ccgp_sample) = match &activity.for_ccgp {
            Some(drawn) => (drawn, &self.trials.sample),
            None => (population, sample),
        };
        let rows = Rows {
            activity: ccgp_sample.gather(ccgp_population, bin),
            conditions: ccgp_sample.conditions.clone(),
        };
        let (decoding, ccgp) = rayon::join(
            || fitter.decoding(population, bin, folds, &self.dichotomies),
            || fitter.ccgp(&rows, &self.plan),
        );

        let scaled = self.scaled(population, bin)?;
        let euclidean = distances_squared(&pool.conditions.means_in(&scaled, 0));
        let chosen = match self.options.distance {
            Distance::Euclidean => &euclidean,
            Distance::Mahalanobis => {
                &abstraction::mahalanobis_squared(&scaled, &pool.conditions, 0)?
            }
        };
        let dichotomies = || self.dichotomies.par_iter();
        Ok(Scores {
            decoding: decoding?,
            ccgp: ccgp?,
            parallelism: dichotomies()
                .map(|sides| parallelism::from_distances(&euclidean, sides))
                .collect(),
            abstraction_index: dichotomies()
                .map(|sides| abstraction::from_distances(chosen, sides))
                .collect(),
        })
    }

    /// The condition means that parallelism sees in the first bin.
    pub(super) fn means(&self) -> Result<Matrix> {
        let Pool { population, conditions, .. } = self.pool();
        Ok(conditions.means_in(&self.scaled(population, 0)?, 0))
    }

    fn scaled(&self, population: &Population, bin: usize) -> Result<Population> {
        let single = population.only_bin(bin);
        if self.options.readout.z_score { z_scored(&single) } else { Ok(single) }
    }
}
