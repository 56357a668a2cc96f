//! Scores all dichotomies on the data or on a null draw.

use std::borrow::Cow;
use std::collections::BTreeMap;

use itertools::Itertools;
use neurogeom_stats::Streams;
use neurogeom_stats::parallel;

use super::fits::{CcgpPlan, Rows};
use super::scores::Scores;
use super::{Dichotomy, Distance, Geometry, abstraction, dichotomy, naming, parallelism};
use crate::decoder::Fitter;
use crate::engine::Exchange;
use crate::error::{Error, Result, check_at_least, list};
use crate::null::{Null, RandomGeometry, surrogate, z_scored};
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
        let mut sample = pool.sample(sampling.pseudo_trials, rng)?;
        sample.removal = sampling.removal(&pool.population, &sample)?;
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
    sampling: Sampling,
    pub(super) exchange: Exchange,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(
        options: &'a Geometry,
        population: &Population,
        which: Which<'_>,
    ) -> Result<Self> {
        let needed = options.sampling.needed()?;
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

        let resampling = &options.resampling;
        let design = resampling.design_of(&options.by, &options.sampling);
        let mut exchange = resampling.exchange(&design, &pool, &vec![true; count])?;
        if exchange.decision().trends.len() < options.by.len() {
            exchange = exchange.apart_from_trends();
        }
        let sampling =
            options.sampling.as_saved_in(&resampling.sharding).under(exchange.decision());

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
        Ok(Self { options, trials, dichotomies, names, plan, sampling, exchange })
    }

    pub(super) fn pool(&self) -> &Pool {
        &self.trials.pool
    }

    pub(super) fn names_of(&self, dichotomy: &Dichotomy) -> Vec<String> {
        self.names.get(dichotomy).cloned().unwrap_or_default()
    }

    /// Whether no variable that is a trend has more of a value on one side than on the other.
    pub(super) fn can_test(&self, dichotomy: &Dichotomy) -> bool {
        let conditions = self.pool().conditions.as_slice();
        self.exchange.decision().trends.iter().all(|variable| {
            let values = |side: &[usize]| {
                side.iter().map(|&own| conditions[own].get(variable)).sorted().collect_vec()
            };
            values(dichotomy.left()) == values(dichotomy.right())
        })
    }

    /// Whether CCGP must beat the label null as well as its own. A random geometry ignores the order of the trials, so
    /// drift or groups alone can beat it.
    fn has_both_nulls(&self) -> bool {
        self.options.ccgp_null.is_none()
            && !self.exchange.decision().is_of_trials()
            && self.options.resampling.design.null != Null::MarkedBlocks
    }

    /// What scoring every time bin involves.
    pub(super) fn work(&self, ccgp: CcgpNull) -> Work<'_> {
        let pool = self.pool();
        let bins = pool.population.bin_count();
        let has_two_ccgps = ccgp == CcgpNull::Own && self.has_both_nulls();
        Work {
            population: &pool.population,
            readout: &self.options.readout,
            exchange: &self.exchange,
            fits: bins * (self.trials.folds.len() * self.dichotomies.len() + self.plan.fit_count()),
            more_fits_of_a_draw: if has_two_ccgps { bins * self.plan.fit_count() } else { 0 },
            scores: bins * Scores::flat_length(self.dichotomies.len()),
        }
    }

    pub(super) fn observed(&self) -> Activity<'_> {
        Activity { trials: Cow::Borrowed(&self.trials), surrogate: None, for_ccgp: None }
    }

    /// One draw of the label null, and of CCGP's own if it has one.
    pub(super) fn surrogate(&self, ccgp: CcgpNull, draw: usize) -> Result<Activity<'_>> {
        let Geometry { resampling, readout, ccgp_null, .. } = self.options;
        let Pool { population, conditions, .. } = self.pool();
        let mut activity = self.observed();
        if let Some(model) = self.exchange.model() {
            activity.surrogate =
                Some(surrogate(model, population, conditions, &mut resampling.label_stream(draw))?);
        } else {
            let split = |labels: &Conditions| {
                Trials::new(self.pool().relabelled(labels), &self.sampling, resampling.seed)
            };
            activity.trials = Cow::Owned(self.exchange.with_draw(resampling.seed, draw, split)?);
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
        let ccgp_of = |population: &Population, sample: &Sample| {
            let rows = Rows {
                activity: sample.gather(population, bin),
                conditions: sample.conditions.clone(),
            };
            fitter.ccgp(&rows, &self.plan)
        };
        let ccgp = || -> Result<Vec<f64>> {
            let Some(drawn) = &activity.for_ccgp else { return ccgp_of(population, sample) };
            let random = ccgp_of(drawn, &self.trials.sample)?;
            if !self.has_both_nulls() {
                return Ok(random);
            }
            Ok(random
                .into_iter()
                .zip(ccgp_of(population, sample)?)
                .map(|(a, b)| a.max(b))
                .collect())
        };
        let (decoding, ccgp) =
            rayon::join(|| fitter.decoding(population, bin, folds, &self.dichotomies), ccgp);

        let scaled = self.scaled(population, bin)?;
        let euclidean = distances_squared(&pool.conditions.means_in(&scaled, 0));
        let chosen = match self.options.distance {
            Distance::Euclidean => &euclidean,
            Distance::Mahalanobis => {
                &abstraction::mahalanobis_squared(&scaled, &pool.conditions, 0)?
            }
        };
        Ok(Scores {
            decoding: decoding?,
            ccgp: ccgp?,
            parallelism: parallel::map(&self.dichotomies, |sides| {
                parallelism::from_distances(&euclidean, sides)
            }),
            abstraction_index: parallel::map(&self.dichotomies, |sides| {
                abstraction::from_distances(chosen, sides)
            }),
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
