//! The number of principal components of the condition means that exceed noise.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{DrawRng, NullDistribution, Progress, Sharding, Silent, Streams, Tail};
use rand::RngExt;

use crate::engine::{Combine, Draws, Parts, TrialDesign, design_options};
use crate::error::{Result, check_at_least, check_level};
use crate::null::{NullChoice, z_scored};
use crate::numerics::{axpy, eigen, gram, residuals, subtract_row, weighted_mean};
use crate::sampling::Pool;
use crate::{Conditions, Matrix, Note, Population};

/// A lower bound on the dimensionality of the condition means, in each time bin (Bernardi et al.,
/// 2018, S4, after Machens et al., 2010).
///
/// Units are z-scored. Each null draw makes condition means of noise alone, by averaging the trials'
/// residuals with random signs, which keeps noise correlations. Where trials cannot be shuffled, it takes the means
/// under the [null that fits the design](crate::null::Null::Automatic) instead. A component of the real means counts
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
    design: TrialDesign,
    sharding: Sharding,
    nulls: usize,
    alpha: f64,
    seed: u64,
    progress: P,
}

impl SignalDimensions {
    /// The analysis of the conditions that `variables` form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            design: TrialDesign::by(variables),
            sharding: Sharding::default(),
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
        let Self { design, sharding, nulls, alpha, seed, .. } = self;
        SignalDimensions { design, sharding, nulls, alpha, seed, progress: observer }
    }

    design_options!();

    /// Computes one shard of the draws, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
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
        let pool = Pool::new(population, &self.design.variables, 2)?;
        check_at_least("the number of conditions", pool.conditions.count(), 2)?;
        let scaled = z_scored(&pool.population)?;
        let exchange = self.design.exchange(&scaled)?;
        let decision = exchange.decision();
        let bins = scaled.bin_count();
        let draws = Draws {
            count: self.nulls,
            seed: self.seed,
            sharding: &self.sharding,
            progress: &self.progress,
        };
        let largest = if decision.is_of_trials() && exchange.model().is_none() {
            let noise =
                (0..bins).map(|bin| Residuals::of(&scaled, &pool.conditions, bin)).collect_vec();
            exchange.each_draw(&draws, bins, |draw| {
                let streams = Streams::new(self.seed, "noise means");
                noise
                    .iter()
                    .map(|bin| Ok(variances(&bin.signed_means(streams.draw(draw)))?[0]))
                    .collect()
            })?
        } else {
            exchange.score_draws(&draws, bins, |activity, labels| {
                (0..bins).map(|bin| Ok(variances(&labels.means_in(activity, bin))?[0])).collect()
            })?
        };
        let report = SignalReport {
            dimensions: Vec::new(),
            variances: (0..bins)
                .map(|bin| variances(&pool.conditions.means_in(&scaled, bin)))
                .try_collect()?,
            noise: Vec::new(),
            alpha: self.alpha,
            null_model: Some(decision.choice().clone()),
            notes: [pool.notes, decision.notes()].concat(),
        };
        report.against(|bin| largest.iter().map(|draw| draw[bin]).collect())
    }
}

/// One bin's residuals in each session, with the trials of each condition.
struct Residuals(Vec<(Matrix, Vec<Vec<usize>>)>);

impl Residuals {
    fn of(population: &Population, conditions: &Conditions, bin: usize) -> Self {
        let sessions = population.sessions().iter().enumerate().map(|(index, session)| {
            (
                residuals(&session.bins()[bin], conditions.labels(index), conditions.count()),
                conditions.trials(index),
            )
        });
        Self(sessions.collect())
    }

    /// Condition means of noise alone.
    fn signed_means(&self, mut rng: DrawRng) -> Matrix {
        let units = self.0.iter().map(|(residuals, _)| residuals.ncols()).sum();
        let mut means = Matrix::zeros(self.0[0].1.len(), units);
        let mut first = 0;
        for (residuals, trials) in &self.0 {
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
        means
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
    alpha: f64,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(SignalReport {
    dimensions: Vec<usize>,
    variances: Vec<Vec<f64>>,
    noise: Vec<NullDistribution>,
    #[serde(default)]
    alpha: f64,
    null_model: Option<NullChoice>,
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

/// Only shards can be combined.
impl Combine for SignalReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let draws = |bin: usize| {
            parts
                .iter()
                .filter_map(|part| part.noise.get(bin))
                .flat_map(NullDistribution::values)
                .copied()
                .collect()
        };
        kind.first_shard(parts)?.clone().against(draws)
    }
}

impl SignalReport {
    /// Counts the components that beat the `draws` of each bin.
    fn against(mut self, draws: impl Fn(usize) -> Vec<f64>) -> Result<Self> {
        self.dimensions = vec![0; self.variances.len()];
        self.noise.clear();
        for (bin, variances) in self.variances.iter().enumerate() {
            let draws = draws(bin);
            if draws.is_empty() {
                continue;
            }
            let null = NullDistribution::new(draws)?;
            let counts = |&&variance: &&f64| {
                variance > 1e-12 * variances[0]
                    && null.p_value(variance, Tail::Upper).is_ok_and(|p| p <= self.alpha)
            };
            self.dimensions[bin] = variances.iter().take_while(counts).count();
            self.noise.push(null);
        }
        Ok(self)
    }

    /// Which null was used, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// The number of components above noise. Where there is no [valid test](NullChoice::has_test), none counts.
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

    /// The variance of the largest noise component in each draw; empty without a valid test.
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
        NullChoice::write(f, self.null_model())?;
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
