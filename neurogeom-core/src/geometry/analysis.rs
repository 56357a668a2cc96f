//! The options of the geometry analysis.

use std::sync::Arc;

use neurogeom_stats::{NullDistribution, Progress, Sharding, Silent, Tracker};
use rayon::prelude::*;

use super::Distance;
use super::report::{DichotomyReport, GeometryReport, Score};
use super::scorer::{Scorer, Which};
use crate::Population;
use crate::decoder::{Fitter, Readout, readout_options};
use crate::error::{Result, check_null_size};
use crate::null::NullModel;
use crate::sampling::{Sampling, sampling_options};

/// Scores every balanced dichotomy of a population's conditions, and tests each score against a
/// null model (Bernardi et al., Methods M3 to M6 and S1).
///
/// | Score | Asks | Default null |
/// | --- | --- | --- |
/// | [decoding](super::decoding) | can the two sides be told apart? | [`LabelShuffle`](crate::null::LabelShuffle) |
/// | [CCGP](super::ccgp) | also in conditions the decoder never saw? | [`RandomGeometry`](crate::null::RandomGeometry) |
/// | [parallelism](super::parallelism) | are the coding directions parallel? | label shuffle |
/// | [abstraction index](super::abstraction_index) | does each side form a cluster? | label shuffle |
///
/// A time axis is summed.
///
/// ```
/// use neurogeom_core::{Geometry, synthetic::Synthetic};
///
/// let variables = ["context", "value", "action"];
/// let population = Synthetic::cube().variables(variables).units(20).trials(20).noise(0.4).generate()?;
/// let report = Geometry::by(variables).nulls(40).seed(7).run(&population)?;
/// println!("{report}");
/// assert!(report.named("context").unwrap().ccgp().value() > 0.9);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Geometry {
    pub(super) by: Vec<String>,
    pub(super) readout: Readout,
    pub(super) sampling: Sampling,
    pub(super) skip_empty_conditions: bool,
    pub(super) max_dichotomies: usize,
    pub(super) ccgp_training: Option<usize>,
    pub(super) distance: Distance,
    pub(super) label_null: Option<Arc<dyn NullModel>>,
    pub(super) ccgp_null: Option<Arc<dyn NullModel>>,
    pub(super) nulls: usize,
    pub(super) seed: u64,
    pub(super) sharding: Sharding,
    pub(super) progress: Arc<dyn Progress>,
}

impl Geometry {
    /// The analysis of the conditions formed by crossing `variables`.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            by: variables.into_iter().map(Into::into).collect(),
            readout: Readout::default(),
            sampling: Sampling::default(),
            skip_empty_conditions: false,
            max_dichotomies: 6435,
            ccgp_training: None,
            distance: Distance::default(),
            label_null: None,
            ccgp_null: None,
            nulls: 100,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    readout_options!();
    sampling_options!();

    /// Sets whether combinations of the variables that never occur are passed over. By default
    /// they are an error.
    #[must_use]
    pub fn skip_empty_conditions(self, skip_empty_conditions: bool) -> Self {
        Self { skip_empty_conditions, ..self }
    }

    /// Sets how many dichotomies to score at most; by default 6,435, all those of 16 conditions.
    /// Beyond that a seeded sample is scored, along with every named dichotomy.
    #[must_use]
    pub fn max_dichotomies(self, max_dichotomies: usize) -> Self {
        Self { max_dichotomies, ..self }
    }

    /// Sets how many conditions of each side CCGP trains on; by default all but one. Beyond 400
    /// choices of them, a seeded sample is used.
    #[must_use]
    pub fn ccgp_training(self, conditions_per_side: usize) -> Self {
        Self { ccgp_training: Some(conditions_per_side), ..self }
    }

    /// Sets the distance of the abstraction index; by default Euclidean.
    #[must_use]
    pub fn distance(self, distance: Distance) -> Self {
        Self { distance, ..self }
    }

    /// Sets the null model of decoding, parallelism and the abstraction index.
    #[must_use]
    pub fn label_null(self, model: impl NullModel + 'static) -> Self {
        Self { label_null: Some(Arc::new(model)), ..self }
    }

    /// Sets the null model of CCGP.
    #[must_use]
    pub fn ccgp_null(self, model: impl NullModel + 'static) -> Self {
        Self { ccgp_null: Some(Arc::new(model)), ..self }
    }

    /// Sets the number of draws from each null model; by default 100. With 0 there are no p-values.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed of splits, pseudo-trials and nulls; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Computes one shard of the null draws, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in decoder fits, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; a condition is empty or has too few trials;
    /// the number of conditions is odd or outside 4 to 128; every unit is silent; an option is out
    /// of range; the decoder or a null model fails; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<GeometryReport> {
        let scorer = Scorer::new(self, &population.sum_bins(), Which::All)?;
        check_null_size(self.nulls, 4 * scorer.dichotomies.len())?;
        let fits = scorer.fit_count() * (self.sharding.range(self.nulls).len() + 1);
        let fitter = Fitter::new(&self.readout, Tracker::new(&*self.progress, fits));
        let observed = scorer.score(&fitter, &scorer.observed(), 0)?;
        let count = scorer.dichotomies.len();
        let draws = fitter.nulls(
            &self.sharding,
            (self.nulls, observed.len()),
            self.seed,
            &scorer.pool.population,
            |range| {
                range
                    .into_par_iter()
                    .map(|draw| scorer.score(&fitter, &scorer.surrogates(draw)?, 0))
                    .collect()
            },
        )?;

        let tested = |score: usize| -> Result<Vec<Score>> {
            let places = score * count..(score + 1) * count;
            let null = |place: usize| {
                NullDistribution::new(draws.iter().map(|draw| draw[place]).collect())
            };
            let nulls = places.clone().filter(|_| !draws.is_empty()).map(null);
            Score::family(&observed[places], nulls.collect::<Result<_, _>>()?)
        };
        let rows =
            itertools::izip!(&scorer.dichotomies, tested(0)?, tested(1)?, tested(2)?, tested(3)?,);
        let dichotomies =
            rows.map(|(dichotomy, decoding, ccgp, parallelism, abstraction_index)| {
                DichotomyReport {
                    names: scorer.names.get(dichotomy).cloned().unwrap_or_default(),
                    dichotomy: dichotomy.clone(),
                    decoding,
                    ccgp,
                    parallelism,
                    abstraction_index,
                }
            });
        let used = &scorer.pool.population;
        Ok(GeometryReport {
            conditions: scorer.pool.conditions.as_slice().to_vec(),
            dichotomies: dichotomies.collect(),
            means: scorer.means(used, 0)?,
            sessions: used.sessions().len(),
            trials: used.trial_count(),
            notes: scorer.pool.notes.iter().cloned().chain(fitter.note()).collect(),
        })
    }
}
