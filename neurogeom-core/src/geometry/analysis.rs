//! The builder of the geometry analysis, and its run in one time window.

use std::sync::Arc;

use neurogeom_stats::parallel;

use super::report::{DichotomyReport, GeometryReport, Score};
use super::scorer::{CcgpNull, Scorer, Which};
use super::scores::{Pick, Scores};
use super::{Distance, Geometry};
use crate::Population;
use crate::decoder::{Readout, readout_options};
use crate::engine::Decision;
use crate::error::Result;
use crate::null::NullModel;
use crate::resampling::{Resampling, Scored, resampling_options};
use crate::sampling::{Sampling, sampling_options};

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
            ccgp_null: None,
            resampling: Resampling::default(),
        }
    }

    readout_options!();
    sampling_options!();
    resampling_options!();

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

    /// Sets the null model of CCGP. It then need not beat the label null as well.
    #[must_use]
    pub fn ccgp_null(self, model: impl NullModel + 'static) -> Self {
        Self { ccgp_null: Some(Arc::new(model)), ..self }
    }

    /// The null and the folds that [`run`](Self::run) would choose, for [`decided`](Self::decided).
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn decide(&self, population: &Population) -> Result<Decision> {
        Ok(Scorer::new(self, population, Which::Named)?.exchange.decision().clone())
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values; a condition is empty or has too few trials;
    /// the number of conditions is odd or outside 4 to 128; every unit is silent; an option is out
    /// of range; the decoder or a null model fails; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<GeometryReport> {
        let scorer = Scorer::new(self, &population.sum_bins(), Which::All)?;
        let Scored { observed, draws, null_model, notes } = self.resampling.run(
            scorer.work(CcgpNull::Own),
            |fitter| scorer.score(fitter, &scorer.observed(), 0),
            |fitter, range| {
                let score = |draw| {
                    let surrogate = scorer.surrogate(CcgpNull::Own, draw)?;
                    Ok(scorer.score(fitter, &surrogate, 0)?.into_flat())
                };
                parallel::try_map(range, score)
            },
        )?;
        let draws: Vec<_> = draws.into_iter().map(|draw| Scores::from_flat(&draw)).collect();
        let tested = Scores::try_from_fn(|pick| test_family(pick, &scorer, &observed, &draws))?;

        let mut dichotomies = Vec::new();
        let scores = itertools::izip!(
            tested.decoding,
            tested.ccgp,
            tested.parallelism,
            tested.abstraction_index
        );
        for (dichotomy, (decoding, ccgp, parallelism, abstraction_index)) in
            scorer.dichotomies.iter().zip(scores)
        {
            dichotomies.push(DichotomyReport {
                names: scorer.names_of(dichotomy),
                dichotomy: dichotomy.clone(),
                decoding,
                ccgp,
                parallelism,
                abstraction_index,
            });
        }
        let pool = scorer.pool();
        Ok(GeometryReport {
            conditions: pool.conditions.as_slice().to_vec(),
            dichotomies,
            means: scorer.means()?,
            sessions: pool.population.sessions().len(),
            trials: pool.population.trial_count(),
            null_model,
            notes: [pool.notes.clone(), notes].concat(),
        })
    }
}

/// One score of every dichotomy, against its draws.
fn test_family(
    pick: Pick,
    scorer: &Scorer<'_>,
    observed: &Scores<Vec<f64>>,
    draws: &[Scores<Vec<f64>>],
) -> Result<Vec<Score>> {
    let values = pick(observed);
    let mut nulls = Vec::new();
    for (index, dichotomy) in scorer.dichotomies.iter().enumerate() {
        let own = draws.iter().filter(|_| scorer.can_test(dichotomy));
        nulls.push(own.map(|draw| pick(draw)[index]).collect());
    }
    Score::family(values, nulls)
}
