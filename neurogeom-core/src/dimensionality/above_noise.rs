//! The number of principal components of the condition means that exceed noise.

use neurogeom_stats::{Progress, Silent, Tracker};
use std::fmt;

use neurogeom_stats::{NullDistribution, Streams, Tail};
use rand::RngExt;
use rayon::prelude::*;

use crate::error::{Result, check_at_least, check_level, check_null_size};

use crate::null::z_scored;
use crate::numerics::{axpy, eigen, gram, residuals, subtract_row, weighted_mean};
use crate::sampling::Pool;
use crate::{Matrix, Note, Population};

/// A lower bound on the dimensionality of the condition means, in each time bin (Bernardi et al.,
/// 2018, S4, after Machens et al., 2010).
///
/// Units are z-scored. Each null draw makes condition means of noise alone, by averaging the trials'
/// residuals with random signs, which keeps noise correlations. A component of the real means counts
/// if its variance beats the *largest* noise component at level α. With K conditions the most is K − 1.
///
/// ```
/// use neurogeom_core::{dimensionality::SignalDimensions, synthetic::Synthetic};
///
/// let cube = Synthetic::cube().units(30).trials(40).noise(0.5).generate()?;
/// assert_eq!(SignalDimensions::by(["a", "b", "c"]).run(&cube)?.dimensions(), [3]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SignalDimensions<P = Silent> {
    variables: Vec<String>,
    nulls: usize,
    alpha: f64,
    seed: u64,
    progress: P,
}

impl SignalDimensions {
    /// The analysis of the conditions that `variables` form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            nulls: 200,
            alpha: 0.05,
            seed: 0,
            progress: Silent,
        }
    }
}

impl<P: Progress> SignalDimensions<P> {
    /// Reports progress, counted in noise draws, to an observer that may cancel.
    #[must_use]
    pub fn progress<Q: Progress>(self, observer: Q) -> SignalDimensions<Q> {
        let Self { variables, nulls, alpha, seed, .. } = self;
        SignalDimensions { variables, nulls, alpha, seed, progress: observer }
    }

    /// Sets the number of noise draws; by default 200.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the level α; by default 0.05.
    #[must_use]
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Counts the dimensions.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values, there is one condition or one with fewer than 2
    /// trials, every unit is silent, or there are too few nulls to reach α.
    pub fn run(&self, population: &Population) -> Result<SignalReport> {
        check_level(self.alpha)?;
        check_at_least(
            "the number of nulls",
            self.nulls,
            (self.alpha.recip() - 1.0).ceil() as usize,
        )?;
        check_null_size(self.nulls, population.bin_count())?;
        let pool = Pool::new(population, &self.variables, 2)?;
        check_at_least("the number of conditions", pool.conditions.count(), 2)?;
        let scaled = z_scored(&pool.population)?;
        let conditions = &pool.conditions;
        let tracker = Tracker::new(&self.progress, scaled.bin_count() * self.nulls);
        let per_bin = (0..scaled.bin_count()).into_par_iter().map(|bin| {
            let sessions = scaled.sessions().iter().enumerate();
            let noise: Vec<_> = sessions
                .map(|(s, session)| {
                    (
                        residuals(&session.bins()[bin], conditions.labels(s), conditions.count()),
                        conditions.trials(s),
                    )
                })
                .collect();
            let largest = (0..self.nulls).into_par_iter().map(|draw| {
                tracker.advance(1)?;
                let rng = &mut Streams::new(self.seed, "noise means").draw(draw);
                let mut means = Matrix::zeros(conditions.count(), scaled.unit_count());
                let mut first = 0;
                for (residuals, trials) in &noise {
                    for (mean, trials) in means.rows_mut().zip(trials) {
                        let weight = ((trials.len() * (trials.len() - 1)) as f64).sqrt().recip();
                        for &trial in trials {
                            axpy(
                                &mut mean[first..],
                                if rng.random() { weight } else { -weight },
                                residuals.row(trial),
                            );
                        }
                    }
                    first += residuals.ncols();
                }
                Ok(variances(&means)?[0])
            });
            let null = NullDistribution::new(largest.collect::<Result<_>>()?)?;
            let real = variances(&conditions.means_in(&scaled, bin))?;
            let counts = |&&variance: &&f64| {
                variance > 1e-12 * real[0]
                    && null.p_value(variance, Tail::Upper).is_ok_and(|p| p <= self.alpha)
            };
            Ok((real.iter().take_while(counts).count(), real, null))
        });
        let (dimensions, variances, noise) =
            itertools::multiunzip(per_bin.collect::<Result<Vec<_>>>()?);
        Ok(SignalReport { dimensions, variances, noise, notes: pool.notes })
    }
}

/// The variance of the means along each of their principal components.
fn variances(means: &Matrix) -> Result<Vec<f64>> {
    let centred = subtract_row(means, &weighted_mean(means, &vec![1.0; means.nrows()]));
    let (scatter, _) = eigen(gram(centred.as_faer()).as_ref())?;
    let df = means.nrows() - 1;
    Ok(scatter[..df].iter().map(|sum| sum.max(0.0) / df as f64).collect())
}

/// The result of [`SignalDimensions::run`], with an entry per time bin.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SignalReport {
    dimensions: Vec<usize>,
    variances: Vec<Vec<f64>>,
    noise: Vec<NullDistribution>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(SignalReport {
    dimensions: Vec<usize>,
    variances: Vec<Vec<f64>>,
    noise: Vec<NullDistribution>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl SignalReport {
    fn is_whole(&self) -> bool {
        let mut bins = self.dimensions.iter().zip(&self.variances);
        !self.variances.is_empty()
            && self.dimensions.len() == self.variances.len()
            && bins.all(|(&dimensions, variances)| dimensions <= variances.len())
    }
}

impl SignalReport {
    /// The number of components above noise.
    pub fn dimensions(&self) -> &[usize] {
        &self.dimensions
    }

    /// The variance of each component of the condition means.
    pub fn variances(&self) -> &[Vec<f64>] {
        &self.variances
    }

    /// The [participation ratio](super::Pca::participation_ratio) of the condition means. Noise in the means
    /// counts towards it.
    pub fn participation_ratios(&self) -> Vec<f64> {
        let ratio = |variances: &Vec<f64>| {
            let squares = crate::numerics::dot(variances, variances);
            if squares > 0.0 { variances.iter().sum::<f64>().powi(2) / squares } else { 0.0 }
        };
        self.variances.iter().map(ratio).collect()
    }

    /// The variance of the largest noise component in each draw.
    pub fn noise(&self) -> &[NullDistribution] {
        &self.noise
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for SignalReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Components above noise in each bin, of at most {}: {:?}",
            self.variances[0].len(),
            self.dimensions
        )?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `bin` and `component`, from 1: its `variance`, and whether it is `above_noise`.
impl crate::ToTable for SignalReport {
    fn to_table(&self) -> crate::Tidy {
        let in_bin = |(bin, (variances, &dimensions)): (usize, (&Vec<f64>, &usize))| {
            crate::Tidy::new()
                .with("component", 1..=variances.len())
                .with("variance", variances)
                .with("above_noise", (0..variances.len()).map(|component| component < dimensions))
                .labelled("bin", bin)
        };
        self.variances.iter().zip(&self.dimensions).enumerate().map(in_bin).collect()
    }
}
